"""The design file: JSON, `"format": "array-workbench-design"`."""

from workbench.exchange.files import FilePath, read_text, write_atomically
from workbench.exchange.store.json_file import json_text, parse_json
from workbench.model.design import Design
from workbench.model.design_header import FORMAT, VERSION, without_header
from workbench.model.errors import naming_file


def load(path: FilePath) -> Design:
    """Read a design file. Raises `InputError`."""
    with naming_file(path):
        return design_from_text(read_text(path))


def save(design: Design, path: FilePath) -> None:
    """Write a design file, atomically. Raises `InputError`."""
    write_atomically(path, design_to_text(design))


def design_from_text(text: str) -> Design:
    return Design.parse(without_header(parse_json(text)))


def design_to_text(design: Design) -> str:
    data = design.model_dump(mode="json", exclude_defaults=True)
    if shape := getattr(design.array, "shape", None):
        data["array"]["shape"] = {"kind": shape.kind} | data["array"]["shape"]
    for key in data.keys() & {"array", "element"}:
        data[key] = {"kind": getattr(design, key).kind} | data[key]
    return json_text({"format": FORMAT, "version": VERSION} | data) + "\n"
