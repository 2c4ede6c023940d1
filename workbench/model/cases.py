"""Operating cases: the conditions in which a beam must hold."""

from dataclasses import dataclass

import numpy as np

from workbench.model.value import Floats


@dataclass(frozen=True)
class Case:
    """One of a design's beams at a frequency and an aim, with some elements failed. `Design.case` makes one.

    No device is set anew for a frequency or a failure. `Control.setting_row` says which cases share a setting.
    """

    beam: int
    frequency_ratio: float  # to the design's frequency, at which its lengths are given
    steer_deg: tuple[float, float] | None  # in place of the beam's own aim
    failed_elements: tuple[int, ...]  # from 1

    def working(self, count: int) -> Floats:
        """1 for each of `count` elements, and 0 for those that have failed."""
        working = np.ones(count)
        working[np.array(self.failed_elements, int) - 1] = 0
        return working
