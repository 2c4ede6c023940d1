"""Builds, and keeps for a while, the masks and solvers that a lane's plans call for."""

from collections import OrderedDict
from collections.abc import Callable, Generator, Hashable
from typing import Any, TypeVar

from workbench.model.beam import Beam
from workbench.synthesis.auto.annealer import Annealer, can_anneal
from workbench.synthesis.auto.evolver import Evolver, can_evolve
from workbench.synthesis.auto.mask import LEAST_COVERAGE_DENSITY, MaskedDesign, build_mask
from workbench.synthesis.auto.plan import Plan
from workbench.synthesis.auto.relaxation import Relaxation
from workbench.synthesis.auto.work import Work
from workbench.synthesis.columns import Columns
from workbench.synthesis.lane import Lane
from workbench.synthesis.sampled_design import SampledDesign

Built = TypeVar("Built")
_MOST_KEPT, _MOST_KEPT_BYTES = 48, 100e6
_MOST_EVOLVED_COLUMNS = 200


class Workshop:
    def __init__(self, lane: Lane) -> None:
        self.lane = lane
        self._kept: OrderedDict[Hashable, tuple[Any, float]] = OrderedDict()

    def columns(self, spacing_wl: float | None) -> Columns:
        lane = self.lane
        return self._keep(
            ("columns", spacing_wl), lambda: Columns(lane.design, spacing_wl, lane.checkpoint), lambda _: 1e6
        )

    def relaxation(self, plan: Plan, fine: bool = False, caution: float = 1.0) -> Generator[Work, None, Relaxation]:
        """`caution` scales how far inside its limits the search aims."""
        columns = self.columns(plan.spacing_wl)
        # Lobes seen on a lattice may be this much higher between its points: 0.2 dB at 5 a lobe, 0.6 dB at 3.
        sky_density = (
            min(max(260 / (2 * columns.radius_wl + 1), 5), 12)
            if fine
            else min(max(110 / (2 * columns.radius_wl + 1), 3), 5)
        )
        cut_density = (48 if columns.radius_wl < 20 else 20) if fine else 10
        key = "relaxation", plan.spacing_wl, plan.outline, fine, caution
        is_new = key not in self._kept
        relaxation = self._keep(
            key,
            lambda: Relaxation(self._masked(plan, cut_density, sky_density, caution)),
            lambda built: built.basis.nbytes if built.is_dense else 400 * len(built.masked.scale),
        )
        yield Work(0.003 + 40 * relaxation.seconds_per_evaluation if is_new else 0)
        return relaxation

    def annealer(self, plan: Plan) -> Generator[Work, None, Annealer | None]:
        """None if the array is too large for a stored basis."""

        def build() -> Annealer | None:
            masked = self._masked(plan, 12, 4.5, 1.0)
            return Annealer(masked, self.lane.rng) if can_anneal(masked) else None

        key = "annealer", plan.spacing_wl, plan.outline
        is_new = key not in self._kept
        annealer = self._keep(key, build, lambda built: built.codes.basis.nbytes if built else 0)
        yield Work(0.004 + annealer.codes.basis.nbytes * 4e-9 if is_new and annealer else 0)
        return annealer

    def evolver(self) -> Generator[Work, None, Evolver | None]:
        """None if the array is too large for evolution to get anywhere."""
        lane = self.lane
        if self.columns(None).count > _MOST_EVOLVED_COLUMNS:
            return None
        sampled = lane.shared(SampledDesign, lambda: SampledDesign(lane.design, lane.checkpoint))
        if not can_evolve(sampled):
            return None
        yield Work(0.002)
        return Evolver(sampled, lane.rng)

    def _masked(self, plan: Plan, cut_density: float, sky_density: float, caution: float) -> MaskedDesign:
        beams = tuple(
            _tightened(beam, max(cut_density, LEAST_COVERAGE_DENSITY), caution) for beam in self.lane.design.beams
        )
        masked = build_mask(self.columns(plan.spacing_wl), beams, plan.outline, cut_density, sky_density)
        self.lane.checkpoint()
        return masked

    def _keep(self, key: Hashable, build: Callable[[], Built], bytes_of: Callable[[Built], float]) -> Built:
        if key not in self._kept:
            built = build()
            self._kept[key] = built, bytes_of(built)
        self._kept.move_to_end(key)
        while len(self._kept) > 3 and (
            len(self._kept) > _MOST_KEPT or sum(size for _, size in self._kept.values()) > _MOST_KEPT_BYTES
        ):
            self._kept.popitem(last=False)
        return self._kept[key][0]


def _tightened(beam: Beam, coverage_density: float, caution: float) -> Beam:
    """The beam with each limit moved in by what can hide between the mask's samples."""
    changes: dict[str, Any] = {}
    share = caution * (4e-4 if beam.planes_deg == "all" else 2e-5)
    for key in "hpbw_deg", "fnbw_deg":
        least, most = beam.width_range_deg(key)
        if most is not None:
            changes[key] = (min((least or 0) * (1 + share), most * (1 - share)), most * (1 - share))
    if beam.ripple_db:
        changes["ripple_db"] = max(beam.ripple_db - caution * 3 / coverage_density**2, beam.ripple_db / 2)
    if beam.directivity_dbi is not None:
        changes["directivity_dbi"] = beam.directivity_dbi + caution * 5e-4
    changes["nulls"] = tuple(
        null.model_copy(update={"depth_db": null.depth_db - 0.05 * caution}) for null in beam.nulls
    )
    return beam.model_copy(update=changes)
