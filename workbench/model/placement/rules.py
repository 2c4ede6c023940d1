"""The rules by which the optimizer may move the elements."""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from workbench.model.counting import counted
from workbench.model.errors import InputError
from workbench.model.hardware.feed import Feed
from workbench.model.layout.area import Area, Position, capacity
from workbench.model.layout.array import Array, Layout
from workbench.model.size_limits import MOST_ELEMENTS
from workbench.model.value import Count, Floats, Integers, Length, Value

ROUNDING_WL = 1e-6
_SAME_PLACE_WL = 1e-4
_RING_COUNTS_TRIED = 12  # An area may have room for a ring of three, say, and none for a ring of two.
Symmetry = Literal["left_right", "up_down", "quadrants", "half_turn", "third_turn", "quarter_turn", "sixth_turn"]
_TURNS = {"half_turn": 2, "third_turn": 3, "quarter_turn": 4, "sixth_turn": 6}
_MIRRORS = {"left_right": [(-1, 1)], "up_down": [(1, -1)], "quadrants": [(-1, 1), (1, -1), (-1, -1)]}


def turn_matrices(fold: int) -> Floats:
    """[turn, 2, 2], the identity first."""
    turns = np.exp(2j * np.pi * np.arange(fold) / fold).round(15)
    return np.array([[[turn.real, -turn.imag], [turn.imag, turn.real]] for turn in turns])


class Placement(Area):
    """`points` keeps the number of elements; `rings` chooses the rings. The design's array is only the start.

    An element stays at each place in `pinned_wl`. Symmetries are about the origin.
    """

    moves: Literal["points", "rings"]
    least_spacing_wl: Length
    most_elements: Count | None = None
    pinned_wl: tuple[Position, ...] = Field((), max_length=MOST_ELEMENTS)
    symmetry: Symmetry | None = None

    @model_validator(mode="after")
    def _can_be_met(self) -> Self:
        if self.moves == "rings" and self.line_axis is not None:
            raise InputError("is a line, which has no room for rings; move 'points'", "box_wl")
        if self.moves == "rings" and self.pinned_wl:
            raise InputError("needs moves: 'points', because the elements of a ring move together", "pinned_wl")
        if self.moves == "rings" and self.most_elements and self.most_elements < self.least_ring_count:
            raise InputError(
                f"is fewer than the {self.least_ring_count} elements of the smallest ring", "most_elements"
            )
        if self.line_axis is not None and _TURNS.get(self.symmetry or "", 0) > 2:
            raise InputError(f"a line cannot have the symmetry '{self.symmetry}'", "symmetry")
        for fault in self._position_faults(np.array(self.pinned_wl), "pin") if self.pinned_wl else ():
            raise InputError(fault, "pinned_wl")
        return self

    @property
    def capacity(self) -> int:
        """No more elements than this fit."""
        return capacity(self, self.least_spacing_wl)

    def scaled(self, factor: float) -> Self:
        """With every length multiplied."""

        def lengths(value: Value) -> dict[str, Any]:
            given = {key: each for key, each in value if key.endswith("_wl") and each}
            return {key: (np.array(each) * factor).tolist() for key, each in given.items()}

        return self.replace(**lengths(self), keep_outs=[each.replace(**lengths(each)) for each in self.keep_outs])

    def images(self) -> Floats:
        """[image, 2, 2]: the turns and mirrors that map the layout onto itself, the identity first."""
        signs = [(1, 1), *_MIRRORS.get(self.symmetry or "", [])]
        images = (
            turn_matrices(_TURNS[self.symmetry]) if self.symmetry in _TURNS else np.eye(2) * np.array(signs)[:, None]
        )
        if (axis := self.line_axis) is not None:
            return turn_matrices(2 if (images[:, axis, axis] < 0).any() else 1)
        return images

    @property
    def ring_count_step(self) -> int:
        """The symmetry makes each ring's count a multiple of this."""
        return 2 if self.symmetry == "quadrants" else _TURNS.get(self.symmetry or "", 1)

    @property
    def least_ring_count(self) -> int:
        return max(self.ring_count_step, 2)

    @property
    def centre_is_free(self) -> bool:
        """Whether a further element could stand at the origin."""
        is_clear = all(math.hypot(*pin) >= self.least_spacing_wl for pin in self.pinned_wl)
        return is_clear and bool(self.depth_wl(np.zeros((1, 2)))[0] <= 0)

    def allows_count(self, count: int) -> bool:
        """Whether the pins and the symmetry leave a place for each of so many points."""
        free, images = count - len(self.pinned_wl), self.images()
        spare = free % len(images)
        if self.line_axis is None and self.symmetry in _MIRRORS:  # Spare elements can stand on a mirror.
            spare = spare % 2 if self.symmetry == "quadrants" else 0
        return free >= 0 and (spare == 0 or (spare == 1 and self.centre_is_free))

    def may_drop_elements(self, feed: Feed | None) -> bool:
        """When the fewest are wanted. Points that have switches keep their number, and are switched off instead."""
        return self.moves == "rings" or feed is None or feed.switch is None

    def check(self, array: Array, layout: Layout, feed: Feed | None = None, wants_fewest: bool = False) -> None:
        """Raise `InputError` if no layout of this array can meet the rules."""
        count, spacing = len(layout), f"{self.least_spacing_wl:g} λ apart"
        may_shrink = wants_fewest and self.may_drop_elements(feed)
        if layout.z_wl is not None:
            raise InputError("moves elements in a plane, but this array's positions have heights", "placement")
        least = self.least_ring_count if self.moves == "rings" else max(len(self.pinned_wl), 1)
        if self.capacity < least:
            raise InputError(f"{self.room_text()} has no room for {counted(least, 'element')} {spacing}", "placement")
        if self.moves == "rings":
            if not _has_room_for_a_ring(self):
                cause = f"{self.room_text()} has no room for a ring about the origin with its elements {spacing}"
                raise InputError(cause, "placement")
            if (self.most_elements or count) < least:
                raise InputError(f"is missing: the smallest ring has {least} elements", "placement.most_elements")
            return
        if self.symmetry and not _has_room_for_twins(self):
            cause = f"no place in {self.room_text()} has its twins about the origin there too"
            raise InputError(cause, "placement.symmetry")
        for name, control in feed.controls().items() if feed else ():
            if control.per == "ring":
                raise InputError("'ring' needs placement that moves 'rings', not 'points'", f"feed.{name}.per")
        if len(self.pinned_wl) > (most := self.most_elements or count if may_shrink else count):
            cause = f"pins {len(self.pinned_wl):,} elements, but there are only {most:,}"
            raise InputError(cause, "placement.pinned_wl")
        if not may_shrink:
            self._check_count(count)

    def _check_count(self, count: int) -> None:
        if count > (self.most_elements or count):
            cause = f"is {self.most_elements:,}, but moving 'points' keeps all {count:,} elements"
            raise InputError(cause, "placement.most_elements")
        if count > self.capacity:
            cause = f"{count:,} elements do not fit: {self.room_text()} holds at most {self.capacity:,} that are "
            raise InputError(f"{cause}{self.least_spacing_wl:g} λ apart{self._needed_text(count)}", "placement")
        if not self.allows_count(count):
            fewer, more = (next(filter(self.allows_count, range(count, count + 7 * way, way))) for way in (-1, 1))
            cause = f"{count:,} elements cannot have the symmetry '{self.symmetry}' here; {fewer:,} or {more:,} can"
            raise InputError(cause, "placement.symmetry")

    def room_text(self) -> str:
        parts = [f"a disc of radius {self.radius_wl:g} λ"] if self.radius_wl else []
        if self.box_wl and self.line_axis is None:
            parts.append("a box of {:g} by {:g} λ".format(*self.box_wl))
        elif self.box_wl:
            parts.append(f"a line of {max(self.box_wl):g} λ")
        parts += ["the outline"] if self.outline_wl else []
        return " within ".join(parts) + (", less its keep-outs," if self.keep_outs else "")

    def _needed_text(self, count: int) -> str:
        if self.keep_outs or len(self.outlines_wl()) > 1:
            return ""
        if self.line_axis is not None:
            return f"; they need {(count - 1) * self.least_spacing_wl:g} λ"
        # Oler's inequality, solved for the radius.
        radius_wl = self.least_spacing_wl * (math.sqrt(3 / 16 + math.sqrt(3) * (count - 1) / math.tau) - 3**0.5 / 4)
        return f"; they need a radius of more than {radius_wl:.2f} λ" if self.radius_wl else ""

    def offenders(self, xy_wl: Floats) -> Integers:
        """The elements, from 0, that are too near another or outside the area."""
        is_close = nearest_neighbours(xy_wl)[0] < self.least_spacing_wl - ROUNDING_WL
        return np.flatnonzero(is_close | (self.depth_wl(xy_wl) > ROUNDING_WL))

    def faults(self, layout: Layout) -> Iterator[str]:
        """The ways in which a layout breaks the rules."""
        faults = list(self._position_faults(layout.xy_wl, "element"))
        if len(layout) > (self.most_elements or len(layout)):
            faults.append(f"{len(layout):,} elements are more than {self.most_elements:,}")
        if self.moves == "rings" and not layout.ring.any():
            faults.append("the elements are not on rings")
        for at in _unmatched(np.array(self.pinned_wl), layout.xy_wl)[:1] if self.pinned_wl else ():
            faults.append("no element is at the pin ({:g}, {:g})".format(*self.pinned_wl[at]))
        return (f"placement: {fault}" for fault in faults)

    def _position_faults(self, xy_wl: Floats, noun: str) -> Iterator[str]:
        distance_wl, neighbour = nearest_neighbours(xy_wl)
        if distance_wl[at := int(distance_wl.argmin())] < self.least_spacing_wl - ROUNDING_WL:
            first, second = sorted([at + 1, neighbour[at] + 1])
            yield f"{noun}s {first} and {second} are {distance_wl[at]:.4f} λ apart, under {self.least_spacing_wl:g} λ"
        for where, depth_wl, _ in self.trespasses(xy_wl):
            if depth_wl.max() > ROUNDING_WL:
                yield f"{noun} {depth_wl.argmax() + 1} is {depth_wl.max():.4f} λ {where}"
        for image in self.images()[1:]:
            for lone in _unmatched(xy_wl @ image.T, xy_wl)[:1]:
                yield f"{noun} {lone + 1} has no twin under the symmetry '{self.symmetry}'"
                return


class CentreRules(Placement):
    """A placement as it holds for the centres of elements that have a size. Its disc and box are shrunk already."""

    clearance_wl: Length

    @property
    def clearance(self) -> float:
        return self.clearance_wl

    def room_text(self) -> str:
        return f"the room left for the centres, {super().room_text().rstrip(',')},"


@lru_cache(maxsize=16)
def _has_room_for_twins(rules: Placement) -> bool:
    return _has_room_for_images(rules, rules.images(), 0)


@lru_cache(maxsize=16)
def _has_room_for_a_ring(rules: Placement) -> bool:
    counts = (rules.least_ring_count + more * rules.ring_count_step for more in range(_RING_COUNTS_TRIED))
    return any(
        _has_room_for_images(rules, turn_matrices(count), rules.least_spacing_wl / (2 * math.sin(math.pi / count)))
        for count in counts
    )


def _has_room_for_images(area: Area, images: Floats, least_radius_wl: float) -> bool:
    """Whether some place that far from the origin may have all its images in the area. In doubt, it does."""
    raster_wl, doubt_wl = area.raster_wl(), area.raster_step_wl
    raster_wl = raster_wl[np.hypot(*raster_wl.T) >= least_radius_wl - doubt_wl]
    for image in images:
        raster_wl = raster_wl[area.depth_wl(raster_wl @ image.T) <= doubt_wl]
    return bool(len(raster_wl))


def nearest_neighbours(xy_wl: Floats) -> tuple[Floats, Integers]:
    """Each point's distance to its nearest neighbour, and which that is."""
    from scipy.spatial import KDTree

    distance_wl, found = KDTree(xy_wl).query(xy_wl, 2)
    return distance_wl[:, 1], np.where(found[:, 1] == np.arange(len(xy_wl)), found[:, 0], found[:, 1])


def _unmatched(wanted_wl: Floats, xy_wl: Floats) -> Integers:
    from scipy.spatial import KDTree

    return np.flatnonzero(KDTree(xy_wl).query(wanted_wl)[0] > _SAME_PLACE_WL)
