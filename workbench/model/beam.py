"""What is wanted of one beam."""

import math
from collections.abc import Iterator, Sequence
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from workbench.model.errors import InputError
from workbench.model.size_limits import MOST_NULLS, MOST_PLANES, MOST_REGIONS
from workbench.model.sky.contradictions import Demand, check_regions
from workbench.model.sky.direction import FrontTheta, Phi, Theta, direction_uv, front_vectors, unit_vector
from workbench.model.sky.polarization import WantedPolarization
from workbench.model.sky.region import Mask, Region
from workbench.model.value import Flag, Floats, Name, Number, Value, single_or_list

MOST_POINTING_LOSS_DB = 0.5
MOST_SQUINT_LOSS_DB = 20.0
MOST_IMBALANCE_DB = 0.5
USUAL_BORESIGHT_DB = -30.0
LEAST_COVERAGE_DEG = 0.1
_NEAREST_POLE = math.cos(math.radians(1))
_CHECKED_IN_COVERAGE, _CHECKED_ON_AXIS = 91, 2001  # The second is finer than the largest aperture's lobes.
Shape = Literal["pencil", "flat_top", "cosecant", "custom", "difference"]
# The keys that only some shapes have.
_WIDTHS = "hpbw_deg", "fnbw_deg"
SHAPE_KEYS: dict[Shape, tuple[str, ...]] = {
    "pencil": (*_WIDTHS, "pointing_loss_db", "cut"),
    "flat_top": (*_WIDTHS, "coverage_deg", "ripple_db"),
    "cosecant": (*_WIDTHS, "coverage_deg", "ripple_db"),
    "custom": (),
    "difference": ("axis_deg", "boresight_db", "comparator"),
}


def _ascending(pair: tuple[float, float]) -> tuple[float, float]:
    if pair[0] > pair[1]:
        raise ValueError(f"the first value, {pair[0]:g}, is above the second, {pair[1]:g}")
    return pair


Level = Annotated[Number, Field(ge=-200, le=0)]
Width = Annotated[Number, Field(gt=0, le=180)]
WidthLimit = Annotated[
    Annotated[Width, Tag("<single>")]
    | Annotated[tuple[Annotated[Number, Field(ge=0, le=180)], Width], AfterValidator(_ascending), Tag("<list>")],
    Discriminator(single_or_list),
]
Planes = Annotated[
    Annotated[Literal["all"], Tag("<single>")]
    | Annotated[tuple[Phi, ...], Field(min_length=1, max_length=MOST_PLANES), Tag("<list>")],
    Discriminator(single_or_list),
]


class Null(Value):
    direction_deg: tuple[Theta, Phi]
    depth_db: Level


class Beam(Value):
    name: Name
    shape: Shape
    steer_deg: tuple[Theta, Phi] = (0.0, 0.0)
    planes_deg: Planes = "all"
    cut: Literal["azimuth", "horizon"] | None = None  # the one circle through the aim, about y or about z
    polarization: WantedPolarization | None = None
    zero_phase: Flag = False
    sll_db: Level
    hpbw_deg: WidthLimit | None = None
    fnbw_deg: WidthLimit | None = None
    coverage_deg: Annotated[tuple[FrontTheta, FrontTheta], AfterValidator(_ascending)] | None = None
    ripple_db: Number | None = Field(None, gt=0, le=100)
    pointing_loss_db: Number | None = Field(None, gt=0, le=MOST_SQUINT_LOSS_DB)
    axis_deg: Phi | None = None
    boresight_db: Level | None = None
    comparator: Flag | None = None  # whether a fixed network subtracts one half of the array from the other
    directivity_dbi: Number | None = Field(None, ge=-100, le=100)
    eirp_db: Number | None = Field(None, ge=-200, le=20)
    coverage_dbi: Number | None = Field(None, ge=-100, le=100)
    cross_polar_db: Level | None = None
    axial_ratio_db: Number | None = Field(None, gt=0, le=40)
    front_to_back_db: Number | None = Field(None, ge=0, le=80)
    reflected_db: Level | None = None
    nulls: tuple[Null, ...] = Field((), max_length=MOST_NULLS)
    sidelobe_regions: tuple[Region, ...] = Field((), max_length=MOST_REGIONS)
    masks: tuple[Mask, ...] = Field((), max_length=MOST_REGIONS)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not self.name.strip():
            raise InputError("must not be empty", "name")
        for key in sorted({key for keys in SHAPE_KEYS.values() for key in keys} - set(SHAPE_KEYS[self.shape])):
            if getattr(self, key) is not None:
                owners = " or ".join(shape for shape, keys in SHAPE_KEYS.items() if key in keys)
                raise InputError(f"belongs to a {owners} beam, not to a {self.shape}", key)
        for key in {"coverage_deg", "axis_deg"} & set(SHAPE_KEYS[self.shape]):
            if getattr(self, key) is None:
                raise InputError(f"is missing: a {self.shape} beam needs it", key)
        if self.coverage_deg and self.coverage_deg[1] - self.coverage_deg[0] < LEAST_COVERAGE_DEG - 1e-9:
            raise InputError(f"must span at least {LEAST_COVERAGE_DEG}°", "coverage_deg")
        if self.shape == "cosecant" and self.coverage_deg and self.coverage_deg[0] < 1e-6 > -self.coverage_deg[1]:
            raise InputError("must not include 0°, where a cosecant is infinite", "coverage_deg")
        if self.cut and self.planes_deg != "all":
            raise InputError("cannot stand beside planes_deg; give one or the other", "cut")
        if self.cut and abs(self.aim[1 if self.cut == "azimuth" else 2]) > _NEAREST_POLE:
            raise InputError(f"has no length: the aim is at the pole of the {self.cut} cut", "cut")
        self._check_regions()
        return self

    def _check_regions(self) -> None:
        has_coverage = any(mask.is_coverage for mask in self.masks)
        if self.shape == "custom" and not self.sidelobe_regions:
            raise InputError("is missing: a custom beam needs at least one", "sidelobe_regions")
        if self.shape == "custom" and not has_coverage:
            raise InputError("a custom beam needs a mask with ripple_db or at_least_db", "masks")
        if self.coverage_dbi is not None and not has_coverage:
            raise InputError("needs a mask with ripple_db or at_least_db, which says where it holds", "coverage_dbi")
        self._check_contradictions(is_whole=False)

    def _check_contradictions(self, is_whole: bool) -> None:
        if self.sidelobe_regions or self.masks:
            check_regions(self.sidelobe_regions, self.sll_db, self.masks, self.aim, self._demands(is_whole), is_whole)

    def check_sky(self, is_whole: bool) -> None:
        """Raise `InputError` unless the beam fits a design that has the whole sky, or only its front half."""
        if is_whole and self.shape not in ("pencil", "custom"):
            cause = f"a {self.shape} beam is measured in front alone; on the whole sky, use a custom beam's masks"
            raise InputError(cause, "shape")
        if is_whole:
            self._check_contradictions(is_whole)
        regions = {
            f"{key}[{at}]": each for key in ("sidelobe_regions", "masks") for at, each in enumerate(getattr(self, key))
        }
        for key, what in {} if is_whole else self._behind(regions):
            raise InputError(f"{what} behind the array, which is judged only if the design's sky is 'whole'", key)
        for name, region in regions.items():
            if not region.some_vectors(self.aim, is_whole).size:
                raise InputError("leaves no part of the visible sky in the region", f"{name}.{region.place_key}")

    def _behind(self, regions: dict[str, Region]) -> Iterator[tuple[str, str]]:
        thetas_deg = {"steer_deg": self.steer_deg[:1]}
        thetas_deg |= {f"nulls[{at}].direction_deg": null.direction_deg[:1] for at, null in enumerate(self.nulls)}
        thetas_deg |= {f"{name}.around_deg": each.around_deg[:1] for name, each in regions.items() if each.around_deg}
        thetas_deg |= {
            f"{name}.theta_deg": (max(each.listed_deg, key=abs),)
            for name, each in regions.items()
            if each.plane_deg is not None
        }
        yield from ((key, f"θ = {theta:g}° is") for key, (theta,) in thetas_deg.items() if abs(theta) > 90)
        yield from ((key, "reaches") for key in ("cut", "front_to_back_db") if getattr(self, key) is not None)

    def _demands(self, is_whole: bool) -> Iterator[Demand]:
        """What the beam's other keys need of its level, whatever its regions say."""
        aim = self.aim[:, None]
        if self.shape == "pencil":
            where = "where the beam is aimed; move the region or the aim"
            yield Demand(where, aim, least_db=-self.most_pointing_loss_db)
        if self.has_widths and self.directivity_dbi is not None:
            yield Demand("at the aim, where directivity_dbi asks for more", aim, least_dbi=self.directivity_dbi)
        for number, null in enumerate(self.nulls, 1):
            yield Demand(f"in null {number}", unit_vector(null.direction_deg)[:, None], most_db=null.depth_db)
        for mask in self.masks if self.coverage_dbi is not None else ():
            if mask.is_coverage:
                towards = mask.some_vectors(self.aim, is_whole)
                yield Demand("where coverage_dbi asks for more", towards, least_dbi=self.coverage_dbi or 0)
        if self.coverage_deg and self.ripple_db:
            theta_deg = np.linspace(*self.coverage_deg, _CHECKED_IN_COVERAGE)
            for plane_deg in [self.steer_deg[1] % 180] if self.planes_deg == "all" else self.planes_deg:
                towards = unit_vector((theta_deg, plane_deg))
                yield Demand("inside coverage_deg", towards, least_db=self.template_db(theta_deg) - self.ripple_db)
        if self.axis_deg is not None:
            boresight_db = USUAL_BORESIGHT_DB if self.boresight_db is None else self.boresight_db
            yield Demand("on boresight, where a difference beam has its null", aim, most_db=boresight_db)
            for side in -1, 1:
                uv = aim[:2] + side * np.outer(
                    direction_uv((90, self.axis_deg)), np.linspace(0, 2, _CHECKED_ON_AXIS)[1:]
                )
                where = "all along axis_deg, which leaves no room for a lobe"
                yield Demand(
                    where, front_vectors(*uv[:, np.hypot(*uv) <= 1]), least_db=-MOST_IMBALANCE_DB, needs_only_one=True
                )

    @property
    def has_widths(self) -> bool:
        """Whether it has one main lobe, measured on cuts. The gain of any other beam is that at its peak."""
        return "hpbw_deg" in SHAPE_KEYS[self.shape]

    @property
    def most_pointing_loss_db(self) -> float:
        """How far below its peak a pencil may be at its aim."""
        return self.pointing_loss_db or MOST_POINTING_LOSS_DB

    @property
    def is_on_horizon(self) -> bool:
        return self.shape == "pencil" and abs(abs(self.steer_deg[0]) - 90) < 1e-6

    @property
    def has_listed_cuts(self) -> bool:
        """Whether it is specified on some cuts alone, and not on all."""
        return self.planes_deg != "all" or self.cut is not None

    @property
    def polarized_keys(self) -> list[str]:
        """Those that it has, of the keys that need a field with both polarizations."""
        keys = [key for key in ("polarization", "axial_ratio_db", "cross_polar_db") if getattr(self, key) is not None]
        return keys + [
            f"masks[{at}].cross_at_most_db" for at, mask in enumerate(self.masks) if mask.cross_at_most_db is not None
        ]

    @property
    def aim(self) -> Floats:
        """A unit vector."""
        return unit_vector(self.steer_deg)

    @property
    def steer_uv(self) -> tuple[float, float]:
        return direction_uv(self.steer_deg)

    def without_polarization(self) -> Self:
        """Without any of `polarized_keys`."""
        has_more = [
            mask for mask in self.masks if mask.is_coverage or (mask.at_most_db, mask.at_most_dbi) != (None, None)
        ]
        masks = [mask.replace(cross_at_most_db=None) for mask in has_more]
        return self.replace(polarization=None, axial_ratio_db=None, cross_polar_db=None, masks=masks)

    def width_range_deg(self, name: str) -> tuple[float | None, float | None]:
        """(least, most) of `hpbw_deg` or `fnbw_deg`; None where there is no limit."""
        limit = getattr(self, name)
        return (limit[0] or None, limit[1]) if isinstance(limit, tuple) else (None, limit)

    def template_db(self, angle_deg: Floats) -> Floats:
        """The wanted level at angles inside the coverage: 0 dB at its first edge."""
        if self.shape != "cosecant" or self.coverage_deg is None:
            return np.zeros(np.shape(angle_deg))
        return 20 * np.log10(math.sin(math.radians(self.coverage_deg[0])) / np.sin(np.radians(angle_deg)))


def number_of_beam(beams: Sequence[Beam], name: str | None) -> int:
    """From 0. The name may be left out if there is only one beam."""
    names = [beam.name for beam in beams]
    if name not in names and (name is not None or len(names) > 1):
        raise InputError(f"should name one of the design's beams: {', '.join(map(repr, names))}", "beam")
    return 0 if name is None else names.index(name)
