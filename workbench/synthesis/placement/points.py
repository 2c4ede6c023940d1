"""Free positions in a plane or on a line. Only one element of each symmetric set has variables; pins have none."""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from workbench.model.design import Design
from workbench.model.layout.array import Points
from workbench.model.placement.rules import turn_matrices
from workbench.model.value import Floats, Integers
from workbench.synthesis.placement.family import Family, Placed
from workbench.synthesis.placement.smoothing import smoother
from workbench.synthesis.placement.spirals import packed, spiral

_DIGITS = 8
_START_AMPLITUDE = 0.8
_MOST_MATCHED = 1500  # Beyond this many elements, the best assignment takes too long.
# Starts with an odd number of equal sectors have the pattern of twice as many, and so fewer lobes to hold down.
_START_FOLDS = 1, 1, 3, 5, 7
_TIGHT = 0.7  # From this share of the area's capacity on, some starts are lattices.
_HOLES_TRIED = 200
_LEAST_SMOOTHED = 300


class FreePoints(Family):
    """The geometry's variables are the leaders' (x, y), then the distances of pairs along a mirror."""

    def __init__(self, design: Design, count: int, aperture_wl: Floats) -> None:
        super().__init__(design, count, aperture_wl)
        self.images, pins = self.rules.images(), np.reshape(self.rules.pinned_wl, (-1, 2))
        self.leaders, spare = divmod(count - len(pins), len(self.images))
        blocks = [sparse.kron(sparse.eye(self.leaders), self.images.reshape(-1, 2) @ self._freedom())]
        if self.rules.line_axis is None and self.rules.symmetry in ("left_right", "up_down") and spare:
            blocks.append(np.eye(2)[:, [int(self.rules.symmetry == "left_right")]])
        elif self.rules.symmetry == "quadrants" and spare >= 2:
            blocks.append(np.array([[1.0], [0], [-1], [0]]))
        matrix = sparse.block_diag(blocks, format="csr")
        self.size, moving = matrix.shape[1], matrix.shape[0] // 2
        # What neither moves nor is pinned is the centre element.
        self._still_wl = np.vstack([np.zeros((count - len(pins), 2)), pins])
        self._matrix = sparse.vstack([matrix, sparse.csr_matrix((2 * (count - moving), self.size))], format="csr")
        self._is_plain = len(self.images) == 1 and not len(pins) and self.rules.line_axis is None
        # Where hardware belongs to an element's number, elements stay among their neighbours.
        self.keeps_order = bool(design.array.groups or design.calibration or design.failed_elements or design.chips)
        self._channel, self.channels = np.zeros(count, int), 0
        if self.attenuator:
            is_grouped = self.attenuator.per == "group"
            self._channel = (
                np.unique(design.array.groups or 0, return_inverse=True)[1] if is_grouped else np.arange(count)
            )
            self.channels = int(self._channel.max()) + 1
        self._own = self._number_elements()
        self._transposed = self._matrix.T.tocsr()

    def _freedom(self) -> Floats:
        """[2, variable] of one leader."""
        return np.eye(2)

    def _number_elements(self) -> Floats | None:
        """Give the elements the numbers that they have in the design, where that matters. Returns its own layout."""
        xy_wl = self.design.layout.xy_wl
        if len(xy_wl) != self.count:
            return None
        free_wl = xy_wl
        if pins := self.rules.pinned_wl:
            free_wl = xy_wl[np.sort(np.argsort(-KDTree(pins).query(xy_wl)[0])[: self.count - len(pins)])]
        own = self._from_layout(free_wl)
        if not self._is_plain and self.count <= _MOST_MATCHED:
            from scipy.optimize import linear_sum_assignment
            from scipy.spatial.distance import cdist

            own = self._drawn(np.random.default_rng(0)) if own is None else own
            order = linear_sum_assignment(
                cdist(xy_wl, self._positions(self._coordinates(own[None]).xy_wl)[0], "sqeuclidean")
            )[1]
            self._still_wl, self._matrix = self._still_wl[order], self._matrix[(2 * order[:, None] + [0, 1]).ravel()]
        return own

    def _from_layout(self, free_wl: Floats) -> Floats | None:
        """The geometry of a layout; None if it lacks the symmetry."""
        if len(self.images) == 1:
            return free_wl.ravel()
        twins = KDTree(free_wl).query(free_wl @ self.images.mT)[1] if len(free_wl) else np.zeros((1, 0), int)
        is_whole = np.array([len(set(each)) == len(self.images) for each in twins.T], bool)
        leads = is_whole & (twins.min(axis=0) == np.arange(len(free_wl)))
        if leads.sum() != self.leaders:
            return None
        on_mirror = free_wl[~is_whole].ravel()
        return np.append(free_wl[leads], on_mirror[np.argsort(-np.abs(on_mirror))][: self.size - 2 * self.leaders])

    def _coordinates(self, variables: Floats) -> Placed:
        """What the matrix takes."""
        return Placed(variables[:, : self.size], lambda slope: slope)

    def _positions(self, coordinates: Floats) -> Floats:
        if self._is_plain:
            return coordinates.reshape(len(coordinates), -1, 2)
        return (self._matrix @ coordinates.T).T.reshape(len(coordinates), -1, 2) + self._still_wl

    def place(self, variables: Floats) -> Placed:
        coordinates, onwards = self._coordinates(variables)

        def back(slope: Floats) -> Floats:
            flat = slope.reshape(len(slope), -1)
            return onwards(flat if self._is_plain else (self._transposed @ flat.T).T)

        return Placed(self._positions(coordinates), back)

    def preconditioner(self, variables: Floats) -> Callable[[Floats], Floats]:
        if self.count < _LEAST_SMOOTHED or not self.leaders or self.rules.line_axis is not None:
            return super().preconditioner(variables)
        own = slice(2 * self.leaders)
        smoothers = [smoother(each[own].reshape(-1, 2)) for each in variables]

        def smoothed(steps: Floats) -> Floats:
            steps = steps.copy()
            steps[:, own] = [
                smooth(each[own].reshape(-1, 2)).ravel() for smooth, each in zip(smoothers, steps, strict=True)
            ]
            return steps

        return smoothed

    def channel(self, variables: Floats) -> Integers:
        return np.broadcast_to(self._channel, (len(variables), self.count))

    def array(self, variables: Floats) -> Points:
        xy_wl = self.place(variables[None]).xy_wl[0].round(_DIGITS) + 0.0
        return Points.parse({"positions": xy_wl.tolist(), "groups": self.design.array.groups})

    def given(self) -> Floats | None:
        return None if self._own is None else self._with_taper(self._own)

    def _with_taper(self, geometry: Floats) -> Floats:
        return np.append(geometry, self.taper_variables(np.full(self.channels, _START_AMPLITUDE)))

    def fresh(self, rng: np.random.Generator, layouts: int, best: Floats | None) -> Floats:
        if self.keeps_order and (own := self.given()) is not None:
            return np.array([self.varied(rng, own) for _ in range(layouts)])
        return np.array([self._with_taper(self._drawn(rng)) for _ in range(layouts)])

    def _drawn(self, rng: np.random.Generator) -> Floats:
        rules, half_wl = self.rules, self.aperture_wl / 2 * rng.uniform(0.95, 1.1)
        low, high = rules.bounds_wl()
        half_wl = np.minimum(half_wl, (high - low) / 2 * (1 if rules.radius_wl else 1.2))
        tries_lattice = self._is_plain and self.count > _TIGHT * rules.capacity and rng.random() < 0.5
        if tries_lattice and (lattice_wl := packed(rules, self.count, rng)) is not None:
            return lattice_wl.ravel()
        is_round = len(self.images) == 1 and rules.radius_wl and len(rules.outlines_wl()) == 1 and not rules.keep_outs
        fold = int(rng.choice(_START_FOLDS)) if is_round and self.leaders > 40 else 1
        xy_wl = spiral(rules, -(-self.leaders // fold), 1 / len(self.images) / fold, half_wl, rng)
        xy_wl += rng.normal(0, 0.1 * rules.least_spacing_wl, xy_wl.shape)
        if rules.symmetry == "left_right":
            xy_wl = xy_wl[:, ::-1] * half_wl / half_wl[::-1]
        xy_wl = (xy_wl @ turn_matrices(fold)).reshape(-1, 2)[: self.leaders]
        on_mirror = rng.uniform(0.2, 1, self.size - xy_wl.size) * half_wl.min()
        return np.append(xy_wl, on_mirror)

    def varied(self, rng: np.random.Generator, variables: Floats) -> Floats:
        variables = variables.copy()
        xy_wl = variables[: 2 * self.leaders].reshape(-1, 2)
        if not self.leaders:
            return variables + rng.normal(0, 0.2, len(variables))
        everyone_wl = self.place(variables[None]).xy_wl[0]
        gap_wl = np.sqrt(np.ptp(everyone_wl, axis=0).prod() / self.count) + 0.1 * self.rules.least_spacing_wl
        kind = rng.integers(2 if self.keeps_order else 3)
        if kind == 0:
            xy_wl += rng.normal(0, rng.uniform(0.1, 0.3) * gap_wl, xy_wl.shape)
        elif kind == 1:
            near = np.argsort(np.hypot(*(xy_wl - rng.choice(xy_wl)).T))[: max(self.leaders // 5, 3)]
            xy_wl[near] += rng.normal(0, 0.5 * gap_wl, xy_wl[near].shape)
        else:
            holes_wl = rng.choice(everyone_wl, _HOLES_TRIED) + rng.normal(0, gap_wl, (_HOLES_TRIED, 2))
            room_wl = KDTree(everyone_wl).query(holes_wl)[0].clip(0, self.rules.least_spacing_wl)
            moved = rng.choice(self.leaders, min(int(rng.integers(1, 4)), self.leaders), replace=False)
            xy_wl[moved] = holes_wl[
                np.argsort(self.rules.depth_wl(holes_wl).clip(0) - room_wl, kind="stable")[: len(moved)]
            ]
        return variables
