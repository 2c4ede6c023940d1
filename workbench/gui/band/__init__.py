"""What the window shows of a design that has a band."""

from workbench.model.design import Design


def offers_delays(design: Design) -> bool:
    """Delay lines are of use over a band, so a design at one frequency is not asked about them."""
    return bool(design.band_hz or design.feed.delay)
