"""A paper's printed results beside ours."""

from collections.abc import Sequence
from typing import Any, cast

from workbench.cli.text_table import number_text, text_table
from workbench.exchange.store.presets import BeamValues, Preset
from workbench.model.design import Design
from workbench.pattern.measure.evaluation import Evaluation, evaluate, measure
from workbench.synthesis.experiments.statistics import summary
from workbench.synthesis.experiments.study_result import Rows, StudyResult
from workbench.synthesis.experiments.trial import figure_columns
from workbench.synthesis.problem.fitness import Fitness, exact_fitness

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
_PAGE_HEAD = """# The papers' results beside ours

`workbench papers --page` writes this page, from seeded runs with counted budgets. [The papers](papers.md) says what the
tables show.

| Column or row | Meaning |
|---|---|
| printed | as in the paper; a dash where we have no value, or a beam has no such figure |
| remeasured | the paper's excitation, measured exactly |
| ours | {runs} runs; the figures are the best run's, each the worst over the planes, with a value for each beam |
| best, mean, s.d. | of the paper's fitness, exactly measured |
| p | the rank-sum test against the paper's winner, which is listed first |
| held | runs that hold every limit of the preset's design |
| SLL, ripple, Δ; HPBW, FNBW | in dB; in degrees |
| dBi, sky SLL | directivity; the worst sidelobe over the whole sky |
| `auto` | {runs} runs of {auto_generations} generations, a second or two each. \
It holds the limits and lowers the sidelobes, or switches elements off. Its best run by that objective is shown, \
and scored by the paper's fitness, which it does not try to minimise. |
"""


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
                add(label, "printed", printed.fitness, _by_beam(printed.figures, beams))
                if printed.in_other_planes:
                    add(label, "printed, other planes", {}, _by_beam(printed.in_other_planes, beams))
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
                if preset.other_planes_deg:
                    add(label, "ours, other planes", {}, _in_planes(best.design, preset.other_planes_deg))
    return rows


def _by_beam(printed: BeamValues, beams: Sequence[str]) -> dict[str, Any]:
    return {"beams": {beam: {key: values[at] for key, values in printed.items()} for at, beam in enumerate(beams)}}


def _in_planes(design: Design, planes_deg: tuple[float, ...]) -> dict[str, Any]:
    turned = design.replace(beams=[beam.replace(planes_deg=planes_deg) for beam in design.beams])
    return measure(turned, turned.settings, whole_sky=False).to_dict()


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
            texts = [number_text(each[key], ".0f" if key == "off" else "z.2f") for each in of_beams]
            line[title] = " / ".join(text or "–" for text in texts) if key in shown and any(texts) else ""
        lines.append(line)
    return f"### {preset.name}: {preset.fitness} fitness, {preset.generations} generations\n\n{text_table(lines, 2)}"


def page_text(case_texts: Sequence[str], runs: int, auto_generations: int) -> str:
    """The manual's page of results, in Markdown."""
    head = _PAGE_HEAD.format(runs=runs, auto_generations=auto_generations)
    return "\n".join([head, *(text.removeprefix("#") + "\n" for text in case_texts)])


def _fitness_text(value: float | None) -> str:
    return number_text(value, "z.2f" if abs(value or 0) < 1e4 else ".1e")
