"""The live link, against the compiled C receiver."""

import os
import random
import subprocess
import threading

import pytest
import serial

from tests.adar1000 import Board, miss_deg
from tests.chip_designs import AIMS_DEG, XY_WL, book_of, panel, panel_codes, scattered_map
from tests.designs import design_of, grid, pencil
from tests.receiver import SOURCES, Receiver, applied_beams, needs_receiver, program
from workbench import InputError
from workbench.exchange.chips.fitting import fit_chips
from workbench.exchange.link import port
from workbench.exchange.link.beam_codes import BeamCodes
from workbench.exchange.link.link import Link
from workbench.exchange.link.playing import play
from workbench.exchange.link.port import LinkError
from workbench.exchange.link.protocol import HELLO, Kind, Message, Unframer, frame, messages, refusal_text
from workbench.model.edits.revision import with_feed

pytestmark = needs_receiver


@pytest.fixture
def receiver(tmp_path):
    with Receiver(tmp_path) as made:
        yield made


def run_receiver(frames):
    """The status of each answer, and the beams that were applied."""
    done = subprocess.run([program()], input=b"".join(frames), capture_output=True, check=True)
    return [message.payload[0] for message, _ in Unframer().feed(done.stdout)], applied_beams(done.stderr.decode())


def frames_of(codes):
    return [frame(message, sequence % 256) for sequence, message in enumerate(messages(codes), 0x7B)]


DELAYED = {"delay": {"per": "element", "shared": False, "bits": 8, "step_ps": 5}, "steering": "phase_shifters"}


def test_delays_arrive_beside_codes_and_beside_register_writes(receiver):
    line = design_of(grid(4), pencil(steer_deg=[30, 0]), feed=DELAYED, frequency_hz=10e9)
    chips = fit_chips(panel().replace(frequency_hz=10e9))
    chips = with_feed(chips, chips.feed.with_control("delay", **DELAYED["delay"]))
    play(line, receiver.port)
    play(chips, receiver.port, beams=[1])
    assert receiver.beams[0] == {"delay_line": [0, 5, 10, 15], "number": 0}
    assert receiver.beams[1]["delay_line"] == (chips.settings.delay_ps[1] / 5).tolist() and receiver.beams[1]["write"]


def test_a_receiver_that_was_written_without_delays_refuses_them_and_takes_all_else(tmp_path):
    (tmp_path / "old.c").write_text(
        (SOURCES / "print_beams.c").read_text().replace("beam_link_take_delays(&link);", "")
    )
    subprocess.run(
        ["cc", "-I", SOURCES, "-o", tmp_path / "old", tmp_path / "old.c", SOURCES / "beam_link.c"], check=True
    )
    plain, delayed = BeamCodes(0, "", (1, 2)), BeamCodes(1, "", (3, 4), delay_lines=(5, 6))
    done = subprocess.run(
        [tmp_path / "old"], input=b"".join(frames_of(plain) + frames_of(delayed)), capture_output=True
    )
    assert applied_beams(done.stderr.decode()) == [{"attenuator": [1, 2], "number": 0}]
    status = Unframer().feed(done.stdout)[4][0].payload[0]
    assert "no codes for delay lines" in refusal_text(list(messages(delayed))[1], status)


def test_the_checksum_is_the_published_one():
    # The check value of CRC-16/CCITT-FALSE, over "123456789", is 0x29B1.
    assert frame(Message(ord("1"), b"3456789"), ord("2")) == b"\x7e123456789\x29\xb1\x7e"


def test_each_beam_arrives(receiver):
    assert play(panel(), receiver.port, dwell_s=0, cycles=20) == 80  # through the wrap of the sequence numbers
    assert receiver.beams == [panel_codes(name) for name in AIMS_DEG] * 20


def test_a_books_register_writes_arrive_and_point_the_beams(receiver):
    places, wiring = scattered_map(1)
    book, board = book_of(fit_chips(panel(), map=places), 6), Board(wiring)
    play(book, receiver.port, dwell_s=0)
    assert [beam["number"] for beam in receiver.beams] == list(range(6))
    for beam, aim_deg in zip(receiver.beams, (each.aim.steer_deg for each in book), strict=True):
        for select, word in beam["write"]:
            board.send(select, word)
        assert miss_deg(board.weights(), XY_WL, *aim_deg) < 0.4


def test_a_callback_stands_in_for_the_port():
    heard, stop = [], threading.Event()
    assert play(panel(), heard.append, beams=["down", 1], dwell_s=0) == 2
    assert [(each.name, list(each.phase_shifters)) for each in heard] == [
        (name, panel_codes(name)["phase_shifter"]) for name in ("down", "right")
    ]
    assert play(panel(), lambda _: stop.set(), cycles=None, dwell_s=1000, stop=stop) == 1


def test_codes_carry_the_parts_logic_and_the_designs_warnings():
    shifter = {"per": "element", "shared": False, "bits": 3, "part": {"inverted": True}}
    with Link(lambda _: None) as link:
        codes = link.send(panel(feed={"phase": shifter}), "ahead")
    assert (set(codes.phase_shifters), codes.attenuators) == ({7}, ())
    assert "do not steer" in codes.warnings[0]


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({"feed": {}}, {}, "no codes to send"),
        ({"feed": {"phase": {"per": "element", "shared": False}}}, {}, "feed.phase: is continuous"),
        ({}, {"beams": ["ahead", "behind"]}, "no beam 'behind'"),
        ({}, {"beams": [-1]}, "no beam -1"),
        ({}, {"dwell_s": float("nan")}, "dwell"),
        ({}, {"cycles": 0}, "cycles"),
    ],
)
def test_bad_input_sends_nothing(changes, options, message):
    with pytest.raises(InputError, match=message):
        play(panel(**changes), pytest.fail, **options)


def test_ports_that_cannot_be_opened(tmp_path, receiver):
    (tmp_path / "file").write_text("kept")
    with Link(receiver.port):
        for name, cause in (
            (tmp_path / "none", "No such"),
            (tmp_path / "file", "not a serial"),
            (receiver.port, "using"),
        ):
            with pytest.raises(InputError, match=cause):
                Link(name)
    assert (tmp_path / "file").read_text() == "kept"


@pytest.mark.parametrize(
    ("mishap", "message"), [("pull_cable", "is lost"), ("fall_silent", "does not answer"), ("restart", "restarted")]
)
def test_a_mishap_is_noticed_while_a_beam_is_held(receiver, monkeypatch, mishap, message):
    def befall(_):
        getattr(receiver, mishap)()
        if mishap == "fall_silent":
            monkeypatch.setattr(port, "ANSWER_S", 0.01)

    with pytest.raises(LinkError, match=message):
        play(panel(), receiver.port, dwell_s=200, on_sent=befall)
    assert receiver.beams == [panel_codes("ahead")]


def test_damaged_frames_and_answers_are_sent_again(receiver, monkeypatch):
    written = []
    with Link(receiver.port) as link:
        write, await_answer = link._port._serial.write, link._port._await_answer

        def write_badly(data):
            written.append(data)
            write(data[:9] + data[10:] if len(written) == 2 else data)

        def hear_badly(seconds):
            answer = await_answer(0.05 if len(written) == 2 else seconds)  # A damaged frame gets no answer.
            return None if len(written) == 4 else answer

        monkeypatch.setattr(link._port._serial, "write", write_badly)
        monkeypatch.setattr(link._port, "_await_answer", hear_badly)
        link.send(panel(), "right")
    assert receiver.beams == [panel_codes("right")] and written[1] == written[2] != written[3] == written[4]


def test_an_echo_is_no_receiver(monkeypatch):
    monkeypatch.setattr(port, "ANSWER_S", 0.005)
    monkeypatch.setattr(port, "BOOT_S", 0)
    far, near = os.openpty()
    echo = subprocess.Popen(["cat"], stdin=far, stdout=far)
    try:
        with pytest.raises(LinkError, match="does not answer"):
            Link(os.ttyname(near))
    finally:
        echo.kill()
        echo.wait()
        os.close(far)
        os.close(near)


def test_any_codes_survive_noise_and_repeats():
    draw = random.Random(1)
    beams = [
        tuple(draw.choice([0x7E, 0x7D, 0x7D5E, draw.randrange(4096)]) for _ in range(n)) for n in (1, 120, 121, 900)
    ]
    frames = [each for at, codes in enumerate(beams) for each in frames_of(BeamCodes(at, "", codes))]
    noisy = [draw.randbytes(draw.randrange(600)) + each * draw.randint(1, 3) for each in frames]
    statuses, applied = run_receiver(noisy)
    assert applied == [{"attenuator": list(codes), "number": at} for at, codes in enumerate(beams)]
    assert set(statuses) == {0}


def test_no_flipped_bit_is_accepted():
    whole = frames_of(BeamCodes(0, "", (1, 2, 3)))[1]
    flipped = [
        whole[:at] + bytes([whole[at] ^ 1 << bit]) + whole[at + 1 :]
        for at in range(1, len(whole) - 1)
        for bit in range(8)
    ]
    assert run_receiver(flipped) == ([], [])


def test_a_beam_with_a_part_missing_is_not_applied():
    begin, attenuators, _, apply = frames_of(BeamCodes(0, "", (1, 2), (3, 4)))
    assert run_receiver([begin, attenuators, apply]) == ([0, 0, 3], [])
    assert run_receiver([attenuators, apply]) == ([3, 3], [])
    odd = [
        HELLO._replace(payload=b"\2"),
        Message(9, b""),
        Message(Kind.WRITES, b"\0\0\0\1"),
        Message(Kind.CODES, b"\4\0\0\0\0"),
    ]
    assert run_receiver(frame(message, at) for at, message in enumerate(odd)) == ([1] * 4, [])


class Board2560:
    """A port and a stop event in one, on a clock of its own. Opening resets it, and an early byte holds it for good."""

    in_waiting = 0

    def __init__(self, boot_s):
        self.boot_s, self.waited_s = boot_s, 0

    def open(self, *_, **__):
        self._opened_s, self._is_held, self._answers = self.waited_s, False, b""
        return self

    def wait(self, seconds):
        self.waited_s += seconds

    def write(self, data):
        self._is_held |= self.waited_s - self._opened_s < self.boot_s
        if not self._is_held:
            self._answers += frame(Message(Kind.ANSWER, b"\0\0"), Unframer().feed(data)[0][1])

    def read(self, _):
        answers, self._answers = self._answers, b""
        return answers

    def close(self):
        pass


@pytest.mark.parametrize("boot_s", [0, 1, 2])
def test_a_board_is_left_to_boot_in_silence_unless_it_answers_at_once(monkeypatch, boot_s):
    board = Board2560(boot_s)
    monkeypatch.setattr(port, "ANSWER_S", 0.005)
    monkeypatch.setattr(serial, "Serial", board.open)
    with Link("COM3", stop=board) as link:
        link.send(panel())
    assert (board.waited_s == 0) == (boot_s == 0)


@pytest.mark.parametrize(
    ("quoted", "cause"),
    [
        ("PermissionError(13, 'Zugriff verweigert', None, 5)", "another program is using it"),
        ("FileNotFoundError(2, 'The system cannot find the file specified.', None, 2)", "there is no such port"),
    ],
)
def test_windows_errors_are_explained(monkeypatch, quoted, cause):
    def refuse(*_, **__):
        raise serial.SerialException(f"could not open port 'COM3': {quoted}")

    monkeypatch.setattr(serial, "Serial", refuse)
    with pytest.raises(InputError, match=f"COM3: cannot be opened: {cause}$"):
        Link("COM3")


def test_on_windows_the_example_makes_its_streams_binary(tmp_path):
    (tmp_path / "fcntl.h").write_text("#define _O_BINARY 0x8000\n")
    (tmp_path / "io.h").write_text('#define _fileno(s) #s\n#define _setmode(s, mode) printf("%s %x;", s, mode)\n')
    subprocess.run(["cc", "-D_WIN32", "-I", tmp_path, "-o", tmp_path / "made", *SOURCES.glob("*.c")], check=True)
    assert subprocess.run([tmp_path / "made"], input=b"", capture_output=True).stdout == b"stdin 8000;stdout 8000;"
