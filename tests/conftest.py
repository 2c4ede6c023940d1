import os
import time
from importlib.util import find_spec

import pytest

# Workers side by side would each start a thread for every core. This must come before numpy is imported.
for name in "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS":
    os.environ.setdefault(name, "1")

HAS_QT = find_spec("PySide6") is not None
collect_ignore = [] if HAS_QT else ["gui"]
USUAL_SEEDS = 3


def pytest_addoption(parser, pluginmanager):
    parser.addoption("--thorough", action="store_true", help="also run the tests marked thorough, and every seed")
    if not HAS_QT:  # pytest-qt would refuse to let any test run.
        pluginmanager.set_blocked("pytest-qt")


def pytest_sessionstart(session):
    """Compile once, or each worker and each window that a test launches would begin the same work."""
    if getattr(session.config.option, "numprocesses", None):
        from workbench.synthesis.compiling.compiler import COMPILER
        from workbench.synthesis.compiling.groups import GROUPS

        COMPILER.request(GROUPS)
        while COMPILER.progress():
            time.sleep(0.2)


def pytest_collection_modifyitems(config, items):
    if not config.getoption("thorough"):
        seeds = {}
        left_out = {item for item in items if is_thorough(item, seeds)}
        config.hook.pytest_deselected(items=list(left_out))
        items[:] = [item for item in items if item not in left_out]


def is_thorough(item, seeds):
    """Marked so, or a late seed of a slow property test."""
    seed = item.callspec.params.get("seed") if hasattr(item, "callspec") else None
    seen = seeds.setdefault((item.path, item.originalname), [])
    if seed is not None and seed not in seen:
        seen.append(seed)
    is_late = seed in seen[USUAL_SEEDS:] and item.get_closest_marker("few_seeds")
    return bool(is_late or item.get_closest_marker("thorough"))


@pytest.fixture(autouse=True)
def patient_link(monkeypatch):
    """A busy machine must not pass for a silent device. A test of silence sets a short time of its own."""
    monkeypatch.setattr("workbench.exchange.link.port.ANSWER_S", 300)


def pytest_report_header():
    return [] if HAS_QT else ["PySide6 is absent, so tests/gui is left out"]
