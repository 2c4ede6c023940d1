"""The C source of the link's other end."""

from pathlib import Path

from workbench.exchange.files import read_bytes, write_atomically
from workbench.model.errors import InputError
from workbench.model.resources import RESOURCES


def save_receiver(folder: Path) -> list[Path]:
    """Never over a file that differs, which may be the user's own version of it."""
    files = {folder / each.name: read_bytes(each) for each in sorted((RESOURCES / "link").glob("*.[ch]"))}
    for path, content in files.items():
        if path.exists() and read_bytes(path) != content:
            raise InputError("exists, and would be replaced; choose another folder", file=path)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot be made: {error.strerror}", file=folder) from None
    for path, content in files.items():
        write_atomically(path, content)
    return list(files)
