"""What is sent for one beam."""

from dataclasses import dataclass, field

from workbench.exchange.chips.registers import channels_of, direct_writes, spi_words
from workbench.model.design import Design
from workbench.model.devices import banks
from workbench.model.errors import InputError


@dataclass(frozen=True)
class BeamCodes:
    """The codes are those of the feed table, in channel order; a control that the feed lacks has none.

    With beamformer chips, `writes` has each (select line, SPI word), and a port is sent those in place of the codes.
    """

    number: int  # from 0
    name: str
    attenuators: tuple[int, ...] = ()
    phase_shifters: tuple[int, ...] = ()
    switches: tuple[int, ...] = ()
    writes: tuple[tuple[int, int], ...] = ()
    word_bytes: int = 0
    warnings: tuple[str, ...] = field(default=(), compare=False)
    attenuator_volts: tuple[float, ...] = ()  # for parts that are set by a voltage
    phase_shifter_volts: tuple[float, ...] = ()
    delay_lines: tuple[int, ...] = ()  # sent beside any register writes


def check_sendable(design: Design) -> None:
    if not design.feed.controls():
        raise InputError("has no attenuators, phase shifters or switches, so there are no codes to send", "feed")
    for name, control in design.feed.controls().items():
        if control.word_bits is None:
            raise InputError("is continuous, so it has no codes to send; pick a part or set bits", f"feed.{name}")


def beam_codes(design: Design, beam: int, number: int | None = None) -> BeamCodes:
    """`number` is the beam's place in a codebook."""
    check_sendable(design)
    fitted = banks(design)
    codes = {bank.name: tuple(bank.words[beam].tolist()) for bank in fitted if bank.words is not None}
    volts = {bank.name: tuple(each[beam].tolist()) for bank in fitted if (each := bank.volts) is not None}
    writes: tuple[tuple[int, int], ...] = ()
    if chips := design.chips:
        selects, words = spi_words(chips, direct_writes(chips, channels_of(design, beam)))
        writes = tuple(zip(selects.tolist(), words.tolist(), strict=True))
    return BeamCodes(
        beam if number is None else number,
        design.beams[beam].name,
        codes.get("amplitude", ()),
        codes.get("phase", ()),
        codes.get("switch", ()),
        writes,
        chips.part.word_bytes if chips else 0,
        tuple(design.code_warnings),
        attenuator_volts=volts.get("amplitude", ()),
        phase_shifter_volts=volts.get("phase", ()),
        delay_lines=codes.get("delay", ()),
    )
