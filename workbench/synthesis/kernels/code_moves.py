"""An annealing chain's state, and the moves on its hardware codes."""

from workbench.model.value import Booleans, Complexes, Floats, Integers
from workbench.synthesis.kernels import inner_kernel, small_kernel
from workbench.synthesis.kernels.random_bits import below, uniform
from workbench.synthesis.kernels.records import Record
from workbench.synthesis.kernels.stages import PHASE, SWITCH, Stages

MOST_CHANGES = 4
_NEAR_SHARE = 0.7


class Codes(Record):
    """What can change. A variable is one setting of one control."""

    control: Integers  # [variable]
    neighbours: Integers  # [variable, some]: those whose effect on the pattern is most alike
    first_target: Integers  # [variable + 1]: its range of `targets`
    targets: Integers  # [target, 2]: (case, column)
    variable: Integers  # [control, case, column], or -1
    size: Integers  # [column]
    stages: Stages
    basis: Integers  # [polarization, 2·column (+ 1: its imaginary part), sample], int16: a move waits for memory
    basis_unit: float
    forms: Complexes  # [case, form, column, column]: w*·form·w is the square of a norm


class Chain(Record):
    """Each case has two sides: `side[case]` is current, and a trial is built on the other."""

    code: Integers  # [variable]
    best_code: Integers
    pinned: Booleans  # [variable]: never all of them
    weights: Complexes  # [case, column]
    formed: Complexes  # [case, form, column]: form·w
    off: Integers  # [case]
    side: Integers
    field: Floats  # [side, 2·polarization (+ 1: its imaginary part), sample]
    folded: Floats  # [side, 2, sample]: what is judged; `field` itself unless that needs `quick_cost.fold`
    needs_folding: bool
    cases: Floats  # [side, case, CASE_NUMBERS]
    penalty: Floats  # [case, kind of limit]
    missing_moves: Floats  # [case, kind of limit]: for how many moves of this stage it has been missed
    changes: Integers  # [change, 2]: (variable, its code before)
    changed: Integers  # [case, some]: columns
    steps: Complexes  # [case, some]: by how much their weights changed
    changed_count: Integers  # [case]
    numbers: Floats
    random: Integers


@small_kernel
def column_weight(codes: Codes, chain: Chain, case: int, column: int) -> complex:
    weight = 1 + 0j
    for control in range(len(codes.variable)):
        variable = codes.variable[control, case, column]
        if variable >= 0:
            weight *= codes.stages.gains[case, codes.stages.first_state[control] + chain.code[variable]]
    return weight


@small_kernel
def set_code(codes: Codes, chain: Chain, variable: int, code: int) -> None:
    if codes.control[variable] == SWITCH:
        for target in range(codes.first_target[variable], codes.first_target[variable + 1]):
            chain.off[codes.targets[target, 0]] += (chain.code[variable] - code) * codes.size[codes.targets[target, 1]]
    chain.code[variable] = code


@inner_kernel
def _nudge(codes: Codes, chain: Chain, count: int, variable: int, direction: int) -> int:
    """Change one code; returns the new count of changes."""
    if chain.pinned[variable]:
        return count
    code, control = chain.code[variable], codes.control[variable]
    chain.changes[count, 0], chain.changes[count, 1] = variable, code
    if control == SWITCH:
        code = 1 - code
    else:
        states, draw = codes.stages.first_state[control + 1] - codes.stages.first_state[control], uniform(chain.random)
        step = direction * (1 if draw < 0.85 else 1 + below(chain.random, max(states // (2 if draw > 0.97 else 8), 2)))
        if control == PHASE:
            code = (code + step) % states
        else:
            code = min(max(code + step if 0 <= code + direction < states else code - step, 0), states - 1)
    set_code(codes, chain, variable, code)
    return count + 1


@inner_kernel
def propose(codes: Codes, chain: Chain) -> int:
    """Change one code, or a few that may offset each other; returns how many."""
    random, count, near = chain.random, 0, codes.neighbours.shape[1]
    while count == 0 or (count <= MOST_CHANGES - 2 and uniform(random) < 0.25):
        first, direction = below(random, len(chain.code)), 2 * below(random, 2) - 1
        second, is_switch, is_near = -1, codes.control[first] == SWITCH, uniform(random) < _NEAR_SHARE
        if uniform(random) < (0.9 if is_switch and len(chain.code) > 64 else 0.5):
            for _ in range(40):
                second = codes.neighbours[first, below(random, near)] if is_near else below(random, len(chain.code))
                if second != first and (
                    not is_switch or codes.control[second] != SWITCH or chain.code[second] != chain.code[first]
                ):
                    break
                first, second = below(random, len(chain.code)), -1
                is_switch = codes.control[first] == SWITCH
        count = _nudge(codes, chain, count, first, direction)
        if second >= 0:
            count = _nudge(codes, chain, count, second, -direction if is_near or uniform(random) < 0.5 else direction)
        if count and len(chain.code) > 64:
            break
    return count


@inner_kernel
def list_changed_columns(codes: Codes, chain: Chain, changes: int) -> int:
    count = 0
    for change in range(changes):
        variable = chain.changes[change, 0]
        for target in range(codes.first_target[variable], codes.first_target[variable + 1]):
            case, column = codes.targets[target, 0], codes.targets[target, 1]
            weight, at = column_weight(codes, chain, case, column), chain.changed_count[case]
            if weight != chain.weights[case, column]:
                chain.changed[case, at], chain.steps[case, at] = column, weight - chain.weights[case, column]
                chain.weights[case, column], chain.changed_count[case], count = weight, at + 1, count + 1
    return count
