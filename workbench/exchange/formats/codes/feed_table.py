"""The feed table: one row per physical device, with its setting in each beam."""

from collections.abc import Iterator

import numpy as np

from workbench.exchange.contents.array_file import ArrayFile
from workbench.exchange.formats.format import BOM, Reader, Writer
from workbench.exchange.setting_cells import DEVICES, code_cells, response_cells, setting_cells
from workbench.exchange.tables.csv_text import Cell, Row, csv_text, from_text, marked
from workbench.exchange.tables.headings import Heading, name_key
from workbench.exchange.tables.import_options import needed
from workbench.exchange.tables.source import Source
from workbench.exchange.tables.table import Table
from workbench.model.design import Design
from workbench.model.devices import Bank, banks
from workbench.model.errors import InputError
from workbench.model.hardware.feed import RESTING, AmplitudeControl, PhaseControl
from workbench.model.value import Floats

_HEADER = "device,channel,drives,elements,shared,bits,unit,part,logic,bit_order,phase_sign\n"
_NO_SIGNAL_DB = 9999.0
_REAL_COLUMNS = "real gain_db", "real phase_deg"


def _drives(bank: Bank, design: Design) -> list[str]:
    """A group's number may be left out, so a device's place in its bank need not be its number."""
    return [f"{bank.control.per} {number}" for number in (bank.channels - design.feed.first_channel + 1).tolist()]


def _real_cells(bank: Bank, beam: int) -> list[dict[str, Cell]]:
    """For each device, what its measured state gives."""
    control = bank.control
    if not (isinstance(control, AmplitudeControl | PhaseControl) and control.measured):
        return [dict.fromkeys(_REAL_COLUMNS)] * len(bank)
    responses = zip(*response_cells(control.real_gain(bank.settings[beam])), strict=True)
    return [dict(zip(_REAL_COLUMNS, response, strict=True)) for response in responses]


def feed_rows(design: Design) -> Iterator[Row]:
    is_measured = any(each and each.measured for each in (design.feed.amplitude, design.feed.phase))
    has_volts = any(each and each.state_volts for each in (design.feed.amplitude, design.feed.phase))
    for bank in banks(design):
        volts = bank.volts
        drives, real = _drives(bank, design), [_real_cells(bank, beam) for beam in range(len(design.beams))]
        (device, unit), control, is_coded = DEVICES[bank.name], bank.control, bank.bits is not None
        settings = [setting_cells(bank, beam) for beam in range(len(design.beams))]
        for at, (channel, count) in enumerate(zip(bank.channels.tolist(), bank.elements.tolist(), strict=True)):
            row: Row = {
                "device": device,
                "channel": channel,
                "drives": drives[at],
                "elements": count,
                "shared": int(control.shared),
                "bits": bank.bits,
                "unit": unit,
                "part": control.part.name,
                "logic": ("inverted" if control.part.inverted else "normal") if is_coded else None,
                "bit_order": control.part.bit_order if is_coded and bank.name != "switch" else None,
                "phase_sign": getattr(control.part, "sign", None) if is_coded else None,
            }
            for number, beam in enumerate(design.beams):
                cells = {"setting": settings[number][at]} | code_cells(bank, number, at)
                cells |= {"volts": None if volts is None else float(volts[number, at])} if has_volts else {}
                cells |= real[number][at] if is_measured else {}
                row |= {f"{beam.name} {key}": cell for key, cell in cells.items()}
            yield row


def feed_table(design: Design, bom: bool = False) -> str:
    """Warnings fill a last column, on every row, so that they outlast sorting and cutting."""
    warning = {"warning": "; ".join(design.code_warnings)} if design.code_warnings else {}
    return marked(csv_text(row | warning for row in feed_rows(design)) or _HEADER, bom)


def has_accents(design: Design) -> bool:
    """Whether its tables hold a name or a warning that goes beyond ASCII."""
    names = [beam.name for beam in design.beams] + [each.part.name for each in design.feed.controls().values()]
    return not "".join(names + design.code_warnings).isascii()


def _names_devices(headings: list[Heading]) -> bool:
    return {"device", "channel", "drives"} <= {heading.text.casefold() for heading in headings}


def _read(source: Source) -> ArrayFile:
    table, design = source.table, source.design
    if design is None:
        raise needed("into", "a feed table has no positions, so it needs the design that it belongs to")
    places = {name_key(from_text(each.cell)): each.place for each in table.headings}
    exact = {from_text(each.cell).strip(): each.place for each in table.headings}  # Beams may differ only in case.

    def heading(name: str) -> Heading:
        if (key := name_key(name)) not in places:
            raise InputError("this column is missing", name)
        return Heading(exact.get(name.strip(), places[key]), name, "setting", "")

    columns = [(heading(f"{beam.name} setting"), heading(f"{beam.name} code")) for beam in design.beams]
    table = Table([each for pair in columns for each in pair], table.rows, [], table.separator, table.decimal)
    labels = zip(table.texts(heading("device")), table.texts(heading("drives")), strict=True)
    row_of = {(name_key(device), name_key(drives)): at for at, (device, drives) in enumerate(labels)}
    if len(table.rows) != (count := sum(map(len, banks(design)))):
        raise InputError(f"lists {len(table.rows):,} devices, but the design's feed has {count:,}", "device")
    settings, codes = (
        np.array([table.bare_numbers(each, {"": np.nan}).values for each in kind])
        for kind in zip(*columns, strict=True)
    )
    values = {name: np.full(design.wiring.shape, resting) for name, resting in RESTING.items()}
    for bank in banks(design):
        wanted = [(DEVICES[bank.name][0], drives) for drives in _drives(bank, design)]
        if missing := next((key for key in wanted if key not in row_of), None):
            raise InputError("there is no row for the {} of {}".format(*missing), "drives")
        rows = [row_of[key] for key in wanted]
        setting = _checked(bank, settings[:, rows], codes[:, rows], [table.rows[at].number for at in rows])
        channel = bank.control.channel_of_element(design.layout)
        values[bank.name][:, channel >= 0] = setting[:, np.unique(channel[channel >= 0], return_inverse=True)[1]]
    names, steering_deg = tuple(beam.name for beam in design.beams), design.wiring.steering_deg()
    held = values["amplitude"], values["phase"], steering_deg, values["switch"] == 1
    return ArrayFile("Feed table", None, None, names, *held, delay_ps=values["delay"] if design.feed.delay else None)


def _checked(bank: Bank, setting: Floats, code: Floats, lines: list[int]) -> Floats:
    """The settings in the model's units. Hardware is built from the codes, so the two must agree."""
    if bank.name == "amplitude":
        setting = 10 ** (-np.clip(np.nan_to_num(setting, nan=_NO_SIGNAL_DB), -600, None) / 20)
    wrong = ~np.isin(setting, (0, 1)) if bank.name == "switch" else np.isnan(setting)
    if wrong.any():
        raise InputError("the setting is empty or out of range", f"line {lines[wrong.any(axis=0).argmax()]}")
    if (words := bank.control.words(setting)) is not None and (wrong := words != code).any():
        beam, device = np.argwhere(wrong)[0]
        cause = f"the setting needs code {words[beam, device]} on the design's part, not {code[beam, device]:g}"
        raise InputError(cause, f"line {lines[device]}")
    return setting


READER = Reader(
    "Feed table",
    (".csv",),
    "array",
    lambda source: _names_devices(source.table.headings),
    _read,
    holds="our own export: every beam; each code must agree with its setting",
    checked_with="",
    is_header=_names_devices,
)
WRITER = Writer(
    "feed",
    READER.title,
    ".csv",
    feed_table,
    holds="a row per attenuator, shifter, switch and delay line, with its codes",
    asks=(BOM,),
    has_codes=True,
    applies=lambda design: bool(design.feed.controls()),
)
