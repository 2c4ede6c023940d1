"""What a book is to be made of: its directions and its budget."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from workbench.exchange.codebook.directions_file import AzEl, read_directions
from workbench.exchange.store.codebook_file import check_book_size
from workbench.gui.state.workspace import Workspace
from workbench.gui.widgets.dialogs import ask_path_to_open
from workbench.gui.widgets.fields import ChoiceField, FlagField, NumberField, TextField
from workbench.gui.widgets.form import Form
from workbench.gui.widgets.parts import button
from workbench.gui.widgets.text import Label, shortened
from workbench.model.codebook import Aim
from workbench.model.counting import counted
from workbench.model.errors import InputError, naming_field
from workbench.pattern.codebook.chart import Chart
from workbench.synthesis.codebook.directions import lattice_directions, stepped_directions
from workbench.synthesis.codebook.plan import BookBudget, BookPlan
from workbench.synthesis.codebook.shared_settings import has_common_choices

_KINDS = {"lattice": "Cover a sector", "grid": "Azimuth/elevation grid", "file": "From a file"}
_UNITS = {"beam_seconds": "seconds per beam", "seconds": "seconds in total", "generations": "generations"}
_FIRST_BUDGETS = {"beam_seconds": None, "seconds": 60, "generations": 40}
_AZ_EL = {None: "As the file says", "boresight": "From the boresight", "compass": "Compass, above the horizon"}
_AXES = "azimuth", "elevation"


class BookSettings(Form):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, add = workspace, self.add_row
        self.notes: list[str] = []  # on how the last plan's file was read
        self.source = Label(tone="muted", wrap=True)
        add("", "", source=self.source)
        self.add_heading("directions_heading", "Directions")
        add("Kind", "Where the beams are aimed", directions=ChoiceField(_KINDS))
        for axis in _AXES:
            ends = {axis: NumberField("°", 5), f"{axis}_last": NumberField("°", 5)}
            add(axis.capitalize(), "From and to. u = cos el · sin az, and v = sin el.", **ends)
        steps = {f"{axis}_step": NumberField("°") for axis in _AXES}
        add("Steps", "Between the aims, in azimuth and in elevation", **steps)
        tip = "No direction in the sector is further than this down the side of its nearest beam"
        add("Crossover", tip, crossover=NumberField("dB", 0.5))
        tip = "A table of name, az_deg, el_deg or name, theta_deg, phi_deg"
        add("File", tip, file=TextField(), browse=button("Browse…", tip, self._ask_for_file))
        tip = "By the compass, azimuth runs from north (y) to east (x), and an elevation of 90° is broadside"
        add("Angles", tip, az_el=ChoiceField(_AZ_EL))
        self.add_heading("search_heading", "Search")
        tip = "A core's seconds for each beam, the clock's for the whole book, or generations, which are repeatable"
        add("Budget", tip, budget=NumberField(empty="automatic", start=1))
        add("Counted in", tip, unit=ChoiceField(_UNITS))
        tip = "Otherwise they are chosen anew, for the whole sector"
        add("", tip, keep_shared=FlagField("Keep the design's shared settings"))
        more = self.add_fold("more", "Processes and clusters", "workers", "scheduler")
        add(
            "Processes",
            "How many beams are solved at once",
            workers=NumberField(whole=True, empty="every core", start=1),
        )
        add("Dask scheduler", "A cluster's address, such as tcp://host:8786", scheduler=TextField("this machine"))
        more.set_open(False)
        self.set_values(azimuth=-30, azimuth_last=30, elevation=-15, elevation_last=15, crossover=3)
        self.set_values(azimuth_step=10, elevation_step=7.5)
        self.fields["directions"].edited.connect(self.show_what_applies)
        self.fields["unit"].edited.connect(lambda: self.set_values(budget=_FIRST_BUDGETS[self.entered("unit")]))
        workspace.document.edited.connect(self.show_what_applies)
        self.show_what_applies()

    def show_what_applies(self) -> None:
        kind, design = self.entered("directions"), self._workspace.document.design
        self.source.setText(
            f"Every beam follows '{shortened(design.beams[0].name, 40)}' of '{shortened(design.name, 60)}', on "
            f"{counted(len(design.layout), 'element')}. The search uses the optimizer chosen in the main window."
            + (
                " Azimuth is the bearing from y towards x, and elevation is above the x-y plane."
                if Chart.of(design).is_compass
                else ""
            )
        )
        self.set_rows_visible(kind != "file", *_AXES)
        for key, its_kind in ("azimuth_step", "grid"), ("crossover", "lattice"), ("file", "file"), ("az_el", "file"):
            self.set_rows_visible(kind == its_kind, key)
        self.set_rows_visible(self._can_keep_shared, "keep_shared")

    def planner(self) -> Callable[[], BookPlan]:
        """Reads the fields now, and leaves what is slow to a worker. Both may raise `InputError`."""
        self.notes = []
        design, recipe, aims = self._workspace.document.design, self._workspace.searches.recipe, self._aims()
        with naming_field("budget"):
            budget = BookBudget.parse({self.entered("unit"): self.entered("budget")})
        fields = {"design": design, "method": recipe.method, "seed": recipe.seed, "budget": budget}
        fields["keep_shared"] = self._can_keep_shared and self.entered("keep_shared")

        def plan() -> BookPlan:
            made = BookPlan.parse(fields | {"aims": aims()})
            check_book_size(design, len(made.aims))
            return made

        return plan

    @property
    def _can_keep_shared(self) -> bool:
        design = self._workspace.document.design
        return design.excitation is not None and has_common_choices(design)

    def _aims(self) -> Callable[[], list[Aim]]:
        design = self._workspace.document.design
        if (kind := self.entered("directions")) == "file":
            if not self.entered("file"):
                raise InputError("choose a file of directions", "file")
            path, az_el = self._workspace.folder / self.entered("file"), self.entered("az_el")
            return partial(self._read, path, design.sky == "whole", az_el)
        azimuth, elevation = ((self.entered(axis), self.entered(f"{axis}_last")) for axis in _AXES)
        if kind == "lattice":
            return partial(lattice_directions, design, azimuth, elevation, self.entered("crossover"))
        steps = [self.entered(f"{axis}_step") for axis in _AXES]
        return partial(stepped_directions, (*azimuth, steps[0]), (*elevation, steps[1]), Chart.of(design))

    def _read(self, path: Path, is_whole: bool, az_el: AzEl | None) -> list[Aim]:
        try:
            return read_directions(path, self.notes.append, is_whole, az_el)
        except InputError as error:
            raise (InputError(error.cause, "az_el") if error.field == "--az-el" else error) from None

    def _ask_for_file(self) -> None:
        def take(path: Path) -> None:
            self.set_values(file=str(path))

        ask_path_to_open(self.window(), "Directions", self._workspace.folder, "Tables (*.csv *.tsv *.txt *.xlsx)", take)
