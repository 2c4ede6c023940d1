"""The two keys by which a design file says what it is."""

from copy import deepcopy
from typing import Any

from workbench.model.errors import InputError
from workbench.model.hardware.catalogue import expand_named_parts

FORMAT = "array-workbench-design"
VERSION = 1


def without_header(data: Any) -> dict[str, Any]:
    """A design file's other keys, with its named parts written out. Raises `InputError` if it is no such file."""
    if isinstance(data, dict) and data.get("format") == "array-workbench-codebook":
        raise InputError("this is a codebook, and a design is needed here", "format")
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise InputError(f"should be '{FORMAT}'; this is not a design file", "format")
    version: Any = data.get("version")
    if type(version) not in (int, float) or not version >= 1:
        raise InputError(f"should be {VERSION}", "version")
    if version > VERSION:
        cause = f"{version} is newer than the {VERSION} that this release reads; upgrade Array Workbench"
        raise InputError(cause, "version")
    keys = {key: value for key, value in data.items() if key not in ("format", "version")}
    if "feed" in keys:
        keys["feed"] = deepcopy(keys["feed"])
        expand_named_parts(keys["feed"])
    return keys
