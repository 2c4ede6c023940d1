"""Coupled dipoles, designed here and then driven in NEC-2. It needs nec2c.

python -m tests.benchmarks.nec [--side N] [--generations N]

NEC-2 gives a pattern for each port and the S-parameters. The codes are optimized on those, and NEC-2 then solves the
whole array with them. Its figures are read straight from its printed gains and currents. The further rows measure the
same codes in the cruder ways that need less data.
"""

import argparse
import re
import tempfile
from pathlib import Path

import numpy as np

import workbench
from docs.make_coupling_examples import DIPOLES, OHMS, cards_of, design_of, grid, pattern_card, run_nec, simulate

AIM_DEG = 26
PORT_STEPS_DEG, CHECK_STEPS_DEG = (2, 4), (0.5, 1)
COSINE = {"kind": "cosine", "exponent": 1}


def in_nec(design, folder):
    """(sidelobe level, directivity at the aim, reflected power), in dB."""
    printed = run_nec(re.sub(r"RP .*", pattern_card(*CHECK_STEPS_DEG), cards_of(design, folder)), folder)
    sources, pattern = printed.split("ANTENNA INPUT PARAMETERS")[1].split("RADIATION PATTERNS")
    rows = re.findall(r"^ +\d+ +\d+ .*", sources.split("CURRENTS AND LOCATION")[0], re.M)
    volts, amperes = np.array([row.split()[2:6] for row in rows], float).view(complex).T
    reflected_db = 20 * np.log10(np.linalg.norm(volts - 2 * OHMS * amperes) / np.linalg.norm(volts))
    rows = re.findall(r"^ +\d+\.\d+ +\d+\.\d+ .*", pattern, re.M)
    theta_deg, phi_deg, _, _, dbi = np.array([row.split()[:5] for row in rows], float).T
    theta, phi, aim = np.radians(theta_deg), np.radians(phi_deg), np.radians(AIM_DEG)
    cosine = np.sin(theta) * np.cos(phi) * np.sin(aim) + np.cos(theta) * np.cos(aim)
    from_deg = design.beams[0].sidelobe_regions[0].off_axis_deg[0]
    return dbi[cosine <= np.cos(np.radians(from_deg)) + 1e-9].max() - dbi.max(), dbi[cosine.argmax()], reflected_db


def here(design):
    figures = workbench.evaluate(design).beams["pencil"]
    return figures.sll_db, figures.directivity_dbi, figures.reflected_db


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--side", type=int, default=8, choices=range(4, 17, 4))
    parser.add_argument("--generations", type=int, default=200)
    options = parser.parse_args()
    side = options.side
    beam = {"steer_deg": [AIM_DEG, 0], "sll_db": -30, "sidelobe_regions": [{"off_axis_deg": [216 / side, 180]}]}
    plain = design_of("Dipoles", grid(side, side, 0.5, 0.6), beam)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        simulate(plain, folder, "panel", PORT_STEPS_DEG)
        scattering = workbench.import_file(folder / f"panel.s{side**2}p", plain).design
        imported = workbench.import_file(folder / "patterns", scattering)
        solved = workbench.optimize(imported.design, generations=options.generations).design
        simulate(plain.replace(array=grid(1, 1, 0.5, 0.5)), folder / "alone", "dipole", PORT_STEPS_DEG)
        dipole = workbench.import_file(folder / "alone" / "patterns" / "port_1.out", plain, "element").design.element
        rows = {"NEC-2, driven with these codes": in_nec(solved, folder), "the port patterns": here(solved)}
    for title, coupling, element in (
        ("the built-in dipoles, by induced EMF", DIPOLES, dipole),
        ("S-parameters, and the pattern of one dipole over the ground", scattering.coupling, dipole),
        ("S-parameters, and a cosine element", scattering.coupling, COSINE),
        ("S-parameters, and an isotropic element", scattering.coupling, plain.element),
        ("the pattern of one dipole, with no coupling", None, dipole),
    ):
        rows[title] = here(solved.replace(coupling=coupling, element=element))
    print(*imported.doubts, sep="\n")
    print("| Measured by | Sidelobe level | Directivity | Reflected power |\n|---|---:|---:|---:|")
    for title, (sll_db, dbi, reflected_db) in rows.items():
        reflected = "" if reflected_db is None else f"{reflected_db:.2f} dB"
        print(f"| {title} | {sll_db:.2f} dB | {dbi:.2f} dBi | {reflected} |".replace("| -", "| −"))


if __name__ == "__main__":
    main()
