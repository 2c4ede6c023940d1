"""What an edit cost, in words: the data that it outdated, and what it had to assume."""

from collections.abc import Iterator

from workbench.model.design import Design
from workbench.model.devices import BANK_TITLES, PER_WORDS
from workbench.model.edits.coupling_edits import lost_data
from workbench.model.edits.element_matching import is_moved


def losses(before: Design, after: Design) -> list[str]:
    """Whole sentences. What was removed on purpose, with nothing else changed, is no loss."""
    moved = before.array is not after.array and is_moved(before.layout, after.layout)
    retuned = before.frequency_hz != after.frequency_hz
    found = list(_of_feed(before, after, retuned))
    if moved or retuned:
        reason = f"{before.frequency_hz / 1e9:g} GHz" if retuned and before.frequency_hz else "the old layout"
        found += lost_data(before, after)
        found += _of_calibration(before, after, reason)
    if moved:
        found += _of_groups(before, after)
    found += _of_chips(before, after)
    if retuned and before.frequency_hz and after.frequency_hz and after.element.kind == "table":
        found.append("The imported element pattern was kept: import another if it differs at this frequency.")
    if before.objective == "fewest_elements" != after.objective and before.feed.switch and not after.feed.switch:
        found.append("With no switches there is nothing to thin, so the objective is now the sidelobe margin.")
    return found


def _of_feed(before: Design, after: Design, retuned: bool) -> Iterator[str]:
    has = {"element": True, "ring": after.array.kind == "rings", "group": after.array.groups is not None}
    for name, old in before.feed.controls().items():
        new, title = after.feed.controls().get(name), BANK_TITLES[name].lower()
        if new and not has[old.per]:
            yield f"With no {PER_WORDS[old.per]}s, the {title} are now one for each element."
        is_replaced = after.chips and not before.chips and new != old  # The chips bring a gain law of their own.
        if not getattr(old, "measured", None) or (getattr(new, "measured", None) and not is_replaced):
            continue
        if retuned and before.frequency_hz:
            yield f"The measured states of the {title} were dropped: they held for {before.frequency_hz / 1e9:g} GHz."
        elif new is None or new.part.name != old.part.name or new != old.replace(measured=None):
            yield f"The measured states of the {title} were dropped: they held for the old parts."
    if before.feed.spacing and not has["ring"]:
        yield "With no rings, the arc spacing is no longer free."


def _of_calibration(before: Design, after: Design, reason: str) -> Iterator[str]:
    if before.calibration is None:
        return
    if after.calibration is None:
        yield f"The calibration was dropped: it held for {reason}."
    elif (unknown := after.calibration.count((0.0, 0.0))) > before.calibration.count((0.0, 0.0)):
        yield f"The calibration does not cover {unknown:,} of the channels now; they are taken as 0 dB and 0°."


def _of_groups(before: Design, after: Design) -> Iterator[str]:
    if before.array.groups is None:
        return
    if after.array.groups is None:
        yield "The subarrays were dropped: they held for the old layout."
    elif len(after.layout) > len(before.layout):
        yield "Each new element joined the subarray of the element nearest to it."


def _of_chips(before: Design, after: Design) -> Iterator[str]:
    if not (before.chips and after.chips and before.feed.amplitude and after.feed.amplitude):
        return
    if before.feed.amplitude.per != after.feed.amplitude.per:
        yield f"The chip map was made anew, in order: it held for one channel a {PER_WORDS[before.feed.amplitude.per]}."
    elif before.array != after.array and not set(after.chips.map) <= set(before.chips.map):
        yield "What was added took the chips' first free channels: check the chip map."
