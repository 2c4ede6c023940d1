"""Time and memory of codebooks, and how their beams compare with searches of their own.

    python tests/benchmarks/codebook.py [--beams 121 1210] [--beam-seconds S] [--compared 5] [--keep FOLDER]
                                        [--against PYTHON]

The panel has 12 × 12 elements, 6-bit attenuators and shifters with errors of state, and uneven channels. Each beam is
to have the highest EIRP with sidelobes under -22 dB, within ±35° by ±20°. Every book is made by the command.
Without `--beam-seconds`, a beam gets the command's default. With `--against`, the Python of another install makes each
book too, and the ratio of the times is given.
"""

import argparse
import math
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import workbench
from workbench.exchange.store.codebook_file import load_codebook

OWN_SEARCH_SECONDS = 4


def panel():
    """A state's error is the sum of those of its bits, as in a part made of switched sections."""
    rng, bits = np.random.default_rng(1), np.arange(64)[:, None] >> np.arange(6) & 1
    attenuator = bits @ (np.outer(2 ** np.arange(6), [-0.5, 0.45]) + rng.normal(0, [0.08, 0.5], (6, 2)))
    shifter = bits @ (np.outer(2 ** np.arange(6), [0, 5.625]) + rng.normal([-0.1, 0], [0.2, 2], (6, 2)))
    each = {"per": "element", "shared": False, "bits": 6}
    feed = {"amplitude": each | {"step_db": 0.5, "measured": attenuator.round(2).tolist()}}
    feed |= {"phase": each | {"measured": shifter.round(2).tolist()}, "steering": "phase_shifters"}
    return workbench.Design.parse(
        {
            "array": {"kind": "grid", "columns": 12, "rows": 12, "dx": 0.5, "dy": 0.5},
            "element": {"kind": "cosine", "exponent": 1},
            "feed": feed,
            "calibration": rng.normal(0, [0.7, 12], (144, 2)).round(2).tolist(),
            "beams": [{"name": "pencil", "shape": "pencil", "sll_db": -22}],
            "objective": "eirp",
        }
    )


def directions_text(count):
    rows = max(each for each in range(1, math.isqrt(count) + 1) if count % each == 0)
    angles = [(az, el) for el in np.linspace(-20, 20, rows) for az in np.linspace(-35, 35, count // rows)]
    return "name,az_deg,el_deg\n" + "".join(f"b{at},{az:.4f},{el:.4f}\n" for at, (az, el) in enumerate(angles))


def made(folder, design_path, count, seconds, python=sys.executable):
    """(the book's path, seconds by the clock, CPU-seconds, MB of the largest process)"""
    directions, book = folder / f"aims-{count}.csv", folder / f"book-{count}.json"
    directions.write_text(directions_text(count))
    command = [python, "-P", "-m", "workbench", "codebook", design_path, "--directions", directions, "-o", book]
    command += ["--fresh", *(["--beam-seconds", str(seconds)] if seconds else [])]
    began = time.monotonic()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode not in (0, 1):
        sys.exit(process.returncode)
    return book, time.monotonic() - began, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def shortfalls_db(book, count):
    """Of beams spread through the book: the EIRP of a search of its own on every core, less the book's."""
    for at in np.linspace(0, len(book) - 1, count).round().astype(int):
        own = workbench.optimize(book.design_of(at), seconds=OWN_SEARCH_SECONDS).evaluation
        if own.meets_spec:
            yield own.eirp_db - book.figure("eirp_db")[at]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--beams", type=int, nargs="+", default=[121, 1210])
    parser.add_argument("--beam-seconds", type=float)
    parser.add_argument("--compared", type=int, default=5, help="beams that get a search of their own")
    parser.add_argument("--design", type=Path, help="in place of the panel")
    parser.add_argument("--keep", type=Path, help="a folder for the books")
    parser.add_argument("--against", help="the Python of another install, such as the last release")
    options = parser.parse_args()
    workbench.make_optimizer("auto").prepare()  # Compiling is not timed.
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.keep or Path(scratch)
        workbench.save(workbench.load(options.design) if options.design else panel(), folder / "design.json")
        print(
            "| Beams | Clock | CPU a beam | Largest process | File | Flagged | Mean EIRP | Most under its own search |"
        )
        print("|---:" * 8 + "|")
        for count in options.beams:
            path, clock_s, cpu_s, memory_mb = made(folder, folder / "design.json", count, options.beam_seconds)
            book = load_codebook(path)
            shortfalls = list(shortfalls_db(book, options.compared))
            worst = f"{max(shortfalls):.2f} dB, of {len(shortfalls)}" if shortfalls else "-"
            print(
                f"| {count:,} | {clock_s:.0f} s | {cpu_s / count:.2f} s | {memory_mb:.0f} MB | "
                f"{path.stat().st_size / 1e6:.1f} MB | {len(book.flagged)} | {book.figure('eirp_db').mean():.2f} dB | "
                f"{worst} |",
                flush=True,
            )
            if options.against:
                path, their_s, _, _ = made(folder, folder / "design.json", count, options.beam_seconds, options.against)
                theirs = load_codebook(path)
                quality = f"{len(theirs.flagged)} flagged, and a mean EIRP of {theirs.figure('eirp_db').mean():.2f} dB"
                print(f"{their_s / clock_s:.1f} times sooner than the other install's {their_s:.0f} s, with {quality}.")


if __name__ == "__main__":
    main()
