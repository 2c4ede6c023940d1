"""The feed with every setting made continuous: from free variables to weights, and the gradient back."""

import math
from typing import NamedTuple

from workbench.model.value import Booleans, Complexes, Floats, Integers
from workbench.synthesis.kernels import kernel
from workbench.synthesis.kernels.lagrangian import LEVEL, ROUNDING_PRESSURE, STIFFNESS, Lagrangian, field_cost, press
from workbench.synthesis.kernels.mask import Mask
from workbench.synthesis.kernels.quasi_newton import Descent, advance


class RelaxedFeed(NamedTuple):
    """A phase is its own variable z. An amplitude or a switch is least + (1 - least)·sin²z, which needs no bounds."""

    variable: Integers  # [control, beam, column], or -1
    least: Floats  # [variable]
    is_phase: Booleans
    is_free: Booleans
    size: Floats  # [column]
    most_on: float  # of the elements that have a switch
    value: Floats  # [variable]; a phase has its cosine here
    slope: Floats  # [variable]: the value's derivative; a phase has its sine here
    weights: Complexes  # [beam, column]
    weight_pull: Complexes  # [beam, column]: the cost's gradient
    gradient: Floats  # [variable]


@kernel
def spread(feed: RelaxedFeed, point: Floats) -> None:
    """Fill the weights."""
    for at in range(len(point)):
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
            gain = (feed.value[amplitude] if amplitude >= 0 else 1.0) * (feed.value[switch] if switch >= 0 else 1.0)
            feed.weights[beam, column] = gain * complex(feed.value[phase], feed.slope[phase]) if phase >= 0 else gain


@kernel
def _switch_cost(feed: RelaxedFeed, mask: Mask, state: Lagrangian, beam: int) -> float:
    """Enough elements are off; and half-on switches pay for the sidelobe power that rounding them would add."""
    switched, on, undecided = 0.0, 0.0, 0.0
    for column in range(len(feed.size)):
        switch = feed.variable[2, beam, column]
        if switch >= 0:
            value, size = feed.value[switch], feed.size[column]
            switched, on, undecided = switched + size, on + size * value, undecided + size * value * (1 - value)
    if switched == 0:
        return 0.0
    slot = len(state.multipliers) - 2 * (len(mask.goal) - beam) + 1
    force = press(state, slot, (on - feed.most_on) / (feed.most_on + 1)) if feed.most_on < switched else 0.0
    price = state.numbers[ROUNDING_PRESSURE] / ((on + 1) * mask.goal[beam] * state.numbers[LEVEL]) ** 2
    for column in range(len(feed.size)):
        switch = feed.variable[2, beam, column]
        if switch >= 0:
            pull = force / (feed.most_on + 1) + price * (1 - 2 * feed.value[switch] - 2 * undecided / (on + 1))
            feed.gradient[switch] += pull * feed.size[column] * feed.slope[switch]
    return price * undecided + force * force / (2 * state.numbers[STIFFNESS])


@kernel
def gather(feed: RelaxedFeed, mask: Mask, state: Lagrangian) -> float:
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
            pull = feed.weight_pull[beam, column]
            gain, on = feed.value[amplitude] if amplitude >= 0 else 1.0, feed.value[switch] if switch >= 0 else 1.0
            if phase >= 0:
                pull *= complex(feed.value[phase], -feed.slope[phase])
                gradient[phase] += pull.imag * gain * on
            if amplitude >= 0:
                gradient[amplitude] += pull.real * on * feed.slope[amplitude]
            if switch >= 0:
                gradient[switch] += pull.real * gain * feed.slope[switch]
        cost += _switch_cost(feed, mask, state, beam)
    for at in range(len(gradient)):
        gradient[at] *= feed.is_free[at]
    return cost


@kernel
def dense_cost(
    feed: RelaxedFeed, mask: Mask, state: Lagrangian, basis: Floats, overlap: Complexes, field: Floats
) -> float:
    """The cost of the weights, on a stored basis[2·column (+ 1: its imaginary part), sample]."""
    beams, columns = feed.weights.shape
    for beam in range(beams):
        start, stop = mask.beam_samples[beam, 0], mask.beam_samples[beam, 1]
        real, imag, state.mean_power[beam] = field[0, start:stop], field[1, start:stop], 0.0
        for at in range(len(real)):
            real[at] = imag[at] = 0.0
        for column in range(columns):
            weight, a, b = feed.weights[beam, column], basis[2 * column, start:stop], basis[2 * column + 1, start:stop]
            for at in range(len(real)):
                real[at] += weight.real * a[at] - weight.imag * b[at]
                imag[at] += weight.real * b[at] + weight.imag * a[at]
            row = 0j
            for other in range(columns if mask.least_directivity[beam] else 0):
                row += overlap[beam, column, other] * feed.weights[beam, other]
            feed.weight_pull[beam, column] = row
            state.mean_power[beam] += (weight.conjugate() * row).real
    cost = field_cost(mask, state, field)
    for beam in range(beams):
        start, stop = mask.beam_samples[beam, 0], mask.beam_samples[beam, 1]
        real, imag = field[0, start:stop], field[1, start:stop]
        for column in range(columns):
            a, b, along, across = basis[2 * column, start:stop], basis[2 * column + 1, start:stop], 0.0, 0.0
            for at in range(len(real)):
                along += a[at] * real[at] + b[at] * imag[at]
                across += a[at] * imag[at] - b[at] * real[at]
            feed.weight_pull[beam, column] = (
                complex(along, across) + 2 * state.mean_pull[beam] * feed.weight_pull[beam, column]
            )
    return cost


@kernel
def descend_dense(
    descent: Descent,
    feed: RelaxedFeed,
    mask: Mask,
    state: Lagrangian,
    basis: Floats,
    overlap: Complexes,
    field: Floats,
    evaluations: int,
    tolerance: float,
) -> int:
    """The number of evaluations used: fewer than allowed if the descent has converged."""
    for used in range(evaluations):
        spread(feed, descent.trial)
        cost = dense_cost(feed, mask, state, basis, overlap, field) + gather(feed, mask, state)
        if advance(descent, cost, feed.gradient, tolerance):
            return used
    return evaluations
