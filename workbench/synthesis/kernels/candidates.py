"""From a point of the unit cube to a design's settings, its figures and its cost."""

import math

import numpy as np

from workbench.model.value import Complexes, Floats, Integers
from workbench.synthesis.kernels import inner_kernel, kernel, small_kernel
from workbench.synthesis.kernels.figures import (
    EXCESS,
    FIGURE_COUNT,
    GAIN_LOSS,
    MEAN_SLL,
    MEAN_SQUARED_SLL,
    OFF,
    SLL,
    Sampling,
    measure_field,
)
from workbench.synthesis.kernels.quick_cost import ERROR_ROOM, LIMIT_KINDS, LOSS, check_limits, fold, highest_sidelobe
from workbench.synthesis.kernels.records import Record
from workbench.synthesis.kernels.stages import PHASE, SWITCH, Stages
from workbench.synthesis.kernels.table import INCIDENT, NORMS, UNIT, ConditionTable
from workbench.synthesis.kernels.vectors import LANES, aligned_zeros, padded

PENALTY_PER_DB = 20.0
_DB_PER_NEPER = 20 / math.log(10)
_NEGLIGIBLE = 1e-12


class Genome(Record):
    """The genes are the settings of each stage in turn, and last the layout if there is a choice."""

    first_gene: Integers  # [control + 1]
    setting: Integers  # [layout, control, case, column]
    size: Integers  # [layout, column]: elements in the column
    stages: Stages
    least_amplitude: float
    min_off: int


class Limits(Record):
    """[case, figure]"""

    least: Floats
    most: Floats
    weight: Floats  # dB of violation per unit of excess; 0 where there is no limit
    goal_db: Floats  # [case]
    gain_per_element_off: float  # 0 unless the objective is the fewest elements
    gain_weight: float  # 0 unless the objective is a gain


class CandidateTables(Record):
    """The main lobes are measured on `sampling`'s cuts, and all else on the condition table."""

    genome: Genome
    sampling: Sampling
    limits: Limits
    table: ConditionTable
    sigmas: float
    basis: Floats  # [layout, polarization, 2·column (+ 1: its imaginary part), sample], float32; empty if too large
    has_imaginary: Integers  # [case]: symmetric arrays have a real basis
    forms: Complexes  # [layout, case, form, column, column]


class Scratch(Record):
    values: Floats
    states: Integers  # [control, setting]
    gains: Complexes  # [control, setting], of continuous controls
    weights: Complexes
    rows: Integers
    factors: Floats
    field: Floats
    folded: Floats  # `field` itself unless that needs `fold`
    needs_folding: bool
    norms: Floats
    missed: Floats
    power: Floats
    figures: Floats


def new_scratch(problem: CandidateTables) -> Scratch:
    (_, controls, cases, columns), samples = problem.genome.setting.shape, len(problem.table.noise) + LANES
    field, needs_folding = (
        aligned_zeros(2 * problem.basis.shape[1], samples),
        problem.basis.shape[1] > 1 or problem.sigmas > 0,
    )
    return Scratch(
        np.zeros((controls, cases * columns)),
        np.zeros((controls, cases * columns), np.int64),
        np.zeros((controls, cases * columns), np.complex128),
        np.zeros((cases, columns), np.complex128),
        np.zeros(2 * columns + 4, np.uint64),
        np.zeros(2 * columns + 4, np.float32),
        field,
        aligned_zeros(2, samples) if needs_folding else field,
        needs_folding,
        np.zeros((cases, NORMS + 1)),
        np.zeros(LOSS + 1),
        aligned_zeros(padded(problem.sampling.samples.max())),
        np.zeros((cases, FIGURE_COUNT)),
    )


@small_kernel
def _state(gene: float, states: int) -> int:
    return min(max(int(gene * states), 0), states - 1)


@small_kernel
def _count_off(index: Integers, size: Integers, on: Floats) -> int:
    off = 0
    for column in range(len(index)):
        if index[column] >= 0 and on[index[column]] == 0:
            off += size[column]
    return off


@inner_kernel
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


@small_kernel
def _decode_stage(genome: Genome, control: int, genes: Floats, scratch: Scratch) -> None:
    first = genome.stages.first_state[control]
    states, values = genome.stages.first_state[control + 1] - first, scratch.values[control]
    for setting in range(len(genes)):
        if states:
            state = _state(genes[setting], states)
            if control == PHASE:  # The middle of a gene's range is 0°.
                state += states // 2 - (states if state + states // 2 >= states else 0)
            scratch.states[control, setting], values[setting] = first + state, genome.stages.values[first + state]
        elif control == PHASE:
            values[setting] = 2 * math.pi * (genes[setting] - 0.5)
            angle = np.float32(values[setting])
            scratch.gains[control, setting] = complex(math.cos(angle), math.sin(angle))
        else:
            values[setting] = genome.least_amplitude + genes[setting] * (1 - genome.least_amplitude)
            scratch.gains[control, setting] = values[setting]


@inner_kernel
def _decode(genome: Genome, point: Floats, scratch: Scratch) -> int:
    """Fill the scratch's values, weights and OFF figures; return the layout."""
    first, on, stages = genome.first_gene, scratch.values[SWITCH], genome.stages
    layout = _state(point[-1], len(genome.setting)) if len(genome.setting) > 1 else 0
    index, size = genome.setting[layout], genome.size[layout]
    for control in range(len(index)):
        _decode_stage(genome, control, point[first[control] : first[control + 1]], scratch)
    for case in range(index.shape[1]):
        switches, weights = index[SWITCH, case], scratch.weights[case]
        if first[SWITCH + 1] > first[SWITCH]:
            if _count_off(switches, size, on) < genome.min_off:
                _switch_off_enough(switches, size, point[first[SWITCH] :], on, genome.min_off)
            scratch.figures[case, OFF] = _count_off(switches, size, on)
        for column in range(len(size)):
            weights[column] = on[switches[column]] if switches[column] >= 0 else 1.0
        for control in range(len(index)):
            if control != SWITCH and first[control + 1] > first[control]:
                has_states = stages.first_state[control + 1] > stages.first_state[control]
                for column in range(len(size)):
                    setting = index[control, case, column]
                    if setting >= 0 and has_states:
                        weights[column] *= stages.gains[case, scratch.states[control, setting]]
                    elif setting >= 0:
                        weights[column] *= scratch.gains[control, setting]
    return layout


@inner_kernel
def _sum_rows(basis: Floats, rows: Integers, factors: Floats, count: int, start: int, total: Floats) -> None:
    """Four rows at a time, which saves most of the loads and stores of the total."""
    for at in range(len(total)):
        total[at] = 0
    for spare in range(count, count + 3):
        rows[spare], factors[spare] = 0, 0
    for first in range(0, count, 4):
        a, b, c, d = (
            basis[rows[first], start:],
            basis[rows[first + 1], start:],
            basis[rows[first + 2], start:],
            basis[rows[first + 3], start:],
        )
        fa, fb, fc, fd = factors[first], factors[first + 1], factors[first + 2], factors[first + 3]
        for at in range(len(total)):
            total[at] += fa * a[at] + fb * b[at] + fc * c[at] + fd * d[at]


@inner_kernel
def _norm(form: Complexes, weights: Complexes) -> float:
    total = 0.0
    for column in range(len(weights)):
        row = 0.5 * form[column, column] * weights[column]
        for other in range(column):
            row += form[column, other] * weights[other]
        total += weights[column].real * row.real + weights[column].imag * row.imag
    return math.sqrt(max(2 * total, 1e-30))


@inner_kernel
def _measure_case(problem: CandidateTables, case: int, detailed: bool, scratch: Scratch) -> None:
    """From the scratch's field and norms, fill the case's figures."""
    table, norms, figures, missed = problem.table, scratch.norms[case], scratch.figures[case], scratch.missed
    norms[UNIT], norms[ERROR_ROOM] = 1.0, problem.sigmas * norms[INCIDENT]
    if scratch.needs_folding:
        fold(table, scratch.field, case, norms[ERROR_ROOM], scratch.folded)
    measure_field(problem.sampling, case, scratch.folded, table.case_samples[case, 0], detailed, scratch.power, figures)
    if table.case_cuts[case, 1] > table.case_cuts[case, 0] or table.case_rows[case, 1] > table.case_rows[case, 0]:
        _, darkness = check_limits(table, scratch.folded, case, norms, 1.0, len(norms), missed)
        figures[EXCESS], figures[GAIN_LOSS] = 0.0, _DB_PER_NEPER * missed[LOSS]
        for kind in range(LIMIT_KINDS):
            figures[EXCESS] += _DB_PER_NEPER * math.log(1 + missed[kind])
        in_regions = max(highest_sidelobe(table, scratch.folded, case), darkness)
        if in_regions > 0:
            figures[SLL] = figures[MEAN_SLL] = _DB_PER_NEPER / 2 * math.log(in_regions)
            figures[MEAN_SQUARED_SLL] = figures[SLL] ** 2
    else:
        figures[GAIN_LOSS] = -1e3


@inner_kernel
def measure_point(problem: CandidateTables, point: Floats, detailed: bool, scratch: Scratch) -> None:
    """Fill `scratch.figures[case, figure]`. Without a stored basis, the point's field must be in the scratch."""
    is_stored = len(problem.basis) > 0
    layout = _decode(problem.genome, point, scratch) if is_stored else 0
    table, rows, factors = problem.table, scratch.rows, scratch.factors
    for case in range(len(scratch.weights)):
        weights, has_imaginary = scratch.weights[case], problem.has_imaginary[case]
        start, stop = table.case_samples[case, 0], table.case_samples[case, 1]
        for part in range(len(scratch.field) * is_stored):
            count = 0
            for column in range(len(weights)):
                real, imag = weights[column].real, weights[column].imag
                of_real, of_imag = (imag, real) if part & 1 else (real, -imag)
                if abs(of_real) > _NEGLIGIBLE:
                    rows[count], factors[count], count = 2 * column, of_real, count + 1
                if has_imaginary and abs(of_imag) > _NEGLIGIBLE:
                    rows[count], factors[count], count = 2 * column + 1, of_imag, count + 1
            _sum_rows(problem.basis[layout, part // 2], rows, factors, count, start, scratch.field[part, start:stop])
        for form in range(len(table.forms) * is_stored):
            scratch.norms[case, table.forms[form]] = _norm(problem.forms[layout, case, form], weights)
        _measure_case(problem, case, detailed, scratch)


@inner_kernel
def figures_cost(limits: Limits, figures: Floats) -> float:
    """The design's own objective as one number, in dB of margin, plus a penalty for each limit exceeded."""
    shortfall, loss, violation, off = -1e9, -1e9, 0.0, 1e9
    for case in range(len(figures)):
        shortfall, off = max(shortfall, figures[case, SLL] - limits.goal_db[case]), min(off, figures[case, OFF])
        loss = max(loss, figures[case, GAIN_LOSS])
        for figure in range(EXCESS + 1):
            value = figures[case, figure]
            excess = max(value - limits.most[case, figure], limits.least[case, figure] - value, 0.0)
            violation += limits.weight[case, figure] * excess
    if limits.gain_per_element_off:
        # Sidelobes only break ties: 200 dB of margin are worth less than one element.
        return PENALTY_PER_DB * violation + limits.gain_per_element_off * (shortfall / 400 - off)
    return PENALTY_PER_DB * violation + (limits.gain_weight * loss if limits.gain_weight else shortfall)


@inner_kernel
def point_cost(problem: CandidateTables, point: Floats, scratch: Scratch) -> float:
    measure_point(problem, point, False, scratch)
    return figures_cost(problem.limits, scratch.figures)


@kernel
def measure_points(problem: CandidateTables, points: Floats, detailed: bool, scratch: Scratch, figures: Floats) -> None:
    for at in range(len(points)):
        measure_point(problem, points[at], detailed, scratch)
        for case in range(figures.shape[1]):
            for figure in range(FIGURE_COUNT):
                figures[at, case, figure] = scratch.figures[case, figure]


@kernel
def figures_costs(limits: Limits, figures: Floats, costs: Floats) -> None:
    for at in range(len(figures)):
        costs[at] = figures_cost(limits, figures[at])


@kernel
def decode_point(genome: Genome, point: Floats, scratch: Scratch) -> int:
    return _decode(genome, point, scratch)
