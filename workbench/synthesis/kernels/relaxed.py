"""The feed with every setting made continuous: from free variables to weights, and the gradient back."""

import math

from workbench.model.value import Booleans, Complexes, Floats, Integers
from workbench.synthesis.kernels import inner_kernel, kernel
from workbench.synthesis.kernels.duals import COST, LEVEL, ROUNDING_PRESSURE, STIFFNESS, Lagrangian, next_dual, norm_at
from workbench.synthesis.kernels.lagrangian import cost_of_field
from workbench.synthesis.kernels.quasi_newton import Lbfgs, advance
from workbench.synthesis.kernels.records import Record
from workbench.synthesis.kernels.table import ConditionTable

# The stages of one evaluation. Where there is no stored basis, Python does SUM and PULL.
SPREAD, SUM, JUDGE, PULL, GATHER, ADVANCE = range(6)


class RelaxedFeed(Record):
    """A phase is its own variable z. An amplitude or a switch is least + (1 - least)·sin²z, which needs no bounds.

    If `is_cartesian`, a column's amplitude and phase variables are the real and imaginary parts of its weight.
    """

    variable: Integers  # [control, beam, column], or -1
    least: Floats  # [variable]
    is_phase: Booleans
    is_free: Booleans
    is_cartesian: bool
    size: Floats  # [column]
    most_on: float  # of the elements that have a switch
    trim: Complexes  # [beam, column]: the phase of measured attenuators and the loss of measured shifters
    value: Floats  # [variable]; a phase has its cosine here
    slope: Floats  # [variable]: the value's derivative; a phase has its sine here
    weights: Complexes  # [beam, column]
    weight_pull: Complexes  # [beam, column]: the cost's gradient
    gradient: Floats  # [variable]


@inner_kernel
def _spread(feed: RelaxedFeed, point: Floats) -> None:
    """Fill the weights."""
    for at in range(0 if feed.is_cartesian else len(point)):
        cos, sin, span = math.cos(point[at]), math.sin(point[at]), 1 - feed.least[at]
        feed.value[at] = cos if feed.is_phase[at] else feed.least[at] + span * sin * sin
        feed.slope[at] = sin if feed.is_phase[at] else 2 * span * sin * cos
    for beam in range(feed.weights.shape[0]):
        for column in range(feed.weights.shape[1]):
            amplitude, phase, switch = (
                feed.variable[0, beam, column],
                feed.variable[1, beam, column],
                feed.variable[2, beam, column],
            )
            if feed.is_cartesian:
                feed.weights[beam, column] = complex(point[amplitude], point[phase])
                continue
            gain = (feed.value[amplitude] if amplitude >= 0 else 1.0) * (feed.value[switch] if switch >= 0 else 1.0)
            turn = complex(feed.value[phase], feed.slope[phase]) if phase >= 0 else 1 + 0j
            feed.weights[beam, column] = gain * turn * feed.trim[beam, column]


@inner_kernel
def _switch_cost(feed: RelaxedFeed, table: ConditionTable, state: Lagrangian, beam: int) -> float:
    """Enough elements are off; and half-on switches pay for the sidelobe power that rounding them would add."""
    switched, on, undecided = 0.0, 0.0, 0.0
    for column in range(len(feed.size)):
        switch = feed.variable[2, beam, column]
        if switch >= 0:
            value, size = feed.value[switch], feed.size[column]
            switched, on, undecided = switched + size, on + size * value, undecided + size * value * (1 - value)
    if switched == 0:
        return 0.0
    slot = len(state.multipliers) - len(table.goal) + beam
    dual = (
        next_dual(state, slot, (on - feed.most_on) / (feed.most_on + 1), 0.0, 1.0) if feed.most_on < switched else 0.0
    )
    price = state.numbers[ROUNDING_PRESSURE] / ((on + 1) * table.goal[beam] * state.numbers[LEVEL]) ** 2
    for column in range(len(feed.size)):
        switch = feed.variable[2, beam, column]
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
    for beam in range(feed.weights.shape[0]):
        for column in range(feed.weights.shape[1]):
            amplitude, phase, switch = (
                feed.variable[0, beam, column],
                feed.variable[1, beam, column],
                feed.variable[2, beam, column],
            )
            pull = feed.weight_pull[beam, column] * feed.trim[beam, column].conjugate()
            if feed.is_cartesian:
                gradient[amplitude], gradient[phase] = pull.real, pull.imag
                continue
            gain, on = feed.value[amplitude] if amplitude >= 0 else 1.0, feed.value[switch] if switch >= 0 else 1.0
            if phase >= 0:
                pull *= complex(feed.value[phase], -feed.slope[phase])
                gradient[phase] += pull.imag * gain * on
            if amplitude >= 0:
                gradient[amplitude] += pull.real * on * feed.slope[amplitude]
            if switch >= 0:
                gradient[switch] += pull.real * gain * feed.slope[switch]
        cost += _switch_cost(feed, table, state, beam)
    for at in range(len(gradient)):
        gradient[at] *= feed.is_free[at]
    return cost


class StoredField(Record):
    """The field as matrices, and room to work in."""

    basis: Floats  # [polarization, 2·column (+ 1: its imaginary part), sample]
    forms: Complexes  # [beam, form, column, column]: w*·form·w is the square of a norm
    formed: Complexes  # [beam, form, column]: form·w
    field: Floats  # [2·polarization (+ 1: its imaginary part), sample]


@inner_kernel
def _sum_field(feed: RelaxedFeed, table: ConditionTable, state: Lagrangian, stored: StoredField) -> None:
    """And the norms."""
    (beams, columns), basis, field = feed.weights.shape, stored.basis, stored.field
    for beam in range(beams):
        start, stop, weights = table.beam_samples[beam, 0], table.beam_samples[beam, 1], feed.weights[beam]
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
                row, total = stored.forms[beam, form, column], 0j
                for other in range(columns):
                    total += row[other] * weights[other]
                stored.formed[beam, form, column], power = total, power + (weights[column].conjugate() * total).real
            state.amplitude[norm_at(state, beam, table.forms[form])] = math.sqrt(max(power, 1e-30))


@inner_kernel
def _pull_weights(feed: RelaxedFeed, table: ConditionTable, state: Lagrangian, stored: StoredField) -> None:
    """From the cost's gradient in the field and the norms, fill `weight_pull`."""
    (beams, columns), basis, field = feed.weights.shape, stored.basis, stored.field
    for beam in range(beams):
        start, stop = table.beam_samples[beam, 0], table.beam_samples[beam, 1]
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
                norm = norm_at(state, beam, table.forms[form])
                pull += state.pull[norm] / state.amplitude[norm] * stored.formed[beam, form, column]
            feed.weight_pull[beam, column] = pull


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
    for used in range(evaluations):
        if first <= SPREAD:
            _spread(feed, point)
        if first <= SUM <= last:
            _sum_field(feed, table, state, stored)
        if first <= JUDGE <= last:
            state.numbers[COST] = cost_of_field(table, state, stored.field)
        if first <= PULL <= last:
            _pull_weights(feed, table, state, stored)
        if first <= GATHER <= last:
            state.numbers[COST] += _gather(feed, table, state)
        if last == ADVANCE and advance(descent, state.numbers[COST], feed.gradient, tolerance):
            return used
    return evaluations
