"""What a format's module declares: a `Reader`, a `Writer` or both. `registry.py` lists them."""

import textwrap
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from workbench.exchange.beam_set import BeamSet, DesignOrBook
from workbench.exchange.contents.array_file import ArrayFile
from workbench.exchange.contents.far_field import FarField
from workbench.exchange.tables.headings import Heading
from workbench.exchange.tables.source import Source
from workbench.model.design import Design
from workbench.model.doubts import open_doubts

Content = ArrayFile | FarField
Purpose = Literal["hardware", "records", "simulation", "layout"]
PURPOSES: dict[Purpose, str] = {
    "hardware": "To set the hardware",
    "records": "To review and keep",
    "simulation": "For a simulator or a script",
    "layout": "To lay out the board",
}
_DELAYS_AS_PHASES = "the delays are written as phases at the design's frequency, so the file holds at no other"
_COMMENT_WIDTH = 76  # A NEC card has 80 columns.


@dataclass(frozen=True)
class Reader:
    title: str
    suffixes: tuple[str, ...]
    gives: Literal["array", "pattern"]
    recognises: Callable[[Source], bool]
    read: Callable[[Source], Content]
    holds: str  # for the manual, as is `checked_with`
    checked_with: str
    # A format that is a table says which line is its header, and then finds the rows in `Source.table`.
    is_header: Callable[[list[Heading]], bool] | None = None


@dataclass(frozen=True)
class Option:
    """A keyword of a writer's `render`, a flag of the command and a row of the export dialog."""

    name: str
    title: str
    tip: str
    default: str | bool | None = None
    choices: Mapping[str, str] | None = None  # each with its title
    # Raises `InputError` for a value that will not do, and may say in a line what a good one leads to.
    check: Callable[[Design, str], str] | None = None


@dataclass(frozen=True)
class Writer:
    name: str
    title: str
    suffix: str
    render: Callable[..., str | bytes]  # takes a design, and any of `asks` by name
    holds: str
    checked_with: str = ""
    asks: tuple[Option, ...] = ()
    needs_frequency: bool = False
    has_codes: bool = False  # so the design's code warnings go with it
    has_weights_only: bool = False  # complex weights, which hold at one frequency
    applies: Callable[[Design], bool] = lambda _: True  # The window offers it only then.
    cautions: Callable[[Design], list[str]] = lambda _: []  # about the format itself
    purpose: Purpose | None = None  # if `has_codes` does not settle it
    # Whether `render` takes a codebook as it is. If not, it gets one design with all the beams, or with the one asked.
    takes_book: Literal["no", "too", "only"] = "no"

    def content(self, source: DesignOrBook, **options: Any) -> str | bytes:
        if self.takes_book != "no":
            return self.render(source, **options)
        if BEAM not in self.asks:
            return self.render(BeamSet(source).whole, **options)
        design, beam = BeamSet(source).holding(options.get(BEAM.name))
        return self.render(design, **options | {BEAM.name: beam})

    @property
    def group(self) -> Purpose:
        """Where the window lists it."""
        return self.purpose or ("hardware" if self.has_codes else "simulation")

    @property
    def options(self) -> tuple[str, ...]:
        return tuple(option.name for option in self.asks)

    def warnings(self, design: Design) -> list[str]:
        """What must be said with this export. A doubt goes with every one."""
        of_design = design.code_warnings if self.has_codes else [str(doubt) for doubt in open_doubts(design)]
        return [*of_design, *self.format_warnings(design)]

    def format_warnings(self, design: Design) -> list[str]:
        """What this format leaves out of the design, or assumes."""
        of_delays = [_DELAYS_AS_PHASES] if self.has_weights_only and design.feed.delay else []
        return [*of_delays, *self.cautions(design)]


def doubt_comments(design: Design, mark: str) -> list[str]:
    """Lines of plain ASCII, for a file that another program reads."""
    spelt = str.maketrans({"λ": "wavelength", "θ": "theta", "φ": "phi", "°": " deg", "ω": "w", "Ω": "ohm", "−": "-"})
    texts = (str(doubt).translate(spelt).encode("ascii", "replace").decode() for doubt in open_doubts(design))
    return [f"{mark} {line}" for text in texts for line in textwrap.wrap(f"WARNING: {text}.", _COMMENT_WIDTH)]


BEAM = Option("beam", "Beam", "Which beam, for a format that holds one")
BOM = Option(
    "bom",
    "Mark it as UTF-8, for Excel",
    "Excel needs the mark to show accents and °; a script must then read utf-8-sig",
    False,
)
