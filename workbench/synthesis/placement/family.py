"""A family of layouts: how a vector of variables stands for positions and a taper, and where to start."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from workbench.model.design import Design
from workbench.model.excitation import Excitation
from workbench.model.hardware.feed import AmplitudeControl
from workbench.model.layout.array import Array
from workbench.model.value import Booleans, Floats, Integers

# Amplitude is the sine of its variable times this, which makes the cost about as steep in it as in a position.
TAPER_RATE = 4.0


class Placed(NamedTuple):
    xy_wl: Floats  # [layout, element, 2]
    back: Callable[[Floats], Floats]  # from a slope in those to one in the geometry's variables


class Family:
    """Variables are [layout, variable]: `size` for the geometry, then one for each of the taper's `channels`."""

    size: int
    channels: int
    starts_rough = True  # Fresh starts need the stages of low power.

    def __init__(self, design: Design, count: int, aperture_wl: Floats) -> None:
        """`count` is the most elements, and `aperture_wl` about the width and height that the beams call for."""
        assert design.rules
        self.design, self.rules, self.count, self.aperture_wl = design, design.rules, count, aperture_wl
        self.attenuator, self.least_amplitude = design.feed.amplitude, least_amplitude(design.feed.amplitude)

    def place(self, variables: Floats) -> Placed:
        raise NotImplementedError

    def channel(self, variables: Floats) -> Integers:
        """[layout, element]: its taper's channel; `channels` for full amplitude, and one more for no element."""
        raise NotImplementedError

    def array(self, variables: Floats) -> Array:
        """Of one layout. Its elements are in the order of `place`."""
        raise NotImplementedError

    def given(self) -> Floats | None:
        """The design's own layout, if it is of this family."""
        raise NotImplementedError

    def fresh(self, rng: np.random.Generator, layouts: int, best: Floats | None) -> Floats:
        raise NotImplementedError

    def varied(self, rng: np.random.Generator, variables: Floats) -> Floats:
        """One layout, changed enough to descend to another minimum."""
        raise NotImplementedError

    @property
    def freedom(self) -> float:
        """About how many variables descent can change."""
        return self.size + self.channels

    def preconditioner(self, variables: Floats) -> Callable[[Floats], Floats]:
        """A symmetric linear map of steps from these layouts, under which descent is quicker."""
        return lambda steps: steps

    def freed(self, variables: Floats) -> Floats:
        """One layout, with the elements that are trapped where they may not be lifted out, if the family can."""
        return variables

    def fresh_seconds(self, layouts: int) -> float:
        return 5e-4 * layouts

    def present(self, variables: Floats) -> Booleans:
        return self.channel(variables) <= self.channels

    def amplitude(self, variables: Floats, channel: Integers) -> tuple[Floats, Callable[[Floats], Floats]]:
        """[layout, element], and the way from a slope in it to one in the taper's variables."""
        layouts, angle = len(variables), TAPER_RATE * variables[:, self.size :]
        swing = (1 - self.least_amplitude) / 2
        levels = np.hstack([1 - swing + swing * np.sin(angle), np.ones((layouts, 1)), np.zeros((layouts, 1))])
        index = channel + levels.shape[1] * np.arange(layouts)[:, None]

        def back(slope: Floats) -> Floats:
            summed = np.bincount(index.ravel(), slope.ravel(), levels.size).reshape(levels.shape)
            return summed[:, :-2] * swing * TAPER_RATE * np.cos(angle)

        return levels.ravel()[index], back

    def taper_variables(self, levels: Floats) -> Floats:
        swing = max((1 - self.least_amplitude) / 2, 1e-9)
        return np.arcsin(np.clip((levels - 1) / swing + 1, -1, 1)) / TAPER_RATE

    def with_real_states(self, variables: Floats) -> Floats:
        """One layout with its taper raised to full scale, and on the attenuators' states."""
        if not (self.attenuator and self.channels):
            return variables
        channel = self.channel(variables[None])
        amplitude = self.amplitude(variables[None], channel)[0]
        levels = np.ones(self.channels + 2)
        levels[channel] = amplitude / max(amplitude.max(), 1e-9)
        return np.concatenate([variables[: self.size], self.taper_variables(self.attenuator.snap(levels[:-2]))])

    def driven(self, variables: Floats) -> tuple[Design, Excitation]:
        """The design with one layout, and its taper with every beam pointed."""
        moved, batch = self.design.replace(array=self.array(variables)), variables[None]
        wiring, amplitude = moved.wiring, self.amplitude(batch, self.channel(batch))[0]
        tapered = np.broadcast_to(amplitude[:, : len(moved.layout)], wiring.shape)
        return moved, wiring.snap(
            wiring.uniform().with_settings({"amplitude": tapered, "switch": np.ones(wiring.shape)})
        )


def least_amplitude(attenuator: AmplitudeControl | None) -> float:
    if attenuator is None:
        return 1.0
    return attenuator.min if (states := attenuator.states()) is None else float(states.min())
