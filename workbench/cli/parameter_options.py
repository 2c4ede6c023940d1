"""A value's fields as options of a command."""

import re
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from workbench.model.errors import InputError, naming_field
from workbench.model.sky.direction_systems import SYSTEMS
from workbench.model.value import Value

_DIRECTION_OPTIONS = {
    "theta_phi": ("--direction", "THETA", "PHI"),
    "az_el": ("--az-el", "AZ", "EL"),
    "uv": ("--uv", "U", "V"),
}


def add_parameters(parser: ArgumentParser, kind: type[Value]) -> None:
    for key, schema in kind.model_json_schema()["properties"].items():
        if key != "kind":  # That is the subcommand.
            _add_parameter(parser, key, schema)


def given_parameters(options: Namespace, kind: type[Value]) -> dict[str, Any]:
    given = {key: value for key in kind.model_fields if (value := getattr(options, key, None)) is not None}
    given.pop("kind", None)
    return given | _direction(options)


@contextmanager
def naming_options(kind: type[Value]) -> Iterator[None]:
    """An error about one of the fields, or about the beam, names the option instead."""
    try:
        yield
    except InputError as error:
        key = re.sub(r"\[.*", "", error.field)
        if error.file or key not in {*kind.model_fields, "beam"}:
            raise
        raise InputError(error.cause, option_of(key)) from None


def option_of(key: str) -> str:
    return "--" + key.replace("_", "-")


def _add_parameter(parser: ArgumentParser, key: str, schema: dict[str, Any]) -> None:
    default, own = schema.get("default"), schema.get("anyOf", [schema])[0]
    about = schema["description"].rstrip(".")
    about = about[0].lower() + about[1:] if about[1].islower() else about
    if key == "file":
        parser.add_argument("file", metavar="FILE", help=about)
    elif key == "direction_deg":
        either = parser.add_mutually_exclusive_group()
        for name, (option, *names) in _DIRECTION_OPTIONS.items():
            either.add_argument(option, dest=name, nargs=2, type=float, metavar=tuple(names), help=about)
    elif own["type"] == "boolean":
        parser.add_argument(option_of(key), action="store_true", help=about)
    else:
        kind = {"number": float, "integer": int}.get(own["type"], str)
        metavar = None if "enum" in own else "TEXT" if kind is str else "N"
        about += f" (default: {default})" if default is not None else ""
        parser.add_argument(option_of(key), type=kind, choices=own.get("enum"), metavar=metavar, help=about)


def _direction(options: Namespace) -> dict[str, tuple[float, float]]:
    for name, (option, *_) in _DIRECTION_OPTIONS.items():
        if pair := getattr(options, name, None):
            with naming_field(option):
                return {"direction_deg": SYSTEMS[name].direction(*pair)}
    return {}
