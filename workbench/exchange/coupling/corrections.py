"""Whether a calibration's table holds the channels' errors, or the corrections that undo them."""

import re
from pathlib import Path

from workbench.exchange.tables.headings import Heading
from workbench.exchange.tables.import_options import needed
from workbench.exchange.tables.source import Source

_SAYING = {
    "corrections": re.compile(r"\b(corr|corrections?|comp|compensations?|trims?|adjust|adjustments?)\b"),
    "errors": re.compile(r"\b(err|errors?|measured|actual|s21|insertion|deviation|imbalance)\b"),
}
_EITHER = re.compile(r"\b(offsets?|cal|calibration|coef|coeff|coefficients?|factor|weights?|delta)\b")
_IN_A_TITLE = re.compile(r"\b(corrections?|compensations?)\b")
_CHOICE = "choose errors if that is what the channels do, or corrections if it is what would undo that"


def error_signs(source: Source, path: Path, headings: list[Heading | None], notes: list[str]) -> list[int]:
    """For each column, in dB or degrees: 1 if it holds errors, and −1 if their inverse."""
    stated, written = source.options.holds, _written_header(source)
    texts = [_words(f"{each.text} {written.get(each.place, '')}") if each else "" for each in headings]
    said = [next((kind for kind, words in _SAYING.items() if words.search(text)), None) for text in texts]
    if len(kinds := set(said) - {None}) == 1:
        said = [*kinds] * len(said)  # as in "gain (dB), phase correction (deg)"
    if stated:
        if kinds - {stated}:
            notes.append(f"The table's headings say otherwise, but it was taken to hold {stated}, as you chose.")
        said = [stated] * len(said)
    elif not kinds:
        for heading, text in zip(headings, texts, strict=True):
            if heading and (word := _EITHER.search(text)):
                raise needed("holds", f"a heading with '{word[0]}' may mean an error or its correction; {_CHOICE}")
        if word := _IN_A_TITLE.search(_words(" ".join([path.stem, *source.table.remarks]))):
            raise needed("holds", f"the file's name or title says '{word[0]}', and its headings do not; {_CHOICE}")
    if "corrections" in said:
        notes.append("The table holds corrections. The design keeps their inverse, which is what the channels do.")
    return [-1 if kind == "corrections" else 1 for kind in said]


def _words(text: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|_", " ", text).casefold()


def _written_header(source: Source) -> dict[int, str]:
    """The file's own headings, which still say what it holds when --columns has renamed them."""
    first = source.table.rows[0]
    above = [line.cells for line in source.sheet.lines if line.number < first.number]
    return dict(enumerate(above[-1])) if above and len(above[-1]) == len(first.cells) else {}
