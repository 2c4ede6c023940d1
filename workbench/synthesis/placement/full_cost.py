"""The design's whole cost, with every limit and any objective, as a function of positions and weights."""

import math

import numpy as np

from workbench.model.design import Design
from workbench.model.hardware.feed import USUAL_DELAY_LINE
from workbench.model.sky.direction import steering_phasors
from workbench.model.value import Complexes, Floats
from workbench.pattern.field.moving import scattered_seconds
from workbench.synthesis.auto.guards import LimitGuards
from workbench.synthesis.kernels.lagrangian import field_cost
from workbench.synthesis.kernels.table import INCIDENT, RADIATED
from workbench.synthesis.problem.columns import FeedColumns
from workbench.synthesis.problem.samples.adaptive_grid import Density
from workbench.synthesis.problem.sampling import LobeOutline, SampledProblem
from workbench.synthesis.solvers.multipliers import Multipliers

_DENSITY = Density(on_cuts=16, on_sky=2.5, is_adaptive=True)
_ROOM_TO_GROW = 1.1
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
        columns, cases = self.sampled.columns, self.sampled.cases
        radius_wl = (
            _ROOM_TO_GROW * columns.radius_wl / design.wiring.middle_ratio if RADIATED in self.table.forms else None
        )
        self._fields = [
            columns.in_case(case).antenna.moving(case.frequency_ratio, radius_wl, design.placement.line_axis)
            for case in cases
        ]
        self._own = [self.sampled.samples_of(case) for case in range(len(cases))]
        self._aim_samples()
        self.seconds = sum(
            scattered_seconds(len(xy_wl), each.uv.shape[1]) + _SAMPLE_S * each.uv.size for each in self._fields
        )

    def __call__(self, xy_wl: Floats, weights: Complexes, steering_uv: Floats) -> tuple[float, Floats, Complexes]:
        """The cost, and its slopes in xy[element, 2] and in weights[case, element], as ∂/∂real + j·∂/∂imaginary.

        The weights leave out the phases of the slopes `steering_uv[case, 2]`, which follow the positions.
        """
        for case, (moving, own) in enumerate(zip(self._fields, self._own, strict=True)):
            self.field[:, own], mean_power = moving.forward(xy_wl, weights[case], steering_uv[case])
            self.norms[case, RADIATED] = math.sqrt(mean_power + 1e-30)
            self.norms[case, INCIDENT] = np.linalg.norm(weights[case]) + 1e-15
        cost = field_cost(self.table, self.state, self.field)
        by_mean, by_fed = (self.norm_pull[:, kind] / self.norms[:, kind] for kind in (RADIATED, INCIDENT))
        cases = zip(self._fields, self._own, by_mean, strict=True)
        slopes = np.array([moving.adjoint(self.field[:, own], share) for moving, own, share in cases])
        return cost, slopes[..., :2].real.sum(axis=0), slopes[..., 2] + by_fed[:, None] * weights

    def refocus(self, xy_wl: Floats, weights: Complexes, steering_uv: Floats) -> None:
        self.sampled.columns = self._columns(xy_wl)
        self.sampled.refocus(weights * steering_phasors(xy_wl, steering_uv.T), self.is_used)
        self._aim_samples()

    def _aim_samples(self) -> None:
        for moving, own in zip(self._fields, self._own, strict=True):
            moving.aim(self.sampled.towards[:, own], self.sampled.is_real[own])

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
