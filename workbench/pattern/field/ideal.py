"""Elements that share one scalar pattern, so that the field is that pattern times the array factor."""

import numpy as np

from workbench.model.computed_once import computed_once
from workbench.model.elements.element import Element
from workbench.model.layout.array import centred
from workbench.model.value import Complexes, Floats
from workbench.pattern.field.ports import Field, PlannedField, PortFields
from workbench.pattern.field.quadrature import sphere_quadrature
from workbench.pattern.field.sums import PlannedFactor, array_factor, batches, phasors


class IdealFields(PortFields):
    def __init__(self, positions_wl: Floats, element: Element) -> None:
        self._positions_wl, self._element, self._axes = positions_wl, element, positions_wl.shape[1]
        self.radius_wl = float(np.linalg.norm(positions_wl, axis=1).max(initial=0))

    def basis(self, towards: Floats) -> Complexes:
        terms = phasors(self._positions_wl, towards[: self._axes])
        terms *= self._element.strength(towards).astype(np.float32)
        return terms[None]

    def driven(self, weights: Complexes) -> Field:
        def field(towards: Floats) -> Complexes:
            factor = array_factor(self._positions_wl, weights, towards[: self._axes].reshape(self._axes, -1))
            return (factor.reshape(towards.shape[1:]) * self._element.strength(towards))[None]

        return field

    def planned(self, towards: Floats, precision: float, with_mean: bool) -> PlannedField:
        nodes, scale = towards[: self._axes], self._element.strength(towards)
        if with_mean:
            more, weight = sphere_quadrature(self.radius_wl, self._element, self._axes)
            nodes, scale = np.hstack([nodes, more]), np.append(scale, np.sqrt(weight))
        factor = PlannedFactor(self._positions_wl, nodes, precision)
        scale = scale.astype(factor.real_type)
        return PlannedField(
            lambda weights: (factor.forward(weights) * scale)[None],
            lambda field: factor.adjoint(field[0] * scale),
            factor.seconds,
        )

    @computed_once
    def overlap(self) -> Complexes:
        places_wl, count = centred(self._positions_wl), len(self._positions_wl)
        if self._axes == 2 and self._element.kind in ("isotropic", "cosine"):
            return _round_overlap(places_wl, getattr(self._element, "exponent", None))
        towards, weight = sphere_quadrature(np.linalg.norm(places_wl, axis=1).max(), self._element, self._axes)
        overlap = np.zeros((count, count), complex)
        for some in batches(len(weight), count):
            terms = phasors(places_wl, towards[:, some]).astype(complex)
            overlap += (terms.conj() * weight[some]) @ terms.T
        return overlap


def _round_overlap(xy_wl: Floats, exponent: float | None) -> Floats:
    """The closed form for cos^exponent elements, or for isotropic ones."""
    from scipy.special import hyp0f1

    distance_wl, place = np.unique(np.linalg.norm(xy_wl[:, None] - xy_wl, axis=2).round(11), return_inverse=True)
    if exponent is None:
        return np.sinc(2 * distance_wl)[place].reshape(len(xy_wl), -1)
    return hyp0f1(exponent + 1.5, -((np.pi * distance_wl) ** 2))[place].reshape(len(xy_wl), -1) / (4 * exponent + 2)
