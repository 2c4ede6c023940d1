"""Make the examples of arrays as they are built, and the files that they were imported from. It needs nec2c.

    python docs/make_coupling_examples.py FOLDER

FOLDER gets what a simulator and a network analyzer would give, and `line.json` to import it into. With `--examples`,
the solved designs in resources/examples are made anew too.
"""

import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import workbench
from workbench import Design

EXAMPLES = Path(__file__).parents[1] / "resources" / "examples"
PORTS, OHMS, BITS, STEP_DB = 8, 50, 6, 0.5
EACH = {"per": "element", "shared": False, "bits": BITS}
FEED = {"amplitude": EACH | {"step_db": STEP_DB}, "phase": EACH, "steering": "phase_shifters"}
DIPOLES = {"dipoles": {"ground_wl": 0.25, "tuned": True}}


def design_of(name: str, array: dict, beam: dict, **fields: object) -> Design:
    beams = [{"name": "pencil", "shape": "pencil"} | beam]
    return Design.parse({"name": name, "array": array, "frequency_hz": 3e9, "feed": FEED, "beams": beams} | fields)


def grid(columns: int, rows: int, dx: float, dy: float) -> dict:
    return {"kind": "grid", "columns": columns, "rows": rows, "dx": dx, "dy": dy}


def run_nec(cards: str, folder: Path) -> str:
    """What nec2c prints for a deck."""
    deck, printed = folder / "deck.nec", folder / "deck.out"
    deck.write_text(cards)
    subprocess.run(["nec2c", "-i", deck.name, "-o", printed.name], cwd=folder, check=True)
    text = printed.read_text()
    deck.unlink()
    printed.unlink()
    return text


def cards_of(design: Design, folder: Path) -> str:
    """The deck of a design's layout as dipoles, driven with its weights."""
    workbench.export(design.replace(coupling=DIPOLES), deck := folder / "deck.nec")
    return deck.read_text()


def pattern_card(theta_step_deg: float, phi_step_deg: float) -> str:
    thetas, phis = round(90 / theta_step_deg) + 1, round(360 / phi_step_deg) + 1
    return f"RP 0 {thetas} {phis} 1010 0 0 {theta_step_deg} {phi_step_deg}"


def simulate(design: Design, folder: Path, name: str = "line", steps_deg: tuple[float, float] = (5, 6)) -> None:
    """Drive each port alone with a unit wave, and keep its pattern and its column of S.

    One deck holds all the drives, so that NEC-2 fills and factors its matrix once.
    """
    (folder / "patterns").mkdir(parents=True, exist_ok=True)
    ports, columns = len(design.layout), []
    drives = (f"EX 0 {port} 6 0 {2 * OHMS**0.5} 0\n{pattern_card(*steps_deg)}" for port in range(1, ports + 1))
    printed = run_nec(re.sub(r"(EX .*\n)+RP .*", "\n".join(drives), cards_of(design, folder)), folder)
    head, *runs = re.split(r"^(?=.*ANTENNA INPUT PARAMETERS)", printed, flags=re.M)
    for port, run in enumerate(runs):
        (folder / "patterns" / f"port_{port + 1}.out").write_text(head + run)
        feeds = re.findall(r"^ +\d+ +\d+ +-?\d.*", run.split("CURRENTS AND LOCATION")[1], re.M)[5::11][:ports]
        amperes = np.array([row.split()[6:8] for row in feeds], float) @ [1, 1j]
        columns.append(np.eye(ports)[port] - OHMS**0.5 * amperes)
    lines = np.transpose(columns).reshape(-1, min(ports, 4))  # Touchstone has at most four values on a line.
    rows = (" ".join(f"{s.real:.6f} {s.imag:.6f}" for s in line) for line in lines)
    (folder / f"{name}.s{ports}p").write_text(f"# GHz S RI R {OHMS}\n3 " + "\n".join(rows) + "\n")


def make_up_parts(folder: Path, channels: int) -> None:
    """Each bit has an error of its own. An attenuator's bits turn the phase, and a shifter's lose a little."""
    rng, state = np.random.default_rng(1), np.arange(2**BITS)
    bits, size = state[:, None] >> np.arange(BITS) & 1, 2.0 ** np.arange(BITS)
    tables = {
        "attenuator": ("state", state, bits @ rng.normal(-STEP_DB * size, 0.08), bits @ rng.normal(0.45 * size, 0.6)),
        "shifter": ("state", state, bits @ rng.normal(-0.15, 0.1, BITS), bits @ rng.normal(360 / 2**BITS * size, 1.5)),
        "channels": ("channel", np.arange(channels) + 1, *rng.normal(0, [[0.7], [8]], (2, channels))),
    }
    for name, (title, *columns) in tables.items():
        head = f"{title},gain_db,phase_deg"
        np.savetxt(folder / f"{name}.csv", np.transpose(columns), "%d,%.2f,%.2f", header=head, comments="")


def with_parts(design: Design, folder: Path) -> Design:
    make_up_parts(folder, len(design.layout))
    for name, take in ("attenuator", "attenuator-states"), ("shifter", "shifter-states"), ("channels", "calibration"):
        design = workbench.import_file(folder / f"{name}.csv", design, take).design
    return design


def examples(line: Design, folder: Path) -> Iterator[tuple[str, Design]]:
    scattering = workbench.import_file(folder / f"line.s{PORTS}p", line).design
    yield "port-patterns", workbench.import_file(folder / "patterns", scattering).design
    cosine = {"kind": "cosine", "exponent": 1}
    yield "s-parameters", scattering.replace(name="Eight dipoles, estimated from S-parameters", element=cosine)
    beam = {"steer_deg": [20, 0], "sll_db": -30, "sidelobe_regions": [{"off_axis_deg": [23, 180]}]}
    limited = beam | {"reflected_db": -6, "cross_polar_db": -25}
    yield "coupled-dipoles", design_of("8 × 8 coupled dipoles", grid(8, 8, 0.5, 0.6), limited, coupling=DIPOLES)
    panel = design_of(
        "Measured parts and uneven channels", grid(8, 8, 0.5, 0.5), beam | {"sll_db": -32}, element=cosine
    )
    yield "measured-parts", with_parts(panel, folder)
    x, y = panel.layout.xy_wl.T
    dome = {"kind": "points", "positions": np.column_stack([x, y, -0.1 * (x * x + y * y)]).round(4).tolist()}
    yield "heights", design_of("8 × 8 elements on a dome", dome, beam | {"sll_db": -32}, element=cosine)


def main(folder: Path, remakes_examples: bool) -> None:
    regions = [{"plane_deg": 0, "theta_deg": ends} for ends in ([-90, 0], [58, 90])]
    beam = {"steer_deg": [25, 0], "planes_deg": [0], "sll_db": -33, "sidelobe_regions": regions}
    line = design_of("Eight dipoles, simulated in NEC-2", grid(PORTS, 1, 0.5, 0.5), beam)
    simulate(line, folder)
    for name, design in examples(line, folder) if remakes_examples else ():
        result = workbench.optimize(design, generations=60, workers=1)
        workbench.save(result.design, EXAMPLES / f"{name}.json")
        print(name, result.evaluation.to_dict()["beams"], result.evaluation.verdict_text)
    workbench.save(line, folder / "line.json")
    make_up_parts(folder, PORTS)


if __name__ == "__main__":
    main(Path(sys.argv[1]), "--examples" in sys.argv[2:])
