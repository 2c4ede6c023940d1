"""The one error that bad input raises."""

from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike


class InputError(ValueError):
    """Input that cannot be used. Its text names the file, the field and the cause, as far as they are known."""

    def __init__(self, cause: str, field: str = "", file: str | PathLike[str] = "") -> None:
        super().__init__(cause, field, file)
        self.cause, self.field, self.file = cause, field, str(file)

    def __str__(self) -> str:
        return ": ".join(part for part in (self.file, self.field, self.cause) if part)

    def in_file(self, file: str | PathLike[str]) -> "InputError":
        return InputError(self.cause, self.field, self.file or file)


@contextmanager
def naming_file(file: str | PathLike[str]) -> Iterator[None]:
    """An `InputError` from within names this file, unless it names another."""
    try:
        yield
    except InputError as error:
        raise error.in_file(file) from None


@contextmanager
def naming_field(field: str, joint: str | None = None) -> Iterator[None]:
    """An `InputError` from within names this field. With a `joint`, such as ".", its own field follows."""
    try:
        yield
    except InputError as error:
        raise InputError(error.cause, f"{field}{joint}{error.field}" if joint and error.field else field) from None
