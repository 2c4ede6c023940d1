"""A pattern that is estimated from two cuts, against the whole pattern that the cuts were taken from."""

import numpy as np
import pytest

from tests.exchange import pattern_files as files
from workbench import evaluate

TURN = np.radians(np.arange(360))


def panel(tilt_deg, fill, squint_deg=0):
    """The field of a column of 10 patches, as a function of the azimuth to the right and the elevation downward."""
    weights = np.exp(1j * fill * np.linspace(-1, 1, 10) ** 2)

    def field(azimuth, down):
        steps = 2j * np.pi * 0.75 * (np.sin(down) - np.sin(np.radians(tilt_deg)))
        ahead = np.cos(down) * np.cos(azimuth - np.radians(squint_deg))
        return np.abs(np.exp(np.multiply.outer(steps, np.arange(10))) @ weights) * (np.maximum(ahead, 0) ** 2 + 0.02)

    return field


def peak_dbi(field):
    down, azimuth = np.radians(np.mgrid[-89.75:90:0.5, 0:360:2.0])
    power = field(azimuth, down) ** 2
    return 10 * np.log10(power.max() / np.average(power, weights=np.cos(down)))


def msi(field, tilt_deg, squint_deg, gain):
    cuts = field(TURN, 0 * TURN + np.radians(tilt_deg)), field(0 * TURN + np.radians(squint_deg), TURN)
    losses = (-20 * np.log10(np.maximum(each / each.max(), 1e-9)) for each in cuts)
    return files.msi(*losses).replace("GAIN 15 dBd", f"GAIN {gain}")


def aimed_dbi(design, tilt_deg, squint_deg):
    down, azimuth = np.radians([tilt_deg, squint_deg])
    u, v = -np.cos(down) * np.sin(azimuth), -np.sin(down)
    aim = np.degrees([np.arcsin(np.hypot(u, v)), np.arctan2(v, u)]).tolist()
    return evaluate(design.replace(beams=[design.beams[0].replace(steer_deg=aim)])).beams["pencil"].directivity_dbi


# At a tilt of 7.66°, the horizon lies in the first null.
@pytest.mark.parametrize(
    ("tilt", "fill", "squint"), [(0, 0, 0), (4, 0, 0), (7.66, 0, 0), (8, 0.9, 0), (-12, 0.6, 0), (6, 0, 20)]
)
def test_tilted_and_null_filled_antennas(read, tilt, fill, squint):
    field = panel(tilt, fill, squint)
    imported = read(msi(field, tilt, squint, f"{peak_dbi(field) - 2.15 - 0.7:.2f}"))
    assert aimed_dbi(imported.design, tilt, squint) == pytest.approx(peak_dbi(field), abs=0.3)
    assert not imported.doubts and "states a gain" in imported.notes[-1]


def test_a_tilted_antennas_table_of_two_planes(read):
    field = panel(5, 0)
    rows = zip(range(-180, 180), field(TURN - np.pi, 0 * TURN), field(0 * TURN, np.pi - TURN), strict=True)
    text = "theta,gain phi=0 (dB),gain phi=90 (dB)\n" + "".join(
        f"{a},{20 * np.log10(h)},{20 * np.log10(v)}\n" for a, h, v in rows
    )
    assert aimed_dbi(read(text).design, 5, 0) == pytest.approx(peak_dbi(field), abs=0.3)


@pytest.mark.parametrize("off_db", [-5, 3])
def test_cuts_that_do_not_give_the_stated_gain_leave_a_doubt(read, off_db):
    field = panel(4, 0)
    imported = read(msi(field, 4, 0, f"{peak_dbi(field) + off_db:.1f} dBi"))
    assert "states a gain of" in imported.doubts[0]
    assert imported.doubts[0] in imported.design.code_warnings
