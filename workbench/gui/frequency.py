"""The window takes frequencies in GHz, and a design keeps them in Hz."""

from workbench.model.design import Design
from workbench.model.errors import InputError


def with_frequency(design: Design, ghz: float | None) -> Design:
    try:
        return design.replace(frequency_hz=None if ghz is None else ghz * 1e9)
    except InputError as error:
        # The design's own refusal quotes bare numbers of Hz, which would be read as GHz.
        raise InputError(f"should be from 1 Hz to 10,000,000 GHz, not {ghz:g} GHz") from error
