"""What the colour of an element in the layout view can show."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from PySide6.QtGui import QColor

from workbench.gui.plots.colour_scales import CYCLIC, LEVELS, colour_map, level_ticks
from workbench.gui.state.workspace import Workspace
from workbench.model.design import Design
from workbench.model.value import Floats, Integers

_SHADES = 64
# A prime, so that the subarrays above and below seldom have the same colour.
_GROUP_COLOURS = 7
_MOST_VSWR = 5
_REFLECTION_RANGE_DB = 30


class Shading(NamedTuple):
    fills: Integers  # each element's colour while it is on, as a `QColor.rgba()` number
    colour_map: str = LEVELS
    ticks: dict[float, str] | None = None  # of the colour bar, from end to end; None if there is none


class Colouring(NamedTuple):
    title: str
    shade: Callable[[Workspace], Shading]
    applies: Callable[[Design], bool] = lambda _: True


def _scaled(values: Floats, ticks: dict[float, str], name: str = LEVELS) -> Shading:
    shade = np.rint(np.interp(np.nan_to_num(values), (min(ticks), max(ticks)), (0, _SHADES))).astype(int)
    return Shading(np.where(np.isnan(values), QColor("gray").rgba(), _shades(name)[shade]), name, ticks)


@cache
def _shades(name: str) -> Integers:
    return np.array([QColor(*colour).rgba() for colour in colour_map(name).getLookupTable(nPts=_SHADES + 1).tolist()])


def _by_amplitude(workspace: Workspace) -> Shading:
    ticks = {share / 4: f"{share / 4:g}" for share in range(5)}
    return _scaled(workspace.shown.settings.amplitude[workspace.view.beam], ticks)


def _by_phase(workspace: Workspace) -> Shading:
    ticks = {float(angle): f"{angle}°".replace("-", "−") for angle in range(-180, 181, 90)}
    return _scaled(workspace.shown.settings.phase_deg[workspace.view.beam], ticks, CYCLIC)


def _by_delay(workspace: Workspace) -> Shading:
    delay_ps = workspace.shown.settings.delay_ps[workspace.view.beam]
    most_ps = max(float(delay_ps.max()), 1.0)
    size, unit = (1e3, "ns") if most_ps >= 1e3 else (1, "ps")
    return _scaled(delay_ps, {end: f"{end / size:.3g} {unit}" for end in np.linspace(0, most_ps, 3).tolist()})


def _by_state(workspace: Workspace) -> Shading:
    colour = QColor(workspace.theme.series_colour(workspace.view.beam))
    return Shading(np.full(len(workspace.shown.layout), colour.rgba()))


def _by_group(workspace: Workspace) -> Shading:
    colours = np.array([QColor(workspace.theme.series_colour(number)).rgba() for number in range(_GROUP_COLOURS)])
    return Shading(colours[(np.array(workspace.shown.array.groups) - 1) % _GROUP_COLOURS])


def _by_height(workspace: Workspace) -> Shading:
    z_wl, per_wl = workspace.shown.layout.z_wl, workspace.length_unit[1]
    assert z_wl is not None
    heights = z_wl * per_wl
    ends = np.linspace(heights.min(), heights.max(), 3) if np.ptp(z_wl) > 1e-9 else np.sort([0, heights[0]])
    decimals = max(3 - len(str(int(np.abs(ends).max()))), 0)  # The bar has room for three digits.
    return _scaled(heights, {end: f"{end:z.{decimals}f}" for end in ends.tolist()})


def active_reflections(workspace: Workspace) -> Floats | None:
    """The size of each port's active reflection, if the ports' coupling is known. NaN where a port is not driven."""
    if not _has_scattering(workspace.shown):
        return None
    from workbench.pattern.coupling.reflection import active_reflection

    reflection = active_reflection(workspace.shown, workspace.view.beam, workspace.frequency_ratio)
    return None if reflection is None else np.abs(reflection)


def _by_reflection(workspace: Workspace) -> Shading:
    level_db = 20 * np.log10(np.maximum(np.asarray(active_reflections(workspace)), 1e-9))
    return _scaled(level_db, level_ticks(_REFLECTION_RANGE_DB))


def _by_vswr(workspace: Workspace) -> Shading:
    size = np.minimum(np.asarray(active_reflections(workspace)), (_MOST_VSWR - 1) / (_MOST_VSWR + 1))
    ticks = {float(tick): f"{'≥ ' if tick == _MOST_VSWR else ''}{tick}" for tick in range(1, _MOST_VSWR + 1)}
    return _scaled((1 + size) / (1 - size), ticks)


def _has_scattering(design: Design) -> bool:
    return bool(design.coupling and design.coupling.has_scattering)


COLOURINGS = {
    "amplitude": Colouring("Amplitude", _by_amplitude),
    "phase": Colouring("Phase", _by_phase),
    "delay": Colouring("Delay", _by_delay, lambda design: design.feed.delay is not None),
    "state": Colouring("On or off", _by_state),
    "group": Colouring("Subarray", _by_group, lambda design: design.array.groups is not None),
    "height": Colouring("Height", _by_height, lambda design: design.layout.z_wl is not None),
    "reflection": Colouring("Reflection", _by_reflection, _has_scattering),
    "vswr": Colouring("Active VSWR", _by_vswr, _has_scattering),
}


def colouring_in_force(workspace: Workspace) -> str:
    """The chosen one, if the design has what it shows."""
    design, chosen = workspace.shown, workspace.view.colour_by
    return chosen if COLOURINGS[chosen].applies(design) else "amplitude" if design.feed.amplitude else "state"
