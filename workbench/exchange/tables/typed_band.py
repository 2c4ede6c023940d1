"""A band as a person types it."""

import re

from workbench.exchange.tables.units import parse_frequency_hz
from workbench.model.errors import InputError, naming_field

_NUMBER = r"(\d[\d.,]*(?:e[-+]?\d+)?)\s*([kmgt]?hz)?"
_RANGE = re.compile(rf"{_NUMBER}\s*(?:to|[-–—…;]|\.\.+|,?\s)\s*{_NUMBER}")
_SHARE = re.compile(r"(±|\+/?-)?\s*(\d+(?:[.,]\d+)?)\s*%")


def parse_band_hz(text: str, frequency_hz: float | None, usual_unit: str = "GHz") -> tuple[float, float] | None:
    """`9 to 10`, `80-300 MHz`, or a width about the frequency such as `10%` or `±5%`. None if the text is empty."""
    typed = text.strip().casefold()
    if typed in ("", "none"):
        return None
    if share := _SHARE.fullmatch(typed):
        half = float(share[2].replace(",", ".")) / (100 if share[1] else 200)
        if not frequency_hz:
            raise InputError("is in percent, which needs a frequency; give that first", "band_hz")
        if not 0 < half <= 0.95:
            raise InputError("should be more than 0% and at most 190% wide", "band_hz")
        return float(f"{frequency_hz * (1 - half):.12g}"), float(f"{frequency_hz * (1 + half):.12g}")
    if not (ends := _RANGE.fullmatch(typed)):
        raise InputError(
            f"should be two frequencies, such as 9 to 10 GHz, or a width such as 10%; not '{text:.40}'", "band_hz"
        )
    with naming_field("band_hz"):
        low, high = (parse_frequency_hz(ends[at] + (ends[at + 1] or ends[4] or ends[2] or usual_unit)) for at in (1, 3))
    return float(f"{low:.12g}"), float(f"{high:.12g}")
