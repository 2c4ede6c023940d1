"""Fonts for the names that users give, in any script."""

from contextlib import suppress

from matplotlib import font_manager

SANS, MONO = "DejaVu Sans", "DejaVu Sans Mono"  # Both come with Matplotlib.


def families_for(text: str) -> tuple[list[str], set[str]]:
    """The families that together can show `text`, and the characters that no installed font has."""
    families, missing = [SANS], set(text) - _characters(SANS, set(text))
    others = {
        font.name for font in font_manager.fontManager.ttflist if font.weight == 400 and "Resort" not in font.name
    }
    for family in sorted(others, key=lambda name: ("Sans" not in name, name)):
        if not missing:
            break
        if found := _characters(family, missing):
            families.append(family)
            missing -= found
    return families, missing


def _characters(family: str, wanted: set[str]) -> set[str]:
    with suppress(OSError, RuntimeError, ValueError):  # A system's fonts may be damaged or gone.
        path = font_manager.findfont(font_manager.FontProperties(family=[family]), fallback_to_default=False)
        font = font_manager.get_font(path)
        return {character for character in wanted if font.get_char_index(ord(character))}
    return set()
