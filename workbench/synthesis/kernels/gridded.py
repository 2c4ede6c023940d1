"""A flat array's field at a problem's samples, and its adjoint, interpolated from a lattice with stored taps."""

import numpy as np

from workbench.model.value import Complexes, Floats, Integers
from workbench.pattern.field.gridding import TAPS
from workbench.synthesis.kernels import inner_kernel
from workbench.synthesis.kernels.lattice import Cells, Lattice, gather, interpolated, spread, to_cells, to_lattice
from workbench.synthesis.kernels.records import Record


class GriddedField(Record):
    """It has no gains if the field is made in another way."""

    column_of: Integers  # [element]
    gains: Complexes  # [case, element]
    weights: Complexes  # [element]
    cells: Cells
    cell_pull: Floats
    lattice: Lattice
    first: Integers  # [sample]: the corner of its taps in the lattice
    taps: Floats  # [sample, (u, v), tap]; those along u hold the element's pattern too
    # The mean power is a weighted sum over a lattice of its own, which is empty where it is not needed.
    nodes: Lattice
    node_weights: Floats  # [case, u, v], for both parts
    radiated: Floats  # [case, y, x]: half the mean power's gradient in the cells


@inner_kernel
def gridded_field(grid: GriddedField, case: int, weights: Complexes, start: int, stop: int, field: Floats) -> float:
    """Fill the case's samples from its columns' weights, and return its mean power."""
    for element in range(len(grid.weights)):
        grid.weights[element] = weights[grid.column_of[element]] * grid.gains[case, element]
    spread(grid.cells, grid.weights)
    to_lattice(grid.cells.values, grid.lattice)
    for at in range(np.uint64(start), np.uint64(stop)):
        field[0, at], field[1, at] = interpolated(grid.lattice, grid.first[at], grid.taps[at, 0], grid.taps[at, 1])
    power = 0.0
    if len(grid.node_weights):
        to_lattice(grid.cells.values, grid.nodes)
        values, node_weights = grid.nodes.flat, grid.node_weights[case]
        for at in range(len(values)):
            power += node_weights[at] * values[at] * values[at]
            values[at] *= node_weights[at]
        to_cells(grid.nodes, grid.radiated[case])
    return power


@inner_kernel
def gridded_pull(
    grid: GriddedField, case: int, field: Floats, start: int, stop: int, radiated_share: float, pull: Complexes
) -> None:
    """From the cost's gradient in the field, add that in the columns' weights. Few samples have any."""
    flat, half = grid.lattice.flat, np.uint64(grid.lattice.values.shape[1] // 2)
    for place in range(len(flat)):
        flat[place] = 0.0
    for at in range(np.uint64(start), np.uint64(stop)):
        if field[0, at] or field[1, at]:
            first, along_v = grid.first[at], grid.taps[at, 1]
            for row in range(TAPS):
                real, imag = field[0, at] * grid.taps[at, 0, row], field[1, at] * grid.taps[at, 0, row]
                for tap in range(np.uint64(TAPS)):
                    flat[first + tap] += real * along_v[tap]
                    flat[first + half + tap] += imag * along_v[tap]
                first += half + half
    to_cells(grid.lattice, grid.cell_pull)
    for row in range(len(grid.cell_pull) if len(grid.node_weights) else 0):
        own, radiated = grid.cell_pull[row], grid.radiated[case, row]
        for place in range(len(own)):
            own[place] += radiated_share * radiated[place]
    gather(grid.cells, grid.cell_pull, grid.weights)
    for element in range(len(grid.weights)):
        pull[grid.column_of[element]] += grid.weights[element] * grid.gains[case, element].conjugate()
