"""What the window remembers between starts. Anything unreadable counts as not set."""

import os
from pathlib import Path
from typing import Any, TypeVar

from platformdirs import user_config_path
from PySide6.QtCore import QSettings

Kept = TypeVar("Kept")
_MOST_RECENT = 10


def preferences_folder() -> Path:
    return Path(os.environ.get("WORKBENCH_CONFIG_DIR") or user_config_path("array-workbench", False))


class Preferences:
    def __init__(self, folder: Path) -> None:
        self.folder, path = folder, folder / "window.ini"
        self._settings = QSettings(str(path), QSettings.Format.IniFormat)
        self._settings.allKeys()
        if self._settings.status() == QSettings.Status.FormatError:
            self._settings.clear()

    def get(self, key: str, default: Kept) -> Kept:
        """The stored value, if it is of the default's type."""
        try:
            value = self._settings.value(key)
        except Exception:  # PySide unpickles some values, so damage can raise anything.
            return default
        return value if isinstance(value, type(default)) else default

    def set(self, key: str, value: Any) -> None:
        self._settings.setValue(key, value)

    def flush(self) -> None:
        self._settings.sync()

    @property
    def recent_files(self) -> list[Path]:
        texts = (self.get(f"recent/{place}", "") for place in range(_MOST_RECENT))
        return [Path(text) for text in texts if text and "\0" not in text]

    def set_recent_files(self, paths: list[Path]) -> None:
        self._settings.remove("recent")
        for place, path in enumerate(list(dict.fromkeys(paths))[:_MOST_RECENT]):
            self.set(f"recent/{place}", str(path))
