"""The feed with every setting made continuous: from free variables to weights, and the gradient back."""

import math

from workbench.model.value import Booleans, Complexes, Floats, Integers
from workbench.synthesis.kernels import inner_kernel, kernel
from workbench.synthesis.kernels.duals import COST, LEVEL, ROUNDING_PRESSURE, STIFFNESS, Lagrangian, next_dual, norm_at
from workbench.synthesis.kernels.gridded import GriddedField, gridded_field, gridded_pull
from workbench.synthesis.kernels.lagrangian import cost_of_field
from workbench.synthesis.kernels.quasi_newton import Lbfgs, advance
from workbench.synthesis.kernels.records import Record
from workbench.synthesis.kernels.stages import AMPLITUDE, PHASE, SWITCH
from workbench.synthesis.kernels.table import INCIDENT, RADIATED, ConditionTable

# The stages of one evaluation. Where the field is neither stored nor gridded, Python does SUM and PULL.
SPREAD, SUM, JUDGE, PULL, GATHER, ADVANCE = range(6)


class RelaxedFeed(Record):
    """A phase is its own variable z. Any other setting is least + span·sin²(z / max(span, 1)), which needs no bounds.

    If `is_cartesian`, a column's amplitude and phase variables are the real and imaginary parts of its weight.
    """

    variable: Integers  # [control, case, column], or -1
    turning: Floats  # [control, case]: the radians by which a unit of its value turns a weight; 0 if it scales it
    least: Floats  # [variable]
    span: Floats
    is_phase: Booleans
    is_free: Booleans
    is_cartesian: bool
    size: Floats  # [column]
    most_on: float  # of the elements that have a switch
    trim: Complexes  # [case, column]: the phase of measured attenuators and the loss of measured shifters
    value: Floats  # [variable]
    slope: Floats  # [variable]: the value's derivative
    turned: Complexes  # [case, column]: the weight without the stages that scale it
    weights: Complexes  # [case, column]
    weight_pull: Complexes  # [case, column]: the cost's gradient
    gradient: Floats  # [variable]


@inner_kernel
def _spread(feed: RelaxedFeed, point: Floats) -> None:
    """Fill the weights."""
    for at in range(0 if feed.is_cartesian else len(point)):
        if feed.is_phase[at]:
            feed.value[at], feed.slope[at] = point[at], 1.0
        else:
            span, pace = feed.span[at], 1 / max(feed.span[at], 1.0)
            cos, sin = math.cos(pace * point[at]), math.sin(pace * point[at])
            feed.value[at], feed.slope[at] = feed.least[at] + span * sin * sin, 2 * span * pace * sin * cos
    for case in range(feed.weights.shape[0]):
        for column in range(feed.weights.shape[1]):
            if feed.is_cartesian:
                real, imag = feed.variable[AMPLITUDE, case, column], feed.variable[PHASE, case, column]
                feed.weights[case, column] = complex(point[real], point[imag])
                continue
            gain, angle, turned = 1.0, 0.0, feed.trim[case, column]
            for control in range(len(feed.variable)):
                variable, turning = feed.variable[control, case, column], feed.turning[control, case]
                if variable >= 0 and turning:
                    angle += turning * feed.value[variable]
                elif variable >= 0:
                    gain *= feed.value[variable]
            if angle:
                turned *= complex(math.cos(angle), math.sin(angle))
            feed.turned[case, column], feed.weights[case, column] = turned, gain * turned


@inner_kernel
def _switch_cost(feed: RelaxedFeed, table: ConditionTable, state: Lagrangian, case: int) -> float:
    """Enough elements are off; and half-on switches pay for the sidelobe power that rounding them would add."""
    switched, on, undecided = 0.0, 0.0, 0.0
    for column in range(len(feed.size)):
        switch = feed.variable[SWITCH, case, column]
        if switch >= 0:
            value, size = feed.value[switch], feed.size[column]
            switched, on, undecided = switched + size, on + size * value, undecided + size * value * (1 - value)
    if switched == 0:
        return 0.0
    slot = len(state.multipliers) - len(table.goal) + case
    dual = (
        next_dual(state, slot, (on - feed.most_on) / (feed.most_on + 1), 0.0, 1.0) if feed.most_on < switched else 0.0
    )
    price = state.numbers[ROUNDING_PRESSURE] / ((on + 1) * table.goal[case] * state.numbers[LEVEL]) ** 2
    for column in range(len(feed.size)):
        switch = feed.variable[SWITCH, case, column]
        if switch >= 0:
            pull = dual / (feed.most_on + 1) + price * (1 - 2 * feed.value[switch] - 2 * undecided / (on + 1))
            feed.gradient[switch] += pull * feed.size[column] * feed.slope[switch]
    return price * undecided + dual * dual / (2 * state.numbers[STIFFNESS])


@inner_kernel
def _gather(feed: RelaxedFeed, table: ConditionTable, state: Lagrangian) -> float:
    """Fill the gradient from `weight_pull`; return the cost that the switches add."""
    gradient, cost = feed.gradient, 0.0
    for at in range(len(gradient)):
        gradient[at] = 0.0
    for case in range(feed.weights.shape[0]):
        for column in range(feed.weights.shape[1]):
            pull, variables = feed.weight_pull[case, column], feed.variable[:, case, column]
            if feed.is_cartesian:
                gradient[variables[AMPLITUDE]] += pull.real
                gradient[variables[PHASE]] += pull.imag
                continue
            pull *= feed.turned[case, column].conjugate()
            for control in range(len(variables)):
                if variables[control] >= 0:
                    turning = feed.turning[control, case]
                    own = (turning * pull.imag if turning else pull.real) * feed.slope[variables[control]]
                    for other in range(len(variables)):
                        if other != control and variables[other] >= 0 and not feed.turning[other, case]:
                            own *= feed.value[variables[other]]
                    gradient[variables[control]] += own
        cost += _switch_cost(feed, table, state, case)
    for at in range(len(gradient)):
        gradient[at] *= feed.is_free[at]
    return cost


class StoredField(Record):
    """The field as matrices, and room to work in."""

    basis: Floats  # [polarization, 2·column (+ 1: its imaginary part), sample]
    forms: Complexes  # [case, form, column, column]: w*·form·w is the square of a norm
    formed: Complexes  # [case, form, column]: form·w
    field: Floats  # [2·polarization (+ 1: its imaginary part), sample]
    grid: GriddedField  # in place of the matrices
    incident: Floats  # [case, column]: the power that each is fed at unit weight; empty unless the field is gridded


@inner_kernel
def _sum_field(feed: RelaxedFeed, table: ConditionTable, state: Lagrangian, stored: StoredField) -> None:
    """And the norms."""
    (cases, columns), basis, field = feed.weights.shape, stored.basis, stored.field
    for case in range(cases):
        start, stop, weights = table.case_samples[case, 0], table.case_samples[case, 1], feed.weights[case]
        for part in range(len(basis)):
            real, imag = field[2 * part, start:stop], field[2 * part + 1, start:stop]
            for at in range(len(real)):
                real[at] = imag[at] = 0.0
            for column in range(columns):
                weight, a, b = (
                    weights[column],
                    basis[part, 2 * column, start:stop],
                    basis[part, 2 * column + 1, start:stop],
                )
                for at in range(len(real)):
                    real[at] += weight.real * a[at] - weight.imag * b[at]
                    imag[at] += weight.real * b[at] + weight.imag * a[at]
        for form in range(len(table.forms)):
            power = 1e-30
            for column in range(columns):
                row, total = stored.forms[case, form, column], 0j
                for other in range(columns):
                    total += row[other] * weights[other]
                stored.formed[case, form, column], power = total, power + (weights[column].conjugate() * total).real
            state.amplitude[norm_at(state, case, table.forms[form])] = math.sqrt(max(power, 1e-30))


@inner_kernel
def _pull_weights(feed: RelaxedFeed, table: ConditionTable, state: Lagrangian, stored: StoredField) -> None:
    """From the cost's gradient in the field and the norms, fill `weight_pull`."""
    (cases, columns), basis, field = feed.weights.shape, stored.basis, stored.field
    for case in range(cases):
        start, stop = table.case_samples[case, 0], table.case_samples[case, 1]
        for column in range(columns):
            along, across = 0.0, 0.0
            for part in range(len(basis)):
                real, imag = field[2 * part, start:stop], field[2 * part + 1, start:stop]
                a, b = basis[part, 2 * column, start:stop], basis[part, 2 * column + 1, start:stop]
                for at in range(len(real)):
                    along += a[at] * real[at] + b[at] * imag[at]
                    across += a[at] * imag[at] - b[at] * real[at]
            pull = complex(along, across)
            for form in range(len(table.forms)):
                norm = norm_at(state, case, table.forms[form])
                pull += state.pull[norm] / state.amplitude[norm] * stored.formed[case, form, column]
            feed.weight_pull[case, column] = pull


@inner_kernel
def _sum_gridded(feed: RelaxedFeed, table: ConditionTable, state: Lagrangian, stored: StoredField) -> None:
    for case in range(len(feed.weights)):
        start, stop, weights, fed = table.case_samples[case, 0], table.case_samples[case, 1], feed.weights[case], 1e-30
        radiated = gridded_field(stored.grid, case, weights, start, stop, stored.field)
        for column in range(len(weights)):
            fed += stored.incident[case, column] * (weights[column].real ** 2 + weights[column].imag ** 2)
        state.amplitude[norm_at(state, case, RADIATED)] = math.sqrt(max(radiated, 1e-30))
        state.amplitude[norm_at(state, case, INCIDENT)] = math.sqrt(fed)


@inner_kernel
def _pull_gridded(feed: RelaxedFeed, table: ConditionTable, state: Lagrangian, stored: StoredField) -> None:
    for case in range(len(feed.weights)):
        start, stop, pull = table.case_samples[case, 0], table.case_samples[case, 1], feed.weight_pull[case]
        radiated, fed = norm_at(state, case, RADIATED), norm_at(state, case, INCIDENT)
        for column in range(len(pull)):
            share = state.pull[fed] / state.amplitude[fed] * stored.incident[case, column]
            pull[column] = share * feed.weights[case, column]
        gridded_pull(
            stored.grid, case, stored.field, start, stop, state.pull[radiated] / state.amplitude[radiated], pull
        )


@kernel
def run_stages(
    descent: Lbfgs,
    feed: RelaxedFeed,
    table: ConditionTable,
    state: Lagrangian,
    stored: StoredField,
    point: Floats,
    first: int,
    last: int,
    evaluations: int,
    tolerance: float,
) -> int:
    """The evaluations used: fewer than allowed if the descent has converged. To advance, `point` is its trial."""
    is_gridded = len(stored.incident) > 0
    for used in range(evaluations):
        if first <= SPREAD:
            _spread(feed, point)
        if first <= SUM <= last and is_gridded:
            _sum_gridded(feed, table, state, stored)
        elif first <= SUM <= last:
            _sum_field(feed, table, state, stored)
        if first <= JUDGE <= last:
            state.numbers[COST] = cost_of_field(table, state, stored.field)
        if first <= PULL <= last and is_gridded:
            _pull_gridded(feed, table, state, stored)
        elif first <= PULL <= last:
            _pull_weights(feed, table, state, stored)
        if first <= GATHER <= last:
            state.numbers[COST] += _gather(feed, table, state)
        if last == ADVANCE and advance(descent, state.numbers[COST], feed.gradient, tolerance):
            return used
    return evaluations
