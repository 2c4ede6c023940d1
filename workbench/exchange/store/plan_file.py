"""The calibration plan's file: JSON, `"format": "array-workbench-calibration-plan"`."""

import json
import re
from typing import Any

import numpy as np
from pydantic import Field, StrictStr

from workbench.exchange.files import FilePath, read_text
from workbench.exchange.store.design_file import design_from_text, design_to_text
from workbench.exchange.store.json_file import json_text, own_keys, write_json
from workbench.model.calibration.channels import Channels
from workbench.model.calibration.plan import CalibrationPlan
from workbench.model.errors import InputError, naming_field, naming_file
from workbench.model.size_limits import MOST_PLAN_SETTINGS, MOST_PLAN_STATES
from workbench.model.value import Integers, Number, Value

FORMAT = "array-workbench-calibration-plan"
VERSION = 1
_MARK = re.compile(rf'"format"\s*:\s*"{FORMAT}"')
_OFF = -1


class _StoredPlan(Value):
    """Each of `states` has, for each channel, the number of its shifter's state; or -1 if it is switched off."""

    design: dict[str, Any]
    amplitude: Number = Field(1.0, gt=0, le=1)
    states: tuple[StrictStr, ...] = Field(min_length=2, max_length=MOST_PLAN_STATES)


def is_plan(text: str) -> bool:
    return bool(_MARK.search(text))


def load_plan(path: FilePath) -> CalibrationPlan:
    """Read a calibration plan. Raises `InputError`."""
    with naming_file(path):
        return plan_from_text(read_text(path))


def save_plan(plan: CalibrationPlan, path: FilePath) -> None:
    """Write a calibration plan, atomically. Raises `InputError`."""
    states = [" ".join(map(str, row.tolist())) for row in np.where(plan.on, plan.states.astype(np.int16), _OFF)]
    head = {"format": FORMAT, "version": VERSION, "design": json.loads(design_to_text(plan.target))}
    text = json_text(head | {"amplitude": plan.amplitude, "states": []})
    rows = ",\n".join(f'    "{row}"' for row in states)
    write_json(path, text.removesuffix("[]\n}") + f"[\n{rows}\n  ]\n}}\n")


def plan_from_text(text: str) -> CalibrationPlan:
    stored = _StoredPlan.parse(own_keys(text, FORMAT, VERSION, "calibration plan"))
    with naming_field("design", "."):
        channels = Channels(design := design_from_text(json.dumps(stored.design)))
    if len(stored.states) * len(design.layout) > MOST_PLAN_SETTINGS:
        raise InputError(f"times the elements are more than the limit of {MOST_PLAN_SETTINGS:,}", "states")
    states = np.array([_row(row, channels, f"states[{at}]") for at, row in enumerate(stored.states)])
    plan = CalibrationPlan.of(design, np.maximum(states, 0).astype(np.uint16), states != _OFF, stored.amplitude)
    for at in {0, *np.flatnonzero((states == _OFF).any(axis=1)).tolist()}:
        for fault in plan.design.wiring.faults(plan.beams[at].excitation):
            raise InputError(f"does not fit the feed ({fault})", f"states[{at}]")
    return plan


def _row(text: str, channels: Channels, field: str) -> Integers:
    words, last = text.split(maxsplit=len(channels)), len(channels.settings) - 1
    if len(words) != len(channels):
        raise InputError(f"should have a number for each of the {len(channels):,} channels", field)
    try:
        states = np.array(list(map(int, words)), np.int16)
    except (ValueError, OverflowError):
        states = np.array([last + 1])
    if states.min() < _OFF or states.max() > last:
        raise InputError(f"should hold states from 0 to {last}, or {_OFF} for off", field)
    return states
