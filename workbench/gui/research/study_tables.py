"""A study's tables, as columns for the window."""

from collections.abc import Mapping, Sequence
from typing import Any

from workbench.gui.theme import Theme
from workbench.gui.widgets.table import Column
from workbench.synthesis.experiments.study_result import StudyResult

_SIGNIFICANT = 0.05
_SUMMARY = {
    "runs": ("Runs", "Finished runs"),
    "met_spec": ("Met spec", "Runs that meet the design's whole specification"),
    "best": ("Best", "The lowest cost"),
    "worst": ("Worst", "The highest cost"),
    "mean": ("Mean", "The mean cost"),
    "median": ("Median", "The median cost"),
    "standard_deviation": ("Std. dev.", "The sample standard deviation of the costs"),
    "mean_seconds": ("Time (s)", "The mean searching time of a run"),
}


def cells_of(rows: Sequence[Mapping[str, Any]], key: str) -> list[Any]:
    return [("yes" if row[key] else "no") if isinstance(row[key], bool) else row[key] for row in rows]


def summary_columns(result: StudyResult, theme: Theme) -> list[Column]:
    rows = [result.summary_row(label) for label in result.outcomes]
    return [_labels(result, theme, "Optimizer")] + [
        Column(key, title, cells_of(rows, key), tip, 3) for key, (title, tip) in _SUMMARY.items()
    ]


def p_value_columns(result: StudyResult, theme: Theme) -> list[Column]:
    columns, tip = [_labels(result, theme, "p-value")], f"Wilcoxon's two-sided test. Grey: not below {_SIGNIFICANT}."
    for label in result.outcomes:
        values = [result.p_value(other, label) for other in result.outcomes]
        colours = [None if p is not None and p < _SIGNIFICANT else theme.muted for p in values]
        texts = [None if p is None else f"{p:.3g}" for p in values]
        columns.append(Column(f"p_vs_{label}", label, texts, tip, colours=colours))
    return columns


def run_columns(result: StudyResult) -> list[Column]:
    rows = result.run_rows()
    keys = [key for key in (rows[0] if rows else ()) if any(row[key] is not None for row in rows)]
    return [Column(key, key, cells_of(rows, key), decimals=3, left=key in ("optimizer", "error")) for key in keys]


def _labels(result: StudyResult, theme: Theme, title: str) -> Column:
    colours = [theme.series_colour(number) for number in range(len(result.outcomes))]
    return Column("optimizer", title, list(result.outcomes), left=True, colours=colours)
