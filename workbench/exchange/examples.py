"""The designs and other resources that ship with the program."""

from pathlib import Path

from workbench.exchange.design_file import load
from workbench.model.design import Design
from workbench.model.errors import InputError

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the resources inside the package; a checkout has them beside it.
RESOURCES = _PACKAGE / "resources" if (_PACKAGE / "resources").is_dir() else _PACKAGE.parent / "resources"
OPENING_EXAMPLE = "dual-1db-all-planes"


def example_names() -> list[str]:
    return sorted(path.stem for path in (RESOURCES / "examples").glob("*.json"))


def load_example(name: str) -> Design:
    """One of the designs in the window's Examples menu, by its file's stem."""
    if name not in example_names():
        raise InputError(f"there is no example '{name}'; choose from {', '.join(example_names())}")
    return load(RESOURCES / "examples" / f"{name}.json")
