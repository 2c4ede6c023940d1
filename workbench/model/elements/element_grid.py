"""A sampled element pattern, refined once so that looking up a million directions is quick."""

from dataclasses import dataclass

import numpy as np

from workbench.model.value import Floats

_THETA_STEP_DEG = 0.125
_PHI_STEP_DEG = 1.0


@dataclass(frozen=True, eq=False)
class ElementGrid:
    """Field strength, [θ, φ], on even steps from θ = 0° to 90°, in front of the array and mirrored behind it."""

    front: Floats
    behind: Floats

    @classmethod
    def refined(cls, theta_deg: Floats, phi_deg: Floats, gain_db: Floats) -> "ElementGrid":
        """The field is interpolated, not its level, which plunges at a null; and by cubics that never overshoot."""
        from scipy.interpolate import PchipInterpolator

        field = 10 ** ((gain_db - gain_db.max()) / 20)
        if len(phi_deg) > 1:
            turns = np.concatenate([phi_deg - 360, phi_deg, phi_deg + 360])
            around = np.arange(-180, 180 + 2 * _PHI_STEP_DEG, _PHI_STEP_DEG) % 360
            field = PchipInterpolator(turns, np.tile(field, 3), axis=1)(around)
        along = PchipInterpolator(theta_deg, field, extrapolate=False)
        fine_deg = np.minimum(np.arange(0, 90 + 2 * _THETA_STEP_DEG, _THETA_STEP_DEG), 90)
        behind = np.nan_to_num(along(180 - fine_deg)) * (theta_deg[-1] > 90)
        return cls(along(fine_deg), behind)

    def power(self, u: Floats, v: Floats, behind: bool = False) -> Floats:
        table = self.behind if behind else self.front
        columns, field = table.shape[1], table.ravel()
        down = np.arcsin(np.minimum(np.sqrt(u * u + v * v), 1)) * (180 / np.pi / _THETA_STEP_DEG)
        row = down.astype(np.intp)
        down = down - row
        if columns == 1:
            return (field[row] * (1 - down) + field[row + 1] * down) ** 2
        across = np.maximum(np.arctan2(v, u) * (180 / np.pi) + 180, 0) / _PHI_STEP_DEG
        column = across.astype(np.intp)
        across, at = across - column, row * columns + column
        upper = field[at] * (1 - across) + field[at + 1] * across
        lower = field[at + columns] * (1 - across) + field[at + columns + 1] * across
        return (upper * (1 - down) + lower * down) ** 2
