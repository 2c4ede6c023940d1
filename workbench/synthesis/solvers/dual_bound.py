"""A bound for pencils with sidelobe regions, from the multipliers of a descent.

Any weighting of samples in the regions gives a valid bound, by duality; that of a finished descent gives a tight one.
"""

import math
from collections.abc import Generator

import numpy as np

from workbench.model.value import Complexes, Floats
from workbench.pattern.measure.checks import SLACK_DB
from workbench.synthesis.kernels.table import RADIATED, peak_term
from workbench.synthesis.problem.bound import Bound
from workbench.synthesis.problem.columns import FeedColumns
from workbench.synthesis.solvers.relaxation import Relaxation
from workbench.synthesis.solvers.work import Work

_MOST_COLUMNS = 700
_LAWSON_STEPS = 12


def dual_bound(relaxation: Relaxation) -> Generator[Work, None, Bound | None]:
    columns, design = relaxation.columns, relaxation.columns.design
    if (
        columns.count > _MOST_COLUMNS
        or not columns.antenna.is_separable
        or design.band_hz
        or design.feed.delay
        or design.feed.spacing
        or design.objective == "fewest_elements"
    ):
        return None
    levels_db = {}
    for number, beam in enumerate(design.beams):
        if beam.shape == "pencil" and beam.sidelobe_regions and (level := _best_level(relaxation, number)) > 0:
            levels_db[beam.name] = 20 * math.log10(level)
        yield Work(2e-10 * _LAWSON_STEPS * columns.count**3 + 2e-3)
    return Bound.of(design, levels_db) if levels_db else None


def _best_level(relaxation: Relaxation, number: int) -> float:
    """The objective's figure as an amplitude ratio; 0 if nothing is proven."""
    columns, table, sampled, pull = relaxation.columns, relaxation.table, relaxation.sampled, relaxation.state.pull
    beam, cut, objective = columns.design.beams[number], table.case_cuts[number, 0], columns.design.objective
    lobes = np.arange(*table.sidelobes[cut])
    lobes = lobes[(pull[lobes] > 0) & sampled.is_real[lobes]]
    rows = np.arange(*table.case_rows[number])
    rows = rows[
        (table.row_terms[rows, 1] == peak_term(cut)) & (table.row_terms[rows, 0] >= 0) & (table.row_weight[rows] > 0)
    ]
    rows = rows[pull[table.row_terms[rows, 0]] > 0]
    samples = np.concatenate([lobes, table.row_terms[rows, 0]])
    if not len(lobes):
        return 0.0
    basis = columns.basis(number, *np.column_stack([beam.aim, sampled.towards[:, samples]]))[0].T
    aimed, basis = basis[0], basis[1:]
    is_real = _adds_up_at_aim(columns, number, aimed)
    # What the samples may be, as shares of the field at the aim.
    peak = 1.0 if is_real else 10 ** ((beam.most_pointing_loss_db + SLACK_DB) / 20)
    most = peak * np.append(
        np.full(len(lobes), 10 ** ((beam.sll_db + 0.001) / 20)),
        _most_of_rows(relaxation, number, samples[len(lobes) :]),
    )
    field, dual = basis @ relaxation.feed.weights[number], pull[samples]
    if objective == "eirp":
        at_aim = aimed @ relaxation.feed.weights[number]
        duals = (
            dual
            * (field / at_aim).conj()
            / np.abs(field / at_aim)
            / (table.gain_weight + dual @ np.abs(field))
            * abs(at_aim)
        )
        left, room = aimed - duals @ basis, 1 - np.abs(duals) @ most
        total = (
            np.maximum((left * aimed.conj()).real / np.maximum(np.abs(aimed), 1e-30), 0).sum()
            if is_real
            else np.abs(left).sum()
        )
        loudest = np.abs(columns.phases.gains).max(initial=1)
        return loudest * total / room / np.abs(columns.antenna.basis(beam.aim)).sum() if room > 0 else 0.0
    weights, radiated = dual / np.abs(field), np.zeros((columns.count,) * 2)
    if objective == "directivity":
        if (
            not (
                price := relaxation.multipliers.norm_pull[number, RADIATED]
                / relaxation.multipliers.norms[number, RADIATED]
            )
            > 0
        ):
            return 0.0
        weights, radiated = weights / price, columns.overlap(number)
    best = 0.0
    for _ in range(_LAWSON_STEPS):
        least, found = _least_power((basis.conj().T * weights) @ basis + radiated, aimed, is_real)
        size, is_lobe = np.abs(basis @ found), np.arange(len(samples)) < len(lobes)
        if objective == "directivity":
            best, weights = max(best, least - weights @ most**2), weights * (size / most * peak) ** 0.5
        else:
            best = max(
                best, level := (least - weights[~is_lobe] @ most[~is_lobe] ** 2) / weights[is_lobe].sum() / peak**2
            )
            weights = weights * size / np.where(is_lobe, math.sqrt(max(level, 1e-20)) * peak, most)
    return 0.0 if best <= 0 else best ** (-0.5 if objective == "directivity" else 0.5)


def _most_of_rows(relaxation: Relaxation, number: int, samples: Floats) -> Floats:
    """The masks' own ceilings there, without any guard."""
    beam, (u, v) = relaxation.columns.design.beams[number], relaxation.sampled.towards[:2, samples]
    most_db = np.zeros(len(samples))
    for mask in beam.masks:
        most_db = np.minimum(
            most_db, np.where(mask.contains(u, v, beam.steer_uv), mask.allowed_db(u, v, beam.steer_uv)[1], 0)
        )
    return 10 ** ((most_db + 0.001) / 20)


def _adds_up_at_aim(columns: FeedColumns, number: int, aimed: Complexes) -> bool:
    """Whether the weights are real and the peak is at the aim, whatever they are."""
    beam, element = columns.design.beams[number], columns.design.element
    is_strongest = element.kind == "isotropic" or (element.kind == "cosine" and beam.steer_deg[0] == 0)
    in_phase = abs(aimed.sum()) > (1 - 1e-6) * np.abs(columns.gains[number]).sum()
    return bool(is_strongest and in_phase and not columns.has_phases(number) and not columns.is_measured)


def _least_power(form: Complexes, aimed: Complexes, is_real: bool) -> tuple[float, Complexes]:
    """The least of w*·form·w with a field of 1 at the aim, or a little less; and the weights that give it."""
    form, aimed = (form.real, np.abs(aimed)) if is_real else (form, aimed)
    try:
        lower = np.linalg.cholesky(form)
    except np.linalg.LinAlgError:  # Some weights are not seen by any sample, so nothing follows.
        return 0.0, np.ones(len(aimed))
    from scipy.linalg import solve_triangular
    from scipy.optimize import nnls

    whitened = solve_triangular(lower, aimed.conj(), lower=True)
    weights = solve_triangular(lower.conj().T, whitened)
    if is_real and weights.min() < 0:  # Attenuators cannot make a weight negative.
        weights = nnls(lower.T, whitened, maxiter=50 * len(aimed))[0]
    weights = weights / (aimed @ weights)
    return float(np.vdot(weights, form @ weights).real), weights
