"""Operating cases: the conditions in which a beam must hold."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Case:
    """One of a design's beams at a frequency and an aim, with some elements failed.

    No device is set anew for a frequency or a failure. `Control.setting_row` says which cases share a setting.
    """

    beam: int = 0
    frequency_ratio: float = 1.0  # to the design's frequency, at which its lengths are given
    steer_deg: tuple[float, float] | None = None  # in place of the beam's own aim; what steers is then set anew
    failed_elements: tuple[int, ...] = ()  # from 1, beside those that the design marks
