"""Simulated annealing on the hardware codes. A move updates the field by the columns that it changes, and no more."""

import math

import numpy as np

from workbench.synthesis.kernels import kernel
from workbench.synthesis.kernels.code_moves import Chain, Codes, column_weight, list_changed_columns, propose, set_code
from workbench.synthesis.kernels.mask import Mask
from workbench.synthesis.kernels.quick_cost import LIMIT_KINDS, check_main_lobes, highest_sidelobe, sidelobe_sum
from workbench.synthesis.kernels.random_bits import uniform

# `numbers`
TEMPERATURE, COOLING, LEVEL, COST, BEST_LEVEL, BEST_MISSED = range(6)
# `beams[side, beam]`; how far each kind of limit is missed comes first.
_SUM, _SKIRT_HIGHEST, _MEAN_POWER = LIMIT_KINDS, LIMIT_KINDS + 1, LIMIT_KINDS + 2
BEAM_NUMBERS = LIMIT_KINDS + 3


@kernel
def _trial_field(codes: Codes, mask: Mask, chain: Chain, beam: int) -> None:
    start, stop, source = mask.beam_samples[beam, 0], mask.beam_samples[beam, 1], chain.side[beam]
    real, imag = chain.field[1 - source, 0, start:stop], chain.field[1 - source, 1, start:stop]
    old_real, old_imag, count = (
        chain.field[source, 0, start:stop],
        chain.field[source, 1, start:stop],
        chain.changed_count[beam],
    )
    for first in range(0, count, 2):
        second = min(first + 1, count - 1)
        one, two = chain.steps[beam, first], chain.steps[beam, second] * (second > first)
        p, q, r, s = np.float32(one.real), np.float32(one.imag), np.float32(two.real), np.float32(two.imag)
        row, other = 2 * chain.changed[beam, first], 2 * chain.changed[beam, second]
        a, b = codes.basis[row, start:stop], codes.basis[row + 1, start:stop]
        c, d = codes.basis[other, start:stop], codes.basis[other + 1, start:stop]
        if first == 0:
            for at in range(len(real)):
                real[at] = old_real[at] + p * a[at] - q * b[at] + r * c[at] - s * d[at]
            for at in range(len(real)):
                imag[at] = old_imag[at] + p * b[at] + q * a[at] + r * d[at] + s * c[at]
        else:
            for at in range(len(real)):
                real[at] += p * a[at] - q * b[at] + r * c[at] - s * d[at]
            for at in range(len(real)):
                imag[at] += p * b[at] + q * a[at] + r * d[at] + s * c[at]


@kernel
def _trial_mean_power(codes: Codes, chain: Chain, beam: int) -> float:
    mean = chain.beams[chain.side[beam], beam, _MEAN_POWER]
    for first in range(chain.changed_count[beam]):
        column = chain.changed[beam, first]
        row = 2 * chain.radiated[beam, column]
        for second in range(chain.changed_count[beam]):
            row += codes.overlap[beam, column, chain.changed[beam, second]] * chain.steps[beam, second]
        mean += (chain.steps[beam, first].conjugate() * row).real
    return mean


@kernel
def _penalties(chain: Chain, side: int, beam: int) -> float:
    total = 0.0
    for kind in range(LIMIT_KINDS):
        total += chain.penalty[beam, kind] * chain.beams[side, beam, kind]
    return total


@kernel
def _finish_beam(mask: Mask, chain: Chain, side: int, beam: int, norm: int) -> float:
    """Add the main lobe's part to a side's numbers; returns what it adds to the sum."""
    own = chain.beams[side, beam]
    extra, own[_SKIRT_HIGHEST] = check_main_lobes(
        mask, chain.field[side], beam, own[_MEAN_POWER], chain.numbers[LEVEL], norm, own
    )
    own[_SUM] += extra
    return extra


@kernel
def _trial_cost(codes: Codes, mask: Mask, chain: Chain, norm: int, allowed: float) -> float:
    """The trial's cost; or infinity, as soon as it is sure to be more than `allowed`."""
    total, penalty, beams = 1e-30, 0.0, len(chain.side)
    for beam in range(beams):
        if chain.changed_count[beam] == 0:
            total += chain.beams[chain.side[beam], beam, _SUM]
            penalty += _penalties(chain, chain.side[beam], beam)
    most = math.exp(min(norm * (allowed - penalty), 600.0))
    for beam in range(beams):
        if chain.changed_count[beam]:
            side = 1 - chain.side[beam]
            _trial_field(codes, mask, chain, beam)
            chain.beams[side, beam, _SUM] = sidelobe_sum(mask, chain.field[side], beam, chain.numbers[LEVEL], norm)
            total += chain.beams[side, beam, _SUM]
            if total > most:
                return math.inf
    for beam in range(beams):
        if chain.changed_count[beam]:
            side = 1 - chain.side[beam]
            if mask.least_directivity[beam]:
                chain.beams[side, beam, _MEAN_POWER] = _trial_mean_power(codes, chain, beam)
            total += _finish_beam(mask, chain, side, beam, norm)
            penalty += _penalties(chain, side, beam)
    return math.log(total) / norm + penalty


@kernel
def _current_level(mask: Mask, chain: Chain) -> float:
    """The highest sidelobe amplitude over its goal."""
    level = 1e-6
    for beam in range(len(chain.side)):
        side = chain.side[beam]
        power = max(highest_sidelobe(mask, chain.field[side], beam), chain.beams[side, beam, _SKIRT_HIGHEST])
        level = max(level, math.sqrt(power) / mask.goal[beam])
    return level


@kernel
def _keep_if_best(mask: Mask, chain: Chain) -> None:
    missed, numbers = 0.0, chain.numbers
    for beam in range(len(chain.side)):
        for kind in range(LIMIT_KINDS):
            missed += chain.beams[chain.side[beam], beam, kind]
    if missed <= numbers[BEST_MISSED]:
        level = _current_level(mask, chain)
        if missed < numbers[BEST_MISSED] or level < numbers[BEST_LEVEL]:
            numbers[BEST_MISSED], numbers[BEST_LEVEL] = missed, level
            for variable in range(len(chain.code)):
                chain.best_code[variable] = chain.code[variable]


@kernel
def _begin_stage(mask: Mask, chain: Chain, norm: int) -> None:
    """Scale the sums to the present level, and cost the present state anew."""
    chain.numbers[LEVEL], total, penalty = _current_level(mask, chain), 1e-30, 0.0
    for beam in range(len(chain.side)):
        side = chain.side[beam]
        chain.beams[side, beam, _SUM] = sidelobe_sum(mask, chain.field[side], beam, chain.numbers[LEVEL], norm)
        _finish_beam(mask, chain, side, beam, norm)
        total, penalty = total + chain.beams[side, beam, _SUM], penalty + _penalties(chain, side, beam)
    chain.numbers[COST] = math.log(total) / norm + penalty


@kernel
def refresh(codes: Codes, mask: Mask, chain: Chain) -> None:
    """Sum the fields from nothing, which also clears the rounding errors that moves leave."""
    for beam in range(len(chain.side)):
        chain.side[beam], start, stop, mean = 0, mask.beam_samples[beam, 0], mask.beam_samples[beam, 1], 0.0
        real, imag = chain.field[0, 0, start:stop], chain.field[0, 1, start:stop]
        for at in range(len(real)):
            real[at] = imag[at] = 0
        for column in range(len(codes.size)):
            weight = chain.weights[beam, column] = column_weight(codes, chain, beam, column)
            a, b = codes.basis[2 * column, start:stop], codes.basis[2 * column + 1, start:stop]
            p, q = np.float32(weight.real), np.float32(weight.imag)
            for at in range(len(real) if weight != 0 else 0):
                real[at] += p * a[at] - q * b[at]
                imag[at] += p * b[at] + q * a[at]
        for column in range(len(codes.size) if mask.least_directivity[beam] else 0):
            row = 0j
            for other in range(len(codes.size)):
                row += codes.overlap[beam, column, other] * chain.weights[beam, other]
            chain.radiated[beam, column], mean = row, mean + (chain.weights[beam, column].conjugate() * row).real
        chain.beams[0, beam, _MEAN_POWER] = mean
        _finish_beam(mask, chain, 0, beam, 8)
    _keep_if_best(mask, chain)


@kernel
def _move(codes: Codes, mask: Mask, chain: Chain, min_off: int, norm: int) -> None:
    changes, numbers, allowed, cost = propose(codes, chain), chain.numbers, -math.inf, math.inf
    enough_off = True
    for beam in range(len(chain.side)):
        chain.changed_count[beam], enough_off = 0, enough_off and chain.off[beam] >= min_off
    if enough_off:
        allowed = numbers[COST] - numbers[TEMPERATURE] * math.log(1 - uniform(chain.random))
        cost = (
            _trial_cost(codes, mask, chain, norm, allowed)
            if list_changed_columns(codes, chain, changes)
            else numbers[COST]
        )
    if cost > allowed:
        for change in range(changes - 1, -1, -1):
            set_code(codes, chain, chain.changes[change, 0], chain.changes[change, 1])
        for beam in range(len(chain.side)):
            for at in range(chain.changed_count[beam]):
                chain.weights[beam, chain.changed[beam, at]] = column_weight(
                    codes, chain, beam, chain.changed[beam, at]
                )
        return
    for beam in range(len(chain.side)):
        chain.side[beam] ^= chain.changed_count[beam] > 0
        for at in range(chain.changed_count[beam] if mask.least_directivity[beam] else 0):
            row, step = codes.overlap[beam, chain.changed[beam, at]], chain.steps[beam, at]
            for column in range(len(row)):
                chain.radiated[beam, column] += row[column].conjugate() * step
    if cost != numbers[COST]:
        numbers[COST] = cost
        _keep_if_best(mask, chain)


@kernel
def anneal(codes: Codes, mask: Mask, chain: Chain, min_off: int, norm: int, stages: int, moves: int) -> None:
    """After each stage of `moves`, cool, and move each penalty towards where its limit is missed half the time."""
    for _ in range(stages):
        _begin_stage(mask, chain, norm)
        for move in range(moves):
            _move(codes, mask, chain, min_off, norm)
            for beam in range(len(chain.side) if move % 16 == 0 else 0):
                for kind in range(LIMIT_KINDS):
                    chain.missing_moves[beam, kind] += 16 * (chain.beams[chain.side[beam], beam, kind] > 0)
        chain.numbers[TEMPERATURE] *= chain.numbers[COOLING]
        for beam in range(len(chain.side)):
            for kind in range(LIMIT_KINDS):
                factor = math.exp(0.2 * (chain.missing_moves[beam, kind] / moves - 0.4))
                chain.penalty[beam, kind] = min(max(chain.penalty[beam, kind] * factor, 0.5), 40.0)
                chain.missing_moves[beam, kind] = 0
