"""Which port belongs to which element. Every import of port data decides it here.

In falling rank, the evidence is: a position for each port; the names or numbers that the design's other port data
have; the numbers in the ports' names; and their order. An order is given as `order[element] = port`, both from 0.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from workbench.exchange.tables.import_options import PortOrder, needed
from workbench.model.elements.port_data import PortData
from workbench.model.value import Complexes, Floats, Integers

_SAME_ROW_WL = 0.02
_MOST_MISS = 0.3  # of the way to the nearest other element
_ALONE_WL = 0.1  # the same, for elements that all share one place
_BETWEEN = 0.65  # An element this near to both of two others, as a share of their distance, parts them.
_LEAST_COUPLING = 3e-3
_MOST_ASTRAY = 0.2  # the share of ports whose strongest partner is no neighbour
_CLEAR_FALLOFF, _CLEARLY_BETTER = 0.5, 0.25  # as correlations
_AXIS_WORDS = {"x": r"(?<![a-z])(x|c|col|column)[\W_]*$", "y": r"(?<![a-z])(y|r|row)[\W_]*$"}


class Ordering(NamedTuple):
    order: Integers
    numbers: Integers  # [port]: its number among the ports, from 1
    note: str = ""


def is_in_order(order: Integers) -> bool:
    return bool((order == np.arange(len(order))).all())


def by_positions(ports_wl: Floats, elements_wl: Floats, is_forced: bool = False) -> Integers | None:
    """Unless it is forced, None if any port is not at an element of its own. The two may have different origins."""
    from scipy.optimize import linear_sum_assignment

    ports_wl, elements_wl = ports_wl - ports_wl.mean(axis=0), elements_wl - elements_wl.mean(axis=0)
    apart_wl = np.linalg.norm(elements_wl[:, None] - ports_wl, axis=2)
    count = np.arange(len(ports_wl))
    # Ports that share a place, as a crossed pair does, keep their order.
    _, order = linear_sum_assignment(apart_wl**2 + 1e-12 * (count - count[:, None]) ** 2)
    gaps_wl = np.linalg.norm(elements_wl[:, None] - elements_wl, axis=2)
    nearest_wl = np.where(gaps_wl > _SAME_ROW_WL, gaps_wl, np.inf).min(axis=1)
    allowed_wl = np.where(np.isfinite(nearest_wl), _MOST_MISS * nearest_wl, _ALONE_WL)
    return order if is_forced or (apart_wl[count, order] <= allowed_wl).all() else None


def by_names(names: Sequence[str], xyz_wl: Floats, chosen: PortOrder | None) -> Ordering:
    """`names` may be empty. Raises a question if they are a grid's indices, and either could run along x."""
    count = np.arange(len(xyz_wl))
    if chosen == "listed":
        return Ordering(count, count + 1)
    indices, leads = _indices(names) if names else (np.empty((len(count), 0), int), [])
    ranked = np.lexsort([count, *indices.T[::-1]])
    numbers = np.argsort(ranked) + 1
    if chosen in ("rows", "columns"):
        return Ordering(_filling(xyz_wl, ranked, chosen), numbers, f"The ports fill the array by {chosen}, as asked.")
    if indices.shape[1] == 2 and (runs := _runs_along(indices, leads, xyz_wl, names)):
        first = "y" if runs == "rows" else "x"
        note = f"By their names, such as '{names[ranked[1]]}', the ports' first index runs along {first}."
        return Ordering(_filling(xyz_wl, ranked, runs), numbers, note)
    if is_in_order(ranked):
        return Ordering(count, count + 1)
    moved = int(np.flatnonzero(ranked != count)[0])
    note = f"The ports were put in the order of their names: '{names[ranked[moved]]}' is element {moved + 1}."
    return Ordering(ranked, numbers, note)


def like(other: PortData, names: Sequence[str]) -> Integers | None:
    """The order that gives each element the port of the same name as in the other data; None if the names differ."""
    for key in str.casefold, _bare:
        place = {key(name): at for at, name in enumerate(names)}
        order = [place.get(key(name), -1) for name in other.port_names]
        if order and sorted(order) == list(range(len(names))):
            return np.array(order)
    return None


def numbered_like(other: PortData, numbers: Integers) -> Integers:
    """The order that gives each element the port of the same number as in the other data."""
    return np.argsort(numbers)[other.numbers - 1]


def neighbour_doubt(matrix: Complexes, xyz_wl: Floats) -> str | None:
    """Coupling falls with distance. If it does not, the ports are likely on the wrong elements."""
    count, least = np.arange(len(matrix)), max(_falloff(matrix, xyz_wl) + _CLEARLY_BETTER, _CLEAR_FALLOFF)
    for runs in "columns", "rows":
        order = _filling(xyz_wl, count, runs)
        if _falloff(matrix[order][:, order], xyz_wl) > least:
            cause = f"by how their coupling falls with distance, the ports seem to fill the array by {runs}"
            return f"{cause}; import again with --port-order {runs}, or with --port-order listed if they do not"
    if (share := _astray_share(matrix, xyz_wl)) <= _MOST_ASTRAY:
        return None
    text = (
        f"{round(share * len(count))} of the {len(count)} ports couple most to an element that is not their neighbour"
    )
    return f"{text}; check their order, and if it is right, import again with --port-order listed"


def _falloff(matrix: Complexes, xyz_wl: Floats) -> float:
    """The correlation of the coupling with nearness, both in dB."""
    apart_wl = np.linalg.norm(xyz_wl[:, None] - xyz_wl, axis=2)
    pairs = apart_wl > _SAME_ROW_WL
    logs = np.log([np.maximum(np.abs(matrix[pairs]), _LEAST_COUPLING), apart_wl[pairs]])
    return -float(np.corrcoef(logs)[0, 1]) if pairs.any() and logs.std(axis=1).min() > 1e-3 else 0.0


def _astray_share(matrix: Complexes, xyz_wl: Floats) -> float:
    coupling = np.abs(matrix) * (1 - np.eye(len(matrix)))
    apart_wl, partner = np.linalg.norm(xyz_wl[:, None] - xyz_wl, axis=2), coupling.argmax(axis=1)
    detour_wl = np.maximum(apart_wl, apart_wl[partner]).min(axis=1)
    is_parted = detour_wl < _BETWEEN * apart_wl[np.arange(len(matrix)), partner]
    return float(np.mean(is_parted & (coupling.max(axis=1) > _LEAST_COUPLING)))


def _bare(name: str) -> str:
    """HFSS adds a mode or a terminal to a port's name in some files, and file names cannot hold its colon."""
    return re.sub(r"[\W_]+", " ", re.sub(r"(:\d+|_t\d+)$", "", name.casefold())).strip()


def _indices(names: Sequence[str]) -> tuple[Integers, list[str]]:
    """[port, index]: the fewest of the numbers in the names that tell the ports apart; and the text before each."""
    parts = [re.split(r"((?<![^\W_])-\d{1,9}|\d{1,9})", name.casefold(), flags=re.ASCII) for name in names]
    nothing: tuple[Integers, list[str]] = np.empty((len(names), 0), int), []
    width = min(len(each) for each in parts) // 2
    numbers = np.array([[int(number) for number in each[1::2][:width]] for each in parts], int).reshape(len(names), -1)
    if len({each[0] for each in parts}) > 1 and not (width and len(set(numbers[:, 0])) == len(names)):
        return nothing  # such as H1, V1, H2, V2
    varying = [at for at in range(width) if np.ptp(numbers[:, at])]
    for used in (varying[:size] for size in range(1, len(varying) + 1)):
        if len(np.unique(numbers[:, used], axis=0)) == len(names):
            return numbers[:, used], [parts[0][2 * at] for at in used]
    return nothing


def _levels(values_wl: Floats) -> Integers:
    """Each element's row or column, from 0."""
    rising = np.argsort(values_wl)
    return np.append(0, np.cumsum(np.diff(values_wl[rising]) > _SAME_ROW_WL))[np.argsort(rising)]


def _filling(xyz_wl: Floats, ranked: Integers, runs: str) -> Integers:
    """The ranked ports go row by row, x fastest, or column by column."""
    column, row = _levels(xyz_wl[:, 0]), _levels(xyz_wl[:, 1])
    if runs == "columns" and len(set(np.bincount(row))) == 1:
        # The rows of a triangular lattice are shifted, and its columns zigzag.
        column = np.argsort(np.lexsort([column, row])) % np.bincount(row)[0]
    return ranked[np.argsort(np.lexsort([column, row] if runs == "rows" else [row, column]))]


def _runs_along(indices: Integers, leads: Sequence[str], xyz_wl: Floats, names: Sequence[str]) -> str | None:
    """For two indices that count a grid's rows and columns: whether the second runs along `rows` or `columns`."""
    in_rows = np.bincount(_levels(xyz_wl[:, 1]))
    shape, sizes = (len(in_rows), int(in_rows[0])), tuple(len(set(each)) for each in indices.T)
    if len(set(in_rows)) > 1 or min(shape) == 1 or sorted(sizes) != sorted(shape):
        return None
    if shape[0] != shape[1]:
        return "rows" if sizes == shape else "columns"
    for runs, axes in ("rows", "yx"), ("columns", "xy"):
        if all(re.search(_AXIS_WORDS[axis], lead) for axis, lead in zip(axes, leads, strict=True)):
            return runs
    why = f"the ports have two indices, as in '{names[1]:.40}', and on a square grid either could run along x"
    raise needed("port-order", f"{why}; choose 'columns' if the first does, or 'rows' if the second does")
