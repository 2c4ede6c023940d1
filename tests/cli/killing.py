"""A command that dies at a set point, however quick the machine is."""

import subprocess
import sys

_SCRIPT = """
import os, sys
from workbench.cli import main
from workbench.exchange.store.journal import FileJournal

def keep_and_die(journal, *entry):
    keep(journal, *entry)
    if len(list(journal.folder.glob("*.json"))) >= int(sys.argv[1]):
        os._exit(9)  # Nothing is cleaned up, as after a kill.

keep, FileJournal.keep = FileJournal.keep, keep_and_die
main(sys.argv[2:])
"""


def run_until_killed(arguments, journal_entries):
    # Its workers share the pipes, so they have ended too on return.
    ended = subprocess.run([sys.executable, "-c", _SCRIPT, str(journal_entries), *arguments], capture_output=True)
    assert ended.returncode == 9, ended.stderr
