"""Round a relaxed state to the hardware a share at a time, so that what is still free makes up for each step."""

import numpy as np

from workbench.model.value import Booleans, Floats
from workbench.synthesis.problem.columns import AMPLITUDE, DELAY, PHASE, SWITCH
from workbench.synthesis.solvers.relaxation import Relaxation
from workbench.synthesis.solvers.variables import Variables
from workbench.synthesis.solvers.work import Working

# Switches are first pressed towards 0 or 1 for this share of the stages, which does better than fixing them early.
_SWITCH_WAIT = 0.35
# Coarse steps go first, since their errors need the most others to offset them: by this much of a step.
_COARSE_FIRST = 0.6
# The count of free settings falls with this power, so the last ones are fixed a few at a time.
_THINNING_POWER = 2.5
_FIRST_STIFFNESS, _LAST_STIFFNESS, _SWITCH_STIFFNESS = 10, 60, (2, 20)
_FIRST_PRESSURE, _LAST_PRESSURE = 0.7, 14
_ALIGNING_CHANCE = 2.5  # times how well the phases agree with the states, from 0 to 1
_LEAST_SCALE = 0.9  # a taper is rounded at some scale from here to 1, as each rounds differently
_NEAR_CODES = np.mgrid[-2:3, -3:4].reshape(2, -1, 1)


def round_gradually(relaxation: Relaxation, min_off: int, stages: int, evaluations: int) -> Working:
    variables, is_free = relaxation.variables, relaxation.feed.is_free
    if variables.is_made_up_for.any():
        is_free &= ~variables.is_made_up_for
        relaxation.place(variables.with_delays_rounded(relaxation.settings), np.ones(len(variables), bool))
    if variables.are_switches_last_steps:
        is_free &= variables.control != SWITCH
        relaxation.place(variables.with_switches_set(relaxation.settings, min_off), np.ones(len(variables), bool))
    has_switches, total = (
        (variables.control == SWITCH).any() and not variables.are_switches_last_steps,
        np.count_nonzero(is_free & variables.is_quantized),
    )
    first, last = _SWITCH_STIFFNESS if has_switches else (_FIRST_STIFFNESS, _LAST_STIFFNESS)
    for stage in range(1, stages + 1):
        done = stage / stages
        pressure = _FIRST_PRESSURE * (_LAST_PRESSURE / _FIRST_PRESSURE) ** done
        yield from relaxation.settle(first * (last / first) ** done, evaluations, pressure=pressure)
        settings, free = relaxation.settings, np.flatnonzero(is_free & variables.is_quantized)
        effect = variables.step_effects(settings)[free]
        # What measured parts give is known only once both states of a pair are chosen.
        nearness = 0 if relaxation.columns.is_measured else variables.rounding_share(settings)[free]
        order = np.argsort(nearness - _COARSE_FIRST * effect / (effect.max(initial=0) + 1e-12))
        staying = round(total * min((1 - done) / (1 - _SWITCH_WAIT * has_switches), 1) ** _THINNING_POWER)
        chosen = np.zeros(len(variables), bool)
        chosen[free[order[: max(len(free) - staying, 0)]]] = True
        fix(relaxation, variables.with_enough_off(settings, min_off), chosen)
    yield from relaxation.settle(_LAST_STIFFNESS, evaluations)


def fix(relaxation: Relaxation, settings: Floats, chosen: Booleans) -> None:
    """Hold some variables at the states that come nearest to the weights of `settings`."""
    variables, is_free = relaxation.variables, relaxation.feed.is_free
    if relaxation.columns.is_measured:
        settings, chosen = at_measured_states(variables, settings, ~is_free, chosen)
        moved = chosen | (is_free & np.isin(variables.control, (AMPLITUDE, PHASE)))
    else:
        settings, moved = variables.nearest(settings), chosen
    is_free &= ~chosen
    relaxation.place(settings, moved)


def at_measured_states(
    variables: Variables, settings: Floats, is_fixed: Booleans, chosen: Booleans
) -> tuple[Floats, Booleans]:
    """(settings, those newly fixed). Shifters make up for the phase of attenuators, and attenuators for their loss."""
    settings, chosen, before = settings.copy(), chosen.copy(), variables.trim(settings, is_fixed)
    amplitude, phase = variables.pairs[
        :, (chosen[variables.pairs].any(axis=0) & ~is_fixed[variables.pairs].any(axis=0))
    ]
    if not variables.is_quantized[variables.pairs].all():
        amplitude, phase = amplitude[:0], phase[:0]
    wanted, amplitudes, phases = (
        settings[amplitude] * np.exp(1j * settings[phase]),
        variables.amplitudes,
        variables.phases,
    )
    steps = (amplitudes.nearest(settings[amplitude]) + _NEAR_CODES[0]).clip(0, len(amplitudes) - 1)
    turns = (phases.nearest(settings[phase] - np.angle(amplitudes.gains[steps])) + _NEAR_CODES[1]) % len(phases)
    best = np.abs(amplitudes.gains[steps] * phases.gains[turns] - wanted).argmin(axis=0), np.arange(len(wanted))
    settings[amplitude], settings[phase] = amplitudes.values[steps[best]], phases.values[turns[best]]
    is_settled = is_fixed.copy()
    chosen[amplitude] = chosen[phase] = is_settled[amplitude] = is_settled[phase] = True
    for control, other in (AMPLITUDE, PHASE), (PHASE, AMPLITUDE), (SWITCH, SWITCH), (DELAY, DELAY):
        own = chosen & ~is_settled & (variables.control == control)
        settings[own], is_settled[own] = variables.nearest(settings)[own], True
        change = variables.trim(settings, is_settled) / before
        if control != other:
            effect = np.angle(change) if other == PHASE else np.log(np.abs(change))
            mean = variables.mean_of(other, effect) * ~is_settled
            settings = settings - mean if other == PHASE else settings * np.exp(-mean)
    return settings, chosen


def rescaled(values: Floats, variables: Variables, rng: np.random.Generator) -> tuple[Floats, Booleans]:
    """The same pattern, at another common gain and phase: each rounds differently. Also the anchors."""
    columns, minds_scale = (
        variables.columns,
        any(beam.eirp_db is not None for beam in variables.columns.design.beams),
    )
    share = 1.0 if minds_scale or columns.design.objective == "eirp" else rng.uniform(_LEAST_SCALE, 1)
    settings, anchors = variables.at_full_scale(variables.settings(values), share)
    if columns.phases and ((columns.index[PHASE] >= 0).all(axis=1) == (columns.index[PHASE] >= 0).any(axis=1)).all():
        settings = settings + _common_turn_rad(variables, settings, rng)
    return variables.values(settings), anchors


def _common_turn_rad(variables: Variables, settings: Floats, rng: np.random.Generator) -> Floats:
    """[variable]: a phase to add to all of a beam's shifters, which changes no pattern but changes how they round.

    Some aims put every phase near a state, and then the turn usually keeps them there. Otherwise it is left to chance.
    """
    turn, states, index = np.zeros(len(variables)), len(variables.phases), variables.index[PHASE]
    power = variables.step_effects(settings) ** 2
    for own in (np.unique(row) for row in index if row[0] >= 0):
        agreement = power[own] @ np.exp(1j * states * settings[own]) / max(power[own].sum(), 1e-30)
        is_aligned = rng.random() < _ALIGNING_CHANCE * abs(agreement)
        turn[own] = (-np.angle(agreement) if is_aligned else rng.uniform(0, 2 * np.pi)) / states
    return turn


def dithered(values: Floats, variables: Variables, share: float, rng: np.random.Generator) -> Floats:
    """Move each setting a share of the way to a neighbouring state, drawn so that it is right on average."""
    settings = variables.with_delays_rounded(variables.settings(values))
    if variables.are_switches_last_steps:
        settings = variables.with_switches_set(settings, 0)
    change = variables.nearest(settings + variables.steps(settings) * rng.uniform(-0.5, 0.5, len(settings))) - settings
    change = np.where(variables.control == PHASE, (change + np.pi) % (2 * np.pi) - np.pi, change)
    return variables.values(settings + share * change * (variables.is_quantized & ~variables.is_made_up_for))


def on_hardware(variables: Variables, values: Floats, min_off: int, rng: np.random.Generator) -> Floats:
    """A relaxed state at its nearest states, each switch on with the probability that its value gives."""
    settings = variables.with_delays_rounded(variables.settings(values))
    drawn = np.where(variables.control == SWITCH, 0.5 + settings - rng.random(len(settings)), settings)
    settings = variables.with_enough_off(drawn, min_off)
    if variables.columns.is_measured:
        settings, _ = at_measured_states(variables, settings, np.zeros(len(settings), bool), variables.is_quantized)
    return variables.values(settings)
