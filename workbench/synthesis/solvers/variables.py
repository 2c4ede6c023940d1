"""Every setting of a feed in one vector, and the hardware states that each can take."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from workbench.model.value import Booleans, Complexes, Floats, Integers
from workbench.synthesis.problem.columns import AMPLITUDE, CONTROLS, DELAY, PHASE, SWITCH, FeedColumns
from workbench.synthesis.problem.states import States

_FINE_STATES = 64
_FAINT, _TRACE = 0.1, 1e-3  # amplitudes: from the first, switching off is a small step; the second is as good as off
# With fewer attenuators, leaving the top steps unused gives real choices of how a taper rounds.
_LEAST_ANCHORED = 25


class Variables:
    """`settings[variable]` are the same numbers as `values[control, setting]`, without the gaps.

    Continuous controls get fine states here too, for annealing to move them by.
    """

    def __init__(self, columns: FeedColumns) -> None:
        self.columns = columns
        self.control = np.repeat(CONTROLS, columns.settings).astype(np.int64)
        self._setting = np.concatenate([np.arange(count) for count in columns.settings])
        first = np.cumsum([0, *columns.settings[:-1]])[:, None, None]
        self.index = np.where(columns.index < 0, -1, columns.index + first).astype(np.int64)  # [control, beam, column]
        self.is_quantized = np.array([bool(stage) for stage in columns.stages])[self.control]
        self.stages = [stage.stepped(_FINE_STATES) for stage in columns.stages]
        self.amplitudes, self.phases = self.stages[AMPLITUDE], self.stages[PHASE]
        places = zip(self.stages, first.ravel(), columns.settings, strict=True)
        self._used = [(stage, slice(start, start + count)) for stage, start, count in places if count or not start]

    def __len__(self) -> int:
        return len(self.control)

    @cached_property
    def pairs(self) -> Integers:
        """[2, pair]: attenuators and shifters that drive one weight, and nothing else."""
        both = self.index[[AMPLITUDE, PHASE]].reshape(2, -1)
        uses = np.bincount(both[both >= 0], minlength=len(self))
        return both[:, (both >= 0).all(axis=0) & (uses[both] == 1).all(axis=0)] if len(self) else both[:, :0]

    def settings(self, values: Floats) -> Floats:
        return values[self.control, self._setting]

    def values(self, settings: Floats) -> Floats:
        values = self.columns.no_values()
        values[self.control, self._setting] = settings
        return values

    def _by_stage(self, numbers: Floats) -> Iterator[tuple[States, Floats]]:
        return ((stage, numbers[own]) for stage, own in self._used)

    def codes(self, settings: Floats) -> Integers:
        """The nearest states; amplitudes count upward."""
        return np.concatenate([stage.nearest(own) for stage, own in self._by_stage(settings)])

    def decoded(self, codes: Integers) -> Floats:
        return np.concatenate([stage.values[own] for stage, own in self._by_stage(codes)])

    def trim(self, settings: Floats, is_fixed: Booleans, frequency_hz: float | None = None) -> Complexes:
        """[beam, column]: what measured parts at fixed states do besides their job."""
        trims = np.concatenate([stage.trim(own, frequency_hz) for stage, own in self._by_stage(settings)])
        return np.append(np.where(is_fixed, trims, 1), 1)[self.index].prod(axis=0)

    def mean_of(self, control: int, per_column: Floats) -> Floats:
        """[variable]: the mean over the columns that each of a control's variables drives; 0 for the others."""
        index = self.index[control]
        uses = np.maximum(np.bincount(index[index >= 0], minlength=len(self)), 1)
        return np.bincount(index[index >= 0], per_column[index >= 0], len(self)) / uses

    def relaxed(self, values: Floats) -> Floats:
        """Settings of ideal parts that give the same weights as these states of measured ones."""
        settings = self.settings(values)
        trim = self.trim(settings, self.is_quantized)
        gain, turn = np.exp(self.mean_of(AMPLITUDE, np.log(np.abs(trim)))), self.mean_of(PHASE, np.angle(trim))
        return self.values(settings * gain + turn)

    @cached_property
    def is_made_up_for(self) -> Booleans:
        """[variable]: the delay lines whose rounding the shifters behind them can make up for."""
        shifters, lines = self.index[[PHASE, DELAY]].reshape(2, -1)
        pairs = np.unique(shifters * (len(self) + 1) + lines + 1)
        is_possible = (shifters[lines >= 0] >= 0).all() and len(pairs) == len(np.unique(shifters))
        return (self.control == DELAY) & is_possible

    def with_delays_rounded(self, settings: Floats) -> Floats:
        """Those that shifters can make up for, and with the same weights in the middle of the band."""
        if not self.is_made_up_for.any():
            return settings
        change = (self.nearest(settings) - settings) * self.is_made_up_for
        return settings + change + self.mean_of(PHASE, np.append(change, 0)[self.index[DELAY]])

    @cached_property
    def are_switches_last_steps(self) -> bool:
        """Whether each switch only adds a state, off, under the weakest of its own attenuator on a curved array.

        There the pattern decides which elements are on, and no count of them has to be reached.
        """
        columns, (attenuators, switches) = self.columns, self.index[[AMPLITUDE, SWITCH]].reshape(2, -1)
        if not columns.antenna.is_spherical or columns.design.objective == "fewest_elements":
            return False
        pairs = len(np.unique(attenuators * len(self) + switches))
        is_paired = min(attenuators.min(), switches.min()) >= 0 and pairs == len({*attenuators}) == len({*switches})
        return bool(is_paired and columns.least_amplitude < _FAINT)

    def with_switches_set(self, settings: Floats, min_off: int) -> Floats:
        """If they are last steps: the same weights as nearly as can be, with every switch on or off."""
        settings, attenuators, switches = settings.copy(), self.index[AMPLITUDE], self.index[SWITCH]
        size, least = settings[attenuators] * settings[switches], self.columns.least_amplitude
        size /= max(size.max(), 1e-30)
        settings[attenuators], settings[switches] = np.maximum(size, least), size / max(least, _TRACE)
        return self.with_enough_off(settings, min_off)

    def nearest(self, settings: Floats) -> Floats:
        return np.where(self.is_quantized, self.decoded(self.codes(settings)), settings)

    def steps(self, settings: Floats) -> Floats:
        """The distance between the states around each setting."""
        return np.concatenate([stage.steps(own) for stage, own in self._by_stage(settings)])

    def rounding_share(self, settings: Floats) -> Floats:
        """How far each setting is from its nearest state: from 0 to 0.5 of a step."""
        distance = settings - self.nearest(settings)
        distance = np.where(self.control == PHASE, (distance + np.pi) % (2 * np.pi) - np.pi, distance)
        return np.minimum(np.abs(distance) / self.steps(settings), 0.5)

    def step_effects(self, settings: Floats) -> Floats:
        """About how much field one step of each setting moves."""
        values, size = self.values(settings), self.columns.size
        amplitude, on = self.columns.per_column(values, AMPLITUDE), self.columns.per_column(values, SWITCH)
        others = {AMPLITUDE: on, SWITCH: amplitude}
        driven, carried = self.index >= 0, np.array([others.get(each, amplitude * on) * size for each in CONTROLS])
        return self.steps(settings) * np.bincount(self.index[driven], carried[driven], len(self))

    def at_full_scale(self, settings: Floats, share: float = 1.0) -> tuple[Floats, Booleans]:
        """The same pattern with the largest amplitude at a share of the top; and the variables that must stay there.

        Where a common loss cannot be taken out afterwards, one attenuator is anchored at its top state.
        """
        settings, anchors, index, columns = (
            settings.copy(),
            np.zeros(len(self), bool),
            self.index[AMPLITUDE],
            self.columns,
        )
        if (index >= 0).all() and (control := columns.design.feed.amplitude):
            is_anchored = (
                bool(control.measured or (control.bits and not control.step_db)) and columns.count >= _LEAST_ANCHORED
            )
            on = columns.per_column(self.values(settings), SWITCH) * (
                np.bincount(columns.column_of, columns.working) > 0
            )
            for beams in [slice(None)] if control.shared else range(len(index)):
                own = np.unique(index[beams])
                top = index[beams].ravel()[(settings[index] * on)[beams].argmax()]
                settings[own] = np.minimum(settings[own] * (1 if is_anchored else share) / max(settings[top], 1e-9), 1)
                anchors[top] = is_anchored
        return settings, anchors

    def with_enough_off(self, settings: Floats, min_off: int) -> Floats:
        """Round the switches, and turn off those that were least on until every beam has `min_off` elements off."""
        rounded = np.where(self.control == SWITCH, settings >= 0.5, settings)
        for index in self.index[SWITCH]:
            sizes = np.bincount(index[index >= 0], self.columns.size[index >= 0], len(self))
            lacking = min_off - sizes @ (rounded == 0)
            if lacking > 0:
                on = np.flatnonzero((sizes > 0) & (rounded > 0))
                on = on[np.argsort(settings[on], kind="stable")]
                rounded[on[: np.searchsorted(np.cumsum(sizes[on]), lacking) + 1]] = 0
        return rounded
