import os
import subprocess
import sys

import pytest

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="X11 and its libraries")


def launch(tmp_path, *arguments, prelude="", **settings):
    unset = "DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"
    environment = {key: value for key, value in os.environ.items() if key not in unset}
    environment |= settings | {"WORKBENCH_CONFIG_DIR": str(tmp_path)}
    program = f"import sys\n{prelude}\nfrom workbench.cli import main\nsys.exit(main(sys.argv[1:]))"
    ended = subprocess.run(
        [sys.executable, "-c", program, *arguments], env=environment, capture_output=True, text=True, timeout=120
    )
    assert ended.returncode == 2 and "Traceback" not in ended.stderr
    return ended.stderr


@linux_only
def test_without_a_display_it_says_what_to_do(tmp_path):
    said = launch(tmp_path)
    assert "needs a display" in said and "workbench optimize" in said


@linux_only
def test_a_display_that_does_not_answer_is_named(tmp_path):
    assert "'no-such-display' does not answer" in launch(tmp_path, DISPLAY="no-such-display")


@linux_only
def test_a_missing_system_library_is_named(tmp_path):
    (tmp_path / "libxcb-icccm.so.4").write_text("not a library")
    said = launch(tmp_path, DISPLAY="no-such-display", LD_LIBRARY_PATH=str(tmp_path))
    assert "libxcb-icccm.so.4" in said and "apt install" in said


def test_missing_qt_is_explained(tmp_path):
    assert "pip install" in launch(tmp_path, prelude="sys.modules['PySide6'] = None", QT_QPA_PLATFORM="offscreen")


def test_a_bad_file_is_refused_before_any_window(tmp_path):
    (tmp_path / "bad.json").write_text("{")
    assert "not valid JSON" in launch(tmp_path, str(tmp_path / "bad.json"), QT_QPA_PLATFORM="offscreen")
