from importlib.util import find_spec

HAS_QT = find_spec("PySide6") is not None
collect_ignore = [] if HAS_QT else ["gui"]


def pytest_addoption(pluginmanager):
    if not HAS_QT:  # pytest-qt would refuse to let any test run.
        pluginmanager.set_blocked("pytest-qt")


def pytest_report_header():
    return [] if HAS_QT else ["PySide6 is absent, so tests/gui is left out"]
