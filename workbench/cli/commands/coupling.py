"""`workbench coupling`"""

import json
from argparse import ArgumentParser, Namespace
from typing import Any, get_args

from workbench.cli.analysis import check_plane, note_if_unsolved
from workbench.cli.parameter_options import naming_options, option_of
from workbench.cli.status import DONE
from workbench.cli.text_table import number_text, text_table
from workbench.exchange.files import check_outputs, write_atomically
from workbench.exchange.store.coupling_tables import polarized_rows, port_rows, scan_rows
from workbench.exchange.store.design_file import design_to_text, load
from workbench.exchange.tables.csv_text import Row, csv_text
from workbench.model.design import Design
from workbench.model.edits.coupling_edits import lost_data, with_port_data, without_data
from workbench.model.elements.coupling import Polarization, Radiates
from workbench.model.elements.dipoles import Dipoles
from workbench.model.errors import InputError
from workbench.pattern.coupling.facts import KIND_TITLES, co_polar_title, coupling_facts, worst_port_text
from workbench.pattern.coupling.polarized_cut import polarized_cut
from workbench.pattern.coupling.reflection import active_reflection, scan_reflection
from workbench.pattern.measure.checks import FIGURE_TITLES, figure_text
from workbench.pattern.measure.evaluation import evaluate

_FIGURES = "directivity_dbi", "realized_gain_dbi", "reflected_db", "cross_polar_db"
_MOST_PORTS_PRINTED = 64


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("design", metavar="DESIGN", help="a design file, solved or not")
    parser.add_argument("--json", action="store_true", help="print the results as JSON")
    add = parser.add_argument_group("changing the design").add_argument
    add("-o", "--output", metavar="DESIGN", help="save the changed design")
    add("--dipoles", action="store_true", help="make every element a half-wave dipole, coupled to the others")
    add("--axis-deg", metavar="PHI", type=float, help="the φ along which the dipoles lie (default: 90, along y)")
    add("--ground-wl", metavar="H", type=float, help="their height over a ground plane (default: no ground)")
    add("--source-ohms", metavar="R", type=float, help="the resistance of their sources (default: 50)")
    add("--tuned", action="store_true", default=None, help="cancel each dipole's own reactance")
    add("--radius-wl", metavar="A", type=float, help="of their wires, which sets their bandwidth (default: 1e-5)")
    add("--polarization", choices=get_args(Polarization), help="the co-polar one")
    add("--radiates", choices=get_args(Radiates), help="with S-parameters alone, what an element's field follows")
    add("--remove", choices=KIND_TITLES, action="append", default=[], help="remove this kind of data")
    add = parser.add_argument_group("saving tables, for every beam").add_argument
    add("--ports", metavar="CSV", help="each port's active reflection and VSWR")
    add("--scan", metavar="CSV", help="reflections and realized gain against scan angle")
    add("--cuts", metavar="CSV", help="a co- and cross-polar cut")
    add("--plane-deg", metavar="PHI", type=float, help="of the scan and the cut (default: the aim's; the worst)")


def run(options: Namespace) -> int:
    tables = [path for path in (options.ports, options.scan, options.cuts) if path]
    check_outputs(options.design, *tables, saved_design=options.output)
    check_plane(options)
    before = load(options.design)
    design = _changed(before, options)
    ports = {beam: found for beam in range(len(design.beams)) if (found := _port_rows(design, beam))}
    for path, content in _files(design, ports, options).items():
        write_atomically(path, content)
    if design.coupling:
        note_if_unsolved(design)
    notes = lost_data(before, design)
    if design != before and not options.output:
        notes.append("The design was not saved; give -o to keep the changes.")
    if options.json:
        print(json.dumps(_results(design, ports) | {"notes": notes}))
    else:
        saved = (f"Saved {path}." for path in (*tables, options.output) if path)
        print(_text(design, ports), *(f"Note: {note}" for note in notes), *saved, sep="\n")
    return DONE


def _changed(design: Design, options: Namespace) -> Design:
    design = without_data(design, *options.remove)
    given = {key: value for key in Dipoles.model_fields if (value := getattr(options, key)) is not None}
    present = design.coupling and design.coupling.dipoles
    if given and not (options.dipoles or present):
        raise InputError("needs --dipoles", option_of(next(iter(given))))
    if options.dipoles or given:
        with naming_options(Dipoles):
            dipoles = present.replace(**given) if present and not options.dipoles else Dipoles.parse(given)
        design = with_port_data(design, dipoles=dipoles)
    has_polarizations = bool(design.coupling and design.coupling.has_polarizations)
    if options.polarization and not has_polarizations:
        raise InputError("needs port patterns or dipoles", "--polarization")
    if options.radiates and (has_polarizations or not design.coupling):
        raise InputError("applies only to a design with S-parameters and no port patterns", "--radiates")
    choices = {key: value for key in ("polarization", "radiates") if (value := getattr(options, key))}
    return with_port_data(design, **choices) if choices else design


def _port_rows(design: Design, beam: int) -> list[Row]:
    reflection = active_reflection(design, beam)
    return [] if reflection is None else list(port_rows(design, beam, reflection))


def _files(design: Design, ports: dict[int, list[Row]], options: Namespace) -> dict[str, str]:
    """All are made before any is written."""
    files, names, plane_deg = {}, [beam.name for beam in design.beams], options.plane_deg
    if options.ports:
        if not ports:
            raise InputError("needs S-parameters: import them, or use dipoles", "--ports")
        files[options.ports] = csv_text(row for rows in ports.values() for row in rows)
    if options.scan:
        scans = {name: scan_reflection(design, at, plane_deg) for at, name in enumerate(names)}
        files[options.scan] = csv_text(row for name, scan in scans.items() for row in scan_rows(name, scan))
    if options.cuts:
        cuts = {name: cut for at, name in enumerate(names) if (cut := polarized_cut(design, at, plane_deg))}
        files[options.cuts] = csv_text(row for name, cut in cuts.items() for row in polarized_rows(name, cut))
    return files | ({options.output: design_to_text(design)} if options.output else {})


def _results(design: Design, ports: dict[int, list[Row]]) -> dict[str, Any]:
    measured = evaluate(design.replace(tolerances=None)).to_dict()
    beams = {
        name: {key: figures.get(key) for key in _FIGURES} | {"ports": ports.get(at, [])}
        for at, (name, figures) in enumerate(measured["beams"].items())
    }
    return {"data": coupling_facts(design), "co_polar": co_polar_title(design) or None, "beams": beams} | {
        "warnings": measured["warnings"]
    }


def _text(design: Design, ports: dict[int, list[Row]]) -> str:
    facts = {KIND_TITLES[kind]: text for kind, text in coupling_facts(design).items()}
    facts |= {"Co-polar": title} if (title := co_polar_title(design)) else {}
    lines = [design.name, *(f"  {title:19}{text}" for title, text in facts.items())]
    if not design.coupling:
        return "\n".join([*lines, "There are no port data: import patterns or S-parameters, or use --dipoles."])
    evaluation = evaluate(design.replace(tolerances=None))
    for at, (name, figures) in enumerate(evaluation.beams.items()):
        known = {key: value for key in _FIGURES if (value := getattr(figures, key)) is not None}
        lines += ["", name, *(f"  {FIGURE_TITLES[key]:26}{figure_text(key, known[key]):>11}" for key in known)]
        if (reflection := active_reflection(design, at)) is not None:
            lines.append(f"  Active reflection: {worst_port_text(reflection)}")
            lines += ["", _port_table(ports[at])] if len(reflection) <= _MOST_PORTS_PRINTED else []
    return "\n".join([*lines, *(f"Warning: {warning}" for warning in evaluation.field_warnings)])


def _port_table(rows: list[Row]) -> str:
    forms = {"port": ("Port", "d"), "reflection_db": ("Reflection, dB", "z.2f"), "vswr": ("VSWR", ".2f")}
    return text_table([{title: number_text(row[key], form) for key, (title, form) in forms.items()} for row in rows], 0)
