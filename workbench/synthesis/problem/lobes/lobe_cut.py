"""One cut through a main lobe, whatever curve it follows: its top, its skirts and the sidelobes beyond them."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from workbench.model.value import Floats
from workbench.pattern.sampling.lobe_rule import HALF_POWER_AMPLITUDE
from workbench.synthesis.kernels.table import peak_term
from workbench.synthesis.problem.beam_constraints import BeamConstraints, amplitude_ratio
from workbench.synthesis.problem.samples.edges import Edges

_MOST_SKIRT_SAMPLES, _MOST_SKIRT_DENSITY = 60, 16
_COVERAGE_DENSITY = 20  # a ripple may hide 0.0075 dB between such samples
# A width changes slowly with the weights; this brings its rows to the sidelobes' scale.
_WIDTH_WEIGHT = 3.0
# The top of a skirt lies between samples, which may use only this share of the pointing loss.
_POINTING_SHARE = 0.94
# A null must be plain enough to last from one line to the next, and to show on samples 0.1° apart.
_LEAST_RISE_EVERYWHERE, _LEAST_RISE_LISTED = 0.04, 0.002


@dataclass(frozen=True)
class LobeCut:
    """Places along it run from -1 to 1, on a scale on which lobes are all about as wide: on a line, the sine."""

    constraints: BeamConstraints
    at: Callable[[Floats], Floats]  # from places to directions
    lobes_per_sine: float
    edges: Edges
    aimed: Floats  # the direction whose loss is the pointing loss
    mirrored: bool = False

    def lay_sidelobes(self) -> tuple[int, int]:
        builder, ends = self.constraints.builder, self.edges.sidelobes
        per_sine, sines = self.constraints.density.on_cuts * self.lobes_per_sine, [np.empty(0)]
        for side, horizon in [(1, 1)] if self.mirrored else [(0, -1), (1, 1)]:
            if (length := (horizon - ends[side]) * horizon) > 0:
                # The first sidelobes beside a tapered beam are the narrowest, so samples are closest there.
                share = np.linspace(0, 1, math.ceil(per_sine * length) + 3)
                sines.append(ends[side] + horizon * length * share * (0.7 + 0.3 * share))
        first = builder.pad()
        builder.add(self.at(np.concatenate(sines)))
        return first, builder.pad()

    def lay(self, sidelobes: tuple[int, int]) -> None:
        builder, beam, demands = self.constraints.builder, self.constraints.beam, self.constraints.lobe
        edges, first = self.edges, builder.count
        is_pencil, over_template = beam.coverage_deg is None, np.empty(0)
        if is_pencil:
            builder.add(self.at(edges.top[:1]))
        else:
            low, high = 0 if self.mirrored else edges.top[0], edges.top[1]
            per_sine = max(self.constraints.density.on_cuts, _COVERAGE_DENSITY) * self.lobes_per_sine
            sines = np.linspace(low, high, math.ceil(per_sine * (high - low)) + 2)
            over_template = amplitude_ratio(-beam.template_db(np.degrees(np.arcsin(sines))))
            builder.add(self.at(sines))
        # Where regions say what is sidelobe, a pencil's skirts matter only for its nulls.
        is_free = is_pencil and self.constraints.regions and edges.null_least is None and edges.null_most is None
        skirts = [self._lay_skirt(side, bool(is_free) or (self.mirrored and not side)) for side in (0, 1)]
        peak = range(first, builder.count if not is_pencil or edges.half_power_least is not None else first + 1)
        cut = builder.add_cut(
            sidelobes,
            peak,
            skirts=[(skirt.start, skirt.stop) for skirt in skirts],
            has_shoulders=is_pencil and not self.constraints.regions,
            ends_in_null=[False, False] if edges.null_most is None else np.abs(edges.null_most) < 0.9999,
            least_rise=_LEAST_RISE_EVERYWHERE if not beam.has_listed_cuts else _LEAST_RISE_LISTED,
        )
        if demands.ripple_db:
            beyond = len(peak) - len(over_template)
            down = np.pad(over_template * amplitude_ratio(demands.ripple_db), (0, beyond))
            builder.add_band(cut, np.pad(over_template, (0, beyond), constant_values=1), down, bears_errors=True)
        for limit, sign in (edges.half_power_most, 1), (edges.half_power_least, -1):
            for sine in () if limit is None else limit[int(self.mirrored) :]:
                if sign < 0 or abs(sine) < 1 - 1e-9:
                    sample = builder.add(self.at(np.array([sine])))
                    weight = sign * _WIDTH_WEIGHT / HALF_POWER_AMPLITUDE
                    builder.add_rows(sample, peak_term(cut), HALF_POWER_AMPLITUDE, weight, 1, sign / 2)
        can_squint = not self.mirrored or self.constraints.columns.has_phases(self.constraints.number)
        if demands.pointing_loss_db is not None and can_squint:
            most = float(amplitude_ratio(_POINTING_SHARE * demands.pointing_loss_db))
            aim, tops = first, [at for skirt in skirts for at in skirt[1 : len(skirt) // 2]]
            if beam.polarization or not np.allclose(self.aimed[:2], self.at(edges.top[:1])[:2, 0]):
                aim, tops = self.constraints.add_direction(self.aimed, self.constraints.wanted), [first, *tops]
            builder.add_rows(tops, aim, most, _WIDTH_WEIGHT / most, 1, 0)

    def _lay_skirt(self, side: int, is_left_out: bool) -> range:
        builder, edges = self.constraints.builder, self.edges
        outward, lobes_per_sine, top = 2 * side - 1, self.lobes_per_sine, edges.top[side]
        end = np.clip((edges.sidelobes if edges.null_most is None else edges.null_most)[side], -1, 1)
        length, hair = (end - top) * outward, 0.004 / lobes_per_sine
        if is_left_out or length < 4 * hair:
            return range(builder.count, builder.count)
        density = min(self.constraints.density.on_cuts, _MOST_SKIRT_DENSITY)
        # Close pairs read the slope just where it matters: leaving the top, and at each limit on the first null.
        distance = np.linspace(0, length, min(math.ceil(density * lobes_per_sine * length) + 4, _MOST_SKIRT_SAMPLES))[
            :-1
        ]
        marks = [hair, length]
        earliest = -1 if edges.null_least is None else (edges.null_least[side] - top) * outward
        if 4 * hair < earliest < length - 4 * hair:
            marks.append(earliest)
        distance = distance[np.abs(distance[:, None] - marks).min(axis=1) > 3 * hair]
        distance = np.sort(np.concatenate([distance, np.subtract(marks, hair), np.add(marks, hair)]))
        distance = distance[top * outward + distance <= 1]
        step = np.diff(distance, prepend=-1) * min(math.pi * lobes_per_sine, 5 / length)
        uv = self.at(top + outward * distance)
        return builder.add(uv, distance=distance, step=step, must_fall=distance < earliest + 2 * hair)
