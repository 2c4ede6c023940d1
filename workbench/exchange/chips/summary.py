"""A design's chips in a few lines, for the commands, the window, the exports and the report."""

from workbench.exchange.chips.maps import driven
from workbench.exchange.chips.registers import chips_of
from workbench.model.design import Design

UNTRIED = "None of this has met a real chip: check it against the data sheet before you connect one."


def chip_facts(design: Design) -> dict[str, str]:
    chips, feed = chips_of(design), design.feed
    assert feed.amplitude and feed.amplitude.measured and feed.phase
    (per, count), part, memory = driven(design), chips.part, chips.registers.memory
    selects = len({chips.place(chip)[0] for chip in chips.numbers})
    spare = len(chips.numbers) * part.channels - count
    weakest_db = min(gain_db for gain_db, _ in feed.amplitude.measured)
    law = "assumed" if chips.law_is_assumed(feed) else "measured"
    return {
        "Chips": f"{len(chips.numbers):,} x {part.name}, {chips.path} path",
        "Channels": f"{count:,} in use, one for each {per}; "
        + (f"{spare:,} spare and kept off" if spare else "none spare"),
        "Select lines": f"{selects:,}, with up to {chips.per_select} chips on each",
        "Gain": f"{law} law; {len(set(chips.gain_bytes))} bytes in use, down to {weakest_db:.1f} dB",
        "Phase": f"{2**part.phase_bits} states; a rising state is taken to add {feed.phase.part.sign}",
        "Beam memory": f"{memory.positions} positions" if memory else "none",
    }


def losses(before: Design, after: Design) -> list[str]:
    """What the user had measured of other parts, and fitting chips has replaced."""
    if after.chips is None or (before.chips and before.chips.part == after.chips.part):
        return []
    controls = {"attenuators": before.feed.amplitude, "phase shifters": before.feed.phase}
    measured = [title for title, control in controls.items() if control and control.measured]
    return [f"the chips replace the measured states of the design's {' and '.join(measured)}"] if measured else []
