"""A study's convergence and box plots."""

import numpy as np

from workbench.gui.plots.canvas import Canvas, padded_range
from workbench.gui.plots.sketch import outline_between
from workbench.gui.theme import Theme, faded
from workbench.gui.widgets.text import sentence
from workbench.synthesis.experiments.statistics import box
from workbench.synthesis.experiments.study_result import StudyResult

_HALF_BOX = 0.25


def start_drawing(canvas: Canvas, theme: Theme, has_results: bool) -> bool:
    canvas.set_theme(theme)
    canvas.sketch.clear()
    if not has_results:
        canvas.sketch.veil("Results appear here as the runs finish.")
    return has_results


def draw_convergence(canvas: Canvas, result: StudyResult | None, theme: Theme) -> None:
    """The median of each optimizer's runs, in a band from the lower to the upper quartile."""
    if not start_drawing(canvas, theme, bool(result and result.best())) or not result:
        return
    colours = {label: theme.series_colour(number) for number, label in enumerate(result.outcomes)}
    curves, shown = result.convergence(), []
    for label, curve in curves.items():
        # Each value holds until the next.
        spent = np.repeat(curve.spent, 2)[1:]
        lower, upper = (np.repeat(edge, 2)[:-1] for edge in (curve.lower_quartile, curve.upper_quartile))
        canvas.sketch.area(*outline_between(spent, lower, upper), faded(colours[label], 0.2))
        canvas.sketch.curve(label, spent, np.repeat(curve.median, 2)[:-1], colours[label], 1.8)
        canvas.sketch.mark(spent[-1], curve.median[-1], "circle", colours[label], size=3)
        # The first generations' costs can be thousands of times the last, and would flatten everything else.
        shown += [curve.lower_quartile.min(), curve.upper_quartile[-1], curve.median[len(curve.spent) // 8]]
    canvas.set_axis_titles(sentence(result.unit), "Cost: median and quartiles")
    canvas.set_home((0, 1.02 * result.allowed), padded_range(shown, 0.01))


def draw_boxes(canvas: Canvas, result: StudyResult | None, theme: Theme) -> None:
    labels = list(result.outcomes) if result else []
    canvas.plotItem.getAxis("bottom").setTicks([list(enumerate(labels))])
    if not start_drawing(canvas, theme, bool(result and result.best())) or not result:
        return
    sketch = canvas.sketch
    for place, label in enumerate(labels):
        if not (costs := result.costs(label)):
            continue
        low, lower, median, upper, high, outliers = box(costs)
        colour, left, right = theme.series_colour(place), place - _HALF_BOX, place + _HALF_BOX
        outline = [left, right, right, left, left], [lower, lower, upper, upper, lower]
        sketch.area(*outline, faded(colour, 0.25))
        sketch.line(*outline, colour, 1.3)
        sketch.line([left, right], [median, median], colour, 2.5)
        for edge, end in (lower, low), (upper, high):
            sketch.line([place, place], [edge, end], colour, 1.3)
            sketch.line([place - _HALF_BOX / 2, place + _HALF_BOX / 2], [end, end], colour, 1.3)
        for cost in outliers:
            sketch.mark(place, cost, "circle", colour, hollow=True, size=3)
    canvas.set_axis_titles("", "Final cost")
    costs = [cost for each in labels for cost in result.costs(each)]
    canvas.set_home((-0.6, len(labels) - 0.4), padded_range(costs, 0.01))
