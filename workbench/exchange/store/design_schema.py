"""The JSON Schema of the design file, generated from the model."""

import json
from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from workbench.exchange.store.design_file import FORMAT, VERSION
from workbench.model.design import Design
from workbench.model.hardware.catalogue import catalogue
from workbench.model.hardware.feed import ControlName
from workbench.model.size_limits import MOST_BITS

_BOUNDS = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "lt": "exclusiveMaximum"}
_DESCRIPTION = (
    "An antenna array, its feed and its beams. Lengths are in wavelengths, angles in degrees. "
    "Rules that join several keys, such as the total number of elements, are checked only by the program."
)


class _Generator(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def tagged_union_schema(self, schema: Any) -> dict[str, Any]:
        """A file must name its `kind`, though the model's classes each know their own."""
        union = super().tagged_union_schema(schema)
        if discriminator := union.pop("discriminator", None):
            union["required"] = [discriminator["propertyName"]]
        return union


def design_schema_text() -> str:
    schema = _with_standard_bounds(Design.model_json_schema(schema_generator=_Generator))
    named: dict[ControlName, str] = {"amplitude": "AmplitudeControl", "phase": "PhaseControl"}
    for control, definition in named.items():
        keys = schema["$defs"][definition]["properties"]
        by_name = {"type": "string", "description": "A part in the catalogue.", "examples": list(catalogue(control))}
        keys["part"] = {"anyOf": [keys["part"], by_name]}
        is_listed = {"required": ["state_codes"], "properties": {"state_codes": {"type": "array"}}}
        schema["$defs"][definition] |= {"if": is_listed, "else": {"properties": {"bits": {"maximum": MOST_BITS}}}}
    head = {"$schema": _Generator.schema_dialect, "title": "Array Workbench design", "description": _DESCRIPTION}
    body = {
        "type": "object",
        "required": ["format", "version", *schema["required"]],
        "additionalProperties": False,
        "properties": {"format": {"const": FORMAT}, "version": {"const": VERSION}} | schema["properties"],
        "$defs": schema["$defs"],
    }
    return json.dumps(head | body, indent=1) + "\n"


def _with_standard_bounds(schema: Any) -> Any:
    """pydantic leaves a bound under its own name where it follows a validator."""
    if isinstance(schema, dict):
        return {_BOUNDS.get(key, key): _with_standard_bounds(value) for key, value in schema.items()}
    return [_with_standard_bounds(each) for each in schema] if isinstance(schema, list) else schema
