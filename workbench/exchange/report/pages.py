"""Headings, paragraphs, tables and plots, laid down page after page. Lengths are in points, from the top left."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.patches import Rectangle
from matplotlib.textpath import text_to_path

INK, MUTED, RULE, SHADE = "#1c2330", "#606b7c", "#d3d8e0", "#f1f3f6"
ACCENT, GOOD, BAD = "#0072b2", "#007a5a", "#c24a00"
SECOND = "#e69f00"  # for a curve beside one in the accent
PAPER_POINTS = {"a4": (595.28, 841.89), "letter": (612.0, 792.0)}
MARGIN = 50.0
Cell = str | tuple[str, str]  # a text, or a text and its colour
_SIZE, _LEADING = 8.5, 12.5
_CELL_GAP = 8.0


@dataclass(frozen=True)
class TableColumn:
    title: str
    share: float  # of the page's width
    right: bool = False


class Pages:
    def __init__(self, paper: str, unprintable: set[str]) -> None:
        self.figures: list[Figure] = []
        self._paper = PAPER_POINTS[paper]
        self._spelt_out = {ord(character): f"[U+{ord(character):04X}]" for character in unprintable}
        self.width, self.top = self._paper[0] - 2 * MARGIN, MARGIN
        self.new_page()

    @property
    def room(self) -> float:
        return self._paper[1] - MARGIN - 8 - self.top

    def new_page(self) -> None:
        self.figures.append(Figure(figsize=(self._paper[0] / 72, self._paper[1] / 72), dpi=72))
        self.top = MARGIN

    def keep_together(self, height: float) -> None:
        if height > self.room:
            self.new_page()

    def text(self, x: float, top: float, text: str, size: float = _SIZE, colour: str = INK, **style: Any) -> None:
        at = (MARGIN + x) / self._paper[0], 1 - (top + size) / self._paper[1]
        self.figures[-1].text(*at, text, size=size, color=colour, **style)

    def shade(self, x: float, top: float, width: float, height: float, colour: str) -> None:
        corner = (MARGIN + x) / self._paper[0], 1 - (top + height) / self._paper[1]
        size = width / self._paper[0], height / self._paper[1]
        self.figures[-1].add_artist(Rectangle(corner, *size, color=colour, linewidth=0, zorder=0))

    def axes(self, x: float, top: float, width: float, height: float) -> Axes:
        across, up = self._paper
        return self.figures[-1].add_axes(((MARGIN + x) / across, 1 - (top + height) / up, width / across, height / up))

    def wide_axes(self, height: float) -> Axes:
        return self.axes(34, self.top, self.width - 38, height)

    @contextmanager
    def plots(self, height: float, above: float, below: float) -> Iterator[None]:
        """A row of plots, to be drawn at `top`, with room for their titles and their scales."""
        self.keep_together(above + height + below)
        self.top += above
        yield
        self.top += height + below

    def heading(self, text: str, followed_by: float = 60, size: float = 12.5) -> None:
        """It stays on one page with `followed_by` points of what comes next."""
        self.keep_together(2 * size + 16 + followed_by)
        self.top += 14 if self.top > MARGIN else 0
        self.paragraph(text, size, ACCENT if size > 10 else INK, "bold")

    def paragraph(self, text: str, size: float = _SIZE, colour: str = INK, weight: str = "normal") -> None:
        for line in self._wrapped(text, self.width, size, weight):
            self.keep_together(1.45 * size)
            self.text(0, self.top, line, size, colour, weight=weight)
            self.top += 1.45 * size
        self.top += 4

    def warnings(self, warnings: Iterable[object]) -> None:
        for warning in warnings:
            self.paragraph(f"Warning: {str(warning).rstrip('.')}.", colour=BAD)

    def table(self, columns: Sequence[TableColumn], rows: Sequence[Sequence[Cell]]) -> None:
        """The titles are repeated on each page."""
        titles = [(column.title, MUTED) for column in columns] if any(column.title for column in columns) else None
        for number, row in enumerate(rows):
            cells = self._cells(columns, row)
            height = _LEADING * max(len(lines) for lines, _ in cells) + 3
            if number == 0 or height > self.room:
                self.keep_together(height + 3 * _LEADING)
                if titles:
                    self._row(columns, self._cells(columns, titles), SHADE)
            self._row(columns, cells, None)
        self.top += 6

    def facts(self, facts: Iterable[tuple[str, Cell]]) -> None:
        """Titles on the left, and their texts beside them."""
        self.table([TableColumn("", 0.22), TableColumn("", 0.78)], [[(title, MUTED), text] for title, text in facts])

    def add_footers(self, text: str) -> None:
        line, figures = next(self._wrapped(text, self.width - 70, 7, "normal")), self.figures
        for number in range(1, len(figures) + 1):
            self.figures, top = figures[:number], self._paper[1] - MARGIN + 8
            self.shade(0, top, self.width, 0.5, RULE)
            self.text(0, top + 5, line, 7, MUTED)
            self.text(self.width, top + 5, f"Page {number} of {len(figures)}", 7, MUTED, ha="right")

    def _cells(self, columns: Sequence[TableColumn], row: Sequence[Cell]) -> list[tuple[list[str], str]]:
        coloured = (cell if isinstance(cell, tuple) else (cell, INK) for cell in row)
        return [
            (list(self._wrapped(text, column.share * self.width - _CELL_GAP, _SIZE, "normal"))[:40], colour)
            for column, (text, colour) in zip(columns, coloured, strict=True)
        ]

    def _row(self, columns: Sequence[TableColumn], cells: list[tuple[list[str], str]], fill: str | None) -> None:
        height, x = _LEADING * max(len(lines) for lines, _ in cells) + 3, 0.0
        if fill:
            self.shade(0, self.top, self.width, height, fill)
        for column, (lines, colour) in zip(columns, cells, strict=True):
            anchor = x + column.share * self.width - _CELL_GAP / 2 if column.right else x + _CELL_GAP / 2
            for at, line in enumerate(lines):
                self.text(
                    anchor, self.top + 2 + at * _LEADING, line, colour=colour, ha="right" if column.right else "left"
                )
            x += column.share * self.width
        self.top += height
        self.shade(0, self.top - 0.4, self.width, 0.4, RULE)

    def _wrapped(self, text: str, width: float, size: float, weight: str) -> Iterator[str]:
        """Broken at blanks, or inside a word that is longer than a line."""
        font, rest = FontProperties(size=size, weight=weight), text.translate(self._spelt_out)

        def width_of(line: str) -> float:
            return float(text_to_path.get_text_width_height_descent(line, font, ismath=False)[0])

        while len(rest) * size > width and (whole := width_of(rest)) > width:
            end = max(min(int(len(rest) * width / whole) + 2, len(rest) - 1), 1)
            while end > 1 and width_of(rest[:end]) > width:
                end -= 1
            end = blank if (blank := rest.rfind(" ", 0, end + 1)) > 0 else end
            yield rest[:end]
            rest = rest[end:].lstrip()
        yield rest
