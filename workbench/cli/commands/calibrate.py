"""`workbench calibrate`"""

import re
import sys
from argparse import ArgumentParser, Namespace
from contextlib import nullcontext

from workbench.cli.parameter_options import option_of
from workbench.cli.progress import progress_bar
from workbench.cli.reading_options import add_table_options
from workbench.cli.status import DONE, FAULT, INTERRUPTED, SPEC_NOT_MET
from workbench.exchange.calibration.fitting import fit_calibration
from workbench.exchange.calibration.instrument import DEFAULT_QUERY, Instrument, InstrumentError
from workbench.exchange.calibration.taking import DEFAULT_SETTLE_S, take_readings
from workbench.exchange.files import check_not_source, check_outputs, read_text, write_atomically
from workbench.exchange.formats.registry import export
from workbench.exchange.link.port import DEFAULT_BAUD, LinkError
from workbench.exchange.store.design_file import load, save
from workbench.exchange.store.plan_file import is_plan, load_plan, save_plan
from workbench.exchange.tables.csv_text import csv_text
from workbench.exchange.tables.numerals import parse_quantity
from workbench.exchange.tables.units import METRES, unit_named
from workbench.model.calibration.plan import CalibrationPlan
from workbench.model.errors import InputError
from workbench.pattern.calibration.bench import PracticeBench
from workbench.pattern.calibration.planning import expected_text, plan_calibration

_EPILOG = (
    "First make a plan from a design. Measure its states, with your own tools or with --port and --instrument. Then "
    "fit the readings. Exit status: 0 done; 1 done and written, but something is wired wrongly; 2 bad input or "
    "readings that cannot be trusted, nothing written; 3 the link or the instrument failed."
)
_OF_PLANNING, _OF_FITTING = ("states", "most_drive_db"), ("channels", "report", "distance", "port", "practice")
_OPTION_OF = {"address": "instrument", "direction_deg": "probe", "distance_wl": "distance", "settle_s": "settle"}
_OPTION_OF |= {name: name for name in (*_OF_PLANNING, "seed", "query", "distance", "baud")}


def add_arguments(parser: ArgumentParser) -> None:
    parser.epilog = _EPILOG
    parser._negative_number_matcher = re.compile(r"-\.?\d")  # or a negative θ would be taken for an option
    parser.add_argument("source", metavar="FILE", help="a design, to plan; or a plan, with --readings")
    parser.add_argument("-o", "--output", metavar="FILE", help="the plan, or the calibrated design, to write")
    add = parser.add_argument_group("to plan").add_argument
    add("--states", metavar="N", type=int, help="at most this many (default: enough for about 1°)")
    add("--most-drive-db", metavar="DB", type=float, help="cap each state's power, against all elements at full drive")
    add("--seed", metavar="N", type=int, default=1, help="of the plan or the practice bench (default: %(default)s)")
    add = parser.add_argument_group("to fit").add_argument
    add(
        "--readings", metavar="CSV", nargs="+", help="tables of name and power_db, and theta_deg, phi_deg off broadside"
    )
    add("--distance", metavar="LENGTH", help="of the probe, such as 2.5m or 80wl (default: the far field)")
    add("--channels", metavar="CSV", help="save each channel's gain and phase, with their uncertainty")
    add("--report", metavar="PDF", help="save the design's report, with predicted against measured readings")
    add = parser.add_argument_group("to take the readings first", "they are added to the table").add_argument
    add("--port", metavar="PORT", help="the live link's serial port")
    add("--baud", metavar="N", type=int, default=DEFAULT_BAUD, help="(default: %(default)s)")
    add("--instrument", metavar="ADDRESS", help="the detector's VISA address")
    add("--query", metavar="TEXT", default=DEFAULT_QUERY, help="what asks it for a power in dB (default: %(default)s)")
    add("--with-phase", action="store_true", help="it answers with dB, then degrees")
    add(
        "--settle", metavar="S", type=float, default=DEFAULT_SETTLE_S, help="before each reading (default: %(default)s)"
    )
    add("--probe", metavar="THETA,PHI", default="0,0", help="where the probe stands (default: broadside)")
    add("--practice", action="store_true", help="use the simulated bench, in place of a port and an instrument")
    add_table_options(parser)


def run(options: Namespace) -> int:
    has_plan = is_plan(read_text(options.source))
    for name in _OF_PLANNING if has_plan else (*_OF_FITTING, "readings"):
        if getattr(options, name) not in (None, False):
            cause = (
                "is for a design, and this is a plan" if has_plan else "is for a plan; make one from this design first"
            )
            raise InputError(cause, option_of(name))
    check_outputs(None, *(outputs := (options.output, options.channels, options.report)))
    for path in filter(None, outputs):
        for source in options.source, *(options.readings or ()):
            check_not_source(path, source, "one of the inputs")
    try:
        return _calibrate(load_plan(options.source), options) if has_plan else _plan(options)
    except InputError as error:
        if (option := _OPTION_OF.get(error.field.partition("[")[0])) and (option == "distance" or not error.file):
            raise InputError(error.cause, option_of(option)) from None
        raise (error if error.field.startswith("-") else error.in_file(options.source)) from None
    except (LinkError, InstrumentError) as error:
        print(f"workbench: {error}. The readings so far are kept, and the same command goes on.", file=sys.stderr)
        return FAULT


def _plan(options: Namespace) -> int:
    if not options.output:
        raise InputError("is needed: the plan to write", "-o")
    design = load(options.source)
    plan = plan_calibration(design, options.states, most_drive_db=options.most_drive_db, seed=options.seed)
    save_plan(plan, options.output)
    print(f"{len(plan):,} states for {len(plan.channels):,} channels, at {plan.drive_db:z.1f} dB of full drive.")
    print(expected_text(plan))
    print("Read them from two directions, such as broadside and 20° off it, to find the shifters' sign.")
    print(f"Saved {options.output}.")
    return DONE


def _calibrate(plan: CalibrationPlan, options: Namespace) -> int:
    if not options.readings:
        raise InputError("is needed with a plan: the table of readings", "--readings")
    distance_wl, is_live = _distance_wl(options.distance, plan), options.port or options.instrument or options.practice
    if is_live:
        try:
            print(f"Added {_take(plan, distance_wl, options):,} readings to {options.readings[-1]}.")
        except KeyboardInterrupt:
            print("Interrupted. The readings so far are kept, and the same command goes on.", file=sys.stderr)
            return INTERRUPTED
        if not options.output:
            return DONE
    if not options.output:
        raise InputError("is needed: the calibrated design to write", "-o")
    given = {name: getattr(options, name) for name in ("amplitude", "angle", "decimal", "encoding", "sheet")}
    given["columns"] = options.columns.split(",") if options.columns else None
    fit = fit_calibration(plan, options.readings, distance_wl=distance_wl, reading_options=given)
    save(fit.design, options.output)
    if options.channels:
        write_atomically(options.channels, csv_text(fit.channel_rows()))
    if options.report:
        export(fit, options.report, "report")
    print(fit.summary, *fit.notes, *(f"Warning: {doubt}." for doubt in fit.doubts), sep="\n")
    print(f"Saved {options.output}. Optimize it, to find the codes for these channels.")
    return SPEC_NOT_MET if fit.wiring_faults else DONE


def _take(plan: CalibrationPlan, distance_wl: float | None, options: Namespace) -> int:
    if (bool(options.port), bool(options.instrument)) != (not options.practice,) * 2:
        raise InputError("give both --port and --instrument, or --practice alone", "--port")
    try:
        theta_deg, phi_deg = map(float, options.probe.split(","))
    except ValueError:
        raise InputError(f"should be θ and φ in degrees, such as 20,0, not '{options.probe:.30}'", "--probe") from None
    opened = nullcontext() if options.practice else Instrument(options.instrument, options.query, options.with_phase)
    with opened as meter, progress_bar("Reading") as bar:
        return take_readings(
            plan,
            PracticeBench(plan.target, options.seed) if options.practice else options.port,
            meter,
            options.readings[-1],
            direction_deg=(theta_deg, phi_deg),
            distance_wl=distance_wl,
            settle_s=options.settle,
            baud=options.baud,
            on_reading=lambda reading: bar and bar((reading.state + 1) / len(plan)),
        )


def _distance_wl(text: str | None, plan: CalibrationPlan) -> float | None:
    if text is None:
        return None
    try:
        length, unit = parse_quantity(text, "point")
    except InputError:
        length, unit = 0, ""
    if length <= 0 or (unit := unit_named(unit)) not in ("wl", *METRES):
        raise InputError(f"should be a length with its unit, such as 2.5m or 80wl, not '{text:.30}'", "--distance")
    if unit == "wl":
        return length
    if not plan.target.wavelength_mm:
        raise InputError("is a length, and the design has no frequency; give it in wl", "--distance")
    return length * METRES[unit] * 1000 / plan.target.wavelength_mm
