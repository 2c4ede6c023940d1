"""The usual masks, each made from a few numbers. The window's forms and the command's options come from the fields."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from workbench.model.beam import Beam
from workbench.model.design import Design
from workbench.model.edits.beam_shapes import (
    SKIRT_LOBES,
    beyond_skirt_deg,
    extent_wl,
    main_lobe_reach_deg,
    off_aim_places,
    without_shape,
)
from workbench.model.edits.region_edits import regions_of, with_regions
from workbench.model.errors import InputError
from workbench.model.sky.direction import Phi, Theta, direction_uv
from workbench.model.sky.region import Mask, Region
from workbench.model.value import Floats, Number, Value, Whole

EARTH_RADIUS_KM = 6378.137  # at the equator
CURVE_TOLERANCE_DB = 0.03  # how far a mask's straight lines may stray from the curve that they follow
JUMP_DEG = 0.01  # A mask's angles must rise, so a jump in its level takes this much.
_FAN_NEAR_SKIRT = 1.25  # The fan's strong edge has further to fall than its weak one.
_FAR_UV = 2.0
Level = Annotated[Number, Field(ge=-200, le=0)]
Ripple = Annotated[Number, Field(gt=0, le=100, description="The most that the level may stray, peak to peak.")]
Piece = tuple[float, float, float]  # to this angle, the level is a − b·log10(angle)
# The first angle, if it does not depend on the aperture, and the pieces.
_ENVELOPES: dict[str, tuple[float | None, tuple[Piece, ...]]] = {
    "fcc-25.209": (1.5, ((7, 29, 25), (9.2, 8, 0), (48, 32, 25), (180, -10, 0))),
    "fcc-25.209-ku": (1.5, ((7, 29, 25), (9.2, 8, 0), (19.1, 32, 25), (180, 0, 0))),
    "itu-s.465": (None, ((48, 32, 25), (180, -10, 0))),
}


class MaskGenerator(Value):
    title: ClassVar[str]
    about: ClassVar[str]

    def applied(self, design: Design, beam: int) -> Design:
        raise NotImplementedError


class SectorNull(MaskGenerator):
    title: ClassVar[str] = "Sector null"
    about: ClassVar[str] = "Adds a mask that keeps the level low around a direction."
    direction_deg: tuple[Theta, Phi] = Field(default=(45.0, 0.0), description="The middle of the null.")
    radius_deg: Number = Field(default=5.0, gt=0, le=90, description="From the middle to the edge.")
    depth_db: Level = Field(default=-45.0, description="The highest level allowed in it.")

    def applied(self, design: Design, beam: int) -> Design:
        mask = Mask(around_deg=self.direction_deg, off_axis_deg=(0.0, self.radius_deg), at_most_db=self.depth_db)
        return with_regions(design, beam, [mask])


class SteppedSidelobes(MaskGenerator):
    title: ClassVar[str] = "Stepped sidelobes"
    about: ClassVar[str] = "Sets the sidelobe goal and its region, and adds a mask for each step down."
    from_deg: Number | None = Field(
        default=None, gt=0, lt=90, description="The angle off the aim at which sidelobes begin."
    )
    near_db: Level = Field(default=-25.0, title="Near level", description="The level next to the main lobe.")
    far_from_deg: Number = Field(default=40.0, gt=0, lt=180, description="The angle of the last step down.")
    far_db: Level = Field(default=-35.0, title="Far level", description="The level beyond the last step.")
    steps: Whole = Field(default=1, ge=1, le=8, description="How many steps lead down, evenly in angle and level.")

    @model_validator(mode="after")
    def _descends(self) -> Self:
        if self.far_db >= self.near_db:
            raise InputError(f"must be below the near level, {self.near_db:g} dB", "far_db")
        return self

    def applied(self, design: Design, beam: int) -> Design:
        wanted = design.beams[beam]
        from_deg = self.from_deg or main_lobe_reach_deg(design, wanted)
        if self.far_from_deg <= from_deg:
            raise InputError(f"must be beyond {from_deg:g}°, where the sidelobes begin", "far_from_deg")
        added: list[Region] = [Region.parse(place) for place, _ in _beyond(wanted, from_deg, "from_deg")]
        steps = np.linspace((from_deg, self.near_db), (self.far_from_deg, self.far_db), self.steps + 1)[1:]
        for angle_deg, level_db in steps.round(2).tolist():
            places = _beyond(wanted, angle_deg, "far_from_deg")
            added += [Mask.parse(place | {"at_most_db": level_db}) for place, _ in places]
        removed = [place for place in regions_of(wanted) if place.key == "sidelobe_regions"]
        return with_regions(design, beam, added, removed, sll_db=self.near_db)


class CosecantFan(MaskGenerator):
    title: ClassVar[str] = "Cosecant fan"
    about: ClassVar[str] = "Makes a custom beam: cosecant squared in one plane, and narrow across it."
    plane_deg: Phi = Field(default=0.0, description="The φ of the fan's plane.")
    from_deg: Number = Field(default=6.0, ge=0.1, le=89, description="The θ at which it is strongest.")
    to_deg: Number = Field(default=40.0, gt=0, le=90, description="The θ at which it ends.")
    ripple_db: Ripple = 1.5
    sidelobes_db: Level = Field(default=-25.0, description="The sidelobe goal.")
    width_deg: Number | None = Field(
        default=None, gt=0, le=180, description="Across the fan, from the sidelobes on one side to those on the other."
    )

    @model_validator(mode="after")
    def _ascends(self) -> Self:
        if self.to_deg <= self.from_deg:
            raise InputError(f"must be beyond the first angle, {self.from_deg:g}°", "to_deg")
        return self

    def applied(self, design: Design, beam: int) -> Design:
        first, last = np.sin(np.radians([self.from_deg, self.to_deg]))
        theta_deg, level_db = _followed(
            lambda at: 20 * np.log10(first / np.sin(np.radians(at))), self.from_deg, self.to_deg
        )
        fan = {
            "plane_deg": self.plane_deg,
            "theta_deg": theta_deg,
            "template_db": level_db,
            "ripple_db": self.ripple_db,
        }
        skirt = SKIRT_LOBES / extent_wl(design, self.plane_deg)
        side = SKIRT_LOBES / extent_wl(design, self.plane_deg + 90)
        side = math.sin(math.radians(self.width_deg / 2)) if self.width_deg else side
        near, far = first - _FAN_NEAR_SKIRT * skirt, last + skirt
        box = np.clip([(near, -side), (far, -side), (far, side), (near, side)], -_FAR_UV, _FAR_UV)
        if near <= -1 and far >= 1 and side >= 1:
            raise InputError("the array is too small for a fan: its skirts would fill the sky")
        axes = np.array([direction_uv((90, self.plane_deg + turn)) for turn in (0, 90)])
        beyond = Region.parse({"polygon_uv": ((box @ axes).round(3) + 0.0).tolist(), "outside": True})
        return _as_custom(design, beam, [beyond, Mask.parse(fan)], self.sidelobes_db)


class Isoflux(MaskGenerator):
    title: ClassVar[str] = "Isoflux"
    about: ClassVar[str] = "Makes a custom beam that lays an even flux on the ground. The beam's aim is the nadir."
    height_km: Number = Field(default=550.0, ge=1, le=1e6, title="Height (km)", description="Of the orbit.")
    least_elevation_deg: Number = Field(
        default=25.0, ge=0, le=89, description="Of the satellite, as seen from the edge of the coverage."
    )
    ripple_db: Ripple = 1.0
    sidelobes_db: Level = Field(default=-15.0, description="The sidelobe goal.")
    sidelobes_from_deg: Number | None = Field(
        default=None, gt=0, lt=180, description="The angle off the nadir at which sidelobes begin."
    )

    @property
    def edge_deg(self) -> float:
        """Off the nadir."""
        sine = EARTH_RADIUS_KM / (EARTH_RADIUS_KM + self.height_km) * math.cos(math.radians(self.least_elevation_deg))
        return math.degrees(math.asin(sine))

    def range_km(self, off_nadir_deg: Floats) -> Floats:
        orbit_km, angle = EARTH_RADIUS_KM + self.height_km, np.radians(off_nadir_deg)
        return orbit_km * np.cos(angle) - np.sqrt(np.maximum(EARTH_RADIUS_KM**2 - (orbit_km * np.sin(angle)) ** 2, 0))

    def applied(self, design: Design, beam: int) -> Design:
        edge_km = self.range_km(np.array(self.edge_deg))
        angles_deg, level_db = _followed(lambda at: 20 * np.log10(self.range_km(at) / edge_km), 0, self.edge_deg)
        from_deg = self.sidelobes_from_deg or beyond_skirt_deg(design, self.edge_deg)
        if from_deg <= angles_deg[-1]:
            raise InputError(f"must be beyond the edge of the coverage, {self.edge_deg:.2f}°", "sidelobes_from_deg")
        earth = Mask.parse({"off_axis_deg": angles_deg, "template_db": level_db, "ripple_db": self.ripple_db})
        return _as_custom(design, beam, [Region(off_axis_deg=(from_deg, 180.0)), earth], self.sidelobes_db)


class EarthStation(MaskGenerator):
    title: ClassVar[str] = "Earth-station envelope"
    about: ClassVar[str] = "Adds a mask that holds the directivity off the aim under a standard's envelope."
    standard: Literal["itu-s.465", "fcc-25.209", "fcc-25.209-ku"] = Field(
        default="itu-s.465", description="ITU-R S.465-6, or 47 CFR 25.209 (a)(1), or (a)(2) for the Ku band."
    )
    from_deg: Number | None = Field(
        default=None, ge=0.1, lt=90, description="The angle at which it begins; by default the standard's own."
    )

    def applied(self, design: Design, beam: int) -> Design:
        first_deg, pieces = _ENVELOPES[self.standard]
        size_wl = extent_wl(design)
        by_size_deg = max(1, 100 / size_wl) if size_wl >= 50 else max(2, 114 * size_wl**-1.09)
        angles_deg, level_dbi = _envelope(self.from_deg or first_deg or min(by_size_deg, 89), pieces)
        masks = [
            Mask.parse(place | {"at_most_dbi": np.interp(own_deg, angles_deg, level_dbi).round(3).tolist()})
            for place, own_deg in _in_sight(design.beams[beam], angles_deg, "from_deg")
        ]
        return with_regions(design, beam, masks)


GENERATORS: dict[str, type[MaskGenerator]] = {
    "sector-null": SectorNull,
    "stepped-sidelobes": SteppedSidelobes,
    "cosecant-fan": CosecantFan,
    "isoflux": Isoflux,
    "earth-station": EarthStation,
}


def _in_sight(beam: Beam, angles_deg: Sequence[float], field: str) -> list[tuple[dict[str, Any], Floats]]:
    if not (places := off_aim_places(beam, angles_deg)):
        raise InputError(f"nothing is in sight {angles_deg[0]:g}° off the aim", field)
    return places


def _beyond(beam: Beam, angle_deg: float, field: str) -> list[tuple[dict[str, Any], Floats]]:
    return _in_sight(beam, (angle_deg, 180.0), field)


def _as_custom(design: Design, number: int, regions: list[Region], sll_db: float) -> Design:
    """The regions take the place of those that shaped the beam. Masks that only hold it down stay."""
    beam = design.beams[number]
    removed = [place for place, old in regions_of(beam).items() if not isinstance(old, Mask) or old.is_coverage]
    return with_regions(design, number, regions, removed, **without_shape(beam), shape="custom", sll_db=sll_db)


def _followed(curve: Callable[[Floats], Floats], first_deg: float, last_deg: float) -> tuple[list[float], list[float]]:
    """(angles, levels) of straight lines that follow a curve."""
    angles_deg = np.array([first_deg, last_deg], float)
    while True:
        between_deg = np.linspace(angles_deg[:-1], angles_deg[1:], 17)
        stray_db = np.abs(curve(between_deg) - np.interp(between_deg, angles_deg, curve(angles_deg))).max(axis=0)
        split = (stray_db > CURVE_TOLERANCE_DB - 0.002) & (np.diff(angles_deg) > 3e-4)
        if not split.any():
            return angles_deg.round(4).tolist(), (curve(angles_deg).round(3) + 0.0).tolist()
        angles_deg = np.union1d(angles_deg, between_deg[8, split].round(4))


def _envelope(first_deg: float, pieces: Sequence[Piece]) -> tuple[list[float], list[float]]:
    """Never above the standard's curve: chords are lowered by what they may stray, and a jump keeps its lower side."""
    lines = []
    for last_deg, level_dbi, slope_db in pieces:
        if last_deg > first_deg + 3 * JUMP_DEG:
            level_dbi -= CURVE_TOLERANCE_DB if slope_db else 0
            lines.append(_followed(lambda at, a=level_dbi, b=slope_db: a - b * np.log10(at), first_deg, last_deg))  # type: ignore[misc]
            first_deg = last_deg
    for (inner_deg, inner_dbi), (outer_deg, outer_dbi) in pairwise(lines):
        if inner_dbi[-1] > outer_dbi[0]:
            inner_deg[-1] = round(inner_deg[-1] - JUMP_DEG, 4)
        else:
            outer_deg[0] = round(outer_deg[0] + JUMP_DEG, 4)
            outer_dbi[0] -= 0.02 * (outer_dbi[1] < outer_dbi[0])  # The curve has fallen a little by there.
    return [angle for line in lines for angle in line[0]], [level for line in lines for level in line[1]]
