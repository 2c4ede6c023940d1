"""What every kind of antenna gives: each port's field in any direction, as unit vectors `towards[3, ...]`."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from workbench.model.computed_once import computed_once
from workbench.model.sky.polarization import WANTED_TITLES, polarization_axes
from workbench.model.value import Complexes, Floats
from workbench.pattern.field.sums import PRODUCT_S, batches

CO_POLAR, CROSS_POLAR = range(2)
Field = Callable[[Floats], Complexes]  # from towards[3, ...] to [part, ...]


class PlannedField(NamedTuple):
    """The field in fixed directions, for weights that change. For one thread."""

    forward: Callable[[Complexes], Complexes]  # from [port] to [part, direction]
    adjoint: Callable[[Complexes], Complexes]
    seconds: float  # of both together, roughly


class PortFields:
    """Fields for a unit wave on each port, with the phase of the port's position in them.

    A scalar field has one part. A vector field has two: the co-polar one of its `polarization`, and the cross-polar.
    """

    radius_wl: float  # of a sphere about the phase reference that holds the array: it sets how finely the fields vary
    overlap: Complexes  # S[port, port], such that w*·S·w is the mean of the power over the whole sphere
    polarization: str | float | None = None  # a name, or the φ of a linear one; None for a scalar field
    is_realized_gain = False  # whether power over Σ|w|² is the realized gain, and not on some unknown scale
    warnings: tuple[str, ...] = ()  # what must be said with any figure that rests on these fields

    @property
    def parts(self) -> int:
        return 1 if self.polarization is None else 2

    @property
    def co_polar_title(self) -> str:
        if isinstance(self.polarization, str | None):
            return WANTED_TITLES.get(self.polarization or "", "")
        return f"linear at φ = {self.polarization:g}° (Ludwig 3)"

    def basis(self, towards: Floats) -> Complexes:
        """[part, port, direction] for `towards[3, direction]`."""
        raise NotImplementedError

    def driven(self, weights: Complexes) -> Field:
        """The summed field. Quick for 100,000 directions."""
        raise NotImplementedError

    def _stored_basis(self, towards: Floats, with_mean: bool) -> Complexes:
        count, ports = towards.shape[1], len(self.overlap)
        basis = np.zeros((self.parts, ports, count + (ports if with_mean else 0)), np.complex64)
        for some in batches(count, ports):
            basis[..., :count][..., some] = self.basis(towards[:, some])
        if with_mean:
            powers, modes = np.linalg.eigh(self.overlap)
            basis[0, :, count:] = modes.conj() * np.sqrt(np.maximum(powers, 0))
        return basis

    def planned(self, towards: Floats, precision: float, with_mean: bool) -> PlannedField:
        """`with_mean` appends columns whose powers sum to the mean power over the sphere."""
        basis = self._stored_basis(towards, with_mean)
        return PlannedField(
            lambda weights: weights.astype(np.complex64) @ basis,
            lambda field: (basis @ field.conj().astype(np.complex64)[..., None]).sum(axis=0)[:, 0].conj(),
            8 * basis.size * PRODUCT_S,
        )

    def resolved(self, polarization: str) -> "PortFields":
        """The same vector field, with another polarization as the co-polar one."""
        return self if polarization == self.polarization else _Resolved(self, polarization)


class _Resolved(PortFields):
    def __init__(self, given: PortFields, polarization: str) -> None:
        self._given, self.polarization, self.radius_wl = given, polarization, given.radius_wl
        self.is_realized_gain, self.warnings = given.is_realized_gain, given.warnings

    @computed_once
    def overlap(self) -> Complexes:
        return self._given.overlap

    def _turn(self, towards: Floats) -> Complexes:
        """[part, given part, ...]"""
        assert self.polarization and self._given.polarization is not None
        wanted, given = (polarization_axes(each, towards) for each in (self.polarization, self._given.polarization))
        return (wanted[:, None] * given.conj()).sum(axis=2)

    def basis(self, towards: Floats) -> Complexes:
        turn, given = self._turn(towards).astype(np.complex64)[:, :, None], self._given.basis(towards)
        return turn[:, 0] * given[0] + turn[:, 1] * given[1]

    def driven(self, weights: Complexes) -> Field:
        given = self._given.driven(weights)
        return lambda towards: (self._turn(towards) * given(towards)).sum(axis=1)
