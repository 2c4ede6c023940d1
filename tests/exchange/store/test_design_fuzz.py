"""A damaged design file gives a design that works, or an `InputError`."""

import copy
import json
import random
from contextlib import suppress
from pathlib import Path

import pytest

from workbench.exchange.formats.registry import FORMATS
from workbench.exchange.store.design_file import design_from_text, design_to_text, load
from workbench.model.errors import InputError
from workbench.pattern.measure.evaluation import evaluate

PATHS = sorted(Path(__file__).parents[2].glob("fixtures/v1/designs/*.json"))
NUMBERS = [0, -0.0, 1, -1, 2, 12, 0.5, 1e-9, 5e-324, 90, -90, 360, -200, 1e308, 10**30, 10**400, float("nan")]
OTHERS = [
    None,
    True,
    "",
    " ",
    "all",
    "ring",
    "PE4302",
    "θ\ud800",
    "\0",
    "=1",
    [],
    {},
    [[]],
    [0, 0],
    [90, 0],
    {"kind": []},
]


def places(value):
    """(container, key) of everything within, but only the first few of a long list."""
    keys = list(value) if isinstance(value, dict) else range(len(value))[:3] if isinstance(value, list) else ()
    for key in keys:
        yield value, key
        yield from places(value[key])


def mutate(data, others, rng):
    container, key = rng.choice(list(places(data)))
    donor, donor_key = rng.choice(list(places(rng.choice(others))))
    match rng.randrange(8):
        case 0:
            del container[key]
        case 1:
            container[key] = copy.deepcopy(rng.choice([*OTHERS, donor[donor_key]]))
        case 2 if isinstance(container, list):
            container.append(copy.deepcopy(container[key]))
        case 2:
            container[str(donor_key)] = container.pop(key)
        case 3 | 4:  # Take over a key from the same sort of object in another design.
            for target, _ in places(data):
                if isinstance(target, dict) and isinstance(donor, dict) and target.keys() & donor.keys():
                    target[donor_key] = copy.deepcopy(donor[donor_key])
                    break
        case _:
            container[key] = rng.choice(NUMBERS)


def damaged(path, others, rng):
    data = json.loads(path.read_bytes())
    if rng.random() < 0.4:
        data.pop("excitation", None)  # It would not fit most changes.
    for _ in range(rng.choice([1, 1, 2, 4])):
        mutate(data, others, rng)
    content = bytearray(json.dumps(data).encode())
    if rng.random() < 0.15:
        at = rng.randrange(len(content))
        content[at : at + rng.choice([0, 1, 9, 10**6])] = rng.randbytes(rng.randrange(3))
    return content


@pytest.mark.parametrize("path", PATHS, ids=lambda path: path.stem)
@pytest.mark.thorough
def test_a_design_or_an_input_error(path, tmp_path, seed=1, rounds=120, most_used=3):
    rng, others = random.Random(f"{path.stem} {seed}"), [json.loads(each.read_bytes()) for each in PATHS]
    accepted, file = [], tmp_path / "damaged.json"
    for _ in range(rounds):
        file.write_bytes(damaged(path, others, rng))
        try:
            accepted.append(load(file))
        except InputError as error:
            assert error.file == str(file) and error.cause
    assert 0 < len(accepted) < rounds
    # A wide aperture is only slow.
    for design in [each for each in accepted if abs(each.layout.xy_wl).max() < 10][:most_used]:
        assert design_from_text(design_to_text(design)) == design
        json.dumps(evaluate(design).to_dict(), allow_nan=False)
        for name in FORMATS.keys() - {"report"}:
            with suppress(InputError):
                assert FORMATS[name].render(design)
