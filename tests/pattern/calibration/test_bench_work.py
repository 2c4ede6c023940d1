"""The plan's file and exports, tables of readings, the command, and readings that are taken live."""

import json
import socketserver
import threading
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

import workbench
from tests.pattern.calibration.rig import Rig, codes_of, panel
from tests.receiver import Receiver, needs_receiver
from workbench import InputError
from workbench.cli import main
from workbench.exchange.calibration.readings_table import read_readings
from workbench.model.calibration.shifters import sent_to


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def plan():
    workbench.save(panel(4, 3, frequency_hz=3e9), "design.json")
    assert run("calibrate design.json --states 96 -o plan.json") == 0
    return workbench.load_plan("plan.json")


def run(command):
    return main(command.split())


def write_readings(plan, rig, *probes):
    rows = rig.readings(plan, *probes).rows
    lines = [f"{plan.names[row.state]},{row.probe.direction_deg[0]},0,{row.power_db:.2f}" for row in rows]
    Path("readings.csv").write_text("\n".join(["name,theta_deg,phi_deg,power_db", *lines]))


def test_the_channels_are_not_written_over_the_calibrated_design(plan, capsys):
    write_readings(plan, Rig(plan.target), (0, 0))
    assert run("calibrate plan.json --readings readings.csv -o done --channels done") == 2
    assert "is another of the outputs" in capsys.readouterr().err and not Path("done").exists()


def test_from_a_scrambled_array_to_codes_that_form_the_beam(plan, capsys):
    rig = Rig(plan.target, sign=-1, dead=[2])
    write_readings(plan, rig, (0, 0), (20, 0))
    assert run("calibrate plan.json --readings readings.csv -o done.json --channels channels.csv") == 0
    assert "makes the shifters lag" in capsys.readouterr().out
    design = workbench.optimize(workbench.load("done.json"), generations=10).design
    workbench.export(design, "codes.csv", "elements")
    table = np.genfromtxt("codes.csv", delimiter=",", names=True)
    weights = rig.weights({key: table[key].astype(int) for key in ("attenuator_code", "phase_code")}) * rig.channels
    angles_deg = np.arange(-90, 90.1, 0.5)
    power = np.array([abs(weights @ rig.path(angle_deg, 0)) ** 2 for angle_deg in angles_deg])
    assert angles_deg[power.argmax()] == pytest.approx(25, abs=4) and power.max() > 0.9 * np.abs(weights).sum() ** 2
    again = workbench.import_file("channels.csv", into=plan.target, take="calibration").design
    assert np.allclose(again.calibration, design.calibration)


def test_a_near_probe_is_given_in_metres_and_miswiring_sets_the_status(plan):
    rig = Rig(plan.target)
    write_readings(plan, rig, (0, 0, 5), (20, 0, 5))
    assert run("calibrate plan.json --readings readings.csv --distance 49.97cm -o done.json") == 0
    assert rig.rms_deg(workbench.load("done.json")) < 1.2
    rig.xyz[[0, 2]] = rig.xyz[[2, 0]]
    write_readings(plan, rig, (0, 0), (20, 0))
    assert run("calibrate plan.json --readings readings.csv -o done.json") == 1
    assert "swapped: elements 1 and 3" in " ".join(workbench.load("done.json").code_warnings)


def test_refused_readings_leave_nothing_written(plan, capsys):
    write_readings(workbench.plan_calibration(plan.target, 96, seed=2), Rig(plan.target), (0, 0))
    assert run("calibrate plan.json --readings readings.csv -o done.json") == 2
    assert "readings.csv: line 2, name: " in (said := capsys.readouterr().err) and "another plan" in said
    assert not Path("done.json").exists()
    assert run("evaluate plan.json") == run("export plan.json -o plan.pdf") == 2


def test_a_plan_on_chips_exports_and_plays_as_a_book():
    plan = workbench.plan_calibration(workbench.fit_chips(panel(4, 2, frequency_hz=10e9)), most_drive_db=-6)
    workbench.save_plan(plan, "plan.json")
    again, sent = workbench.load_plan("plan.json"), []
    assert again.names == plan.names and again.target == plan.target and -7 < again.drive_db <= -6
    for format in "codes", "feed", "c-header", "chip-registers":
        assert main(["export", "plan.json", "-o", "out", "--format", format]) == 0
        assert plan.names[-1] in Path("out").read_text("utf-8")
    assert workbench.play(again, sent.append, dwell_s=0) == len(plan)
    assert np.array_equal([codes.phase_shifters for codes in sent], codes_of(plan)["phase_code"])


@pytest.mark.parametrize(
    ("change", "field"),
    [({"version": 2}, "version"), ({"states": ["0 1", "1"]}, "states[0]"), ({"amplitude": 0.99}, "states[0]")],
)
def test_a_damaged_plan_names_its_field(plan, change, field):
    Path("plan.json").write_text(json.dumps(json.loads(Path("plan.json").read_text()) | change))
    with pytest.raises(InputError) as refusal:
        workbench.load_plan("plan.json")
    assert (refusal.value.file, refusal.value.field) == ("plan.json", field)


@pytest.mark.parametrize(
    "table",
    [
        "Run of today\n\nState;Probe theta (deg);Probe phi (deg);Power [dBm]\r\n{0};20;0;-30,0\r\n{1};20;0;-40,0\r\n",
        "name\taz_deg\tel_deg\tpower_mw\n{0}\t20\t0\t0.001\n{1}\t20\t0\t1e-4\n{2}\t20\t0\t\n",
        "position,theta_rad,phi_rad,S21 (dB)\n0,0.34906585,0,-10\n1,0.34906585,0,−20\n",
        "state theta_deg phi_deg reading\n1 20 0 -30\n2 20 0 -40\n",
        "name,theta_deg,phi_deg,re,im\n{0},20,0,0,1\n{1},20,0,-0.316228,0\n",
    ],
)
def test_tables_as_they_were_saved(plan, table):
    Path("readings.csv").write_bytes(table.format(*plan.names).encode())
    first, second = read_readings("readings.csv", plan).rows
    assert (first.state, second.state) == (0, 1) and first.power_db - second.power_db == pytest.approx(10, abs=1e-4)
    assert first.probe.direction_deg == pytest.approx((20, 0))


def test_bare_positive_powers_are_asked_about(plan):
    Path("readings.csv").write_text("name,power\n{},12.5\n{},3.1\n".format(*plan.names))
    with pytest.raises(InputError, match="--amplitude"):
        read_readings("readings.csv", plan)


def power_db(rig, attenuators, shifters):
    codes = {"attenuator_code": np.array([attenuators]), "phase_code": np.array([shifters])}
    return 20 * np.log10(abs(rig.fields(codes, 0, 0)[0]))


def test_an_interrupted_run_goes_on(plan):
    rig, sent = Rig(plan.target), []

    def meter():
        return np.nan if len(sent) == 41 else power_db(rig, sent[-1].attenuators, sent[-1].phase_shifters)

    with pytest.raises(workbench.InstrumentError):
        workbench.take_readings(plan, sent.append, meter, "readings.csv", settle_s=0)
    assert workbench.take_readings(plan, sent.append, meter, "readings.csv", settle_s=0) == 56
    assert workbench.take_readings(plan, sent.append, meter, "readings.csv", settle_s=0) == 0
    assert rig.rms_deg(workbench.fit_calibration(plan, "readings.csv").design) < 1.5
    with pytest.raises(InputError, match="mix simulated"):
        workbench.take_readings(plan, workbench.PracticeBench(plan.target), None, "readings.csv")


@contextmanager
def simulated_instrument(answer):
    """A power meter on a socket of the test's own. Gives its VISA address."""

    class Meter(socketserver.StreamRequestHandler):
        def handle(self):
            for line in self.rfile:
                self.wfile.write(f"{answer() if line == b'READ?' + bytes([10]) else 'unknown'}\n".encode())

    with socketserver.TCPServer(("127.0.0.1", 0), Meter) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"TCPIP0::127.0.0.1::{server.server_address[1]}::SOCKET"
        server.shutdown()


def meter_behind(receiver, rig):
    return lambda: f"{power_db(rig, receiver.beams[-1]['attenuator'], receiver.beams[-1]['phase_shifter']):+.5E}"


@needs_receiver
def test_the_command_reads_an_instrument_through_the_link(plan, tmp_path):
    rig = Rig(plan.target)
    with Receiver(tmp_path) as receiver, simulated_instrument(meter_behind(receiver, rig)) as address:
        live = ["--port", receiver.port, "--instrument", address, "--settle", "0"]
        assert main([*["calibrate", "plan.json", "--readings", "readings.csv", "-o", "done.json"], *live]) == 0
    assert rig.rms_deg(workbench.load("done.json")) < 1.5
    assert not any("127.0.0.1" in Path(name).read_text("utf-8") for name in ("readings.csv", "done.json"))


@pytest.mark.parametrize("answer", ["9.91E37", "ERR", "", "-3.2 W"])
def test_an_answer_that_is_no_reading_is_refused(answer):
    with simulated_instrument(lambda: answer) as address, workbench.Instrument(address) as meter:  # noqa: SIM117
        with pytest.raises(workbench.InstrumentError, match="should give a power"):
            meter()


@pytest.mark.parametrize("feed", ["shifters", "delays", "continuous"])
def test_the_practice_bench_is_calibrated_and_stays_marked_as_simulated(feed):
    design = panel(frequency_hz=10e9, phase={"bits": None} if feed == "continuous" else {})
    if feed == "delays":
        design = design.replace(feed=design.feed.replace(phase=None).with_control("delay", bits=6, step_ps=3.0))
    plan, bench = workbench.plan_calibration(design), workbench.PracticeBench(design)
    for direction_deg in (0, 0), (20, 0):
        workbench.take_readings(plan, bench, None, "readings.csv", direction_deg=direction_deg)
    fit = workbench.fit_calibration(plan, "readings.csv")
    assert len(fit.doubts) == 1 and "simulated" in " ".join(fit.design.code_warnings)
    ratio = sent_to(bench.real, fit.design).weights / fit.design.weights
    assert np.abs(ratio / ratio.mean() - 1).max() < 0.07


def test_the_report_shows_predicted_against_measured(plan):
    from pypdf import PdfReader

    write_readings(plan, Rig(plan.target), (0, 0))
    assert run("calibrate plan.json --readings readings.csv -o done.json --report done.pdf") == 0
    text = " ".join(" ".join(page.extract_text() for page in PdfReader("done.pdf").pages).split())
    assert "12 of 12 channels are calibrated" in text and "Predicted (dB)" in text and "sign is still unknown" in text
