"""Simulated annealing on the hardware codes. A move updates the field by the columns that it changes, and no more."""

import math

import numpy as np

from workbench.synthesis.kernels import inner_kernel, kernel, small_kernel
from workbench.synthesis.kernels.code_moves import Chain, Codes, column_weight, list_changed_columns, propose, set_code
from workbench.synthesis.kernels.quick_cost import (
    ERROR_ROOM,
    LIMIT_KINDS,
    LOSS,
    check_limits,
    fold,
    highest_sidelobe,
    sidelobe_sum,
)
from workbench.synthesis.kernels.random_bits import uniform
from workbench.synthesis.kernels.table import INCIDENT, NORMS, UNIT, ConditionTable

# `numbers`. The best state's SCORE is its sidelobe level, or its loss of gain, in nepers. While sidelobes are held and
# gain is raised, LOBE_PRICE is what they cost, and IS_HIGH says whether they are now over their goal.
TEMPERATURE, COOLING, SIGMAS, LEVEL, COST, BEST_SCORE, BEST_MISSED, LOBE_PRICE, IS_HIGH = range(9)
# `cases[side, case]`: what `check_limits` fills, then these, then the norms.
_SUM, _SKIRT_HIGHEST, _NORMS = LOSS + 1, LOSS + 2, LOSS + 3
CASE_NUMBERS = _NORMS + NORMS + 1
# Each price moves towards where its limit is missed for this share of the moves.
_MISSED_SHARE, _ADAPTION = 0.4, 0.2


@small_kernel
def _trial_field(codes: Codes, table: ConditionTable, chain: Chain, case: int, part: int) -> None:
    start, stop, source = table.case_samples[case, 0], table.case_samples[case, 1], chain.side[case]
    real, imag = chain.field[1 - source, 2 * part, start:stop], chain.field[1 - source, 2 * part + 1, start:stop]
    old_real, old_imag = chain.field[source, 2 * part, start:stop], chain.field[source, 2 * part + 1, start:stop]
    count, basis, unit = chain.changed_count[case], codes.basis[part], codes.basis_unit
    for first in range(0, count, 2):
        second = min(first + 1, count - 1)
        one, two = chain.steps[case, first] * unit, chain.steps[case, second] * (unit if second > first else 0.0)
        p, q, r, s = np.float32(one.real), np.float32(one.imag), np.float32(two.real), np.float32(two.imag)
        row, other = 2 * chain.changed[case, first], 2 * chain.changed[case, second]
        a, b = basis[row, start:stop], basis[row + 1, start:stop]
        c, d = basis[other, start:stop], basis[other + 1, start:stop]
        if first == 0:
            for at in range(len(real)):
                w, x, y, z = np.float32(a[at]), np.float32(b[at]), np.float32(c[at]), np.float32(d[at])
                real[at] = old_real[at] + p * w - q * x + r * y - s * z
                imag[at] = old_imag[at] + p * x + q * w + r * z + s * y
        else:
            for at in range(len(real)):
                w, x, y, z = np.float32(a[at]), np.float32(b[at]), np.float32(c[at]), np.float32(d[at])
                real[at] += p * w - q * x + r * y - s * z
                imag[at] += p * x + q * w + r * z + s * y


@small_kernel
def _trial_norm(codes: Codes, chain: Chain, case: int, form: int, norm: float) -> float:
    power = norm * norm
    for first in range(chain.changed_count[case]):
        column = chain.changed[case, first]
        row = 2 * chain.formed[case, form, column]
        for second in range(chain.changed_count[case]):
            row += codes.forms[case, form, column, chain.changed[case, second]] * chain.steps[case, second]
        power += (chain.steps[case, first].conjugate() * row).real
    return math.sqrt(max(power, 1e-30))


@small_kernel
def _penalties(chain: Chain, side: int, case: int) -> float:
    total = 0.0
    for kind in range(LIMIT_KINDS):
        total += chain.penalty[case, kind] * chain.cases[side, case, kind]
    return total


@inner_kernel
def _sum_case(table: ConditionTable, chain: Chain, side: int, case: int, norm: int) -> float:
    """Once a side's field and norms are in place: the sum over its sidelobes."""
    own = chain.cases[side, case]
    own[_NORMS + UNIT], own[_NORMS + ERROR_ROOM] = 1.0, chain.numbers[SIGMAS] * own[_NORMS + INCIDENT]
    if chain.needs_folding:
        fold(table, chain.field[side], case, own[_NORMS + ERROR_ROOM], chain.folded[side])
    own[_SUM] = sidelobe_sum(table, chain.folded[side], case, chain.numbers[LEVEL], norm)
    return own[_SUM]


@inner_kernel
def _finish_case(table: ConditionTable, chain: Chain, side: int, case: int, norm: int) -> float:
    """Add the limits and the main lobe's part to a side's numbers; returns what that adds to the sum."""
    own, level = chain.cases[side, case], chain.numbers[LEVEL]
    extra, own[_SKIRT_HIGHEST] = check_limits(table, chain.folded[side], case, own[_NORMS:], level, norm, own)
    own[_SUM] += extra
    return extra


@small_kernel
def _cost(table: ConditionTable, chain: Chain, total: float, norm: int, loss: float) -> float:
    lobes = math.log(total) / norm
    return chain.numbers[LOBE_PRICE] * lobes + table.gain_weight * loss if table.gain_weight else lobes


@inner_kernel
def _trial_cost(codes: Codes, table: ConditionTable, chain: Chain, norm: int, allowed: float) -> float:
    """The trial's cost; or infinity, as soon as it is sure to be more than `allowed`."""
    total, penalty, loss, cases = 1e-30, 0.0, -1e3, len(chain.side)
    for case in range(cases):
        if chain.changed_count[case] == 0:
            own = chain.cases[chain.side[case], case]
            total, loss, penalty = (
                total + own[_SUM],
                max(loss, own[LOSS]),
                penalty + _penalties(chain, chain.side[case], case),
            )
    most = math.inf if table.gain_weight else math.exp(min(norm * (allowed - penalty), 600.0))
    for case in range(cases):
        if chain.changed_count[case]:
            side = 1 - chain.side[case]
            for part in range(len(codes.basis)):
                _trial_field(codes, table, chain, case, part)
            for form in range(len(table.forms)):
                at = _NORMS + table.forms[form]
                chain.cases[side, case, at] = _trial_norm(codes, chain, case, form, chain.cases[1 - side, case, at])
            total += _sum_case(table, chain, side, case, norm)
            if total > most:
                return math.inf
    for case in range(cases):
        if chain.changed_count[case]:
            side = 1 - chain.side[case]
            total += _finish_case(table, chain, side, case, norm)
            loss, penalty = max(loss, chain.cases[side, case, LOSS]), penalty + _penalties(chain, side, case)
    return _cost(table, chain, total, norm, loss) + penalty


@inner_kernel
def _current_level(table: ConditionTable, chain: Chain) -> float:
    """The highest sidelobe amplitude over its goal."""
    level = 1e-6
    for case in range(len(chain.side)):
        side = chain.side[case]
        power = max(highest_sidelobe(table, chain.folded[side], case), chain.cases[side, case, _SKIRT_HIGHEST])
        level = max(level, math.sqrt(power) / table.goal[case])
    return level


@inner_kernel
def _keep_if_best(table: ConditionTable, chain: Chain) -> None:
    missed, loss, numbers = 0.0, -1e3, chain.numbers
    for case in range(len(chain.side)):
        loss = max(loss, chain.cases[chain.side[case], case, LOSS])
        for kind in range(LIMIT_KINDS):
            missed += chain.cases[chain.side[case], case, kind]
    if missed > numbers[BEST_MISSED] and not table.gain_weight:
        return
    score = math.log(_current_level(table, chain))
    if table.gain_weight:
        numbers[IS_HIGH], missed, score = score > 0, missed + max(score, 0.0), table.gain_weight * loss
    if missed < numbers[BEST_MISSED] or (missed == numbers[BEST_MISSED] and score < numbers[BEST_SCORE]):
        numbers[BEST_MISSED], numbers[BEST_SCORE] = missed, score
        for variable in range(len(chain.code)):
            chain.best_code[variable] = chain.code[variable]


@inner_kernel
def _cost_anew(table: ConditionTable, chain: Chain, norm: int) -> None:
    total, penalty, loss = 1e-30, 0.0, -1e3
    for case in range(len(chain.side)):
        side = chain.side[case]
        total += _sum_case(table, chain, side, case, norm)
        total += _finish_case(table, chain, side, case, norm)
        loss, penalty = max(loss, chain.cases[side, case, LOSS]), penalty + _penalties(chain, side, case)
    chain.numbers[COST] = _cost(table, chain, total, norm, loss) + penalty


@inner_kernel
def _refresh(codes: Codes, table: ConditionTable, chain: Chain, norm: int) -> None:
    """Sum the fields from nothing, which also clears the rounding errors that moves leave."""
    for case in range(len(chain.side)):
        chain.side[case], start, stop = 0, table.case_samples[case, 0], table.case_samples[case, 1]
        for column in range(len(codes.size)):
            chain.weights[case, column] = column_weight(codes, chain, case, column)
        for part in range(len(codes.basis)):
            real, imag = chain.field[0, 2 * part, start:stop], chain.field[0, 2 * part + 1, start:stop]
            for at in range(len(real)):
                real[at] = imag[at] = 0
            for column in range(len(codes.size)):
                a, b = codes.basis[part, 2 * column, start:stop], codes.basis[part, 2 * column + 1, start:stop]
                weight = chain.weights[case, column] * codes.basis_unit
                p, q = np.float32(weight.real), np.float32(weight.imag)
                for at in range(len(real) if p or q else 0):
                    real[at] += p * np.float32(a[at]) - q * np.float32(b[at])
                    imag[at] += p * np.float32(b[at]) + q * np.float32(a[at])
        for form in range(len(table.forms)):
            power = 0.0
            for column in range(len(codes.size)):
                row = 0j
                for other in range(len(codes.size)):
                    row += codes.forms[case, form, column, other] * chain.weights[case, other]
                chain.formed[case, form, column] = row
                power += (chain.weights[case, column].conjugate() * row).real
            chain.cases[0, case, _NORMS + table.forms[form]] = math.sqrt(max(power, 1e-30))
    for _ in range(2):  # Which shoulders matter depends on the level, which only a first look gives.
        _cost_anew(table, chain, norm)
        chain.numbers[LEVEL] = _current_level(table, chain)
    _keep_if_best(table, chain)


@inner_kernel
def _move(codes: Codes, table: ConditionTable, chain: Chain, min_off: int, norm: int) -> None:
    changes, numbers, allowed, cost = propose(codes, chain), chain.numbers, -math.inf, math.inf
    enough_off = True
    for case in range(len(chain.side)):
        chain.changed_count[case], enough_off = 0, enough_off and chain.off[case] >= min_off
    if enough_off:
        allowed = numbers[COST] - numbers[TEMPERATURE] * math.log(1 - uniform(chain.random))
        cost = (
            _trial_cost(codes, table, chain, norm, allowed)
            if list_changed_columns(codes, chain, changes)
            else numbers[COST]
        )
    if cost > allowed:
        for change in range(changes - 1, -1, -1):
            set_code(codes, chain, chain.changes[change, 0], chain.changes[change, 1])
        for case in range(len(chain.side)):
            for at in range(chain.changed_count[case]):
                chain.weights[case, chain.changed[case, at]] = column_weight(
                    codes, chain, case, chain.changed[case, at]
                )
        return
    for case in range(len(chain.side)):
        chain.side[case] ^= chain.changed_count[case] > 0
        for form in range(len(table.forms)):
            for at in range(chain.changed_count[case]):
                row, step = codes.forms[case, form, chain.changed[case, at]], chain.steps[case, at]
                for column in range(len(row)):
                    chain.formed[case, form, column] += row[column].conjugate() * step
    if cost != numbers[COST]:
        numbers[COST] = cost
        _keep_if_best(table, chain)


@kernel
def anneal(
    codes: Codes, table: ConditionTable, chain: Chain, min_off: int, norm: int, stages: int, moves: int, refreshes: bool
) -> None:
    """After each stage of `moves`, cool, and adapt the prices of the limits."""
    numbers = chain.numbers
    if refreshes:
        _refresh(codes, table, chain, norm)
    for _ in range(stages):
        numbers[LEVEL], high_moves = _current_level(table, chain), 0.0
        _cost_anew(table, chain, norm)
        for move in range(moves):
            _move(codes, table, chain, min_off, norm)
            high_moves += numbers[IS_HIGH]
            for case in range(len(chain.side) if move % 16 == 0 else 0):
                for kind in range(LIMIT_KINDS):
                    chain.missing_moves[case, kind] += 16 * (chain.cases[chain.side[case], case, kind] > 0)
        numbers[TEMPERATURE] *= numbers[COOLING]
        # Gain follows this price closely, so it moves in smaller steps.
        price = numbers[LOBE_PRICE] * math.exp(_ADAPTION / 3 * (high_moves / moves - 0.5))
        numbers[LOBE_PRICE] = min(max(price, 0.05), 40.0)
        for case in range(len(chain.side)):
            for kind in range(LIMIT_KINDS):
                factor = math.exp(_ADAPTION * (chain.missing_moves[case, kind] / moves - _MISSED_SHARE))
                chain.penalty[case, kind] = min(max(chain.penalty[case, kind] * factor, 0.5), 40.0)
                chain.missing_moves[case, kind] = 0
