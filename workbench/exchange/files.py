"""Reading and writing whole files: every format goes through here."""

import os
import secrets
import shutil
from contextlib import suppress
from pathlib import Path

from workbench.exchange.tables.decoding import unicode_text
from workbench.model.errors import InputError, naming_file
from workbench.model.size_limits import MOST_FILE_BYTES, MOST_OWN_FILE_BYTES

FilePath = str | os.PathLike[str]


def read_bytes(path: FilePath, most_bytes: int = MOST_FILE_BYTES) -> bytes:
    try:
        with Path(path).open("rb") as file:
            data = file.read(min(most_bytes, max(os.fstat(file.fileno()).st_size, MOST_FILE_BYTES)) + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", file=path) from None
    if len(data) > most_bytes:
        raise InputError(f"is larger than the limit of {most_bytes // 1_000_000} MB", file=path)
    return data


def read_text(path: FilePath) -> str:
    with naming_file(path):
        return unicode_text(read_bytes(path, MOST_OWN_FILE_BYTES))


def write_atomically(path: FilePath, content: str | bytes) -> None:
    """Afterwards the file is either whole and new, or as it was."""
    target = Path(os.path.realpath(path))
    draft = target.parent / f".{target.name[:100]}.{secrets.token_hex(4)}.tmp"
    data = content.encode() if isinstance(content, str) else content
    try:
        # A pipe or a device such as /dev/stdout must be written to, not replaced.
        if Path(path).exists() and not Path(path).is_file():
            Path(path).write_bytes(data)
            return
        # Renaming over a file asks only its folder's permission.
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError("cannot be written: it is read-only", file=path)
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", file=path) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def check_writable(path: FilePath) -> None:
    """Refuse a hopeless destination before the work that is to fill it."""
    target = Path(path)
    if target.is_dir():
        raise InputError("cannot be written: it is a folder", file=path)
    if not target.parent.is_dir():
        raise InputError("cannot be written: its folder does not exist", file=path)
    if target.exists() and not os.access(target, os.W_OK):
        raise InputError("cannot be written: it is read-only", file=path)
    is_replaced = target.is_file() or not target.exists()
    if is_replaced and not os.access(target.resolve().parent, os.W_OK):
        raise InputError("cannot be written: its folder is read-only", file=path)


def check_not_source(path: FilePath, source: FilePath | None, title: str = "the design file") -> None:
    if source and Path(path).exists() and Path(source).exists() and Path(path).samefile(source):
        raise InputError(f"is {title} itself, which would be replaced", file=path)


def check_outputs(design: FilePath | None, *outputs: FilePath | None, saved_design: FilePath | None = None) -> None:
    """Each that is given needs a file of its own. Only `saved_design` may replace the design."""
    for output in filter(None, outputs):
        check_not_source(output, design)
    taken = set()
    for output in filter(None, (saved_design, *outputs)):
        check_writable(output)
        if (path := Path(output).resolve()) in taken:
            raise InputError("is another of the outputs, and would be replaced", file=output)
        taken.add(path)
