"""The `workbench` command. Each subcommand is a module with `add_arguments(parser)` and `run(options)`."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from workbench.cli.console import joined_lists, prepare_console
from workbench.cli.status import BAD_INPUT, FAULT, INTERRUPTED
from workbench.model.errors import InputError
from workbench.version import __version__

# Name: (module, summary). A module is imported only when its command is used.
_COMMANDS = {
    "optimize": ("optimize", "Search for a design's excitation, and save the solved design."),
    "evaluate": ("evaluate", "Measure a design against its specification."),
    "export": ("export", "Write a design's codes, its weights for a simulator, or its report."),
    "import": ("import_file", "Read a layout, an excitation or an element pattern into a design."),
    "array": ("array", "Put a design on a curved array, or on crossed or sequentially rotated elements."),
    "parts": ("parts", "List the catalogue, fit its parts to a design, and count a design's parts."),
    "mask": ("mask", "Add one of the usual masks to a beam, or a mask or an outline from a table."),
    "taper": ("taper", "Give a beam a classic taper, such as Taylor's or Bayliss's, and measure it."),
    "subarrays": ("subarrays", "Divide a design's array into subarrays, and give those their devices."),
    "coupling": ("coupling", "Show a design's port data and active reflections, or make it of coupled dipoles."),
    "correct": (
        "correct",
        "Compare ideal and corrected codes on the array as it is built, and save the corrected ones.",
    ),
    "calibrate": ("calibrate", "Plan states to measure on a real array, and fit its channels to the readings."),
    "band": ("band", "Give a design a band of frequencies to hold over, and fit delay lines."),
    "scan": ("scan", "Steer each pencil beam, and find how far it goes before its goal fails."),
    "s-curve": ("s_curve", "Give a monopulse's S-curves: each difference over the sum, against angle."),
    "tolerance": ("tolerance", "Estimate the yield under amplitude, phase and position errors and failures."),
    "sweep": ("sweep", "Measure a design across a band, steered by phase and by time delay."),
    "codebook": ("codebook", "Make a table of many beams from a design's first beam."),
    "chips": ("chips", "Fit beamformer chips to a design, and map its elements to their channels."),
    "play": ("play", "Send the beams of a design or a codebook to a serial port, one after another."),
    "study": ("study", "Compare optimizers over seeded runs with equal budgets."),
    "tradeoff": ("tradeoff", "Solve a design at each of several values, for a trade-off curve."),
    "papers": ("papers", "Rerun the papers' experiments, and set the results beside the printed ones."),
    "schema": ("schema", "Print the JSON Schema of the design file, for editors and validators."),
}
_STATUS = "exit status: 0 done; 1 done, but the specification is not met; 2 bad input, nothing written; 3 a fault"


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    prepare_console()
    try:
        if arguments[:1] == ["--compile-kernels"]:  # How a run starts its child processes; see `compiling.compiler`.
            import_module("workbench.synthesis.compiling.compiler").compile_in_child(arguments[1])
            return 0
        if arguments and arguments[0] in _COMMANDS:
            return _run_command(arguments[0], arguments[1:])
        return _open_window(arguments)
    except InputError as error:
        print(f"workbench: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:  # The reader, such as `head`, has seen enough; the last flush must not fail too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return INTERRUPTED
    except Exception as error:
        if os.environ.get("WORKBENCH_TRACEBACK"):
            raise
        print(f"workbench: {_fault_text(error)}", file=sys.stderr)
        return FAULT


def _fault_text(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "out of memory; try fewer --workers, a smaller population or a smaller design"
    if isinstance(error, OSError):
        return f"the system refused: {error}"
    return (
        f"internal error in version {__version__}: {type(error).__name__}: {error}\n"
        "Please report it, with the design and what this command prints when WORKBENCH_TRACEBACK=1 is set."
    )


def _run_command(name: str, arguments: list[str]) -> int:
    module, summary = _COMMANDS[name]
    command = import_module(f"workbench.cli.commands.{module}")
    parser = argparse.ArgumentParser(f"workbench {name}", description=summary, epilog=_STATUS)
    command.add_arguments(parser)
    return command.run(parser.parse_args(joined_lists(arguments)))


def _open_window(arguments: list[str]) -> int:
    commands = "\n".join(f"  {name:12}{summary}" for name, (_, summary) in _COMMANDS.items())
    parser = argparse.ArgumentParser(
        "workbench",
        usage="workbench [DESIGN]\n       workbench COMMAND ...",
        description="Design antenna arrays and their feeds. Without a command, the window opens.",
        epilog=f"commands (each has its own --help):\n{commands}\n\n{_STATUS}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("design", metavar="DESIGN", nargs="?", help="a design file to open in the window")
    parser.add_argument("--version", action="version", version=f"Array Workbench {__version__}")
    options, rest = parser.parse_known_args(arguments)
    if rest and not rest[0].startswith("-"):
        raise InputError(f"there is no command '{options.design}'; choose from {', '.join(_COMMANDS)}")
    if rest:
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    from workbench.gui.launch import launch

    return launch(options.design)
