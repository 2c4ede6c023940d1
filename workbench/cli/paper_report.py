"""A paper's printed results beside ours."""

from collections.abc import Sequence
from typing import Any, cast

from workbench.cli.text_table import number_text, text_table
from workbench.exchange.presets import Preset
from workbench.pattern.evaluation import Evaluation, evaluate, measure
from workbench.synthesis.experiments.statistics import summary
from workbench.synthesis.experiments.study_result import Rows, StudyResult
from workbench.synthesis.experiments.trial import figure_columns
from workbench.synthesis.fitness import Fitness, exact_fitness

_STATISTICS = {"best": "best", "mean": "mean", "standard_deviation": "s.d."}
_FIGURES = {
    "sll_db": "SLL",
    "hpbw_deg": "HPBW",
    "fnbw_deg": "FNBW",
    "ripple_db": "ripple",
    "deviation_db": "Δ",
    "off": "off",
    "directivity_dbi": "dBi",
    "sky_sll_db": "sky SLL",
}
_ALWAYS_SHOWN = {"directivity_dbi", "sky_sll_db"}


def case_rows(preset: Preset, results: Sequence[StudyResult]) -> Rows:
    """For each optimizer and beam: the print, the printed excitation measured exactly, and our runs.

    Our figures are the best run's. The p-value is against the paper's winner, which a preset lists first.
    A later study is one on the design's own objective: only its best run is scored by the paper's fitness.
    """
    rows: Rows = []
    published, beams = preset.published, [beam.name for beam in preset.design.beams]
    winner = next(iter(preset.optimizers))

    def add(label: str, source: str, statistics: dict[str, Any], figures: dict[str, Any]) -> None:
        head = {"case": preset.name, "optimizer": label, "source": source} | summary([])
        head |= dict.fromkeys(("p_value", "runs", "runs_holding_limits"))
        rows.extend(head | statistics | {"beam": beam} | figure_columns(figures, beam) for beam in beams)

    def fitness_of(evaluation: Evaluation) -> dict[str, Any]:
        return {"best": exact_fitness(cast(Fitness, preset.fitness), evaluation)}

    for result in results:
        for label, outcomes in result.outcomes.items():
            if printed := preset.printed.get(label):
                figures = [{key: values[at] for key, values in printed.figures.items()} for at in range(len(beams))]
                add(label, "printed", printed.fitness, {"beams": dict(zip(beams, figures, strict=True))})
            if label in published:
                evaluation = evaluate(published[label])
                add(label, "remeasured", fitness_of(evaluation), evaluation.to_dict())
            if best := result.best(label):
                if result is results[0]:
                    statistics = summary(result.costs(label)) | {"p_value": result.p_value(winner, label)}
                else:
                    statistics = fitness_of(measure(best.design, best.design.settings, whole_sky=False))
                held = sum(not outcome.figures["faults"] for outcome in outcomes.values())
                add(label, "ours", statistics | {"runs": len(outcomes), "runs_holding_limits": held}, best.figures)
    return rows


def case_text(preset: Preset, rows: Rows) -> str:
    """With the figures that the paper prints; a cell has a value for each beam."""
    shown = _ALWAYS_SHOWN.union(*(printed.figures for printed in preset.printed.values()))
    lines, count = [], len(preset.design.beams)
    for first in range(0, len(rows), count):
        row, of_beams = rows[first], rows[first : first + count]
        line = {"optimizer": row["optimizer"], "source": row["source"]}
        line |= {title: _fitness_text(row[key]) for key, title in _STATISTICS.items()}
        line["p"] = number_text(row["p_value"], ".2g")
        line["held"] = number_text(row["runs_holding_limits"], "d")
        for key, title in _FIGURES.items():
            values = [each[key] for each in of_beams if key in shown and each[key] is not None]
            line[title] = " / ".join(number_text(value, ".0f" if key == "off" else "z.2f") for value in values)
        lines.append(line)
    return f"{preset.name}: {preset.fitness} fitness, {preset.generations} generations\n\n{text_table(lines, 2)}"


def _fitness_text(value: float | None) -> str:
    return number_text(value, "z.2f" if abs(value or 0) < 1e4 else ".1e")
