"""From a point of the unit cube to a design's settings, its figures and its cost."""

import math
from typing import NamedTuple

import numpy as np

from workbench.model.value import Complexes, Floats, Integers
from workbench.synthesis.kernels import kernel
from workbench.synthesis.kernels.figures import FIGURE_COUNT, OFF, SLL, Sampling, measure_field
from workbench.synthesis.kernels.vectors import LANES, aligned_zeros, padded, whole_vectors

PENALTY_PER_DB = 20.0
_NEGLIGIBLE = 1e-12


class Genome(NamedTuple):
    """The genes are the amplitudes, the phases, the switches, and last the layout if there is a choice."""

    first_gene: Integers  # [control + 1]
    setting: Integers  # [layout, control, beam, column]
    size: Integers  # [layout, column]: elements in the column
    amplitude_states: Floats
    least_amplitude: float
    phase_states: int
    min_off: int


class Limits(NamedTuple):
    """[beam, figure]"""

    least: Floats
    most: Floats
    weight: Floats  # dB of violation per unit of excess; 0 where there is no limit
    goal_db: Floats  # [beam]
    gain_per_element_off: float  # 0 unless the objective is the fewest elements


class Problem(NamedTuple):
    genome: Genome
    sampling: Sampling
    limits: Limits
    basis: Floats  # [layout, beam, 2·column (+ 1: its imaginary part), direction], float32
    has_imaginary: Integers  # [beam]: symmetric arrays have a real basis
    overlap: Complexes  # [layout, beam, column, column]; empty if no beam limits its directivity


class Scratch(NamedTuple):
    values: Floats
    phasors: Complexes
    weights: Complexes
    rows: Integers
    factors: Floats
    field: Floats
    power: Floats
    figures: Floats


def new_scratch(genome: Genome, sampling: Sampling) -> Scratch:
    beams, columns = genome.setting.shape[2], genome.setting.shape[3]
    directions = (sampling.cuts * sampling.samples + 1 + sampling.nulls).max()
    return Scratch(
        np.zeros((3, beams * columns)),
        np.zeros(beams * columns, np.complex128),
        np.zeros((beams, columns), np.complex128),
        np.zeros(2 * columns + 4, np.uint64),
        np.zeros(2 * columns + 4, np.float32),
        aligned_zeros(2, padded(directions) + LANES),
        aligned_zeros(padded(sampling.samples.max())),
        np.zeros((beams, FIGURE_COUNT)),
    )


@kernel
def _state(gene: float, states: int) -> int:
    return min(max(int(gene * states), 0), states - 1)


@kernel
def _count_off(index: Integers, size: Integers, on: Floats) -> int:
    off = 0
    for column in range(len(index)):
        if index[column] >= 0 and on[index[column]] == 0:
            off += size[column]
    return off


@kernel
def _switch_off_enough(index: Integers, size: Integers, genes: Floats, on: Floats, min_off: int) -> None:
    """Turn off the switches with the lowest genes: bisect for the threshold, then take the ties in order."""
    low, high = 0.5, 1.0 + 1e-9
    for _ in range(24):
        middle, off = (low + high) / 2, 0
        for column in range(len(index)):
            off += size[column] * (index[column] >= 0 and genes[index[column]] < middle)
        low, high = (middle, high) if off < min_off else (low, middle)
    for setting in index:
        if setting >= 0 and genes[setting] < low:
            on[setting] = 0
    lacking, last = min_off - _count_off(index, size, on), -1
    for column in range(len(index)):
        setting = index[column]
        if setting >= 0 and (setting == last or (lacking > 0 and on[setting] and genes[setting] < high)):
            on[setting], last, lacking = 0, setting, lacking - size[column]


@kernel
def decode(genome: Genome, point: Floats, scratch: Scratch) -> int:
    """Fill the scratch's values, weights and OFF figures; return the layout."""
    first, values, phasors, states = genome.first_gene, scratch.values, scratch.phasors, genome.amplitude_states
    layout = _state(point[-1], len(genome.setting)) if len(genome.setting) > 1 else 0
    index, size = genome.setting[layout], genome.size[layout]
    for setting in range(first[1]):
        if len(states):
            values[0, setting] = states[_state(point[setting], len(states))]
        else:
            values[0, setting] = genome.least_amplitude + point[setting] * (1 - genome.least_amplitude)
    for setting in range(first[2] - first[1]):
        turn = point[first[1] + setting]
        if genome.phase_states:
            turn = _state(turn, genome.phase_states) / genome.phase_states
        values[1, setting] = 2 * math.pi * (turn - 0.5)
        angle = np.float32(values[1, setting])
        phasors[setting] = complex(math.cos(angle), math.sin(angle))
    for setting in range(first[3] - first[2]):
        values[2, setting] = point[first[2] + setting] >= 0.5
    for beam in range(index.shape[1]):
        if first[3] > first[2]:
            if _count_off(index[2, beam], size, values[2]) < genome.min_off:
                _switch_off_enough(index[2, beam], size, point[first[2] :], values[2], genome.min_off)
            scratch.figures[beam, OFF] = _count_off(index[2, beam], size, values[2])
        for column in range(len(size)):
            amplitude, phase, switch = index[0, beam, column], index[1, beam, column], index[2, beam, column]
            gain = (values[0, amplitude] if amplitude >= 0 else 1.0) * (values[2, switch] if switch >= 0 else 1.0)
            scratch.weights[beam, column] = gain * phasors[phase] if phase >= 0 else gain
    return layout


@kernel
def _sum_rows(basis: Floats, rows: Integers, factors: Floats, count: int, directions: int, total: Floats) -> None:
    """Four rows at a time, which saves most of the loads and stores of the total."""
    for at in range(directions):
        total[at] = 0
    for spare in range(count, count + 3):
        rows[spare], factors[spare] = 0, 0
    for first in range(0, count, 4):
        a, b, c, d = rows[first], rows[first + 1], rows[first + 2], rows[first + 3]
        fa, fb, fc, fd = factors[first], factors[first + 1], factors[first + 2], factors[first + 3]
        for at in range(directions):
            total[at] += fa * basis[a, at] + fb * basis[b, at] + fc * basis[c, at] + fd * basis[d, at]


@kernel
def _mean_power(overlap: Complexes, weights: Complexes) -> float:
    total = 0.0
    for column in range(len(weights)):
        row = 0.5 * overlap[column, column] * weights[column]
        for other in range(column):
            row += overlap[column, other] * weights[other]
        total += weights[column].real * row.real + weights[column].imag * row.imag
    return 2 * total


@kernel
def measure_point(problem: Problem, point: Floats, detailed: bool, scratch: Scratch) -> None:
    """Fill `scratch.figures[beam, figure]`."""
    layout = decode(problem.genome, point, scratch)
    sampling, rows, factors = problem.sampling, scratch.rows, scratch.factors
    for beam in range(len(scratch.weights)):
        weights, has_imaginary = scratch.weights[beam], problem.has_imaginary[beam]
        directions = whole_vectors(sampling.cuts[beam] * sampling.samples[beam] + 1 + sampling.nulls[beam])
        for part in range(2):
            count = 0
            for column in range(len(weights)):
                real, imag = weights[column].real, weights[column].imag
                of_real, of_imag = (imag, real) if part else (real, -imag)
                if abs(of_real) > _NEGLIGIBLE:
                    rows[count], factors[count], count = 2 * column, of_real, count + 1
                if has_imaginary and abs(of_imag) > _NEGLIGIBLE:
                    rows[count], factors[count], count = 2 * column + 1, of_imag, count + 1
            _sum_rows(problem.basis[layout, beam], rows, factors, count, directions, scratch.field[part])
        mean_power = _mean_power(problem.overlap[layout, beam], weights) if len(problem.overlap) else 0.0
        measure_field(sampling, beam, scratch.field, mean_power, detailed, scratch.power, scratch.figures[beam])


@kernel
def figures_cost(limits: Limits, figures: Floats) -> float:
    """The design's own objective as one number: minus the margin in dB, plus a penalty for each limit exceeded."""
    shortfall, violation, off = -1e9, 0.0, 1e9
    for beam in range(len(figures)):
        shortfall, off = max(shortfall, figures[beam, SLL] - limits.goal_db[beam]), min(off, figures[beam, OFF])
        for figure in range(OFF):
            value = figures[beam, figure]
            excess = max(value - limits.most[beam, figure], limits.least[beam, figure] - value, 0.0)
            violation += limits.weight[beam, figure] * excess
    if limits.gain_per_element_off:
        # Sidelobes only break ties: 200 dB of margin are worth less than one element.
        return PENALTY_PER_DB * violation + limits.gain_per_element_off * (shortfall / 400 - off)
    return PENALTY_PER_DB * violation + shortfall


@kernel
def point_cost(problem: Problem, point: Floats, scratch: Scratch) -> float:
    measure_point(problem, point, False, scratch)
    return figures_cost(problem.limits, scratch.figures)


@kernel
def measure_points(problem: Problem, points: Floats, detailed: bool, scratch: Scratch, figures: Floats) -> None:
    for at in range(len(points)):
        measure_point(problem, points[at], detailed, scratch)
        for beam in range(figures.shape[1]):
            for figure in range(FIGURE_COUNT):
                figures[at, beam, figure] = scratch.figures[beam, figure]


@kernel
def figures_costs(limits: Limits, figures: Floats, costs: Floats) -> None:
    for at in range(len(figures)):
        costs[at] = figures_cost(limits, figures[at])
