"""JSON, read strictly and within limits, and written for people to read."""

import json
from typing import Any

from workbench.exchange.files import FilePath, write_atomically
from workbench.model.errors import InputError
from workbench.model.size_limits import MOST_FILE_BYTES, MOST_FILE_LINES, MOST_FILE_VALUES, MOST_NESTING


def own_keys(text: str, format: str, version: int, noun: str) -> dict[str, Any]:
    """The keys of a codebook or a plan, but for the two that say what the file is."""
    data = parse_json(text)
    if not isinstance(data, dict) or data.pop("format", None) != format:
        raise InputError(f"should be '{format}'; this is not a {noun}", "format")
    if (found := data.pop("version", None)) != version or isinstance(found, bool):
        newer = f"{found} is newer than the {version} that this release reads; upgrade Array Workbench"
        raise InputError(newer if type(found) is int and found > version else f"should be {version}", "version")
    return data


def write_json(path: FilePath, text: str) -> None:
    if len(data := text.encode()) > MOST_FILE_BYTES:
        raise InputError(f"would be over the limit of {MOST_FILE_BYTES // 1_000_000} MB", file=path)
    write_atomically(path, data)


def parse_json(text: str) -> Any:
    if text.count(",") > MOST_FILE_VALUES or text.count("[") + text.count("{") > MOST_FILE_LINES:
        raise InputError("holds more values than the largest design can have")
    too_deep = InputError(f"is nested more than {MOST_NESTING} levels deep")
    try:
        data = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"is not valid JSON: {error.msg}", f"line {error.lineno}, column {error.colno}") from None
    except RecursionError:
        raise too_deep from None
    except InputError:
        raise
    except ValueError:
        raise InputError("holds a number with too many digits") from None
    level = [data]
    for _ in range(MOST_NESTING + 1):
        containers = (
            each.values() if isinstance(each, dict) else each for each in level if isinstance(each, dict | list)
        )
        level = [member for container in containers for member in container if isinstance(member, dict | list)]
    if level:
        raise too_deep
    return data


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members: dict[str, Any] = {}
    for key, value in pairs:
        if key in members:
            raise InputError("is given twice", key[:60])
        members[key] = value
    return members


def json_text(value: Any, indent: str = "") -> str:
    """Indented JSON in which a list of numbers, or a small flat object, stays on one line."""
    members = list(value.values()) if isinstance(value, dict) else value if isinstance(value, list) else []
    if not any(isinstance(member, dict | list) for member in members):
        return json.dumps(value, ensure_ascii=False, allow_nan=False)
    inner = indent + "  "
    if isinstance(value, list):
        return "[\n" + ",\n".join(inner + json_text(member, inner) for member in value) + f"\n{indent}]"
    lines = (f"{inner}{json_text(key)}: {json_text(member, inner)}" for key, member in value.items())
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
