"""A first estimate of x from |A·x|: a spectral start, then alternating projections that pass over wild readings."""

import numpy as np

from workbench.model.value import Complexes, Floats

_RAYLEIGH_MEDIAN = 0.8326  # of a magnitude whose rms is 1
_HIGHEST = 3.5  # rms magnitudes: random phases pass this once in 200,000 readings
_STEPS = 150
_MOST_TRIES = 12
_WORK = 3e7  # matrix entries over all tries: a large array needs only one, as its start is nearer to the truth
_SETTLED = 0.04  # a median misfit over the rms reading; a wrong solution has about 0.1


def retrieve(drive: Complexes, values: Complexes, has_phases: bool) -> tuple[float, Complexes]:
    """(the median misfit, x). `drive` is [reading, channel], and `values` the readings as fields."""
    from scipy.linalg import cholesky, solve_triangular

    scale = np.median(np.abs(values)) / _RAYLEIGH_MEDIAN
    magnitude = np.minimum(np.abs(values) / scale, _HIGHEST).astype(np.float32)
    drive = drive.astype(np.complex64, copy=False)
    gram = (drive.conj().T @ drive).astype(complex)
    factor = cholesky(gram + 1e-5 * gram.diagonal().real.mean() * np.eye(len(gram)))
    whitening = solve_triangular(factor, np.eye(len(factor))).astype(np.complex64)
    basis = drive @ whitening  # orthonormal columns, so that a projection is two products
    if has_phases:
        target = (magnitude * np.exp(1j * np.angle(values))).astype(np.complex64)
        misfit, best = _projected(basis, target, _adjoint(basis, target), True)
        return misfit, scale * (whitening @ best)
    start, rng, found = _spectral_start(basis, magnitude), np.random.default_rng(0), []
    for attempt in range(int(np.clip(_WORK // basis.size, 1, _MOST_TRIES))):
        found.append(_projected(basis, magnitude, _wandered(basis, magnitude, start, rng) if attempt else start, False))
        if found[-1][0] < _SETTLED:
            break
    misfit, best = min(found, key=lambda each: each[0])
    return misfit, scale * (whitening @ best)


def _adjoint(basis: Complexes, field: Complexes) -> Complexes:
    return (field.conj() @ basis).conj()


def _unit(field: Complexes) -> Complexes:
    return field / (np.abs(field) + 1e-20)


def _spectral_start(basis: Complexes, magnitude: Floats) -> Complexes:
    """With the weights of Mondelli and Montanari, "Fundamental Limits of Weak Recovery", which are bounded."""
    from scipy.linalg import eigh

    count, size = basis.shape
    weight = (magnitude**2 - 1) / (magnitude**2 + np.float32(max(count / size, 1.5) ** 0.5 - 1))
    vector = eigh((basis.conj().T * weight) @ basis, subset_by_index=[size - 1, size - 1])[1][:, 0]
    return vector * np.float32(count**0.5)


def _wandered(basis: Complexes, magnitude: Floats, start: Complexes, rng: np.random.Generator) -> Complexes:
    """Relaxed reflections from a shaken start: they leave the false minima in which projections stay."""
    field = magnitude * _unit(basis @ start) * np.exp(1j * rng.normal(0, 1, len(basis))).astype(np.complex64)
    for _ in range(_STEPS):
        inside = basis @ _adjoint(basis, field)
        field = 0.9 * (field - inside + magnitude * _unit(2 * inside - field)) + 0.1 * inside
    return _adjoint(basis, field)


def _projected(basis: Complexes, values: Complexes, estimate: Complexes, has_phases: bool) -> tuple[float, Complexes]:
    """(the median misfit, the estimate). A reading pulls less as it lies further off than the others."""
    before, misfit = estimate, np.inf
    for step in range(_STEPS):
        ahead = estimate + np.float32(0.7) * (estimate - before)
        field = basis @ ahead
        pull = (values if has_phases else values * _unit(field)) - field
        misfit = float(np.median(np.abs(pull)))
        reach = max(5 * misfit, 0.9**step)
        before, estimate = estimate, ahead + _adjoint(basis, pull / (1 + (np.abs(pull) / reach) ** 2))
        if step > 30 and np.linalg.norm(estimate - before) < 1e-3 * np.linalg.norm(estimate):
            break
    return misfit, estimate
