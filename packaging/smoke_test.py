"""Use an installed or bundled `workbench` as a new user would: from another folder, with a home of its own."""

import csv
import json
import os
import shutil
import signal
import stat
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

_PATIENCE_S = 900
_NOBODY = 65534
_KERNEL_GROUPS = 8  # as in synthesis/compiling/groups.py; each leaves a mark once it is compiled
_IS_ROOT = hasattr(os, "geteuid") and os.geteuid() == 0
_STUDY = "study design.json --optimizers de,pso --runs 2 --generations 5 --workers 2 -o study.csv"
_PAIR = {
    "format": "array-workbench-design",
    "version": 1,
    "frequency_hz": 10e9,
    "array": {"kind": "grid", "columns": 2, "rows": 1, "dx": 0.5, "dy": 0.5},
    "feed": {"phase": {"per": "element", "shared": False, "bits": 6}, "steering": "phase_shifters"},
    "beams": [{"name": "pencil", "shape": "pencil", "planes_deg": [0], "sll_db": -3}],
}


def require(holds: object, claim: str) -> None:
    if not holds:
        raise SystemExit(f"FAILED: {claim}")
    print(f"ok: {claim}", flush=True)


def smoke_test(program: Path, check_follow: Sequence[str | Path], install: Path, resources: Path, home: Path) -> None:
    """`check_follow` is the command that runs check_follow.py in this install.

    `install` is read-only meanwhile. A `home` that was used before keeps its compiled kernels.
    """
    with _display() as display, _read_only(install):
        user = _User(program, home, display)
        require(user.run("--version").startswith("Array Workbench"), "the version is printed")
        require((resources / "icons" / "array-workbench.svg").is_file(), "the icon is there")
        require("PE4302" in user.run("parts"), "the parts are listed")
        require("taper" in user.run("papers --list"), "the presets are listed")
        require("$schema" in user.run("schema"), "the schema is printed")
        require("ADAR1000" in user.run("chips"), "the chips are listed")
        require((resources.parent / "manual/docs/images/window.png").is_file(), "the manual is there")
        require((resources.parent / "manual/README.md").is_file(), "and so is its first page")
        if not user.kernels():
            user.open_window_until_kernels_are_compiled()
        compiled = user.kernels()
        for name, example in ("design", "dual-1db-all-planes"), ("taper", "taper-narrow"), ("panel", "panel-hardware"):
            shutil.copyfile(resources / "examples" / f"{example}.json", user.folder / f"{name}.json")
        require("Bound" in user.run("optimize taper.json -o solved.json --generations 200"), "HiGHS proves a bound")
        user.run("optimize panel.json -o solved.json --generations 30")
        user.run("export solved.json -o codes.csv")
        require(len({row["attenuator_code"] for row in user.table("codes.csv")}) > 1, "a design is solved and exported")
        user.run("export solved.json -o report.pdf")
        require(b"DejaVuSans" in (user.folder / "report.pdf").read_bytes(), "a PDF report is written, with its fonts")
        user.run("export solved.json -o weights.mat")
        require("Saved" in user.run("import weights.mat -o imported.json"), "an export is imported again")
        _use_hardware_files(user)
        user.run(_STUDY, (0,))
        require([row["runs"] for row in user.table("study.csv")] == ["2", "2"], "a study runs in worker processes")
        require("from the child" in user.run("panel.json", (0,), check_follow), "Follow searches in a child process")
        require(compiled and user.kernels() == compiled, f"later starts compile nothing: {len(compiled)} are cached")


def _use_hardware_files(user: "_User") -> None:
    """These load scikit-rf, pyserial and the receiver's source, which nothing else does."""
    (user.folder / "pair.json").write_text(json.dumps(_PAIR))
    (user.folder / "pair.s2p").write_text("# GHz S RI R 50\n10 0.1 0 0.2 0 0.2 0 0.1 0\n")
    user.run("import pair.s2p --into pair.json -o coupled.json")
    require("reflected_db" in user.run("evaluate coupled.json --json"), "a Touchstone file is read")
    user.run("codebook pair.json --azimuth 0:10:10 --generations 2 --workers 2 -o book.json")
    require((user.folder / "book.json").is_file(), "a codebook is made")
    user.run("calibrate pair.json -o plan.json", (0,))
    fitted = user.run("calibrate plan.json --readings readings.csv --practice -o calibrated.json", (0,))
    require("2 of 2 channels" in fitted, "the practice bench is calibrated")
    user.run("play book.json --port no-such-port", (2,))
    user.run("play --save-receiver .", (0,))
    require(any(user.folder.glob("*.c")), "a missing serial port is refused, and the receiver's source is written")


class _User:
    def __init__(self, program: Path, home: Path, display: dict[str, str]) -> None:
        self._program, self._cache, self.folder = program, home / "cache", home / "work"
        shutil.rmtree(self.folder, ignore_errors=True)
        self.folder.mkdir(parents=True)
        foreign = "PYTHON", "XDG_", "WORKBENCH_", "NUMBA_", "QT_", "MPL", "VIRTUAL_ENV"
        environment = {name: value for name, value in os.environ.items() if not name.startswith(foreign)} | display
        environment |= {f"WORKBENCH_{name.upper()}_DIR": str(home / name) for name in ("cache", "config", "journal")}
        self._settings: dict[str, Any] = {"cwd": self.folder, "env": environment, "text": True, "errors": "replace"}
        if _IS_ROOT:  # Nothing is read-only to root.
            environment["HOME"] = str(home)
            self._settings |= {"user": _NOBODY, "group": _NOBODY, "extra_groups": []}
            for folder in home, self.folder:
                os.chown(folder, _NOBODY, _NOBODY)

    def run(self, arguments: str, statuses: tuple[int, ...] = (0, 1), program: Sequence[str | Path] = ()) -> str:
        command = [*(program or [self._program]), *arguments.split()]
        done = subprocess.run(command, capture_output=True, timeout=_PATIENCE_S, check=False, **self._settings)
        if done.returncode not in statuses or "Traceback" in done.stderr:
            raise SystemExit(f"FAILED: workbench {arguments}: status {done.returncode}\n{done.stdout}{done.stderr}")
        return str(done.stdout)

    def table(self, name: str) -> list[dict[str, str]]:
        return list(csv.DictReader((self.folder / name).read_text(encoding="utf-8-sig").splitlines()))

    def kernels(self) -> dict[Path, int]:
        return {path: path.stat().st_mtime_ns for path in self._cache.rglob("*.kernel")}

    def open_window_until_kernels_are_compiled(self) -> None:
        """Only a window that is shown, and whose event loop turns, starts the process that compiles them."""
        log, deadline = self.folder / "window.log", time.monotonic() + _PATIENCE_S
        with log.open("w") as errors, subprocess.Popen([self._program], stderr=errors, **self._settings) as window:
            try:
                while len(list(self._cache.glob("kernels/*/*.compiled"))) < _KERNEL_GROUPS:
                    if window.poll() is not None or time.monotonic() > deadline or "Traceback" in log.read_text():
                        raise SystemExit(f"FAILED: the window did not compile the kernels\n{log.read_text()}")
                    time.sleep(0.5)
                require(window.poll() is None, "the window opens, and its child processes compile the kernels")
                if os.name == "posix":
                    window.send_signal(signal.SIGINT)
                    require(window.wait(60) == 0 and "Traceback" not in log.read_text(), "the window closes cleanly")
            finally:
                window.kill()


@contextmanager
def _display() -> Iterator[dict[str, str]]:
    if sys.platform in ("win32", "darwin") or (not _IS_ROOT and {"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys()):
        yield {name: value for name, value in os.environ.items() if name == "XDG_RUNTIME_DIR"}
        return
    if not shutil.which("Xvfb"):
        raise SystemExit("There is no display; install Xvfb.")
    command = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1366x768x24"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            assert server.stdout
            yield {"DISPLAY": f":{server.stdout.readline().strip()}", "QT_QPA_PLATFORM": "xcb"}
        finally:
            server.terminate()


@contextmanager
def _read_only(folder: Path) -> Iterator[None]:
    modes = {path: stat.S_IMODE(path.stat().st_mode) for path in [folder, *folder.rglob("*")] if not path.is_symlink()}
    try:
        for path, mode in modes.items():
            path.chmod(mode & ~0o222)
        yield
    finally:
        for path, mode in modes.items():
            path.chmod(mode)
