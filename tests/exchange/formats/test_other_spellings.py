"""Layouts, weights and names as board programs, surveyors, scripts and other countries' Excel write them."""

import numpy as np
import pytest

from workbench import InputError
from workbench.exchange.codebook.directions_file import read_directions

METRE_HZ = 299_792_458
XY_WL = np.array([[1, 0], [0, 2], [-1, 0], [0, -2]])
WEIGHTS = np.array([1, 0.5j, -0.25, 0.3 - 0.4j])
FORMS = {
    "Designator,Center-X(mm),Center-Y(mm),w_re,w_im": "A,{x}000,{y}000,{w.real},{w.imag}",
    "Mid X,Mid Y,Re(w),Im(w)": "{x}m,{y}m,{w.real},{w.imag}",
    "xPosition_m,yPosition_m,AmplitudeDb,PhaseDeg": "{x},{y},{db},{deg}",
    "Xmm,Ymm,|w|,arg(w) [deg]": "{x}e3,{y}e3,{size},{deg}",
    "x_over_lambda,y_over_lambda,w": "{x},{y},{w}",
    "x (km),y (km),excitation": "{x}e-3,{y}e-3,{w.real}{w.imag:+}i",
    "r (m),phi (deg),amp_w,phase_deg": "{r},{turn},{power},{deg}",
}


@pytest.mark.parametrize("header", FORMS)
def test_positions_and_weights(header, read):
    rows = [
        FORMS[header].format(
            **{"x": x, "y": y, "r": np.hypot(x, y), "turn": np.degrees(np.arctan2(y, x)), "w": complex(w)},
            **{"size": abs(w), "power": abs(w) ** 2, "db": 20 * np.log10(abs(w)), "deg": np.angle(w, deg=True)},
        )
        for (x, y), w in zip(XY_WL, WEIGHTS, strict=True)
    ]
    design = read("\n".join([header, *rows]), frequency_hz=METRE_HZ).design
    assert design.layout.xy_wl == pytest.approx(XY_WL, abs=1e-9)
    assert design.weights[0] == pytest.approx(WEIGHTS)


def test_latitude_and_longitude_become_east_and_north(read):
    """At 45°, a degree of latitude is 111,132 m and one of longitude 78,847 m."""
    text = "name,lat,lon,alt\na,45,10,0\nb,45,10.0001,0\nc,45.0001,10,0\nd,45.0001,10.0001,0.5"
    layout = read(text, frequency_hz=METRE_HZ).design.layout
    assert layout.xy_wl[1:3] - layout.xy_wl[0] == pytest.approx(np.diag([7.8847, 11.1132]), abs=1e-4)
    assert layout.z_wl[3] - layout.z_wl[0] == pytest.approx(0.5, abs=1e-4)


def test_degrees_are_not_taken_for_metres(read):
    with pytest.raises(InputError, match="is an angle, not a length"):
        read("x (deg),y (deg)\n52.1,6.2\n52.2,6.3", unit="m", frequency_hz=1e6)


NAMES = {
    "gbk": ["波束1 波束2", "北 南", "东北 西南 天顶", "扇区一 扇区二 主波束"],
    "cp932": ["ビーム1 ビーム2", "北 南 東"],
    "cp949": ["북쪽 남쪽 동쪽"],
    "big5": ["東北 西南 天頂"],
    "cp1251": ["Луч1 Луч2", "Север Юг", "Зона"],
    "cp1250": ["Północ Południe"],
    "cp1252": ["Süd Größe", "côté été", "São Direção", "±30° ½°"],
    "cp1253": ["Βορράς Νότος"],
}


def names_read(path, names, page):
    """From a file as Excel saves it where the decimal mark is a comma."""
    rows = "".join(f"{name};-12,5;{at},250\r\n" for at, name in enumerate(names, 1))
    path.write_bytes(f"name;az_deg;el_deg\r\n{rows};;\r\n".encode(page))
    aims = read_directions(path, lambda _: None)
    assert np.degrees(np.arcsin(aims[0].uv[1])) == pytest.approx(1.25)
    return [aim.name for aim in aims]


@pytest.mark.parametrize(("page", "names"), [(page, each.split()) for page in NAMES for each in NAMES[page]])
def test_a_few_names_show_their_code_page(page, names, tmp_path, monkeypatch):
    monkeypatch.setattr("locale.getencoding", lambda: "UTF-8")
    assert names_read(tmp_path / "beams.csv", names, page) == names


@pytest.mark.parametrize(("page", "name"), [("cp1250", "Střed"), ("cp949", "빔"), ("cp950", "波束")])
def test_the_computers_own_code_page_settles_a_doubt(page, name, tmp_path, monkeypatch):
    monkeypatch.setattr("locale.getencoding", lambda: page)
    assert names_read(tmp_path / "beams.csv", [name], page) == [name]
