"""What port patterns cost: `python -m tests.benchmarks.ports [SIDE]`, for a panel of SIDE × SIDE ports."""

import pickle
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import workbench
from tests.coupled import FEED, HERTZ, coupling_of, write_patterns, write_touchstone, xyz_of
from tests.designs import design_of, grid, pencil
from workbench.model.packed import unpack
from workbench.model.sky.direction import front_vectors
from workbench.pattern.field.kinds import port_fields


def timed(title, work):
    start = time.process_time()
    outcome = work()
    print(f"{title:44}{time.process_time() - start:8.3f} s")
    return outcome


def main(side):
    beam = pencil(steer_deg=[25, 0], planes_deg="all")
    ideal = design_of(grid(side, side), beam, feed=FEED, frequency_hz=HERTZ)
    workbench.evaluate(ideal)
    timed("Evaluate, without port data", lambda: workbench.evaluate(ideal))
    with tempfile.TemporaryDirectory() as name:
        folder = write_patterns(Path(name, "ports"), ideal, step=2)
        write_touchstone(folder / f"array.s{side**2}p", coupling_of(xyz_of(ideal)))
        size_mb = sum(path.stat().st_size for path in folder.iterdir()) / 1e6
        imported = timed(f"Import {side**2} ports, {size_mb:.0f} MB", lambda: workbench.import_file(folder, ideal))
        print(*imported.notes, sep="\n")
        workbench.save(imported.design, path := Path(name, "design.json"))
        unpack.cache_clear()
        design = timed(f"Open the design, {path.stat().st_size / 1e6:.1f} MB", lambda: workbench.load(path))
    timed("Evaluate, the first time", lambda: workbench.evaluate(design))
    timed("Evaluate again", lambda: workbench.evaluate(design))
    timed("Edit, compare and pickle", lambda: pickle.dumps((design.replace(name="a") == imported.design, design)))
    u, v = np.random.default_rng(1).uniform(-0.7, 0.7, (2, 10_000))
    timed("Every port's field in 10,000 directions", lambda: port_fields(design).basis(front_vectors(u, v)))


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 16)
