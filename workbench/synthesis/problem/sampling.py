"""A problem laid on samples of the sky: its condition table, and the field of its columns at those samples."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from workbench.model.cases import Case
from workbench.model.value import Booleans, Complexes, Floats, Integers
from workbench.pattern.field.antenna import Aperture
from workbench.pattern.sampling.sky import Sky
from workbench.pattern.sampling.sphere import SphereSky
from workbench.synthesis.kernels.table import INCIDENT, RADIATED
from workbench.synthesis.kernels.vectors import aligned_zeros
from workbench.synthesis.problem.beam_constraints import BeamConstraints, amplitude_ratio
from workbench.synthesis.problem.columns import FeedColumns, as_vectors
from workbench.synthesis.problem.conditions import Problem
from workbench.synthesis.problem.lobes.main_lobe import MainLobe, needs_cuts
from workbench.synthesis.problem.lobes.round_lobe import RoundLobe
from workbench.synthesis.problem.quick.sky import QuickSky, SkyLattice
from workbench.synthesis.problem.quick.sphere import QuickSphere, SphereLattice
from workbench.synthesis.problem.samples.adaptive_grid import CrestTracker, Density
from workbench.synthesis.problem.samples.edges import LobeDemands
from workbench.synthesis.problem.table_builder import BOTH_POLARIZATIONS, TableBuilder

_TERMS_PER_BATCH = 500_000
# A crest that is this near to a sample, in lobes, is hidden by less than 0.002 dB.
_SAME_PLACE_LOBES = 0.005
# Once the least gain is settled, this much weight on every beam's own keeps the others from being left poor.
_EACH_GAIN_SHARE = 0.02


@dataclass(frozen=True)
class LobeOutline:
    """What the specification leaves open about each beam's main lobe; see `find_edges`."""

    reach: tuple[float, ...]
    skew: tuple[float, ...]

    @classmethod
    def usual(cls, beams: int, reach: float = 1.0) -> "LobeOutline":
        return cls((reach,) * beams, (0.0,) * beams)


class SampledProblem:
    """For one thread, if its samples are adaptive.

    With `own_cuts` (the directions of each beam's, which come first among its samples), the main lobes are left to the
    caller, who finds what is asked of them in `demands`.
    """

    def __init__(
        self,
        problem: Problem,
        columns: FeedColumns,
        outline: LobeOutline,
        density: Density,
        own_cuts: Sequence[Floats] | None = None,
    ) -> None:
        builder, self.columns, tolerances = TableBuilder(), columns, columns.design.tolerances
        self.cases = (*problem.cases, *problem.cases_between)
        self.beam_of_case = [case.beam for case in self.cases]
        self.frequencies_hz = [columns.in_case(case).frequency_hz for case in self.cases]
        self.trackers: list[CrestTracker] = []
        self._case_of_tracker: list[int] = []
        self._lattices: dict[int, SkyLattice] = {}
        # Over a band, port patterns are too dear to search in (u, v) at every frequency.
        self._seeks_on_sphere = columns.antenna.is_spherical or bool(columns.antenna.ports and columns.design.band_hz)
        self._sphere_grids: dict[int, SphereLattice] = {}
        self.demands: list[LobeDemands] = []
        for number, case in enumerate(self.cases):
            firsts = builder.count, len(builder.lists["peak"]), len(builder.lists["row_terms"])
            beam, is_between = case.beam, number >= len(problem.cases)
            conditions = [each for each in problem.conditions[beam] if each.is_narrow or not is_between]
            builder.add(own_cuts[beam] if own_cuts and not is_between else np.empty((3, 0)))
            constraints = BeamConstraints(
                builder, self.trackers, columns.in_case(case), beam, density, outline.reach[beam], is_between
            )
            constraints.goal = amplitude_ratio(problem.conditions[beam][0].limit.wanted)
            # Sidelobes begin on a whole vector, so single samples waste least after them.
            later = [each for each in conditions if not (each.shapes_lobe or constraints.has_sky)]
            for condition in (each for each in conditions if each not in later):
                condition.lay(constraints)
            if needs_cuts(constraints) and not is_between and columns.antenna.is_whole_sky:
                RoundLobe(constraints, outline.reach[beam]).lay()
            elif needs_cuts(constraints) and not (own_cuts or is_between):
                MainLobe(constraints, outline.reach[beam], outline.skew[beam]).lay()
            for condition in later:
                condition.lay(constraints)
            builder.lists["aim"].append(constraints.aim)
            lasts = builder.pad(), len(builder.lists["peak"]), len(builder.lists["row_terms"])
            for name, first, last in zip(("case_samples", "case_cuts", "case_rows"), firsts, lasts, strict=True):
                builder.lists[name].append((first, last))
            builder.lists["goal"].append(constraints.goal)
            self.demands.append(constraints.lobe)
            self._case_of_tracker += [number] * (len(self.trackers) - len(self._case_of_tracker))
        beams = len(problem.conditions)
        each_gain_share = _EACH_GAIN_SHARE * beams / len(problem.cases) if beams > 1 else 0.0
        self.table, samples = builder.finish(problem.gain_weight, each_gain_share, tolerances is not None)
        self.towards, self.is_real, self._polarization = (
            samples[key] for key in ("towards", "is_real", "polarization")
        )
        self._profiles, self._error = builder.profiles, tolerances.relative_error if tolerances else 0.0
        self._last_used, self._round = np.zeros(len(self)), 0
        self._spares = [np.array([at for each in tracker.spares for at in each], int) for tracker in self.trackers]
        self._fill_in(np.arange(len(self)))

    def __len__(self) -> int:
        return len(self.is_real)

    def samples_of(self, case: int) -> slice:
        return slice(*self.table.case_samples[case])

    def counted_parts(self, samples: Integers | slice) -> Booleans:
        """[polarization, sample]: the parts of the field that make each sample's level."""
        selected, parts = self._polarization[samples], np.arange(self.columns.polarizations)[:, None]
        return ((selected == BOTH_POLARIZATIONS) | (selected == parts)) & self.is_real[samples]

    def _by_case(self, samples: Integers) -> Iterator[tuple[Case, Integers]]:
        ends = np.searchsorted(samples, self.table.case_samples)
        return ((case, samples[start:stop]) for case, (start, stop) in zip(self.cases, ends, strict=True))

    def basis(self, dtype: type, columns: FeedColumns | None = None) -> Floats:
        """[polarization, 2·column (+ 1: its imaginary part), sample], for its own columns or another layout's."""
        columns = columns or self.columns
        basis = aligned_zeros(columns.polarizations, 2 * columns.count, len(self), dtype=dtype)
        self.fill_basis(basis, np.arange(len(self)), columns)
        return basis

    def fill_basis(self, basis: Floats, samples: Integers, columns: FeedColumns | None = None) -> None:
        """`samples` rise."""
        columns = columns or self.columns
        batch = max(_TERMS_PER_BATCH // columns.count, 32)
        for case, own in self._by_case(samples):
            for some in (own[first : first + batch] for first in range(0, len(own), batch)):
                part = columns.in_case(case).basis(case.beam, *self.towards[:, some])
                part *= self.counted_parts(some)[:, None]
                place = slice(some[0], some[-1] + 1) if some[-1] - some[0] == len(some) - 1 else some
                basis[:, ::2, place], basis[:, 1::2, place] = part.real, part.imag

    def forms(self, columns: FeedColumns | None = None) -> Complexes:
        """[case, form, column, column]: w*·form·w is the square of each norm that the table uses."""
        given = columns or self.columns
        size = given.count if len(self.table.forms) else 0
        forms = np.zeros((len(self.table.goal), len(self.table.forms), size, size), complex)
        for case, own in zip(self.cases, forms, strict=True):
            columns, beam = given.in_case(case), case.beam
            for at, kind in enumerate(self.table.forms):
                columns.checkpoint()
                if kind in (RADIATED, INCIDENT):
                    own[at] = columns.overlap(beam) if kind == RADIATED else np.diag(columns.incident(beam))
                elif (scattering := columns.antenna.scattering) is not None:
                    own[at] = columns.form(beam, scattering.conj().T @ scattering)
        return forms

    @property
    def refocus_seconds(self) -> float:
        """Estimated, as all work is."""
        lobes, cases = (2 * self.columns.radius_wl + 1) ** 2, len(set(self._case_of_tracker))
        if self._seeks_on_sphere:
            summing = 2e-9 * len(self.columns.xy_wl) * self.columns.polarizations
            return cases * (2e-3 + 60 * lobes * (1e-6 + summing)) + len(self.trackers) * (1e-3 + 2e-5 * lobes)
        if self.columns.is_flat:
            return cases * (1e-3 + 4e-6 * lobes) + len(self.trackers) * (5e-4 + 1e-6 * lobes)
        return (
            cases * (1e-3 + 2e-5 * lobes) + len(self.trackers) * (5e-3 + 1e-5 * lobes)
        ) * self.columns.polarizations**2

    def used_spares(self) -> list[Floats]:
        """For each tracker, [3, direction]: where its spare samples have gone, the most lately needed first."""
        ordered = (each[np.argsort(-self._last_used[each], kind="stable")] for each in self._spares)
        return [self.towards[:, each[self._last_used[each] > 0]] for each in ordered]

    def refocus(
        self, weights: Complexes, is_used: Booleans | None = None, inherited: Sequence[Floats] = ()
    ) -> Integers:
        """Move spare samples, but none that `is_used`, to the crests of these weights. Returns those that moved.

        The rest go to a like problem's `used_spares`, as far as those lie in the same regions.
        """
        self._round += 1
        if is_used is not None:
            self._last_used[is_used] = self._round
        skies: dict[tuple[int, int | None], Sky | SphereSky] = {}
        moved = [np.empty(0, int)]
        for which, (number, tracker) in enumerate(zip(self._case_of_tracker, self.trackers, strict=True)):
            self.columns.checkpoint()
            case = self.cases[number]
            if (key := (number, tracker.polarization)) not in skies:
                aperture = self.columns.in_case(case).aperture(case.beam, weights[number])
                if not len(aperture.weights):
                    continue
                if self._seeks_on_sphere:
                    whole = skies[number, None] = skies.get((number, None)) or self._sphere(number, aperture)
                    assert isinstance(whole, SphereSky)
                    skies[key] = whole if tracker.polarization is None else whole.part(tracker.polarization)
                else:
                    own = aperture if tracker.polarization is None else aperture.polarized(tracker.polarization)
                    skies[key] = self._sky(number, own or aperture)
            found = as_vectors(*tracker.find(skies[key]))
            if inherited and tracker.holds:
                old = inherited[which]  # Moving with the aim has taken some beyond the horizon.
                found = np.hstack([found, old[:, tracker.holds(old) & (np.hypot(*old[:2]) <= 1 + 1e-9)]])
            homes = tracker.home(found) if tracker.home else np.zeros(found.shape[1], int)
            for at, spares in enumerate(tracker.spares):
                moved += [self._take(np.array(spares), found[:, homes == at], tracker.keeps_used)] if spares else []
        samples = np.unique(np.concatenate(moved))
        self._fill_in(samples)
        return samples

    def _sky(self, case: int, aperture: Aperture) -> Sky:
        aim = self.columns.design.beams[self.beam_of_case[case]].steer_uv
        if not self.columns.is_flat:
            return Sky(aperture, aim)
        if case not in self._lattices:
            self._lattices[case] = SkyLattice(aperture.antenna)
        return QuickSky(self._lattices[case], aperture, aim)

    def _sphere(self, case: int, aperture: Aperture) -> SphereSky:
        if case not in self._sphere_grids:
            self._sphere_grids[case] = SphereLattice(
                aperture.antenna, self.columns.design.beams[self.beam_of_case[case]].aim
            )
        return QuickSphere(self._sphere_grids[case], aperture)

    def move_spares(self, towards: Floats) -> Integers:
        """To where those of a like problem are. Returns the samples that moved."""
        spares = np.concatenate([np.empty(0, int), *self._spares])
        moved = np.unique(spares[(self.towards[:, spares] != towards[:, spares]).any(axis=0)])
        self.towards[:, moved] = towards[:, moved]
        self._fill_in(moved)
        return moved

    def _take(self, spares: Integers, towards: Floats, keeps_used: bool) -> Integers:
        if keeps_used and towards.size:
            axes = 2 if self.columns.is_plain else 3
            same = _SAME_PLACE_LOBES / (2 * self.columns.radius_wl + 1)
            cells = np.rint(towards[:axes].T / (4 * same)) @ [1, 1j, np.pi * 1e-6][:axes]
            towards = towards[:, np.sort(np.unique(cells, return_index=True)[1])]
            nearest = _near_twins(self.towards[:axes, spares], towards[:axes], same)
            self._last_used[spares[nearest[nearest >= 0]]] = self._round
            towards, spares = towards[:, nearest < 0], spares[self._last_used[spares] < self._round]
            spares = spares[np.argsort(self._last_used[spares], kind="stable")]
        taken = spares[: towards.shape[1]]
        self.towards[:, taken] = towards[:, : len(taken)]
        self._last_used[taken] = self._round - np.arange(len(taken)) / len(self)  # The last are the first to go.
        return taken

    def _fill_in(self, samples: Integers) -> None:
        """What depends on where these samples are."""
        for name, first_entry, its, at in self._profiles:
            some = samples[(samples >= its.start) & (samples < its.stop)]
            getattr(self.table, name)[first_entry + some - its.start] = at(self.towards[:, some])
        for case, own in self._by_case(samples) if self._error else ():
            powers = self.columns.in_case(case).element_powers(case.beam, self.towards[:, own])
            self.table.noise[own] = self._error * np.sqrt((powers * self.counted_parts(own)).sum(axis=0))


def _near_twins(known: Floats, points: Floats, within: float) -> Integers:
    """For each point, a known one that lies within a tiny distance, or -1. It is sought among the next in a sorting."""
    slant = np.array([0.8, 0.53, 0.28])[: len(known)]  # along no axis that a pattern is symmetric about
    order = np.argsort(slant @ known)
    place = np.searchsorted((slant @ known)[order], slant @ points)
    near = order[(place + np.arange(-3, 3)[:, None]).clip(0, len(order) - 1)]
    squared = ((known[:, near] - points[:, None]) ** 2).sum(axis=0)
    return np.where(squared.min(axis=0) < within**2, near[squared.argmin(axis=0), np.arange(len(place))], -1)
