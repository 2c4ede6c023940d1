"""A bench for the tests that shares no code with the product: a plain sum, driven by the exported codes."""

import csv
import io

import numpy as np

from workbench import Design
from workbench.exchange.formats.codes.element_table import element_table
from workbench.model.calibration.readings import Probe, Reading, Readings


def panel(columns=6, rows=4, phase=None, **keys):
    control = {"per": "element", "shared": False, "bits": 6}
    feed = {"amplitude": control | {"step_db": 0.5}, "phase": control | (phase or {}), "steering": "phase_shifters"}
    array = {"kind": "grid", "columns": columns, "rows": rows, "dx": 0.5, "dy": 0.5}
    beam = {"name": "scan", "shape": "pencil", "steer_deg": [25, 0], "sll_db": -12}
    return Design.parse({"array": array, "feed": feed, "beams": [beam]} | keys)


def codes_of(plan):
    """[state, element] of each column of the element table."""
    rows = list(csv.DictReader(io.StringIO(element_table(plan.whole))))
    keys = {"attenuator_code", "phase_code", "on"} & rows[0].keys()
    return {key: np.array([int(row[key] or 0) for row in rows]).reshape(len(plan), -1) for key in keys}


class Rig:
    def __init__(self, design, seed=1, sign=1, dead=(), bit_deg=1.5, noise_db=-30, reading_db=0.1):
        self.rng, self.xyz = np.random.default_rng(seed), design.layout.xyz_wl.copy()
        count, bits, normal = len(self.xyz), design.feed.phase.bits, self.rng.normal
        self.channels = 10 ** (normal(size=count) / 20) * np.exp(2j * np.pi * self.rng.random(count))
        self.channels[np.array(dead, int) - 1] = 0
        switched = np.arange(2**bits)[:, None] >> np.arange(bits) & 1
        turn_deg = sign * 360 * np.arange(2**bits) / 2**bits + switched @ normal(0, bit_deg, bits)
        self.shifter = 10 ** (switched @ normal(0, bit_deg / 10, bits) / 20) * np.exp(1j * np.radians(turn_deg))
        self.noise_db, self.reading_db, self.facing = noise_db, reading_db, None

    def path(self, theta_deg, phi_deg, distance_wl=None):
        theta, phi = np.radians([theta_deg, phi_deg])
        towards = np.array([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)])
        if distance_wl is None:
            pattern = 1 if self.facing is None else np.maximum(self.facing @ towards, 0)
            return pattern * np.exp(2j * np.pi * self.xyz @ towards)
        range_wl = np.linalg.norm(distance_wl * towards - self.xyz, axis=1)
        return distance_wl / range_wl * np.exp(-2j * np.pi * range_wl)

    def weights(self, codes):
        return codes.get("on", 1) * 10 ** (-codes.get("attenuator_code", 0) / 40) * self.shifter[codes["phase_code"]]

    def fields(self, codes, *probe):
        clean = (self.weights(codes) * self.channels) @ self.path(*probe)
        noise, error = self.rng.normal(size=(2, len(clean), 2)) @ [1, 1j]
        noise *= np.sqrt(len(self.xyz) / 2) * 10 ** (self.noise_db / 20)
        return (clean + noise) * 10 ** (self.reading_db * error / 20 - 2)

    def readings(self, plan, *probes, phases=False, change=lambda fields: fields, said=None):
        rows, codes = [], codes_of(plan)
        for probe, stated in zip(probes, said or probes, strict=True):
            fields = change(self.fields(codes, *probe))
            stated = Probe(direction_deg=stated[:2], distance_wl=(*stated, None)[2])
            rows += [
                Reading(state, stated, 20 * np.log10(abs(field)), np.angle(field, deg=True) if phases else None)
                for state, field in enumerate(fields)
            ]
        return Readings(tuple(rows))

    def errors(self, design):
        """[dB or degrees, live element], less what they share."""
        gain_db, phase_deg = np.array(design.calibration).T[:, self.channels != 0]
        ratio = 10 ** (gain_db / 20) * np.exp(1j * np.radians(phase_deg)) / self.channels[self.channels != 0]
        errors = np.array([20 * np.log10(abs(ratio)), np.angle(ratio / ratio.sum(), deg=True)])
        return errors - errors.mean(axis=1, keepdims=True)

    def rms_deg(self, design):
        return self.errors(design)[1].std()
