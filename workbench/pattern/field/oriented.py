"""Elements that each stand in a frame of their own, or are polarized. No element shades another.

Those with the same frame form a group, whose field is one turned pattern times an array factor. A cylinder's columns
also share their factor's terms, so its sum is one small matrix product.
"""

import numpy as np

from workbench.model.computed_once import computed_once
from workbench.model.elements.element import Element
from workbench.model.sky.polarization import polarization_axes, projection
from workbench.model.value import Complexes, Floats
from workbench.pattern.field.ideal import IdealFields
from workbench.pattern.field.ports import Field, PlannedField, PortFields
from workbench.pattern.field.quadrature import sphere_nodes
from workbench.pattern.field.sums import PRODUCT_S, PlannedFactor, array_factor, batches, phasors

_DIGITS = 7  # Frames and offsets that agree this far are the same.
_MOST_SPARSENESS = 64  # groups × offsets over elements: beyond this, grouping saves nothing
_LEAST_FACE = 200  # elements in a group, on average, from which a transform for each group is quickest
_MOST_KEPT_VALUES = 80_000_000  # of a plan, at 8 bytes each; the rest are worked out anew each time
_CACHED = 16  # Batches this much smaller than usual stay in the processor's cache.
_TERM_S = 4e-8
_PATTERN_DETAIL_WL = 3  # An element's horizon is a kink, which needs as many samples as this much more radius.


def element_fields(positions_wl: Floats, element: Element, frames: Floats | None) -> PortFields:
    """Of elements that do not couple."""
    if element.is_polarized or (frames is not None and element.kind != "isotropic"):
        return OrientedFields(positions_wl, element, frames)
    return IdealFields(positions_wl, element)


class OrientedFields(PortFields):
    def __init__(
        self, positions_wl: Floats, element: Element, frames: Floats | None, polarization: str | None = None
    ) -> None:
        self._given, self._element, count = (positions_wl, element, frames), element, len(positions_wl)
        xyz_wl = self._xyz_wl = np.pad(positions_wl, ((0, 0), (0, 3 - positions_wl.shape[1])))
        frames = np.broadcast_to(np.eye(3), (count, 3, 3)) if frames is None else frames
        first, self._group = _distinct(frames.reshape(count, 9))
        offsets_wl = xyz_wl - xyz_wl[first][self._group]
        kept, self._offset = _distinct(offsets_wl)
        if len(first) * len(kept) > _MOST_SPARSENESS * count:
            first, self._group, self._offset = np.arange(count), np.arange(count), np.zeros(count, int)
            kept, offsets_wl = first[:1], 0 * xyz_wl
        self._frames, self._anchors_wl, self._offsets_wl = frames[first], xyz_wl[first], offsets_wl[kept]
        self._rows = np.ascontiguousarray(self._frames.swapaxes(0, 1), np.float32)  # [own axis, group, 3]
        self._is_faceted = len(kept) > _LEAST_FACE and count > _LEAST_FACE * len(first)
        self.radius_wl = float(np.linalg.norm(xyz_wl, axis=1).max()) + element.reach_wl
        self.polarization = (polarization or _own_polarization(element, frames)) if element.is_polarized else None

    def resolved(self, polarization: str) -> PortFields:
        return OrientedFields(*self._given, polarization)

    def _terms(self, towards: Floats) -> list[tuple[Complexes, Complexes]]:
        """Each is (vector[group, axis], pattern[group, direction]). A scalar field has one axis."""
        own = self._rows @ towards.astype(np.float32)
        if self.polarization is None:
            return [(np.ones((len(self._frames), 1), np.complex64), self._element.strength(own))]
        terms = self._element.terms(own)
        return [((np.array(vector) @ self._frames).astype(np.complex64), pattern) for vector, pattern in terms]

    def _axes(self, towards: Floats) -> Complexes:
        """[part, axis, direction]"""
        if self.polarization is None:
            return np.ones((1, 1, towards.shape[1]), np.complex64)
        return polarization_axes(self.polarization, towards).astype(np.complex64)

    def _patterns(self, towards: Floats) -> Complexes:
        """[part, group, direction], with the phase of each group's first element."""
        axes = self._axes(towards)
        patterns = sum(vector @ axes * pattern for vector, pattern in self._terms(towards))
        return (patterns * phasors(self._anchors_wl, towards)).astype(np.complex64, copy=False)

    def basis(self, towards: Floats) -> Complexes:
        basis = np.empty((self.parts, len(self._group), towards.shape[1]), np.complex64)
        for some in batches(towards.shape[1], len(self._group)):
            basis[..., some] = self._patterns(towards[:, some])[:, self._group]
            if self._offsets_wl.any():
                basis[..., some] *= phasors(self._offsets_wl, towards[:, some])[self._offset]
        return basis

    def _stacked(self, weights: Complexes) -> Complexes:
        """[group, offset]"""
        stacked = np.zeros((len(self._frames), len(self._offsets_wl)), np.complex64)
        np.add.at(stacked, (self._group, self._offset), weights.astype(np.complex64))
        return stacked

    def _faces(self, towards: Floats) -> list[tuple[Floats, Floats, Floats]]:
        """For each group: its elements, and their offsets and the directions in its frame, without z if it is flat."""
        faces = []
        for group, frame in enumerate(self._frames):
            members = np.flatnonzero(self._group == group)
            places_wl = (self._xyz_wl[members] - self._anchors_wl[group]) @ frame.T
            axes = 3 if np.abs(places_wl[:, 2]).max() > 1e-5 else 2
            faces.append((members, places_wl[:, :axes], frame[:axes] @ towards))
        return faces

    def driven(self, weights: Complexes) -> Field:
        stacked = self._stacked(weights)

        def summed(towards: Floats) -> Complexes:
            """[axis, direction]"""
            factors = phasors(self._anchors_wl, towards)
            if self._is_faceted:
                factors *= np.array([array_factor(at, weights[own], seen) for own, at, seen in self._faces(towards)])
            else:
                factors *= stacked @ phasors(self._offsets_wl, towards) if self._offsets_wl.any() else stacked
            return np.sum([vector.T @ (factors * pattern) for vector, pattern in self._terms(towards)], axis=0)

        def field(towards: Floats) -> Complexes:
            flat, rows = towards.reshape(3, -1), len(stacked) if self._is_faceted else _CACHED * sum(stacked.shape)
            vectors = np.hstack([summed(flat[:, some]) for some in batches(flat.shape[1], rows)])
            return (self._axes(flat) * vectors).sum(axis=1, dtype=complex).reshape(self.parts, *towards.shape[1:])

        return field

    @property
    def quadrature(self) -> tuple[Floats, Floats]:
        """(towards, weight), such that Σ weight · power is the mean power."""
        return sphere_nodes(self.radius_wl + _PATTERN_DETAIL_WL)

    @computed_once
    def overlap(self) -> Complexes:
        (towards, weight), count = self.quadrature, len(self._group)
        overlap = np.zeros((count, count), complex)
        for some in batches(len(weight), min(count, 500)):
            terms = np.hstack(list(self.basis(towards[:, some]) * np.sqrt(weight[some], dtype=np.float32)))
            overlap += terms.conj() @ terms.T
        return overlap

    def planned(self, towards: Floats, precision: float, with_mean: bool) -> PlannedField:
        scale = np.ones(towards.shape[1], np.float32)
        if with_mean:
            nodes, weight = self.quadrature
            towards, scale = np.hstack([towards, nodes]), np.append(scale, np.sqrt(weight, dtype=np.float32))
        return (
            self._planned_faces(towards, scale, precision) if self._is_faceted else self._planned_stack(towards, scale)
        )

    def _planned_faces(self, towards: Floats, scale: Floats, precision: float) -> PlannedField:
        patterns = self._patterns(towards) * scale
        faces = [(own, PlannedFactor(at, seen, precision)) for own, at, seen in self._faces(towards)]

        def forward(weights: Complexes) -> Complexes:
            return (patterns * np.array([factor.forward(weights[own]) for own, factor in faces])).sum(axis=1)

        def adjoint(field: Complexes) -> Complexes:
            pull = np.empty(len(self._group), complex)
            for (own, factor), pattern in zip(faces, patterns.swapaxes(0, 1), strict=True):
                pull[own] = factor.adjoint((pattern.conj() * field).sum(axis=0))
            return pull

        return PlannedField(forward, adjoint, sum(factor.seconds for _, factor in faces))

    def _planned_stack(self, towards: Floats, scale: Floats) -> PlannedField:
        groups, offsets, count = len(self._frames), len(self._offsets_wl), towards.shape[1]
        rows = self.parts * groups + offsets
        slices = batches(count, 4 * rows)

        def terms(some: slice) -> tuple[Complexes, Complexes]:
            return self._patterns(towards[:, some]) * scale[some], phasors(self._offsets_wl, towards[:, some])

        kept = {some.start: terms(some) for some in slices if some.stop * rows <= _MOST_KEPT_VALUES}

        def forward(weights: Complexes) -> Complexes:
            stacked, field = self._stacked(weights), np.empty((self.parts, count), np.complex64)
            for some in slices:
                patterns, shifts = kept.get(some.start) or terms(some)
                if offsets == 1:
                    field[:, some] = stacked[:, 0] @ patterns
                else:
                    field[:, some] = (patterns * (stacked @ shifts)).sum(axis=1)
            return field

        def adjoint(field: Complexes) -> Complexes:
            total, field = np.zeros((groups, offsets), complex), field.conj().astype(np.complex64)
            for some in slices:
                patterns, shifts = kept.get(some.start) or terms(some)
                if offsets == 1:
                    total += (patterns @ field[:, some, None]).sum(axis=0)
                else:
                    total += (patterns * field[:, None, some]).sum(axis=0) @ shifts.T
            return total[self._group, self._offset].conj()

        anew = max(count * rows - _MOST_KEPT_VALUES, 0)
        products = 2 * self.parts if offsets == 1 else offsets + 8 * self.parts
        seconds = 2 * count * groups * products * PRODUCT_S + anew * _TERM_S
        return PlannedField(forward, adjoint, seconds)


def _distinct(rows: Floats) -> tuple[Floats, Floats]:
    """The first of each distinct row, and for every row which of those it is."""
    _, first, which = np.unique(rows.round(_DIGITS) + 0, return_index=True, return_inverse=True, axis=0)
    return first, which.ravel()


def _own_polarization(element: Element, frames: Floats) -> str | float:
    """The co-polar one, where a beam names none."""
    if element.co_polar in ("rhcp", "lhcp"):
        return element.co_polar
    currents = projection(element.co_polar or "x")[0].real @ frames[:, :2]
    x, y, _ = currents[0]
    if (frames[:, 2, 2] > 1 - 1e-6).all():
        return round(float(np.degrees(np.arctan2(y, x))), 6) % 180
    along = (currents**2).mean(axis=0)
    return "vertical" if along[1] > 0.5 else "theta" if along[2] > 0.5 else "horizontal"
