"""Jobs that are known to be solvable: draw a design and an excitation, its witness, and read a specification off it."""

from dataclasses import dataclass
from itertools import count

import numpy as np

from tests.solvable.beams import SHAPES, draw_beam, draw_taper
from tests.solvable.hardware import Dice, draw_hardware
from workbench import InputError, evaluate
from workbench.model.beam_limits import beam_limits, with_limit
from workbench.model.excitation import Excitation
from workbench.pattern.field.antenna import Antenna
from workbench.pattern.field.ports import CROSS_POLAR
from workbench.pattern.measure.evaluation import Evaluation
from workbench.pattern.measure.verdict import FIXED_KEYS
from workbench.pattern.sampling.sky import WHOLE_SKY
from workbench.synthesis.lanes.budget import Budget
from workbench.synthesis.problem.ranking import rank
from workbench.synthesis.runs.run import Run

# How much easier than the witness's own figure each limit is.
SLACK_DB, SLACK_SHARE_OF_WIDTH = 0.3, 0.02
SLACK_OF_KIND = {"directivity_dbi": 0.1, "reflected_db": 0.1, "ripple_db": 0.15}
DEEPEST_DB, POOREST_SIDELOBES_DB, WORST_RIPPLE_DB = -60, -10, 6
BEHIND_DB = 0.03


@dataclass(frozen=True)
class Job:
    seed: int
    witness: Evaluation

    @property
    def design(self):
        return self.witness.design.replace(excitation=None)

    @property
    def traits(self):
        """Its shapes, controls, objective, kinds of limit and imported data, by name."""
        design = self.design
        found = {design.objective, design.array.kind, *(design.coupling.data() if design.coupling else ())}
        found |= {beam.shape for beam in design.beams} | {"two beams" for _ in design.beams[1:]}
        found |= {limit.kind for beam in design.beams for limit in beam_limits(beam)}
        found |= {"sidelobe_regions" for beam in design.beams if beam.sidelobe_regions}
        found |= {key for key in ("tolerances", "calibration", "failed_elements") if getattr(design, key)}
        for name, control in design.feed.controls().items():
            found |= {name, f"per {control.per}", *(["measured"] if getattr(control, "measured", None) else [])}
        return found | ({"spacing"} if design.feed.spacing else set())

    def is_matched_by(self, evaluation):
        """Whether a result meets the specification, and is no worse on the objective than the witness."""
        got, known = rank(evaluation), rank(self.witness)
        if self.design.objective == "fewest_elements":
            return evaluation.meets_spec and got.minus_off <= known.minus_off
        return evaluation.meets_spec and got.minus_objective_db <= known.minus_objective_db + BEHIND_DB

    def solve(self, generations, until=lambda evaluation: evaluation.meets_spec):
        """With `auto` on one thread, and no further than it needs."""

        def stop_if_done(update):
            if until(update.evaluation):
                run.stop()

        run = Run(self.design, "auto", Budget(generations=generations), workers=1, on_update=stop_if_done)
        return run.complete()


def solvable_job(seed):
    """The shape goes by the seed, so that any ten in a row have them all."""
    for attempt in count():
        dice = Dice([seed, attempt])
        try:
            witness = specified(dice, witnessed(dice, SHAPES[seed // 2 % len(SHAPES) if seed % 2 else 0]))
        except InputError:  # What was drawn contradicts itself.
            continue
        if witness and witness.meets_spec:
            return Job(seed, witness)


def witnessed(dice, shape):
    """A design with an excitation, and limits that are still placeholders."""
    shapes = [shape, *(["pencil"] if dice.chance(0.2) else [])]
    design = draw_hardware(dice, shape != "pencil", len(shapes))
    feed, xy = design.feed, design.layout.xy_wl
    taper = draw_taper(dice, xy)
    on = dice.rng.random(len(xy)) < (taper**0.15 if feed.amplitude else 1.2 * taper) if feed.switch else taper > 0
    beams, weights = zip(*(draw_beam(dice, each, design, taper) for each in shapes), strict=True)
    design = design.replace(beams=[beam | {"name": f"beam {at}"} for at, beam in enumerate(beams, 1)])
    wiring, weights = design.wiring, np.array(weights)
    pointing = np.exp(1j * np.radians(wiring.pointing_phase_deg()))
    if design.coupling and design.coupling.has_scattering and dice.chance(0.6):
        # Weights that reflect less than a plain taper does, so that a limit on the reflection binds.
        scattering = Antenna.of(design).scattering
        stiffness = np.eye(len(xy)) + 10 * scattering.conj().T @ scattering
        weights = np.linalg.solve(stiffness, (weights * pointing).T).T / pointing
    if design.coupling and design.coupling.has_polarizations and dice.chance(0.6):
        # Likewise for the cross-polar field.
        cross = Antenna.of(design).basis(WHOLE_SKY.lattice(np.array([0, 0, 1.0]), 0.1, False))[CROSS_POLAR]
        radiated = cross.conj() @ cross.T
        stiffness = np.eye(len(xy)) + 3 * len(xy) * radiated / radiated.trace()
        weights = np.linalg.solve(stiffness, (weights * pointing).T).T / pointing
    if design.calibration:
        weights = weights / design.replace(failed_elements=()).channel_gains(len(xy))
    weights = weights * pointing / np.exp(1j * np.radians(wiring.steering_deg()))
    amplitude = np.abs(weights) / np.abs(weights).max(axis=1, keepdims=True)
    excitation = wiring.snap(Excitation(amplitude, np.angle(weights, deg=True), np.tile(on, (len(beams), 1))))
    if feed.switch and dice.chance(0.5):
        design = design.replace(feed=feed.with_control("switch", min_off=int(0.8 * (~on).sum())))
    return design.replace(excitation=excitation)


def specified(dice, design):
    """The witness's evaluation, against limits that it just holds; None if it is no sensible beam."""
    objectives = "margin", "margin", "directivity", "eirp", *["fewest_elements"] * (3 if design.feed.switch else 0)
    design = design.replace(objective=dice.one_of(*objectives))
    design = design.replace(beams=[beam.replace(**_more_limits(dice, design, beam)) for beam in design.beams])
    if dice.chance(0.15):
        size = dice.number(0.3, 1)
        errors = {"amplitude_db": 0.5 * size, "phase_deg": 5 * size, "yield_percent": dice.one_of(80, 90, 95)}
        design = design.replace(tolerances=errors)
    evaluation, beams = evaluate(design), []
    for beam in design.beams:
        for limit in beam_limits(beam):
            if (figure := _held_figure(evaluation, beam, limit)) is None:
                return None
            is_width = limit.kind.endswith("deg")
            slack = SLACK_SHARE_OF_WIDTH * figure if is_width else SLACK_OF_KIND.get(limit.kind, SLACK_DB)
            wanted = figure - slack if limit.at_least else figure + slack
            if limit.key not in FIXED_KEYS:
                beam = with_limit(beam, limit, round(wanted if limit.number else max(wanted, DEEPEST_DB), 2))
        beams.append(beam.replace(nulls=[n.replace(depth_db=max(n.depth_db, DEEPEST_DB)) for n in beam.nulls]))
    return evaluate(design.replace(beams=beams)) if all(map(_is_sensible, beams)) else None


def _more_limits(dice, design, beam):
    keys, coupling = {}, design.coupling
    # Without a limit on its size, the lowest sidelobes are those of a beam that fills the sky.
    if beam.has_widths and dice.chance(0.9 if design.objective == "margin" and not beam.sidelobe_regions else 0.3):
        keys[dice.one_of("hpbw_deg", "fnbw_deg")] = dice.one_of(179, 179, [0.1, 179])
    if dice.chance(0.3):
        keys[dice.one_of("eirp_db", "coverage_dbi" if beam.shape == "custom" else "directivity_dbi")] = -90
    if coupling and coupling.has_polarizations and dice.chance(0.6):
        keys["cross_polar_db"] = 0
    if coupling and coupling.has_scattering and dice.chance(0.7):
        keys["reflected_db"] = 0
    return keys


def _held_figure(evaluation, beam, limit):
    """The witness's figure; with tolerances, one that so many builds hold that the yield is safe."""
    figure, goal = evaluation.beams[beam.name].value(limit.worst_key), evaluation.design.tolerances
    if figure is None or goal is None:
        return figure
    excess = evaluation.builds.excess[beam.name, limit]
    excess = np.quantile(excess, 1 - (1 - goal.yield_percent / 100) / len(evaluation.checks), method="higher")
    if not np.isfinite(excess):
        return None
    return min(figure, limit.wanted - float(excess)) if limit.at_least else max(figure, limit.wanted + float(excess))


def _is_sensible(beam):
    ripples = [beam.ripple_db, *(mask.ripple_db or -(mask.at_least_db or 0) for mask in beam.masks)]
    is_smooth = all((each or 0) < WORST_RIPPLE_DB for each in ripples)
    return is_smooth and beam.sll_db < POOREST_SIDELOBES_DB and (beam.boresight_db or -99) < -20
