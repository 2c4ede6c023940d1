from argparse import ArgumentParser
from importlib import import_module

import pytest

from workbench import __version__
from workbench.cli import _COMMANDS, main


def printed(capsys, *arguments):
    with pytest.raises(SystemExit, match="0"):
        main(arguments)
    return capsys.readouterr().out


def test_the_version_and_the_commands_are_listed(capsys):
    assert printed(capsys, "--version") == f"Array Workbench {__version__}\n"
    overview = printed(capsys, "--help")
    assert all(f"\n  {name} " in overview for name in _COMMANDS)


@pytest.mark.parametrize("name", _COMMANDS)
def test_every_argument_is_explained(name, capsys):
    assert printed(capsys, name, "--help").startswith(f"usage: workbench {name}")
    import_module(f"workbench.cli.commands.{_COMMANDS[name][0]}").add_arguments(parser := ArgumentParser())
    assert [action.dest for action in parser._actions if not action.help] == []
