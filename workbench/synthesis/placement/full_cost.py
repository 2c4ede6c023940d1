"""The design's whole cost, with every limit and any objective, as a function of positions and weights."""

import math

import numpy as np

from workbench.model.design import Design
from workbench.model.elements.element import Element
from workbench.model.hardware.feed import USUAL_DELAY_LINE
from workbench.model.sky.direction import steering_phasors
from workbench.model.value import Complexes, Floats
from workbench.pattern.field import moving
from workbench.pattern.field.quadrature import sphere_quadrature
from workbench.synthesis.auto.guards import LimitGuards
from workbench.synthesis.kernels.lagrangian import field_cost
from workbench.synthesis.kernels.table import INCIDENT, RADIATED
from workbench.synthesis.problem.columns import FeedColumns
from workbench.synthesis.problem.samples.adaptive_grid import Density
from workbench.synthesis.problem.sampling import LobeOutline, SampledProblem
from workbench.synthesis.solvers.multipliers import Multipliers

_DENSITY = Density(on_cuts=16, on_sky=2.5, is_adaptive=True)
_ROOM_TO_GROW = 1.1
_LINE_NODES_PER_LOBE = 12
_SAMPLE_S = 4e-8
_KEPT_KEYS = "element", "tolerances", "frequency_hz", "band_hz"


class FullCost(Multipliers):
    """The directions are sampled for the layout that it is made with; `refocus` brings spare ones to the crests."""

    def __init__(self, design: Design, xy_wl: Floats, guards: LimitGuards, reach: float) -> None:
        """`reach` scales a main lobe that no region or limit fixes."""
        assert design.placement
        self._design, beams = design, len(design.beams)
        self.sampled = SampledProblem(guards.problem, self._columns(xy_wl), LobeOutline.usual(beams, reach), _DENSITY)
        super().__init__(self.sampled)
        self.reset(guards.sigmas)
        self._ratios = [case.frequency_ratio for case in self.sampled.cases]
        self._elements = [design.element.at_frequency(ratio) for ratio in self._ratios]
        self._nodes = [(np.zeros((2, 0)), np.zeros(0))] * len(self._ratios)
        if RADIATED in self.table.forms:
            radius_wl = _ROOM_TO_GROW * self.sampled.columns.radius_wl / design.wiring.middle_ratio
            self._nodes = [
                _quadrature(element, radius_wl * ratio, design.placement.line_axis)
                for element, ratio in zip(self._elements, self._ratios, strict=True)
            ]
        self._own = [self.sampled.samples_of(case) for case in range(len(self._ratios))]
        self._aim_samples()
        self.seconds = sum(moving.scattered_seconds(len(xy_wl), uv.shape[1]) + _SAMPLE_S * uv.size for uv in self._uv)

    def __call__(self, xy_wl: Floats, weights: Complexes, steering_uv: Floats) -> tuple[float, Floats, Complexes]:
        """The cost, and its slopes in xy[element, 2] and in weights[case, element], as ∂/∂real + j·∂/∂imaginary.

        The weights leave out the phases of the slopes `steering_uv[case, 2]`, which follow the positions.
        """
        backs, on_nodes = [], []
        for case, (own, uv, gain) in enumerate(zip(self._own, self._uv, self._gains, strict=True)):
            (field,), back = moving.scattered(xy_wl[None], weights[case, None], uv - steering_uv[case, :, None])
            self.field[:, own] = field[:, : len(gain)] * gain
            backs.append(back)
            on_nodes.append(field[:, len(gain) :] * self._nodes[case][1])
            mean_power = np.vdot(on_nodes[-1], field[:, len(gain) :])
            self.norms[case, [RADIATED, INCIDENT]] = (
                math.sqrt(mean_power + 1e-30),
                np.linalg.norm(weights[case]) + 1e-15,
            )
        cost = field_cost(self.table, self.state, self.field)
        by_mean, by_fed = (self.norm_pull[:, kind] / self.norms[:, kind] for kind in (RADIATED, INCIDENT))
        slopes = np.array([
            back(np.hstack([self.field[:, own] * gain, pull * nodes])[None])[0]
            for back, own, gain, pull, nodes in zip(backs, self._own, self._gains, by_mean, on_nodes, strict=True)
        ])  # fmt: skip
        return cost, slopes[..., :2].real.sum(axis=0), slopes[..., 2] + by_fed[:, None] * weights

    def refocus(self, xy_wl: Floats, weights: Complexes, steering_uv: Floats) -> None:
        self.sampled.columns = self._columns(xy_wl)
        self.sampled.refocus(weights * steering_phasors(xy_wl, steering_uv.T), self.is_used)
        self._aim_samples()

    def _aim_samples(self) -> None:
        uv, is_real = self.sampled.towards[:2], self.sampled.is_real
        self._uv = [
            ratio * np.hstack([uv[:, own], nodes])
            for own, ratio, (nodes, _) in zip(self._own, self._ratios, self._nodes, strict=True)
        ]
        self._gains = [
            np.sqrt(element.power(*uv[:, own])) * is_real[own]
            for own, element in zip(self._own, self._elements, strict=True)
        ]

    def _columns(self, xy_wl: Floats) -> FeedColumns:
        """Of a like design in which each element has a weight of its own, and nothing else multiplies it."""
        design, free = self._design, {"per": "element", "shared": False}
        is_real = not (
            design.feed.phase
            or design.feed.delay
            or design.calibration
            or (design.feed.amplitude and design.feed.amplitude.measured)
        )
        # Delay lines here only say that the beam does not squint.
        is_true_delay = (
            design.band_hz and not is_real and (design.wiring.delays_steer or not design.wiring.shifters_steer)
        )
        delay = free | USUAL_DELAY_LINE if is_true_delay else None
        like = {
            "array": {"kind": "points", "positions": xy_wl.tolist()},
            "feed": {
                "amplitude": free,
                "phase": None if is_real else free,
                "delay": delay,
                "steering": "phase_shifters",
            },
            "beams": [beam if is_real else beam.replace(zero_phase=False) for beam in design.beams],
        }
        return FeedColumns(Design.parse(like | {key: getattr(design, key) for key in _KEPT_KEYS}))


def _quadrature(element: Element, radius_wl: float, line_axis: int | None) -> tuple[Floats, Floats]:
    """For the mean power. A line's factor depends on one cosine only, so its nodes are gathered onto that axis."""
    nodes, weights = sphere_quadrature(radius_wl, element)
    if line_axis is None:
        return nodes, weights
    steps = math.ceil(_LINE_NODES_PER_LOBE * (2 * radius_wl + 1))
    below, share = np.divmod((nodes[line_axis] + 1) * steps, 1)
    gathered = sum(
        np.bincount(below.astype(int) + up, weights * part, 2 * steps + 2) for up, part in enumerate([1 - share, share])
    )
    return np.outer(np.eye(2)[line_axis], np.arange(2 * steps + 2) / steps - 1), np.asarray(gathered)
