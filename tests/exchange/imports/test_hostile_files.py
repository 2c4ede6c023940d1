"""Whatever a file holds, a reader gives a design or an `InputError`; and it refuses large ones before it allocates."""

import io
import re
import struct
import tracemalloc
import zipfile
import zlib
from contextlib import suppress

import numpy as np
import pytest
from openpyxl import Workbook

from tests.designs import PER_ELEMENT, design_of, grid, pencil, randomly_excited
from tests.exchange.pattern_files import WITH_PHASE, WITHOUT_PHASE, rows
from workbench import InputError, import_file, load
from workbench.exchange.formats.registry import FORMATS
from workbench.exchange.store.design_file import design_to_text
from workbench.exchange.tables.mat_variables import mat_bytes

FEED = {"amplitude": PER_ELEMENT | {"bits": 4, "step_db": 1}, "phase": PER_ELEMENT | {"bits": 3}, "switch": PER_ELEMENT}
DESIGN = randomly_excited(design_of(grid(2, 2), pencil(steer_deg=[20, 0]), feed=FEED, frequency_hz=3e9), 1)
TABLE_ELEMENT = {"kind": "table", "theta_deg": [0, 90], "phi_deg": [0, 180], "gain_db": [[0, 0], [-9, -3]]}
ANGLES = [(theta, phi) for theta in (0, 45, 90) for phi in (0, 120, 240)]
SPLICES = [
    *b"0 -1 1e308 -1e308 1e-320 1e29 99999999999999999999 nan inf -inf 1,5 1.2.3".split(),
    *b'" # ! ( [ ] { } < > &a; null true'.split(),
    *(
        b"",
        b" ",
        b"\n",
        b"\t",
        b";",
        b",",
        b"\0",
        b"\xff",
        b"\xef\xbb\xbf",
        b"x",
        b"dB",
        b"W",
        b"[]",
        b"{}",
        b'"\\ud800"',
    ),
    *(text.encode() for text in ("²", "٣", "°", "\u2028")),
]


def workbook():
    book, file = Workbook(), io.BytesIO()
    for row in ["x_wl", "y_wl", "phase_deg"], [0, 0, 10], [0.5, 0, 20]:
        book.active.append(row)
    book.save(file)
    return file.getvalue()


def repacked(change):
    """The workbook, with each member passed through `change(name, content)`."""
    source, file = zipfile.ZipFile(io.BytesIO(workbook())), io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as packed:
        for name in source.namelist():
            packed.writestr(name, change(name, source.read(name)))
    return file.getvalue()


TEXTS = {
    "plain": "0 0 0\n0.1 0 0.01\n0 0.1 0\n0.2 0.3 0.02\n",
    "table": "Title\nn;X (mm);Y (mm);Mag (dB);Phase (rad)\n1;0;0;0;0\n2;50,5;0;-3;1,5\n",
    "xml": '<?xml version="1.0" encoding="utf-8"?>'
    '<MicArray><pos x="0" y="0" z="0"/><pos x="0.1" y="0" z="0"/></MicArray>',
    "ffd": "0 90 3\n0 240 3\nFrequencies 1\nFrequency 3e9\n"
    + "".join(f"1 0 {phi / 240} {theta}\n" for theta, phi in ANGLES),
    "far field": "Theta [deg.] Phi [deg.] Abs(Dir.)[dBi] Abs(Theta)[dBi] Abs(Phi)[dBi]\n---\n"
    + "".join(f"{theta} {phi} {-theta * phi / 999:.1f} 0 0\n" for theta, phi in ANGLES),
    "gain": "theta,gain (dB)\n-90,-20\n0,0\n90,-22\n",
    **{name: WITH_PHASE[name] for name in ("ffs", "ffe", "cut, circular", "nec", "cst, H field", "report, circular")},
    "emquest": WITHOUT_PHASE["emquest, total"],
    "planes": "Plane,Angle,dBi\n" + "".join(f"{plane},{at},{-abs(at) / 9}\n" for plane in "EH" for at in (-91, 1, 92)),
    "polar": "r (m),phi (deg),w\n0.1,0,1+0j\n0.1,120,0.5-0.5j\n0.2,240,1j\n",
    "geodetic": "lat,lon,alt\n45,10,0\n45,10.00001,0\n45.00001,10,0.01\n",
    "wide report": WITHOUT_PHASE["a column for each φ"],
    "chamber": "Angle;Freq (MHz)\nAngle;2900;3000\n-90;-20;-21,5\n0;0;0\n90;-22;-19\n",
    "range": "Az,El,Gain (dB)\n"
    + "".join(f"{az},{el},{-abs(az) - abs(el)}\n" for az in (-90, 0, 90) for el in (-90, 0, 90)),
    "msi": "NAME a\nFREQUENCY 3000\n"
    + "".join(
        f"{cut} 8\n" + rows(np.arange(8) * 45, np.arange(8) * step)
        for cut, step in (("HORIZONTAL", 1), ("VERTICAL", 2))
    ),
    "survey": "Port Label   E   N   U   flagged   group\na 0 0 0 False 1\nb 0.1 0 0.02 True 1\nc 0 0.2 0.01 False 2\n",
    "terminal": "Source,Magnitude,Phase,Terminated\n" + "".join(f"P{n}_T1,1V,0deg,{n // 4}\n" for n in range(1, 5)),
    "variables": mat_bytes({"s": {"pos": np.eye(3, 4) / 10, "w": np.array([1, 1j, 1, 1])}, "fc": 3e9}),
    "design": design_to_text(DESIGN.replace(element=TABLE_ELEMENT)),
}
EXPORTED = "elements", "feed", "json", "hfss-sources", "hfss-array", "cst", "matlab"


def mutated(data, rng):
    for _ in range(rng.integers(1, 4)):
        tokens = [match.span() for match in re.finditer(rb"[\w.+-]+|[^\w]", data)] or [(0, 0)]
        start, end = tokens[rng.integers(len(tokens))]
        far = int(rng.integers(len(data) + 1))
        data = [
            data[:start] + SPLICES[rng.integers(len(SPLICES))] + data[end:],
            data[:start] + SPLICES[rng.integers(len(SPLICES))] + data[start:],
            data[:far] + rng.bytes(1) + data[far + 1 :],
            data[:start] + data[far : far + 40] + data[start:],
            data[:start] + data[max(far, start) :],
        ][rng.choice(5, p=[0.45, 0.15, 0.2, 0.1, 0.1])]
    return data


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", [*TEXTS, *EXPORTED, "xlsx"])
def test_a_damaged_file_gives_a_design_or_an_input_error(kind, tmp_path, rounds=60):
    rng, path = np.random.default_rng(zlib.crc32(kind.encode())), tmp_path / "file"
    whole = TEXTS.get(kind) or (workbook() if kind == "xlsx" else FORMATS[kind].render(DESIGN))
    whole = whole.encode() if isinstance(whole, str) else whole
    options = {"unit": "m", "frequency_hz": 1e9} if kind in ("plain", "survey", "variables") else {"frequency_hz": 3e9}

    def read(data, into):
        path.write_bytes(data)
        design = load(path) if kind == "design" else import_file(path, into, **options).design
        assert np.isfinite(design.weights).all() and np.isfinite(design.element.power(np.zeros(1), np.ones(1)))

    read(whole, DESIGN if kind in ("feed", "hfss-sources", "terminal") else None)
    for at in range(rounds // (4 if kind == "xlsx" else 1)):
        damaged = mutated(whole, rng)
        if kind == "xlsx" and at % 4:
            damaged = repacked(lambda name, content: mutated(content, rng) if "sheet1" in name else content)
        with suppress(InputError):
            read(damaged, DESIGN if at % 2 else None)


ENTITIES = '<!DOCTYPE a [<!ENTITY a0 "1">' + "".join(f'<!ENTITY a{n + 1} "{f"&a{n};" * 10}">' for n in range(9)) + "]>"
MAT_HEADER = b"MATLAB 5.0".ljust(124) + b"\0\1IM"


def packed_zeros(count):
    packed = zlib.compress(bytes(count), 1)
    return MAT_HEADER + struct.pack("<II", 15, len(packed)) + packed


BOMBS = {
    "defines XML entities": lambda: f'{ENTITIES}<a><pos x="&a9;" y="0"/></a>'.encode(),
    "nested more than 16": lambda: b"<a>" * 50_000,
    "more tags than": lambda: b"<a>" + b"<b/>" * 300_000,
    "not a readable .xlsx": lambda: repacked(
        lambda name, xml: ENTITIES.encode() + xml.replace(b">0.5<", b">&a9;<") if "sheet1" in name else xml
    ),
    "unpacks to more than the limit for a workbook": lambda: repacked(
        lambda name, xml: xml + b" " * 60_000_000 * ("sheet1" in name)
    ),
    "save the one sheet as CSV": lambda: repacked(lambda _, xml: xml.replace(b"</row>", b"<c/>" * 900_000 + b"</row>")),
    "unpacks to more than the limit of 50 MB": lambda: packed_zeros(150_000_000),
    "damaged .mat": lambda: MAT_HEADER + struct.pack("<II", 14, 4_000_000_000),
    "1,000,000,000 elements": lambda: b"1000000000\n0 0 0 1 0\n",
    "announces 1e+09 samples": lambda: b"cut\n0 1 1000000000 0 1 1 2\n1 0 0 0\n",
    "announces 1e+08 samples": lambda: b"NAME a\nHORIZONTAL 100000000\n0 0\n",
    "do not lie on a grid": lambda: ("theta,phi,gain_db\n" + rows(*[np.arange(9000) / 50] * 3, separator=",")).encode(),
    "20,001 elements": lambda: b"x_wl,y_wl\n" + b"0,0\n" * 20_001,
    "4,097 beams": lambda: b"beam,x_wl,y_wl\n" + b"".join(b"b%d,0,0\n" % beam for beam in range(4097)),
    "longer than the limit": lambda: b"1," * 3_000_000,
    "4,000 columns": lambda: b"1," * 5000,
    "more values than": lambda: b'{"elements": [' + b"[]," * 2_000_000 + b"[]]}",
}


@pytest.mark.parametrize("message", BOMBS)
def test_limits_come_before_allocation(message, tmp_path):
    (path := tmp_path / "file").write_bytes(BOMBS[message]())
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=re.escape(message)):
            import_file(path)
        assert tracemalloc.get_traced_memory()[1] < 120_000_000
    finally:
        tracemalloc.stop()
