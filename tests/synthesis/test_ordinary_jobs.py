"""Jobs that a textbook taper meets: the search must meet them too, and do no worse on the objective."""

import pytest

from tests.designs import design_of, grid, pencil, rings
from workbench import apply_taper, evaluate, optimize
from workbench.synthesis.auto import scheduler

COSINE = {"kind": "cosine", "exponent": 1}


def on_parts(array, objective, phase_bits=6, **beam):
    attenuator = {"per": "element", "shared": True, "bits": 6, "step_db": 0.5}
    shifter = {"per": "element", "shared": False, "bits": phase_bits}
    feed = {"amplitude": attenuator, "phase": shifter, "steering": "phase_shifters"}
    return design_of(array, pencil(**{"planes_deg": "all"} | beam), feed=feed, element=COSINE, objective=objective)


@pytest.mark.parametrize(
    ("design", "level_db"),
    [
        (on_parts(grid(16, 16), "eirp", sll_db=-35, steer_deg=[30, 0]), -38),
        (on_parts(grid(18, 5), "directivity", 4, sll_db=-35, steer_deg=[30, 0]), -40),
    ],
)
def test_the_descents_alone_widen_the_beam_and_beat_chebyshev(design, level_db, monkeypatch):
    monkeypatch.setattr(scheduler, "takes_tapers", lambda _: False)
    witness, found = evaluate(apply_taper(design, "chebyshev", sidelobes_db=level_db)), optimize(design, generations=30)
    assert witness.meets_spec and found.evaluation.meets_spec
    assert found.evaluation.gain_db > witness.gain_db


@pytest.mark.parametrize(
    ("design", "kind"),
    [
        (on_parts(grid(24), "directivity", sll_db=-28, steer_deg=[20, 0], planes_deg=[0]), "chebyshev"),
        (on_parts(grid(9, 7), "eirp", sll_db=-27, steer_deg=[30, 90]), "chebyshev"),
        (on_parts(rings(4), "eirp", sll_db=-24), "circular-taylor"),
    ],
)
def test_even_a_short_search_is_no_worse_than_a_classic_taper(design, kind):
    goal_db = design.beams[0].sll_db
    tapered = [evaluate(apply_taper(design, kind, sidelobes_db=goal_db - lower)) for lower in (0.5, 1, 2, 4, 7)]
    found = optimize(design, generations=12).evaluation
    assert found.meets_spec
    assert found.gain_db > max(each.gain_db for each in tapered if each.meets_spec) - 0.02
