"""The plots of curved and polarized designs, in the places of the flat ones. A flat design loads none of them."""

from functools import partial
from importlib import import_module
from typing import Any

from workbench.gui.shell.window import MainWindow

# By the title of the plot that each stands in for.
_PLOTS = {
    "Cut": ("round_cuts", "RoundCartesianCut"),
    "Polar": ("round_cuts", "RoundPolarCut"),
    "Sky map": ("sphere_map_plot", "SphereMapPlot"),
    "Layout": ("array_view", "ArrayView"),
}


def install(window: MainWindow) -> None:
    workspace = window.workspace

    def applies(title: str) -> bool:
        return workspace.shown.layout.frames is not None if title == "Layout" else workspace.shown.is_spherical

    def build(module: str, name: str) -> Any:
        return getattr(import_module(f"workbench.gui.curved.{module}"), name)(workspace)

    for title, home in _PLOTS.items():
        page = window.page(title)
        page.set_stand_in(partial(build, *home), partial(applies, title))
        workspace.changed.connect(page.choose_panel)
