"""A calibration's error against the number of readings, beside turning one element at a time and the Cramér–Rao bound.

python -m tests.benchmarks.calibration            8 × 8 channels, over 12 benches
python -m tests.benchmarks.calibration --largest  the time and memory of a fit of 1,024 channels
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from tests.pattern.calibration.rig import Rig, codes_of, panel
from workbench import plan_calibration, save_plan
from workbench.pattern.calibration.fitting import fit_readings

SEEDS = range(12)


def bound_deg(rig, codes):
    """For an unbiased fit of the same states that, unlike ours, is told the shifters' errors and the drift."""
    weights, count = rig.weights(codes), len(rig.channels)
    field = weights @ rig.channels
    variance = count * 10 ** (rig.noise_db / 10) / 2 + (np.abs(field) * rig.reading_db / 8.686) ** 2
    slopes = weights * rig.channels * (np.abs(field) / field / np.sqrt(variance))[:, None]
    jacobian = np.hstack([slopes.real, -slopes.imag])  # by each channel's log gain, and by its phase
    return np.degrees(np.sqrt(np.linalg.pinv(jacobian.T @ jacobian, 1e-9).diagonal()[count:].mean()))


def one_at_a_time_deg(rig, steps):
    """The rotating-element method: each element's phase goes round while the others rest, and a sine is fitted."""
    count, states = len(rig.channels), np.arange(steps) * 64 // steps
    turn = np.exp(2j * np.pi * states / 64)
    found = []
    for element in range(count):
        codes = np.zeros((steps, count), int)
        codes[:, element] = states
        power = np.abs(rig.fields({"phase_code": codes}, 0, 0)) ** 2
        mean, cosine, sine = np.linalg.lstsq(np.column_stack([np.ones(steps), turn.real, turn.imag]), power)[0]
        swing = (cosine - 1j * sine) / 2  # the element's field times the conjugate of the others'
        others = (mean + np.sqrt(max(mean**2 - 4 * abs(swing) ** 2, 0))) / 2
        found.append(swing / (others + swing))
    ratio = np.array(found) / rig.channels
    return np.angle(ratio / (ratio / abs(ratio)).sum(), deg=True).std()


def compare():
    print("| Readings a channel | This fit | The bound | Ratio | One at a time |\n|---|---|---|---|---|")
    for each in 5, 6, 8, 12, 24:
        plan, errors = plan_calibration(panel(8, 8), 64 * each), []
        codes = codes_of(plan)
        for rig in (Rig(plan.target, seed) for seed in SEEDS):
            ours = rig.rms_deg(fit_readings(plan, rig.readings(plan, (0, 0))).design)
            errors.append([ours, bound_deg(rig, codes), one_at_a_time_deg(rig, each)])
        (ours, bound, _), usual = np.sqrt(np.mean(np.square(errors), axis=0)), np.median(errors, axis=0)[2]
        print(f"| {each} | {ours:.2f}° | {bound:.2f}° | {ours / bound:.2f} | {usual:.1f}° |", flush=True)


def largest():
    import resource

    plan = plan_calibration(panel(32, 32), 6 * 1024)
    rig, lines = Rig(plan.target, dead=[7, 500]), ["name,theta_deg,phi_deg,power_db"]
    for probe in (0, 0), (20, 0):
        fields = rig.fields({"phase_code": plan.states}, *probe)
        rows = zip(plan.names, 20 * np.log10(abs(fields)), strict=True)
        lines += [f"{name},{probe[0]},{probe[1]},{power_db:.2f}" for name, power_db in rows]
    with tempfile.TemporaryDirectory() as folder:
        save_plan(plan, Path(folder, "plan.json"))
        Path(folder, "readings.csv").write_text("\n".join(lines))
        began = time.monotonic()
        arguments = ["calibrate", "plan.json", "--readings", "readings.csv", "-o", "calibrated.json"]
        subprocess.run([sys.executable, "-m", "workbench", *arguments], cwd=folder, check=True)
    peak_mb = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
    print(f"1,024 channels from two directions: {time.monotonic() - began:.0f} s, {peak_mb:.0f} MB")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--largest", action="store_true")
    largest() if parser.parse_args().largest else compare()
