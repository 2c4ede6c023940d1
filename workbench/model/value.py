"""The base of every model value, and the wording of its validation errors."""

import difflib
import unicodedata
from collections.abc import Iterator
from typing import Annotated, Any, Self, get_args

import numpy as np
from numpy.typing import NDArray
from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, Strict, ValidationError
from pydantic_core import ErrorDetails

from workbench.model.computed_once import computed_once
from workbench.model.errors import InputError
from workbench.model.size_limits import MOST_ELEMENTS, MOST_NAME_LENGTH, MOST_RADIUS_WL

# These names are for the reader: numpy's stubs lose the element type in too many operations to check it.
Floats = NDArray[Any]
Complexes = NDArray[Any]
Integers = NDArray[Any]
Booleans = NDArray[Any]


def _whole(value: Any) -> Any:
    is_whole = isinstance(value, np.integer) or (isinstance(value, float) and value.is_integer())
    return int(value) if is_whole else value


def _one_line(text: str) -> str:
    if any(unicodedata.category(character) in ("Cc", "Cs") for character in text):
        raise ValueError("must be one line of text, without control characters")
    return text


def single_or_list(value: Any) -> str:
    """The tag of a union of one value and a list, so that an error speaks only of the form that was given."""
    return "<list>" if isinstance(value, list | tuple) else "<single>"


Number = Annotated[float, Strict()]
Whole = Annotated[int, Strict(), BeforeValidator(_whole)]
Flag = Annotated[bool, Strict()]
Name = Annotated[str, Strict(), Field(max_length=MOST_NAME_LENGTH), AfterValidator(_one_line)]
Count = Annotated[Whole, Field(ge=1, le=MOST_ELEMENTS)]
Length = Annotated[Number, Field(gt=0, le=MOST_RADIUS_WL)]


class Value(BaseModel):
    """Frozen and validated. `parse` and `replace` raise `InputError`."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True, ignored_types=(computed_once,)
    )

    def __eq__(self, other: object) -> bool:
        # pydantic compares cached results first, and those may be arrays, or hold the value itself.
        if type(other) is not type(self):
            return NotImplemented
        names = type(self).model_fields
        return self is other or [self.__dict__[name] for name in names] == [other.__dict__[name] for name in names]

    @classmethod
    def parse(cls, data: Any) -> Self:
        """The value that JSON-like `data` describes."""
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise _explain(error.errors(), data, cls) from None

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some fields changed."""
        return self.parse(fields_of(self) | changes)


def fields_of(value: Value) -> dict[str, Any]:
    """Unlike `dict(value)`, without what it has cached."""
    return {name: getattr(value, name) for name in type(value).model_fields}


def _explain(problems: list[ErrorDetails], data: Any, model: type[BaseModel]) -> InputError:
    # A misspelt key also makes the right key missing; the misspelling is the better news.
    problem = next((each for each in problems if each["type"] == "extra_forbidden"), problems[0])
    field, context = _path(problem["loc"], data), problem.get("ctx", {})
    match problem["type"]:
        case "extra_forbidden":
            cause = "unknown key" + _suggestion(problem["loc"], problems, model)
        case "missing":
            cause = "is missing"
        case "union_tag_not_found":
            field, cause = f"{field}.kind", "is missing"
        case "union_tag_invalid":
            field, cause = f"{field}.kind", f"should be one of {context['expected_tags']}, not '{context['tag']:.40}'"
        case "value_error" if isinstance(context["error"], InputError):
            field, cause = ".".join(filter(None, (field, context["error"].field))), context["error"].cause
        case "value_error":
            cause = str(context["error"])
        case "too_long":
            cause = f"has too many entries: at most {context['max_length']:,} are allowed"
        case "too_short":
            cause = f"has too few entries: at least {context['min_length']} needed"
        case "tuple_type":
            cause = "should be a list"
        case "model_type" | "model_attributes_type" | "dict_type":
            cause = "should be an object: { ... }"
        case _:
            cause = f"{problem['msg'].removeprefix('Input ')}, not {problem['input']!r:.40}"
    return InputError(cause, field)


def _path(location: tuple[int | str, ...], data: Any) -> str:
    """`array.rings[2].count`, without the union tags that pydantic puts between the keys."""
    path, tag_passed = "", False
    for step in location:
        if isinstance(data, dict) and data.get("kind") == step and not tag_passed:
            tag_passed = True
        elif not (isinstance(step, str) and step.startswith("<")):
            path += f"[{step}]" if isinstance(step, int) else f".{step:.60}"
            tag_passed = False
            try:
                data = data[step]
            except (LookupError, TypeError):
                data = None
    return path.removeprefix(".")


def _suggestion(location: tuple[int | str, ...], problems: list[ErrorDetails], model: type[BaseModel]) -> str:
    """Only a key that is allowed in that place: the nearest in spelling, or else the one that is missing there."""
    *place, key = location
    if guesses := difflib.get_close_matches(str(key), _keys_at(model, place), 1):
        return f"; did you mean '{guesses[0]}'?"
    missing = [each["loc"][-1] for each in problems if each["type"] == "missing" and list(each["loc"][:-1]) == place]
    return f"; did you mean '{missing[0]}'?" if len(missing) == 1 else ""


def _keys_at(model: type[BaseModel], place: list[int | str]) -> set[str]:
    models = [model]
    for step in place:
        fields = [each.model_fields[step] for each in models if isinstance(step, str) and step in each.model_fields]
        tagged = [each for each in models if getattr(each.model_fields.get("kind"), "default", None) == step]
        models = tagged or [inner for field in fields for inner in _models_in(field.annotation)] or models
    return {key for each in models for key in each.model_fields}


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if arguments := get_args(annotation):
        for argument in arguments:
            yield from _models_in(argument)
    elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
