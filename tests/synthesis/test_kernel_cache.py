import os
import subprocess
import sys
import time
import tomllib
from pathlib import Path

import numba
import pytest

from tests.designs import PER_ELEMENT, design_of, grid, pencil
from workbench import make_optimizer, optimize
from workbench.synthesis.caching.checked_cache import cache_in
from workbench.synthesis.caching.kernel_cache import claim_folder
from workbench.synthesis.caching.shortcuts import TRIED_NUMBA
from workbench.synthesis.compiling.compiler import COMPILER, Compiler
from workbench.synthesis.lanes.budget import Budget
from workbench.synthesis.runs.run import Run


def doubled(value):
    return 2 * value


def start(folder):
    """As a new process would. Whether the function came from the cache."""
    compiled = numba.njit(doubled)
    cache_in(folder, compiled)
    assert compiled(21) == 42
    return bool(compiled.stats.cache_hits)


DAMAGE = {
    "empty": lambda data: b"",
    "cut short": lambda data: data[: len(data) // 2],
    "noise": lambda data: bytes(reversed(data)),
    "a block of zeros": lambda data: data[:300] + bytes(200) + data[500:],
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_cache_is_rebuilt(damage, tmp_path):
    assert [start(tmp_path), start(tmp_path)] == [False, True]
    (path,) = tmp_path.rglob("*.kernel")
    path.write_bytes(DAMAGE[damage](path.read_bytes()))
    assert [start(tmp_path), start(tmp_path)] == [False, True]


def test_kernels_run_with_nowhere_to_keep_them(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("WORKBENCH_CACHE_DIR", str(tmp_path / "file"))
    assert [start(claim_folder("sums", "0123")) for _ in range(2)] == [False, False]


def test_kernels_run_when_the_disk_fills_up(tmp_path, monkeypatch):
    def fail(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "replace", fail)
    assert [start(tmp_path), start(tmp_path)] == [False, False]


def test_only_versions_long_unused_are_removed(tmp_path, monkeypatch):
    monkeypatch.setenv("WORKBENCH_CACHE_DIR", str(tmp_path))
    stale, recent, current, unrelated = (claim_folder(*name.split()) for name in ("a 01", "a 02", "a 03", "b 01"))
    for folder in stale, current, unrelated:
        os.utime(folder, (time.time() - 40 * 24 * 3600,) * 2)
    claim_folder("a", "03")
    assert set(current.parent.iterdir()) == {recent, current, unrelated}


def test_a_second_install_shares_the_cache(tmp_path):
    for install, was_cached in ("one", False), ("two", True):
        (source := tmp_path / f"{install}.py").write_text("def doubled(value):\n    return 2 * value\n")
        names = {"__name__": __name__}
        exec(compile(source.read_text(), source, "exec"), names)
        compiled = numba.njit(names["doubled"])
        cache_in(tmp_path, compiled)
        assert (compiled(21), bool(compiled.stats.cache_hits)) == (42, was_cached)


def test_kernels_run_without_numbas_private_parts(tmp_path):
    script = """
import sys, numba, numba.core.caching, numba.core.cpu, numpy as np
numba.njit(lambda: 1)()
del numba.core.caching.FunctionCache, numba.core.cpu.CPUTargetOptions
numba.version_info = numba.version_info._replace(short=(9, 9))
from workbench.synthesis.kernels.flight import fly
moved = np.array([[0.0], [1.0]])
fly(moved.copy(), np.arange(2), 0, 2, 0.25, 0.0, 0.0, np.ones(1, np.uint64), moved)
print(moved.ravel().tolist(), "_nrt" in fly.targetoptions)
"""
    output = subprocess.check_output(
        [sys.executable, "-c", script], env=os.environ | {"WORKBENCH_CACHE_DIR": str(tmp_path)}
    )
    assert output.split() == [b"[0.25,", b"1.0]", b"False"]


def test_a_child_compiles_and_reports_progress(tmp_path, monkeypatch):
    monkeypatch.setenv("WORKBENCH_CACHE_DIR", str(tmp_path))

    class WatchedSteps(dict):  # Polling could miss them all.
        def __setitem__(self, group, steps):
            super().__setitem__(group, steps)
            seen.extend([compiler.progress()] if steps else [])

    compiler, seen = Compiler(), []
    compiler._steps = WatchedSteps()
    with compiler._lock:
        compiler.request(["flight"])
        seen.append(compiler.progress())
    while compiler.progress():
        time.sleep(0.02)
    assert seen == sorted(seen)
    assert seen[0][0] == 0 < seen[-1][0] < seen[-1][1]
    assert Compiler().is_compiled("flight")


@pytest.mark.parametrize("waits", [1, 40])
def test_a_counted_run_ends_the_same_after_a_wait(waits, monkeypatch):
    design = design_of(grid(12), pencil(fnbw_deg=30), feed={"amplitude": PER_ELEMENT | {"bits": 4}})
    warm, updates = optimize(design, generations=5), []
    answers = iter([(0, 1)] * waits)
    monkeypatch.setattr(COMPILER, "progress", lambda _: next(answers, None))
    monkeypatch.setattr("workbench.synthesis.runs.run.POLL_SECONDS", 0)
    assert optimize(design, generations=5, on_update=updates.append).design == warm.design
    assert updates[0].seconds == 0


def test_a_run_that_had_to_wait_shows_a_design_meanwhile_and_keeps_its_whole_budget(monkeypatch):
    design, updates = design_of(grid(12), pencil(sll_db=-10), feed={"amplitude": PER_ELEMENT}), []
    monkeypatch.setattr(COMPILER, "progress", lambda _: None if updates else (0, 1))
    run = Run(design, "auto", Budget(seconds=1e6), workers=1, on_update=updates.append)
    assert run.complete(lambda: run.generations and run.stop()).evaluation.meets_spec
    assert updates[0].seconds == 0
    assert run.deadline - run._began_at == pytest.approx(1e6)


def test_only_the_numba_that_was_tried_can_be_installed():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text("utf-8"))["project"]
    major, minor = TRIED_NUMBA
    assert f"numba>={major}.{minor},<{major}.{minor + 1}" in project["dependencies"]


def test_the_quick_comparison_of_numbas_flags_is_numbas_own():
    script = """
from numba.core.compiler import Flags
from workbench.synthesis.caching.shortcuts import hasten_typing
plain, changed = Flags(), Flags()
changed.forceinline = True
look = lambda: (list(changed.values().items()), hash(changed), plain == changed, plain == Flags())
usual = look()
hasten_typing()
print(look() == usual)
"""
    assert subprocess.check_output([sys.executable, "-c", script]).strip() == b"True"


def test_a_continuous_feed_does_not_wait_for_annealing():
    groups = [
        make_optimizer("auto").kernel_groups(design_of(grid(4), feed={"amplitude": keys}), Budget(seconds=1))
        for keys in (PER_ELEMENT, PER_ELEMENT | {"bits": 4})
    ]
    assert groups == [["relaxation", "crests"], ["relaxation", "crests", "annealing"]]
