"""The design's whole cost, with every limit and any objective, as a function of positions and weights."""

import math

import numpy as np

from workbench.model.design import Design
from workbench.model.value import Complexes, Floats
from workbench.pattern.field import moving
from workbench.pattern.field.quadrature import sphere_quadrature
from workbench.synthesis.auto.guards import LimitGuards
from workbench.synthesis.auto.multipliers import Multipliers
from workbench.synthesis.kernels.lagrangian import field_cost
from workbench.synthesis.kernels.table import INCIDENT, RADIATED
from workbench.synthesis.problem.adaptive_grid import Density
from workbench.synthesis.problem.columns import FeedColumns
from workbench.synthesis.problem.sampling import LobeOutline, SampledProblem

_DENSITY = Density(on_cuts=16, on_sky=2.5, is_adaptive=True)
_ROOM_TO_GROW = 1.1
_LINE_NODES_PER_LOBE = 12
_SAMPLE_S = 4e-8


class FullCost(Multipliers):
    """The directions are sampled for the layout that it is made with; `refocus` brings spare ones to the crests."""

    def __init__(self, design: Design, xy_wl: Floats, guards: LimitGuards, reach: float) -> None:
        """`reach` scales a main lobe that no region or limit fixes."""
        assert design.placement
        self._design, beams = design, len(design.beams)
        self.sampled = SampledProblem(guards.problem, self._columns(xy_wl), LobeOutline.usual(beams, reach), _DENSITY)
        super().__init__(self.sampled)
        self.reset(guards.sigmas)
        self._nodes, self._node_weights = np.zeros((2, 0)), np.zeros(0)
        if RADIATED in self.table.forms:
            radius_wl = _ROOM_TO_GROW * self.sampled.columns.radius_wl
            self._nodes, self._node_weights = _quadrature(design, radius_wl, design.placement.line_axis)
        self._own = [self.sampled.samples_of(beam) for beam in range(beams)]
        self._aim_samples()
        self.seconds = sum(moving.scattered_seconds(len(xy_wl), uv.shape[1]) + _SAMPLE_S * uv.size for uv in self._uv)

    def __call__(self, xy_wl: Floats, weights: Complexes, aims_uv: Floats) -> tuple[float, Floats, Complexes]:
        """The cost, and its slopes in xy[element, 2] and in weights[beam, element], as ∂/∂real + j·∂/∂imaginary.

        The weights leave out the phases that steer to `aims_uv[beam, 2]`, which follow the positions.
        """
        backs, on_nodes = [], []
        for beam, (own, uv, gain) in enumerate(zip(self._own, self._uv, self._gains, strict=True)):
            (field,), back = moving.scattered(xy_wl[None], weights[beam, None], uv - aims_uv[beam, :, None])
            self.field[:, own] = field[:, : len(gain)] * gain
            backs.append(back)
            on_nodes.append(field[:, len(gain) :])
            mean_power = (on_nodes[-1] ** 2).sum(axis=0) @ self._node_weights
            self.norms[beam, [RADIATED, INCIDENT]] = (
                math.sqrt(mean_power + 1e-30),
                np.linalg.norm(weights[beam]) + 1e-15,
            )
        cost = field_cost(self.table, self.state, self.field)
        by_mean, by_fed = (self.norm_pull[:, kind] / self.norms[:, kind] for kind in (RADIATED, INCIDENT))
        slopes = np.array([
            back(np.hstack([self.field[:, own] * gain, pull * self._node_weights * nodes])[None])[0]
            for back, own, gain, pull, nodes in zip(backs, self._own, self._gains, by_mean, on_nodes, strict=True)
        ])  # fmt: skip
        return cost, slopes[..., :2].real.sum(axis=0), slopes[..., 2] + by_fed[:, None] * weights

    def refocus(self, xy_wl: Floats, weights: Complexes, aims_uv: Floats) -> None:
        self.sampled.columns = self._columns(xy_wl)
        self.sampled.refocus(weights * np.exp(-2j * np.pi * aims_uv @ xy_wl.T), self.is_used)
        self._aim_samples()

    def _aim_samples(self) -> None:
        uv, is_real = self.sampled.towards[:2], self.sampled.is_real
        self._uv = [np.hstack([uv[:, own], self._nodes]) for own in self._own]
        self._gains = [np.sqrt(self._design.element.power(*uv[:, own])) * is_real[own] for own in self._own]

    def _columns(self, xy_wl: Floats) -> FeedColumns:
        """Of a like design in which each element has a weight of its own, and nothing else multiplies it."""
        design, free = self._design, {"per": "element", "shared": False}
        is_real = not (
            design.feed.phase or design.calibration or (design.feed.amplitude and design.feed.amplitude.measured)
        )
        like = {
            "array": {"kind": "points", "positions": xy_wl.tolist()},
            "feed": {"amplitude": free, "phase": None if is_real else free, "steering": "phase_shifters"},
            "beams": [beam if is_real else beam.replace(zero_phase=False) for beam in design.beams],
        }
        return FeedColumns(Design.parse(like | {"element": design.element, "tolerances": design.tolerances}))


def _quadrature(design: Design, radius_wl: float, line_axis: int | None) -> tuple[Floats, Floats]:
    """For the mean power. A line's factor depends on one cosine only, so its nodes are gathered onto that axis."""
    nodes, weights = sphere_quadrature(radius_wl, design.element)
    if line_axis is None:
        return nodes, weights
    steps = math.ceil(_LINE_NODES_PER_LOBE * (2 * radius_wl + 1))
    below, share = np.divmod((nodes[line_axis] + 1) * steps, 1)
    gathered = sum(
        np.bincount(below.astype(int) + up, weights * part, 2 * steps + 2) for up, part in enumerate([1 - share, share])
    )
    return np.outer(np.eye(2)[line_axis], np.arange(2 * steps + 2) / steps - 1), np.asarray(gathered)
