"""Independent truth: figures from a plain element-by-element sum, walked sample by sample. No product code."""

import csv
import io

import numpy as np
from scipy.special import gamma, jv


def uv_of(direction_deg):
    theta, phi = np.radians(direction_deg)
    return np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi)


def plain_power(xy, weights, u, v, exponent=None):
    field = sum(w * np.exp(2j * np.pi * (x * u + y * v)) for (x, y), w in zip(xy, weights, strict=True) if w != 0)
    return np.abs(field) ** 2 * np.maximum(1 - u * u - v * v, 0) ** (exponent or 0)


def closed_form_directivity_dbi(xy, weights, uv, exponent=None):
    distance = np.linalg.norm(xy[:, None] - xy, axis=-1)
    if exponent is None:
        overlap = np.sinc(2 * distance)
    else:
        z, order = np.maximum(2 * np.pi * distance, 1e-6), exponent + 0.5
        overlap = gamma(order) * jv(order, z) * (2 / z) ** order / 4
    return 10 * np.log10(plain_power(xy, weights, *uv, exponent) / (weights.conj() @ overlap @ weights).real)


def plain_cut_figures(xy, weights, beam, phi_deg, through_uv=(0, 0), exponent=None, step_deg=0.01):
    angle = np.linspace(-90, 90, round(180 / step_deg) + 1)
    along_axis = np.array([np.cos(np.radians(phi_deg)), np.sin(np.radians(phi_deg))])
    foot = np.array(through_uv) - along_axis * (along_axis @ through_uv)
    radius = np.sqrt(1 - foot @ foot)
    u, v = foot[:, None] + along_axis[:, None] * radius * np.sin(np.radians(angle))
    power = plain_power(xy, weights, u, v, exponent)
    db = 10 * np.log10(power / power.max() + 1e-30)
    levels, figures = db.tolist(), {}
    if beam.coverage_deg:
        covered = np.flatnonzero((angle > beam.coverage_deg[0] - 1e-6) & (angle < beam.coverage_deg[1] + 1e-6))
        error = db[covered]
        if beam.shape == "cosecant":
            sine = np.sin(np.radians(angle[covered]))
            error = error + 20 * np.log10(sine / np.sin(np.radians(beam.coverage_deg[0])))
        figures["ripple_db"] = np.ptp(np.append(error, 0))
        starts = covered[0], covered[-1]
    else:
        aim_u, aim_v = uv_of(beam.steer_deg)
        top = np.hypot(u - aim_u, v - aim_v).argmin()
        for step in (-1, 1):
            top = _walk(levels, top, step, lambda here, ahead: ahead > here)
        starts = top, top
    half, nulls = [], []
    for start, step in zip(starts, (-1, 1), strict=True):
        half.append(_walk(levels, start, step, lambda here, _: here > -3.0103))
        nulls.append(_walk(levels, half[-1], step, lambda here, ahead: ahead < here))
    outside = np.delete(db, np.arange(nulls[0], nulls[1] + 1))
    figures["sll_db"] = outside.max() if len(outside) else None
    rays = np.array([u, v, radius * np.cos(np.radians(angle))])
    for key, (left, right) in ("hpbw_deg", half), ("fnbw_deg", nulls):
        figures[key] = np.degrees(np.arccos(np.clip(rays[:, left] @ rays[:, right], -1, 1)))
    return figures


def _walk(levels, at, step, goes_on):
    while 0 <= at + step < len(levels) and goes_on(levels[at], levels[at + step]):
        at += step
    return at


def read_elements(text):
    """{beam: {column: numbers}} of an exported element table."""
    rows = list(csv.DictReader(io.StringIO(text)))
    return {
        beam: {
            column: np.array([float(row[column] or "nan") for row in rows if row["beam"] == beam])
            for column in list(rows[0])[1:]
        }
        for beam in dict.fromkeys(row["beam"] for row in rows)
    }


def radiated(table):
    """(positions, weights) of one beam of an element table."""
    phase = np.radians(table["phase_deg"] + table["steering_deg"])
    return np.column_stack([table["x_wl"], table["y_wl"]]), table["on"] * table["amplitude"] * np.exp(1j * phase)


def assert_obeys_feed(design, tables):
    feed, first = design.feed, next(iter(tables.values()))
    for control, column, rest in (feed.amplitude, "amplitude", 1), (feed.phase, "phase_deg", 0), (feed.switch, "on", 1):
        values = np.array([table[column] for table in tables.values()])
        if control is None:
            assert (values == rest).all()
            continue
        if control.shared:
            assert (values == values[0]).all()
        if control.per == "ring":
            assert (values[:, first["ring"] == 0] == rest).all()
            assert not any(np.ptp(values[:, first["ring"] == ring], axis=1).any() for ring in set(first["ring"]))
    for beam in design.beams:
        table = tables[beam.name]
        if feed.amplitude:
            assert feed.amplitude.min - 1e-9 <= table["amplitude"].min() <= table["amplitude"].max() <= 1
        if feed.amplitude and feed.amplitude.bits:
            code, states = np.nan_to_num(table["attenuator_code"]), 2**feed.amplitude.bits
            law = 10 ** (-code * feed.amplitude.step_db / 20) if feed.amplitude.step_db else (states - code) / states
            assert set(code) <= set(range(states))
            np.testing.assert_allclose(table["amplitude"], law, rtol=1e-9)
        if feed.phase and feed.phase.bits:
            np.testing.assert_allclose(
                table["phase_deg"] % 360, np.nan_to_num(table["phase_code"]) * 360 / 2**feed.phase.bits
            )
        if feed.switch:
            assert (table["on"] == 0).sum() >= feed.switch.min_off
        if beam.zero_phase:
            assert not table["phase_deg"].any()
        turns = radiated(table)[0] @ uv_of(beam.steer_deg) * (feed.steering == "ideal")
        np.testing.assert_allclose(
            np.exp(1j * np.radians(table["steering_deg"])), np.exp(-2j * np.pi * turns), atol=1e-6
        )


def assert_figures_confirmed(evaluation, tables):
    """The reported figures against a plain sum over the exported table."""
    exponent = getattr(evaluation.design.element, "exponent", None)
    for beam in evaluation.design.beams:
        got, (xy, weights) = evaluation.beams[beam.name], radiated(tables[beam.name])
        if not got.radiates:
            continue
        aim = uv_of(beam.steer_deg)
        if got.directivity_dbi > -100:
            assert abs(got.directivity_dbi - closed_form_directivity_dbi(xy, weights, aim, exponent)) < 0.01
        for null, depth_db in zip(beam.nulls, got.nulls_db, strict=True):
            ratio = plain_power(xy, weights, *uv_of(null.direction_deg), exponent) / plain_power(
                xy, weights, *aim, exponent
            )
            assert abs(max(depth_db, -120) - max(10 * np.log10(ratio + 1e-30), -120)) < 0.02
        if beam.planes_deg == "all":
            cuts = [plain_cut_figures(xy, weights, beam, phi, aim, exponent, 0.1) for phi in range(0, 180, 15)]
        else:
            cuts = [plain_cut_figures(xy, weights, beam, phi, (0, 0), exponent) for phi in beam.planes_deg]
        for key in cuts[0].keys() - ({"hpbw_deg"} if beam.coverage_deg else set()):
            values, reported = [cut[key] for cut in cuts if cut[key] is not None], getattr(got, key)
            if reported is None or not values or (key == "sll_db" and reported < -120):
                continue
            if beam.planes_deg == "all":
                assert reported > max(values) - (0.21 if key.endswith("deg") else 0.02), key
            else:
                assert abs(reported - max(values)) < 0.021, key
