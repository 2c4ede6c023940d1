"""A problem laid on samples of the sky: its condition table, and the field of its columns at those samples."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from workbench.model.value import Booleans, Complexes, Floats, Integers
from workbench.pattern.measure.sky import Sky
from workbench.synthesis.kernels.table import INCIDENT, RADIATED
from workbench.synthesis.kernels.vectors import aligned_zeros
from workbench.synthesis.problem.adaptive_grid import CrestTracker, Density
from workbench.synthesis.problem.beam_constraints import BeamConstraints
from workbench.synthesis.problem.columns import FeedColumns
from workbench.synthesis.problem.conditions import Problem
from workbench.synthesis.problem.edges import LobeDemands
from workbench.synthesis.problem.main_lobe import MainLobe, needs_cuts
from workbench.synthesis.problem.table_builder import BOTH_POLARIZATIONS, TableBuilder

_TERMS_PER_BATCH = 500_000
# A crest that is this near to a sample, in lobes, is hidden by less than 0.002 dB.
_SAME_PLACE_LOBES = 0.005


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
        self.trackers: list[CrestTracker] = []
        self.demands: list[LobeDemands] = []
        for beam, conditions in enumerate(problem.conditions):
            firsts = builder.count, len(builder.lists["peak"]), len(builder.lists["row_terms"])
            builder.add(own_cuts[beam] if own_cuts else np.empty((2, 0)))
            constraints = BeamConstraints(builder, self.trackers, columns, beam, density, outline.reach[beam])
            # Sidelobes begin on a whole vector, so single samples waste least after them.
            later = [each for each in conditions if not (each.shapes_lobe or constraints.has_sky)]
            for condition in (each for each in conditions if each not in later):
                condition.lay(constraints)
            if needs_cuts(constraints) and not own_cuts:
                MainLobe(constraints, outline.reach[beam], outline.skew[beam]).lay()
            for condition in later:
                condition.lay(constraints)
            builder.lists["aim"].append(constraints.aim)
            lasts = builder.pad(), len(builder.lists["peak"]), len(builder.lists["row_terms"])
            for name, first, last in zip(("beam_samples", "beam_cuts", "beam_rows"), firsts, lasts, strict=True):
                builder.lists[name].append((first, last))
            builder.lists["goal"].append(constraints.goal)
            self.demands.append(constraints.lobe)
        self.table, samples = builder.finish(problem.gain_weight, tolerances is not None)
        self.uv, self.is_real, self.polarization = samples["uv"], samples["is_real"], samples["polarization"]
        self._profiles, self._error = builder.profiles, tolerances.relative_error if tolerances else 0.0
        self._last_used, self._round = np.zeros(len(self), int), 0
        self._fill_in(np.arange(len(self)))

    def __len__(self) -> int:
        return len(self.is_real)

    def samples_of(self, beam: int) -> slice:
        return slice(*self.table.beam_samples[beam])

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
        for beam, (start, stop) in enumerate(np.searchsorted(samples, self.table.beam_samples)):
            for some in (samples[first : min(first + batch, stop)] for first in range(start, stop, batch)):
                part, selected = columns.basis(beam, *self.uv[:, some]), self.polarization[some]
                kept = (selected == BOTH_POLARIZATIONS) | (selected == np.arange(len(part))[:, None])
                part *= (kept & self.is_real[some])[:, None]
                place = slice(some[0], some[-1] + 1) if some[-1] - some[0] == len(some) - 1 else some
                basis[:, ::2, place], basis[:, 1::2, place] = part.real, part.imag

    def forms(self, columns: FeedColumns | None = None) -> Complexes:
        """[beam, form, column, column]: w*·form·w is the square of each norm that the table uses."""
        columns = columns or self.columns
        size = columns.count if len(self.table.forms) else 0
        forms = np.zeros((len(self.table.goal), len(self.table.forms), size, size), complex)
        for beam, own in enumerate(forms):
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
        lobes, beams = (2 * self.columns.radius_wl + 1) ** 2, len({tracker.beam for tracker in self.trackers})
        return (
            beams * (1e-3 + 2e-5 * lobes) + len(self.trackers) * (5e-3 + 1e-5 * lobes)
        ) * self.columns.polarizations**2

    def refocus(self, weights: Complexes, is_used: Booleans | None = None) -> Integers:
        """Move spare samples, but none that `is_used`, to the crests of these weights. Returns those that moved."""
        self._round += 1
        if is_used is not None:
            self._last_used[is_used] = self._round
        skies: dict[tuple[int, int | None], Sky] = {}
        moved = [np.empty(0, int)]
        for tracker in self.trackers:
            self.columns.checkpoint()
            if (key := (tracker.beam, tracker.polarization)) not in skies:
                aperture = self.columns.aperture(tracker.beam, weights[tracker.beam])
                if not len(aperture.weights):
                    continue
                own = aperture if tracker.polarization is None else aperture.polarized(tracker.polarization)
                skies[key] = Sky(own or aperture, self.columns.design.beams[tracker.beam].steer_uv)
            found = tracker.find(skies[key])
            homes = tracker.home(found) if tracker.home else np.zeros(found.shape[1], int)
            for at, spares in enumerate(tracker.spares):
                moved += [self._take(np.array(spares), found[:, homes == at], tracker.keeps_used)] if spares else []
        samples = np.unique(np.concatenate(moved))
        self._fill_in(samples)
        return samples

    def move_spares(self, uv: Floats) -> Integers:
        """To where those of a like problem are. Returns the samples that moved."""
        spares = np.concatenate(
            [np.empty(0, int), *(each for tracker in self.trackers for each in tracker.spares)]
        ).astype(int)
        moved = np.unique(spares[(self.uv[:, spares] != uv[:, spares]).any(axis=0)])
        self.uv[:, moved] = uv[:, moved]
        self._fill_in(moved)
        return moved

    def _take(self, spares: Integers, uv: Floats, keeps_used: bool) -> Integers:
        if keeps_used and uv.size:
            from scipy.spatial import KDTree

            same_uv = _SAME_PLACE_LOBES / (2 * self.columns.radius_wl + 1)
            uv = uv[:, np.sort(np.unique(np.rint(uv.T / (4 * same_uv)) @ [1, 1j], return_index=True)[1])]
            distance, nearest = KDTree(self.uv[:, spares].T).query(uv.T)
            self._last_used[spares[nearest[distance < same_uv]]] = self._round
            uv, spares = uv[:, distance >= same_uv], spares[self._last_used[spares] < self._round]
            spares = spares[np.argsort(self._last_used[spares], kind="stable")]
        taken = spares[: uv.shape[1]]
        self.uv[:, taken], self._last_used[taken] = uv[:, : len(taken)], self._round
        return taken

    def _fill_in(self, samples: Integers) -> None:
        """What depends on where these samples are."""
        for name, first_entry, own, at in self._profiles:
            some = samples[(samples >= own.start) & (samples < own.stop)]
            getattr(self.table, name)[first_entry + some - own.start] = at(*self.uv[:, some])
        if self._error and len(samples):
            self.table.noise[samples] = (
                self._error * self.columns.element_field(*self.uv[:, samples]) * self.is_real[samples]
            )
