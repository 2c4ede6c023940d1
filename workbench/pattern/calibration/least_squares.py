"""The most likely channels, given the readings, and how well they are known.

    field = level(sweep, time) · (leakage(probe) + Σ on · state's gain · path(probe) · tilt(probe) · channel)

Everything but the channels is a nuisance: a real unknown with a prior. Those of one family share a prior width, which
is found from the readings (MacKay, "Bayesian Interpolation"), so a fault that the bench does not have costs almost no
accuracy. The noise has a part that is the same for all readings, and a part in proportion to each.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from workbench.model.value import Booleans, Complexes, Floats, Integers

BIT_ERRORS, HARMONICS, DRIFT, PHASE_DRIFT, LEAKAGE, TILT, LEVEL = range(7)
_FIRST_WIDTHS = np.array([0.03, 0.02, 0.03, 0.1, 0.5, math.radians(2), 10.0])
_LEAST_WIDTH = 1e-3
_DRIFT_DEGREE = 4
_READINGS_PER_BATCH = 512
_MOST_STEPS = 14
_WILD_ODDS = 0.01  # the density of wild readings, for each rms reading, against the rest
_LEAST_NOISE = 1e-4  # of the rms reading: tables are rounded


@dataclass(frozen=True, eq=False)
class Observations:
    """Arrays are [reading]. A sweep is one pass through the plan, from one probe."""

    states: Integers  # [reading, channel]: a place in `gains`
    on: Booleans  # [reading, channel]
    gains: Complexes  # [state]
    words: Integers | None  # [state]: the bits that switch it, if it is made of bits
    values: Complexes  # the readings as fields; real if they have no phases
    time: Floats  # from -1 to 1
    probe: Integers
    sweep: Integers
    has_phases: bool
    has_leakage: bool

    def __getitem__(self, rows: Booleans) -> "Observations":
        each = {name: getattr(self, name)[rows] for name in ("states", "on", "values", "time", "probe", "sweep")}
        return replace(self, **each)

    def drive(self) -> Complexes:
        return self.gains.astype(np.complex64)[self.states] * self.on


class ChannelModel:
    """`paths` is [probe, channel]. `tilts` is [probe, channel, 2]: the phase for each radian of a probe's error."""

    def __init__(self, seen: Observations, paths: Complexes, channels: Complexes, tilts: Floats | None = None) -> None:
        self.seen, self.paths, self.channels = seen, paths, channels.astype(complex)
        self._tilts = np.zeros((*paths.shape, 0)) if tilts is None else tilts
        self._state_basis, state_families = _state_basis(seen)
        self._sweep_basis, sweep_families = _sweep_basis(seen)
        leaks, tilted = 2 * len(paths) * seen.has_leakage, self._tilts.shape[2] * len(paths)
        self._families = np.array([*state_families, *sweep_families, *[LEAKAGE] * leaks, *[TILT] * tilted], int)
        self._ends = np.cumsum([len(state_families), len(sweep_families), leaks])
        self.nuisance, self._widths = np.zeros(len(self._families)), _FIRST_WIDTHS.copy()
        self._nuisance_variance = self._widths[self._families] ** 2
        self.weights = np.ones(len(seen.values))  # the chance that each reading is not wild
        self._rms = float(np.median(np.abs(seen.values))) / 0.83
        self._leak_unit = self._rms / math.sqrt(paths.shape[1])  # as strong as one channel
        self._factor = np.empty((0, 0))

    @property
    def state_errors(self) -> Complexes:
        """[state]: what multiplies each state's gain."""
        return np.exp(self._state_basis @ np.split(self.nuisance, self._ends)[0])

    @property
    def leakage(self) -> Complexes:
        """[probe]: the field that no state changes."""
        found = np.split(self.nuisance, self._ends)[2] * self._leak_unit
        return found[::2] + 1j * found[1::2] if len(found) else np.zeros(len(self.paths), complex)

    def set_leakage(self, field: Complexes) -> None:
        if self.seen.has_leakage:
            self.nuisance[self._families == LEAKAGE] = (field / self._leak_unit).astype(complex).view(float)

    @property
    def drift_db(self) -> float:
        """From its least to its most."""
        drift = np.where(self._families == DRIFT, self.nuisance, 0)[self._ends[0] : self._ends[1]]
        return float(np.ptp((self._sweep_basis @ drift).real) * 20 / math.log(10))

    def is_shown(self, *families: int) -> bool:
        """Whether the readings show more of these than noise would."""
        own = np.isin(self._families, families)
        return bool(own.any() and (self.nuisance[own] ** 2 / self._nuisance_variance[own]).sum() > own.sum() + 10)

    def predicted(self) -> Complexes:
        return np.concatenate([field for _, field, _ in self._batches(False)])

    def fit(self, used: Booleans, checkpoint: Callable[[], None] = lambda: None) -> None:
        """Gauss and Newton's steps on the readings that are `used`, with the noise and the priors found as it goes."""
        from scipy.linalg import cho_factor, cho_solve

        size, free = 2 * len(self.channels), 0.0
        for step in range(_MOST_STEPS):
            precision = self._precision(used, size + free)
            normal, gradient = self._normal_equations(precision, checkpoint)
            prior = self._widths[self._families] ** -2
            normal[size:, size:] += np.diag(prior)
            gradient[size:] -= prior * self.nuisance
            self._factor = cho_factor(normal, overwrite_a=True, check_finite=False)[0]
            move = cho_solve((self._factor, False), gradient)
            self.channels += move[:size].view(complex)
            self.nuisance += move[size:]
            self._nuisance_variance = (np.linalg.inv(self._factor[size:, size:] * np.tri(len(prior)).T) ** 2).sum(
                axis=1
            )
            known = 1 - self._nuisance_variance * prior
            free = float(known.sum())
            for family in {*self._families.tolist()} - {TILT, LEVEL} if step else ():
                own = self._families == family
                width = math.sqrt((self.nuisance[own] ** 2).sum() / max(known[own].sum(), 1e-9))
                self._widths[family] = min(max(width, _LEAST_WIDTH), 10 * _FIRST_WIDTHS[family])
            if step > 1 and move @ gradient < 0.003 * len(move):  # a twentieth of the uncertainty
                break

    def uncertainty(self) -> tuple[Floats, Floats]:
        """The standard deviation of each channel, along itself and across."""
        from scipy.linalg.lapack import dtrtri

        inverse = dtrtri(np.triu(self._factor))[0][: 2 * len(self.channels)]
        turned = (inverse[::2] + 1j * inverse[1::2]) * np.exp(-1j * np.angle(self.channels))[:, None]
        return np.linalg.norm(turned.real, axis=1), np.linalg.norm(turned.imag, axis=1)

    def _batches(self, with_slopes: bool = True) -> Iterator[tuple[slice, Complexes, Complexes]]:
        """The readings' fields, and their slopes by the channels and then by the nuisances."""
        seen, count = self.seen, len(self.seen.gains)
        _, drifts, _, tilts = np.split(self.nuisance, self._ends)
        gains, level = seen.gains * self.state_errors, np.exp(self._sweep_basis @ drifts)
        paths = self.paths * np.exp(1j * np.einsum("pct,pt->pc", self._tilts, tilts.reshape(len(self.paths), -1)))
        for start in range(0, len(level), _READINGS_PER_BATCH):
            rows = slice(start, start + _READINGS_PER_BATCH)
            probe, states = seen.probe[rows], seen.states[rows]
            drive = gains[states] * seen.on[rows] * paths[probe] * level[rows, None]
            field = drive @ self.channels + level[rows] * self.leakage[probe]
            if not with_slopes:
                yield rows, field, drive
                continue
            terms, at = drive * self.channels, (states + count * np.arange(len(field))[:, None]).ravel()
            sums = [np.bincount(at, part.ravel(), count * len(field)) for part in (terms.real, terms.imag)]
            own = probe[:, None] == np.arange(len(paths))
            slopes = [drive, (sums[0] + 1j * sums[1]).reshape(-1, count) @ self._state_basis]
            slopes.append(field[:, None] * self._sweep_basis[rows])
            if seen.has_leakage:
                slopes.append(np.kron(own * level[rows, None] * self._leak_unit, [1, 1j]))
            slopes += [1j * own[:, at, None] * (terms @ each) for at, each in enumerate(self._tilts)]
            yield rows, field, np.hstack(slopes)

    def _misses(self, field: Complexes, rows: slice = slice(None)) -> tuple[Complexes, Complexes]:
        """Each reading less the field, turned so that its real part is that of the magnitude; and that turn."""
        values = self.seen.values[rows]
        turn = np.exp(-1j * np.angle(field))
        return (values * turn if self.seen.has_phases else values) - np.abs(field), turn

    def _precision(self, used: Booleans, unknowns: float) -> Floats:
        """[magnitude or phase, reading]. It also finds which readings are wild."""
        field = self.predicted()
        misses, power = self._misses(field)[0] / self._rms, np.abs(field / self._rms) ** 2
        parts = np.array([misses.real, misses.imag][: 1 + self.seen.has_phases])
        # A fit follows its own readings' noise, so their misses are smaller than that noise.
        shrunk = max(1 - unknowns / (len(parts) * used.sum()), 0.1)
        variance = np.median(parts[:, used] ** 2, axis=1, keepdims=True) / 0.455 / shrunk * (0.5 + 0.5 * power)
        shapes = 1 + np.array([0, *np.geomspace(0.03, 100, 15)])[:, None] * power
        for _ in range(3):
            variance = np.maximum(variance, _LEAST_NOISE**2)
            density = np.prod(np.exp(-(parts**2) / variance / 2) / np.sqrt(2 * np.pi * variance), axis=0)
            self.weights = density / (density + _WILD_ODDS)
            share = self.weights * used / max((self.weights * used).sum(), 1e-300)
            scales = np.maximum((parts[:, None] ** 2 / shapes) @ share, _LEAST_NOISE**2)
            best = (np.log(scales) + np.log(shapes) @ share).argmin(axis=1)
            variance = scales[np.arange(len(parts)), best, None] * shapes[best] / shrunk
        return self.weights * used / variance / self._rms**2

    def _normal_equations(self, precision: Floats, checkpoint: Callable[[], None]) -> tuple[Floats, Floats]:
        count = len(self.channels)
        size = 2 * count + len(self.nuisance)
        normal, gradient = np.zeros((size, size)), np.zeros(size)
        for rows, field, slopes in self._batches():
            checkpoint()
            misses, turn = self._misses(field, rows)
            for part, root in zip((1, -1j), np.sqrt(precision[:, rows]), strict=False):
                turned = slopes * (part * turn * root)[:, None]
                jacobian = np.hstack(
                    [np.ascontiguousarray(turned[:, :count].conj()).view(float), turned[:, count:].real]
                )
                normal += jacobian.T @ jacobian
                gradient += (root * (part * misses).real) @ jacobian
        channels = normal[: 2 * count, : 2 * count]
        typical = max(float(channels.diagonal().mean()), 1e-30)
        if not self.seen.has_phases:  # Power says nothing of a phase that all channels share, so that is held.
            common = (1j * self.channels).view(float)
            channels += np.outer(common * typical * count / (common @ common), common)
        channels[np.diag_indices(2 * count)] += 1e-9 * typical  # for a channel that no probe sees
        return normal, gradient


def _state_basis(seen: Observations) -> tuple[Complexes, list[int]]:
    """[state, unknown]. A switched shifter errs bit by bit, and a vector modulator in harmonics of its phase."""
    angle = np.angle(seen.gains)[:, None] * [1, 2]
    bits: Floats | Integers = np.empty((len(angle), 0))
    if seen.words is not None:
        bits = seen.words[:, None] >> np.arange(int(seen.words.max()).bit_length()) & 1
    shapes = np.hstack([bits, np.cos(angle), np.sin(angle)])
    return np.kron(shapes - shapes.mean(axis=0), [1, 1j]), [BIT_ERRORS] * 2 * bits.shape[1] + [HARMONICS] * 8


def _sweep_basis(seen: Observations) -> tuple[Complexes, list[int]]:
    """[reading, unknown]: each sweep's drift, and its level against the first sweep's."""
    columns, families = [], []
    drifts = np.polynomial.legendre.legvander(seen.time, _DRIFT_DEGREE)[:, 1:] / np.arange(1, _DRIFT_DEGREE + 1)
    for number, sweep in enumerate(np.unique(seen.sweep)):
        own = (seen.sweep == sweep)[:, None]
        for part, family in ((1, DRIFT), (1j, PHASE_DRIFT))[: 1 + seen.has_phases]:
            columns.append(part * own * (drifts - drifts[own[:, 0]].mean(axis=0)))
            families += [family] * _DRIFT_DEGREE
            if number:
                columns.append(part * own)
                families.append(LEVEL)
    return np.hstack(columns), families
