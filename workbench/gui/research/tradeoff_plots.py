"""One figure of a trade-off, against the varied value."""

import numpy as np

from workbench.gui.plots.canvas import Canvas, padded_range
from workbench.gui.plots.sketch import DASHED, DOTTED, SOLID, LegendEntry
from workbench.gui.research.study_plots import start_drawing
from workbench.gui.theme import Theme
from workbench.synthesis.experiments.tradeoff import TradeoffResult

_MOST_TICKS = 12


def draw_curve(canvas: Canvas, result: TradeoffResult | None, key: str, loaded: float | None, theme: Theme) -> None:
    """A curve for each beam. Sidelobes come with their goal, and with the whole sky's if that is worse."""
    rows = result.rows() if result else []
    if not start_drawing(canvas, theme, any(row[key] is not None for row in rows)) or not result:
        return
    sketch, values, beams = canvas.sketch, result.plan.values, result.plan.design.beams
    across = padded_range(values, 0.1)
    legend: list[LegendEntry] = []
    styles: dict[str, LegendEntry] = {}
    shown: list[float] = []
    for number, beam in enumerate(beams):
        own, colour = rows[number :: len(beams)], theme.series_colour(number)
        reached, sky = (np.array([row[each] for row in own], float) for each in (key, "sky_sll_db"))
        if key == "sll_db":
            goals = [trial.design.beams[number].sll_db for trial in result.plan.trials[: len(values)]]
            sketch.line(*((values, goals) if goals[0] != goals[-1] else (across, goals[:1] * 2)), colour, 1, DASHED)
            styles["goal"] = "goal", theme.muted, DASHED
            shown += goals
            if (sky > reached + 0.05).any():
                sketch.line(values, sky, colour, 1.3, DOTTED)
                styles["sky"] = "whole sky", theme.muted, DOTTED
                shown += sky[np.isfinite(sky)].tolist()
        sketch.line(values, reached, colour, 1.8)
        for row in own:
            if row[key] is not None:
                sketch.mark(row["value"], row[key], "circle", colour, hollow=not row["holds_limits"])
                shown.append(row[key])
        legend.append((beam.name, colour, SOLID))
    up = padded_range(shown, 0.25)
    if loaded is not None:
        sketch.line([loaded, loaded], up, theme.muted)
    sketch.legend([*legend, *styles.values()] if key == "sll_db" else [])
    ticks = [[(value, f"{value:g}") for value in values]] if len(values) <= _MOST_TICKS else None
    canvas.plotItem.getAxis("bottom").setTicks(ticks)
    canvas.set_axis_titles(result.title, canvas.accessibleName())
    canvas.set_home(across, up)
