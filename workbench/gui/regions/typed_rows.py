"""The rows of the region dialog's table, while they are being typed and need not yet make sense."""

from collections.abc import Mapping, Sequence

from workbench.gui.widgets.direction_field import SystemChoice
from workbench.gui.widgets.fields import parse_number
from workbench.gui.widgets.table import Column, Entry, naming_cell
from workbench.model.errors import InputError
from workbench.model.sky.direction import direction_deg, direction_uv
from workbench.model.sky.region import Aim

_LEVEL_TITLES = {
    "at_most_db": "At most (dB)",
    "at_most_dbi": "At most (dBi)",
    "at_least_db": "At least (dB)",
    "template_db": "Template (dB)",
    "cross_at_most_db": "Cross-polar (dB)",
}
_ANGLE_TITLES = {
    "off_axis_deg": ("Off axis (°)", "Rising true angles from the centre. 0 fills the cone; 180 reaches everywhere."),
    "theta_deg": ("θ (°)", "Rising angles from broadside, in the plane"),
    "phi_deg": ("φ (°)", "Rising angles from the x axis"),
    "az_deg": ("Azimuth (°)", "Rising azimuths"),
    "el_deg": ("Elevation (°)", "Rising elevations"),
}
_NEXT_ANGLE_DEG = 10.0


class AngleRows:
    least = 2

    def __init__(self, angles_deg: list[float], columns_db: Mapping[str, Sequence[float | None]]) -> None:
        self.angles_deg = angles_deg
        self.columns_db = {key: list(column) for key, column in columns_db.items()}

    def __len__(self) -> int:
        return len(self.angles_deg)

    def columns(self, place_key: str, level_keys: Sequence[str]) -> list[Column]:
        title, tip = _ANGLE_TITLES[place_key]
        columns = [Column("angle", title, tuple(self.angles_deg), tip, 2, editable=True)]
        for key in level_keys:
            cells = tuple(self.columns_db.get(key, [None] * len(self)))
            columns.append(Column(key, _LEVEL_TITLES[key], cells, "Fill every row, or none", 2, editable=True))
        return columns

    def levels(self) -> dict[str, float | list[float | None] | None]:
        """A column whose rows agree is one number."""
        for key, column in self.columns_db.items():
            if 0 < column.count(None) < len(column):
                raise InputError(f"'{_LEVEL_TITLES[key]}' has no level in row {column.index(None) + 1}", key)
        return {key: column if len(set(column)) > 1 else column[0] for key, column in self.columns_db.items()}

    def enter(self, entries: list[Entry]) -> None:
        numbers = []
        for row, key, text in entries:
            with naming_cell(f"Row {row + 1}"):
                numbers.append(parse_number(text) if text.strip() or key == "angle" else None)
        for (row, key, _), number in zip(entries, numbers, strict=True):
            if key == "angle":
                self.angles_deg[row] = number or 0.0
            else:
                self.columns_db.setdefault(key, [None] * len(self))[row] = number

    def insert_after(self, row: int) -> None:
        angle_deg = self.angles_deg[row]
        following_deg = self.angles_deg[row + 1] if row + 1 < len(self) else angle_deg + 2 * _NEXT_ANGLE_DEG
        self.angles_deg.insert(row + 1, (angle_deg + following_deg) / 2)
        for column in self.columns_db.values():
            column.insert(row + 1, column[row])

    def remove(self, row: int) -> None:
        del self.angles_deg[row]
        for column in self.columns_db.values():
            del column[row]


class CornerRows:
    least = 3

    def __init__(self, corners_uv: list[Aim], choice: SystemChoice) -> None:
        self.corners_uv, self._choice = corners_uv, choice

    def __len__(self) -> int:
        return len(self.corners_uv)

    def columns(self) -> list[Column]:
        system, pairs = self._choice.system, [self._shown(corner) for corner in self.corners_uv]
        return [
            Column(str(side), name + (" (°)" if system.unit else ""), cells, tip, system.decimals, editable=True)
            for side, (name, tip, *cells) in enumerate(zip(system.names, system.tips, *pairs, strict=True))
        ]

    def enter(self, entries: list[Entry]) -> None:
        pairs, corners_uv = {row: list(self._shown(self.corners_uv[row])) for row, _, _ in entries}, self.corners_uv[:]
        for row, side, text in entries:
            with naming_cell(f"Row {row + 1}"):
                pairs[row][int(side)] = parse_number(text)
        for row, (first, second) in pairs.items():
            with naming_cell(f"Row {row + 1}"):
                u, v = (first, second) if self._is_uv else direction_uv(self._choice.system.direction(first, second))
            corners_uv[row] = round(u, 9), round(v, 9)
        self.corners_uv = corners_uv

    def insert_after(self, row: int) -> None:
        (u, v), (next_u, next_v) = self.corners_uv[row], self.corners_uv[(row + 1) % len(self)]
        self.corners_uv.insert(row + 1, (round((u + next_u) / 2, 9), round((v + next_v) / 2, 9)))

    def remove(self, row: int) -> None:
        del self.corners_uv[row]

    @property
    def _is_uv(self) -> bool:
        """Only u and v can give a corner beyond the horizon."""
        return self._choice.value() == "uv"

    def _shown(self, corner: Aim) -> Aim:
        return corner if self._is_uv else self._choice.system.pair(direction_deg(*corner))
