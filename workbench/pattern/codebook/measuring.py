"""The exact measurement of a book's beams."""

import math
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import TypeVar

import numpy as np

from workbench.model.codebook import Aim, AimedBeam, BeamRecord, BookBeam, Codebook, stated_design
from workbench.model.design import Design
from workbench.model.design_keys import Provenance
from workbench.model.excitation import Excitation
from workbench.model.value import Floats
from workbench.pattern.measure.band import BeamInBand, designed_cases
from workbench.pattern.measure.checks import figure_text
from workbench.pattern.measure.evaluation import Evaluation, evaluate
from workbench.pattern.measure.layout_warnings import layout_faults
from workbench.pattern.measure.monte_carlo import simulate_builds
from workbench.pattern.sampling.sphere import sky_of

Made = TypeVar("Made")
_MOST_THREADS = 8
# The figures that are shown against direction, with their titles.
BOOK_FIGURES = {
    "scan_loss_db": "Scan loss (dB)",
    "sll_db": "Sidelobe level (dB)",
    "pointing_error_deg": "Pointing error (°)",
    "gain_dbi": "Directivity (dBi)",
    "eirp_db": "EIRP vs full array (dB)",
    "hpbw_deg": "Half-power width (°)",
    "net_gain_dbi": "Gain (dBi)",
}
_OTHER_FIGURES = {
    "eirp_dbm": "EIRP (dBm)",
    "reflected_db": "Reflected power (dB)",
    "cross_polar_db": "Cross-polar level (dB)",
}


def measure_beam_of_book(template: Design, aim: Aim, excitation: Excitation) -> BeamRecord:
    return record_of(
        evaluate(stated_design(template, [aim], [excitation])), AimedBeam.of(template.beams[0], aim, template.sky)
    )


def record_of(evaluation: Evaluation, aimed: AimedBeam) -> BeamRecord:
    """From the whole-sky measurement of a design that has the one beam."""
    beam, found = aimed.stated, evaluation.beams[aimed.stated.name]
    figures = evaluation.to_dict()["beams"][beam.name]
    figures["gain_dbi"] = figures.get("realized_gain_dbi", figures["directivity_dbi"])
    if evaluation.builds:
        figures["yield_percent"] = evaluation.yield_percent
    if found.radiates:
        design = evaluation.design
        in_band, (low, high) = BeamInBand(design, design.settings, 0), design.band_ratios
        ratios = dict.fromkeys([(low + high) / 2, low, high])
        peak, *squinted = (sky_of(in_band.aperture(ratio), beam).peak_towards for ratio in ratios)
        keys = ("peak_u", "peak_v", "peak_w") if design.sky == "whole" else ("peak_u", "peak_v")
        figures |= zip(keys, (peak.round(6) + 0).tolist(), strict=False)
        if beam.shape == "pencil":
            chord = max(float(np.linalg.norm(each - beam.aim)) for each in (peak, *squinted))
            figures["pointing_error_deg"] = round(math.degrees(2 * math.asin(min(chord / 2, 1))), 3)
    failed = [check for check in evaluation.checks if not check.passed]
    misses = [
        f"{check.title} is {check.obtained_text}{check.where_text}, where {check.wanted_text} is wanted"
        for check in failed
    ]
    misses = [*(each[0].upper() + each[1:] for each in aimed.conflicts), *evaluation.feed_faults, *misses]
    finite = {key: value if value is not None and math.isfinite(value) else None for key, value in figures.items()}
    warnings = *found.warnings, *evaluation.field_warnings, *filter(None, [evaluation.steering_advice])
    return BeamRecord(meets_spec=not misses, misses=tuple(misses), warnings=warnings, figures=finite)


def book_titles(book: Codebook) -> dict[str, str]:
    """`BOOK_FIGURES`, as they hold for this book: `gain_dbi` is the realized gain where that is known."""
    is_realized = "realized_gain_dbi" in book.beams[0].record.figures
    return BOOK_FIGURES | ({"gain_dbi": "Realized gain (dBi)"} if is_realized else {})


def book_figure(book: Codebook, key: str) -> Floats:
    """[beam]. Scan loss is a beam's gain at its aim, below that of the book's strongest beam."""
    if key != "scan_loss_db":
        return book.figure(key)
    gain_dbi = book.figure("gain_dbi")
    return (np.nan_to_num(gain_dbi, nan=-np.inf).max() - gain_dbi).round(3)


def figure_ranges(book: Codebook) -> dict[str, str]:
    """By title: from the least to the most over the beams, for each figure that any beam has; and the yield."""
    ranges = {}
    for key, title in (book_titles(book) | _OTHER_FIGURES).items():
        if np.isfinite(values := book_figure(book, key)).any():
            least, most = (figure_text(key, float(each)) for each in (np.nanmin(values), np.nanmax(values)))
            ranges[title.rpartition(" (")[0]] = least if least == most else f"{least} to {most}"
    if book.yield_estimate:
        ranges["Yield, all at once"] = book.yield_estimate.text
    return ranges


def measured_book(
    design: Design, aims: Sequence[Aim], excitations: Sequence[Excitation], found_by: Provenance | None = None
) -> Codebook:
    records = _on_threads(lambda at: measure_beam_of_book(design, aims[at], excitations[at]), len(aims))
    return with_joint_yield(Codebook(design, tuple(map(BookBeam, aims, excitations, records)), found_by))


def with_joint_yield(book: Codebook) -> Codebook:
    builds = evaluate_codebook(book).builds if book.design.tolerances else None
    return replace(book, yield_percent=builds.yield_percent, yield_builds=builds.count) if builds else book


def evaluate_codebook(book: Codebook) -> Evaluation:
    """Every beam measured afresh, as if one design had them all."""
    whole, template = book.whole, book.design.replace(tolerances=None)

    def measure_one(at: int) -> Evaluation:
        one = evaluate(stated_design(template, [book.beams[at].aim], [book.beams[at].excitation]))
        return replace(one, beams={name: replace(each, sky_envelope=None) for name, each in one.beams.items()})

    each = _on_threads(measure_one, len(book))
    beams = {name: figures for one in each for name, figures in one.beams.items()}
    checks, builds = [check for one in each for check in one.checks], None
    if goal := whole.tolerances:
        builds = simulate_builds(whole, goal, designed_cases(whole, beams), goal.yield_percent)
        checks.append(builds.check(goal.yield_percent))
    faults = *whole.wiring.faults(whole.settings), *layout_faults(whole, whole.layout)
    return replace(each[0], design=whole, beams=beams, checks=tuple(checks), feed_faults=faults, builds=builds)


def _on_threads(work: Callable[[int], Made], count: int) -> list[Made]:
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS), "measure")
    try:
        return list(pool.map(work, range(count)))
    finally:
        pool.shutdown(cancel_futures=True)
