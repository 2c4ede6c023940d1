"""Frequencies in words."""

_UNITS = (1e9, "GHz"), (1e6, "MHz"), (1e3, "kHz")


def frequency_unit(frequency_hz: float) -> tuple[float, str]:
    """(its size in Hz, its name)"""
    return next((unit for unit in _UNITS if frequency_hz >= unit[0]), (1.0, "Hz"))


def frequency_text(frequency_hz: float) -> str:
    size_hz, unit = frequency_unit(frequency_hz)
    return f"{frequency_hz / size_hz:.5g} {unit}"


def ratio_text(ratio: float, frequency_hz: float | None) -> str:
    """A frequency that is given over the design's own, which may not be known."""
    return frequency_text(ratio * frequency_hz) if frequency_hz else f"{ratio:.4g} f₀"


def band_text(band_hz: tuple[float, float]) -> str:
    size_hz, unit = frequency_unit(band_hz[1])
    return f"{band_hz[0] / size_hz:.6g} to {band_hz[1] / size_hz:.6g} {unit}"
