"""What is too large is refused before it is allocated: the command runs under a memory cap."""

import json
import os
import subprocess
import sys

import pytest

from tests.designs import PER_ELEMENT, design_of, grid, pencil
from workbench import InputError
from workbench.exchange.store.examples import example_names, load_example
from workbench.synthesis.lanes.budget import Budget
from workbench.synthesis.problem.search_size import affordable_workers
from workbench.synthesis.runs.run import Run

CAPPED = """
import contextlib, io, json, resource, sys
resource.setrlimit(resource.RLIMIT_AS, (1_000_000_000,) * 2)
from workbench.cli import main
with contextlib.suppress(MemoryError):
    bytearray(1_000_000_000)
    sys.exit("the cap does not hold")
for arguments in json.loads(sys.argv[1]):
    with contextlib.redirect_stderr(io.StringIO()) as message:
        print(json.dumps([main(arguments), message.getvalue()]))
"""


def text_of(**changes):
    usual = {"format": "array-workbench-design", "version": 1, "array": grid(4), "beams": [pencil()]}
    return json.dumps(usual | changes)


def ring(count, radius, copies=1):
    return {"kind": "rings", "rings": [{"count": count, "radius": radius}] * copies}


def beams(count, **fields):
    return [pencil(name=str(number), **fields) for number in range(count)]


ENTITIES = "".join(f'<!ENTITY a{n + 1} "{f"&a{n};" * 10}">' for n in range(10))
NULL = {"direction_deg": [40, 0], "depth_db": -40}
TOO_LARGE = {
    "count: should be less than or equal to 20000": text_of(array=ring(10**9, 1)),
    "radius: should be less than or equal to 250": text_of(array=ring(8, 1e12)),
    "400,000,000 elements": text_of(array=grid(20_000, 20_000) | {"outline": "circle"}),
    "wavelengths from the origin is beyond the limit": text_of(array=grid(20_000, pitch=250)),
    "rings: has too many entries: at most 500": text_of(array=ring(1, 1, 501)),
    "feed.spacing.min: 6,283,185,307 elements": text_of(
        array=ring(6, 1), feed={"spacing": {"min": 1e-9, "max": 1, "keeps": "radii"}}
    ),
    "bits: should be less than or equal to 12": text_of(feed={"phase": PER_ELEMENT | {"bits": 64}}),
    "beams: has too many entries: at most 16": text_of(beams=beams(17)),
    "planes_deg: has too many entries: at most 64": text_of(beams=beams(1, planes_deg=list(range(65)))),
    "nulls: has too many entries: at most 64": text_of(beams=beams(1, nulls=[NULL] * 65)),
    "is nested more than 16": "[" * 400_000 + "]" * 400_000,
    "nested more than 16 levels": '{"a":' * 20 + "1" + "}" * 20,
    "is larger than the limit of 250 MB": None,
    "defines XML entities": f'<!DOCTYPE a [<!ENTITY a0 "1">{ENTITIES}]><a><pos x="&a10;" y="0"/></a>',
    "list the planes in place of 'all'": text_of(array=ring(20_000, 250), beams=beams(16, planes_deg="all")),
    "controls that are shared or per ring": text_of(
        array=grid(141, 141), beams=beams(16), feed=dict.fromkeys(("amplitude", "phase", "switch"), PER_ELEMENT)
    ),
}


@pytest.fixture(scope="module")
def answers(tmp_path_factory):
    if sys.platform in ("win32", "darwin"):
        pytest.skip("this system does not enforce RLIMIT_AS")
    folder, commands = tmp_path_factory.mktemp("limits"), []
    for number, (message, text) in enumerate(TOO_LARGE.items()):
        with (folder / str(number)).open("w") as file:
            file.write(text) if text else file.truncate(4_000_000_000)
        commands.append(["import" if "XML" in message else "optimize", str(number), "-o", "written"])
    # BLAS reserves address space for each core.
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-c", CAPPED, json.dumps(commands)]
    printed = subprocess.check_output(command, cwd=folder, env=environment, text=True)
    assert not (folder / "written").exists()
    return dict(zip(TOO_LARGE, map(json.loads, printed.splitlines()), strict=True))


@pytest.mark.parametrize(("number", "message"), list(enumerate(TOO_LARGE)))
def test_a_clear_refusal_under_a_memory_cap(number, message, answers):
    status, printed = answers[message]
    assert (status, printed.count("\n")) == (2, 1)
    assert printed.startswith(f"workbench: {number}: ") and message in printed


def test_a_large_search_gets_fewer_workers_and_the_examples_do_not():
    panel = design_of(grid(141, 141), pencil(planes_deg="all"), feed={"amplitude": PER_ELEMENT})
    assert 2 <= len(Run(panel, "auto", Budget.parse({"seconds": 1}), workers=64).lanes) < 16
    assert min(affordable_workers(load_example(name)) for name in example_names()) >= 32


@pytest.mark.parametrize(
    ("radius_wl", "planes_deg", "most"), [(None, "all", 5), (120, "all", 1), (250, "all", 0), (250, [0, 90], 12)]
)
def test_the_numbers_of_beams_that_the_manual_says_fit(radius_wl, planes_deg, most):
    array = {"kind": "rings", "rings": [{"count": 100, "radius": radius_wl}]} if radius_wl else grid(141, 141)
    wanted = [pencil(name=str(number), planes_deg=planes_deg) for number in range(most + 1)]
    assert not most or affordable_workers(design_of(array, *wanted[:most], feed={"amplitude": PER_ELEMENT})) >= 2
    with pytest.raises(InputError, match="a search would need"):
        affordable_workers(design_of(array, *wanted, feed={"amplitude": PER_ELEMENT}))
