"""Full disks, read-only places, kills, Ctrl-C and bugs lose nothing that was saved or found."""

import os
import signal
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.designs import PER_ELEMENT, design_of, grid, randomly_excited
from workbench.cli import main
from workbench.exchange.store.design_file import load, save
from workbench.model.errors import InputError
from workbench.synthesis.runs.run import Run

DESIGN = randomly_excited(design_of(grid(12), feed={"amplitude": PER_ELEMENT}), 1)
ENDLESS = "optimize design.json -o solved.json --optimizer pso --generations 1000000000"
RESAVE = "parts design.json --attenuator PE4302 -o design.json"
on_posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals, limits and permissions")


@pytest.fixture(autouse=True)
def folder(monkeypatch):
    # Not tmp_path, which only its owner can reach.
    with tempfile.TemporaryDirectory() as name, monkeypatch.context() as patch:
        patch.chdir(name)
        save(DESIGN, "design.json")
        yield Path(name)


def run_after(preparation, arguments):
    script = f"import os, resource, signal, sys\nfrom workbench.cli import main\n{preparation}\nsys.exit(main())"
    return subprocess.run([sys.executable, "-B", "-c", script, *arguments.split()], capture_output=True, text=True)


@contextmanager
def without_privilege():
    if os.geteuid():
        yield
        return
    os.setresuid(65534, 65534, 0)
    try:
        yield
    finally:
        os.setresuid(0, 0, 0)


def once_something_is_found(monkeypatch, act):
    """Gives the list of the runs that `act` befell."""
    confirm, runs = Run.confirm, []

    def confirm_and_act(run, *arguments):
        evaluation = confirm(run, *arguments)
        if not runs:
            runs.append(run)
            act()
        return evaluation

    monkeypatch.setattr(Run, "confirm", confirm_and_act)
    return runs


@on_posix
def test_a_disk_that_fills_up_during_a_save_leaves_the_old_file(folder):
    done = run_after("resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))", RESAVE)
    assert (done.returncode, done.stderr) == (2, "workbench: design.json: cannot be written: File too large\n")
    assert load("design.json") == DESIGN and len(list(folder.iterdir())) == 1


@on_posix
@pytest.mark.parametrize(("folder_mode", "file_mode"), [(0o555, 0o666), (0o777, 0o444)], ids=["folder", "file"])
def test_what_is_read_only_is_refused_and_left_whole(folder_mode, file_mode, folder, capsys):
    assert main(["optimize", "design.json", "-o", "."]) == 2  # Imports all that is needed while that is allowed.
    Path("design.json").chmod(file_mode)
    folder.chmod(folder_mode)
    with without_privilege():
        with pytest.raises(InputError, match=r"design\.json: cannot be written"):
            save(DESIGN.replace(name="changed"), "design.json")
        assert main(ENDLESS.replace("solved", "design").split()) == 2
    assert "is read-only" in capsys.readouterr().err
    assert load("design.json") == DESIGN and len(list(folder.iterdir())) == 1


KILL = "lambda *_: os.kill(os.getpid(), signal.SIGKILL)"


@on_posix
@pytest.mark.parametrize(
    ("preparation", "arguments"),
    [
        (f"os.fsync = {KILL}", RESAVE),
        (f"from workbench.synthesis.runs.run import Run; Run.confirm = {KILL}", ENDLESS.replace("solved", "design")),
    ],
    ids=["save", "run"],
)
def test_a_kill_loses_nothing_that_was_saved(preparation, arguments):
    assert run_after(preparation, arguments).returncode == -signal.SIGKILL
    assert load("design.json") == DESIGN
    assert main(RESAVE.split()) in (0, 1) and load("design.json").feed.amplitude.bits == 6


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_ctrl_c_writes_the_best_so_far(number, monkeypatch):
    usual, runs = signal.getsignal(number), once_something_is_found(monkeypatch, lambda: signal.raise_signal(number))
    assert main(ENDLESS.split()) in (0, 1)
    assert load("solved.json").excitation == runs[0].best.design.excitation != DESIGN.excitation
    assert signal.getsignal(number) == usual


def test_a_second_ctrl_c_skips_the_last_measurement_and_still_writes(monkeypatch):
    runs = once_something_is_found(monkeypatch, lambda: signal.raise_signal(signal.SIGINT))
    monkeypatch.setattr(Run, "result", lambda _: signal.raise_signal(signal.SIGINT))
    assert main(ENDLESS.split()) == 130
    assert load("solved.json") == runs[0].best.design


def test_ctrl_c_cuts_compiling_short_and_replaces_no_result(monkeypatch, capsys):
    complete = Run.complete

    def interrupted(run, _):
        return complete(run, lambda: run.stopping.is_set() or signal.raise_signal(signal.SIGINT))

    monkeypatch.setattr(Run, "preparing", (0, 1))
    monkeypatch.setattr(Run, "complete", interrupted)
    assert main(ENDLESS.split()) == 130 and load("solved.json") == DESIGN
    save(earlier := randomly_excited(DESIGN, 2), "solved.json")
    assert main(ENDLESS.split()) == 130 and load("solved.json") == earlier
    assert "solved.json is unchanged" in capsys.readouterr().err


def test_a_bug_in_a_worker_is_explained_and_the_best_is_saved(monkeypatch, capsys):
    runs = once_something_is_found(monkeypatch, lambda: 1 / 0)
    assert main(ENDLESS.split()) == 3
    printed = capsys.readouterr().err
    assert "saved in solved.json" in printed and "ZeroDivisionError" in printed and "Traceback" not in printed
    assert load("solved.json") == runs[0].best.design


@pytest.mark.parametrize(
    ("error", "message"),
    [(KeyError("x"), "internal error"), (MemoryError(), "out of memory"), (OSError(28, "No space"), "No space")],
)
def test_a_fault_in_a_command_gets_a_message_or_on_request_a_traceback(error, message, monkeypatch, capsys):
    def fail(_):
        raise error

    monkeypatch.setattr("workbench.cli.commands.evaluate.evaluate", fail)
    assert main(["evaluate", "design.json"]) == 3 and message in capsys.readouterr().err
    monkeypatch.setenv("WORKBENCH_TRACEBACK", "1")
    with pytest.raises(type(error)):
        main(["evaluate", "design.json"])
