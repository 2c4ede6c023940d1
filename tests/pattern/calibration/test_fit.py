import numpy as np
import pytest

from tests.pattern.calibration.rig import Rig, codes_of, panel
from workbench import InputError
from workbench.model.calibration.readings import Readings
from workbench.pattern.calibration.fitting import fit_readings
from workbench.pattern.calibration.planning import expected_text, plan_calibration

BROADSIDE, ASIDE, ABOVE = (0, 0), (20, 0), (20, 90)


@pytest.fixture(scope="module")
def plan():
    return plan_calibration(panel(), 168)


def said(fit):
    return " ".join([*fit.doubts, *fit.notes])


def test_the_errors_are_as_large_as_the_fit_and_the_plan_say():
    plan, scores, errors = plan_calibration(panel(8, 6)), [], []
    for seed in range(6):
        rig = Rig(plan.target, seed)
        fit = fit_readings(plan, rig.readings(plan, BROADSIDE))
        errors.append(rig.errors(fit.design))
        scores.append(errors[-1] / [fit.gain_uncertainty_db, fit.phase_uncertainty_deg])
    assert np.hstack(scores).std(axis=1) == pytest.approx([1, 1], abs=0.2)
    assert np.hstack(errors).std(axis=1) == pytest.approx([0.15, 1], rel=0.2)
    assert "0.15 dB and 1.0°" in expected_text(plan)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("part", [{}, {"sign": "lag"}, {"inverted": True}])
def test_two_directions_give_the_sign_and_codes_that_steer(sign, part):
    plan = plan_calibration(panel(phase={"part": part}))
    rig = Rig(plan.target, 2, sign, dead=[5], bit_deg=3)
    fit = fit_readings(plan, rig.readings(plan, BROADSIDE, ASIDE))
    assert fit.sign == fit.design.feed.phase.part.sign == ("lead" if (sign > 0) != ("inverted" in part) else "lag")
    assert fit.design.failed_elements == (5,) and not fit.doubts and rig.rms_deg(fit.design) < 1.1
    shifter = fit.design.feed.phase
    ratio = shifter.real_gain(shifter.states()) / rig.shifter[shifter.words(shifter.states())]
    assert np.abs(ratio / ratio.mean() - 1).max() < 0.025


def test_one_direction_leaves_the_sign_in_doubt_but_is_right_there(plan):
    rig = Rig(plan.target, sign=-1, bit_deg=0)
    fit = fit_readings(plan, rig.readings(plan, (10, 45)))
    assert fit.sign is None and "sign is still unknown" in " ".join(fit.design.code_warnings)
    assert fit.design.feed.phase == plan.target.feed.phase
    thought = fit.design.channel_gains(24) * rig.path(10, 45)
    codes = np.rint(-np.angle(thought) * 64 / (2 * np.pi)).astype(int) % 64
    assert abs((rig.shifter[codes] * rig.channels) @ rig.path(10, 45)) > 0.99 * np.abs(rig.channels).sum()


@pytest.mark.parametrize("sign", [1, -1])
def test_phases_need_fewer_readings_and_show_the_sign_from_one_direction(sign):
    plan = plan_calibration(panel(), 72)
    rig = Rig(plan.target, sign=sign)
    fit = fit_readings(plan, rig.readings(plan, ASIDE, phases=True))
    assert fit.sign == ("lead" if sign > 0 else "lag") and rig.rms_deg(fit.design) < 1.6


def test_phases_from_a_source_that_is_not_locked_are_left_out(plan):
    rig = Rig(plan.target)
    unlocked = rig.readings(plan, BROADSIDE, phases=True, change=lambda f: f * np.exp(7j * rig.rng.random(len(f))))
    fit = fit_readings(plan, unlocked)
    assert "only the powers" in said(fit) and rig.rms_deg(fit.design) < 1.4


@pytest.mark.parametrize("seed", range(3))
def test_wild_readings_and_a_drift_are_borne(plan, seed):
    def spoil(fields):
        fields[[3, 40, 41, 90, 150]] *= [30, 1e-9, 3, 0.2, 1e4]
        return fields * 10 ** (np.linspace(0, 1, len(fields)) ** 2 * 1.5 / 20)

    rig = Rig(plan.target, seed)
    fit = fit_readings(plan, rig.readings(plan, BROADSIDE, change=spoil))
    assert rig.rms_deg(fit.design) < 1.4 and "wild readings" in said(fit)
    assert float(said(fit).partition("drifted by ")[2][:4]) == pytest.approx(1.5, abs=0.4)


def test_a_run_may_go_on_at_another_level_and_states_may_be_read_twice(plan):
    rig = Rig(plan.target)
    rows = rig.readings(plan, BROADSIDE, BROADSIDE).rows
    rows = [row._replace(run=2, power_db=row.power_db + 9) if 100 < at < 168 else row for at, row in enumerate(rows)]
    assert rig.rms_deg(fit_readings(plan, Readings(tuple(rows))).design) < 1


def test_a_near_probe_is_allowed_for(plan):
    rig = Rig(plan.target)
    near = (0, 0, 6), (20, 0, 6)
    assert rig.rms_deg(fit_readings(plan, rig.readings(plan, *near)).design) < 1
    assert rig.rms_deg(fit_readings(plan, rig.readings(plan, near[0], said=[BROADSIDE])).design) > 10


def test_a_second_probe_may_be_a_little_off():
    plan = plan_calibration(panel(24, 2))
    rig = Rig(plan.target)
    fit = fit_readings(plan, rig.readings(plan, BROADSIDE, (21.5, 3), said=[BROADSIDE, ASIDE]))
    assert rig.rms_deg(fit.design) < 1.1 and not fit.doubts


def test_swapped_channels_are_named(plan):
    rig = Rig(plan.target)
    rig.xyz[[2, 3, 6, 19]] = rig.xyz[[3, 2, 19, 6]]
    fit = fit_readings(plan, rig.readings(plan, BROADSIDE, ASIDE, ABOVE))
    assert fit.wiring_faults == ("these are swapped: elements 3 and 4; elements 7 and 20",)
    assert "swapped" in " ".join(fit.design.code_warnings)


@pytest.mark.parametrize(("axis", "name"), [(0, "x"), (1, "y")])
def test_a_mirrored_map_shows_from_three_directions(plan, axis, name):
    rig = Rig(plan.target)
    rig.xyz[:, axis] *= -1
    (fault,) = fit_readings(plan, rig.readings(plan, BROADSIDE, ASIDE, ABOVE)).wiring_faults
    assert f"is mirrored in {name} (or" in fault
    assert "third direction" in said(fit_readings(plan, rig.readings(plan, BROADSIDE, ASIDE)))


def test_a_scrambled_map_is_told(plan):
    rig = Rig(plan.target)
    rig.xyz = rig.rng.permutation(rig.xyz)
    fit = fit_readings(plan, rig.readings(plan, BROADSIDE, ASIDE))
    assert "do not follow the probe" in fit.wiring_faults[0] and fit.sign is None


def test_a_stuck_shifter_is_not_taken_for_a_dead_channel(plan):
    rig = Rig(plan.target, dead=[9])
    fit = fit_readings(plan, rig.readings(plan, BROADSIDE, change=lambda fields: fields + 0.01))
    assert "stuck shifter" in " ".join(fit.doubts) and rig.rms_deg(fit.design) < 1.4


def test_half_a_board_without_power(plan):
    rig = Rig(plan.target, dead=range(1, 16))
    assert fit_readings(plan, rig.readings(plan, BROADSIDE)).design.failed_elements == tuple(range(1, 16))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda fields: fields[:100], "too few"),
        (lambda fields: 1 + fields / 10, "flat"),
        (np.random.default_rng(1).permutation, "do not fit the plan"),
        (lambda fields: np.r_[fields[:90], fields[:89:-1]], "do not fit the plan"),
        (lambda fields: np.roll(fields, 1), "fits the state before"),
    ],
)
def test_readings_that_cannot_be_trusted_are_refused(plan, change, cause):
    with pytest.raises(InputError, match=cause):
        fit_readings(plan, Rig(plan.target).readings(plan, BROADSIDE, change=change))


@pytest.mark.parametrize(("size", "bits"), [((2, 1), 6), ((4, 1), 3), ((8, 1), 2), ((4, 4), 4)])
def test_small_arrays_and_coarse_shifters(size, bits):
    plan = plan_calibration(panel(*size, phase={"bits": bits}))
    for seed in range(4):
        rig = Rig(plan.target, seed, sign=(-1) ** seed)
        fit = fit_readings(plan, rig.readings(plan, BROADSIDE, ASIDE))
        assert rig.rms_deg(fit.design) < 1.6 and fit.sign == ("lead", "lag")[seed % 2] and not fit.doubts


def test_subarrays_are_calibrated_as_wholes():
    design = panel(8, 4)
    groups = np.array([1 + column // 2 + 4 * (row // 2) for row in range(4) for column in range(8)])
    design = design.replace(
        array=design.array.replace(groups=groups.tolist()), feed=design.feed.with_control("phase", per="group")
    )
    plan, rig = plan_calibration(design), Rig(design, sign=-1)
    rig.channels = rig.channels[groups] * (groups != 3)
    fit = fit_readings(plan, rig.readings(plan, BROADSIDE, (10, 0)))
    assert fit.design.failed_elements == (5, 6, 13, 14) and "subarray 3" in said(fit)
    assert fit.sign == "lag" and rig.rms_deg(fit.design) < 1.2


@pytest.mark.parametrize(("controls", "most_db"), [("amplitude", -7.2), ("switch", -4), ("amplitude switch", -5)])
def test_no_state_is_over_the_cap_on_the_drive(controls, most_db):
    feed = {"phase": {"per": "element", "shared": False, "bits": 6}}
    if "amplitude" in controls:
        feed["amplitude"] = {"per": "element", "shared": True, "bits": 2 if "switch" in controls else 6, "step_db": 0.5}
    if "switch" in controls:
        feed["switch"] = {"per": "element", "shared": True}
    plan = plan_calibration(panel(feed=feed), most_drive_db=most_db)
    rig = Rig(plan.target, bit_deg=0)
    drive_db = 10 * np.log10((np.abs(rig.weights(codes_of(plan))) ** 2).mean(axis=1))
    assert most_db - 0.6 < drive_db.max() <= most_db and plan.drive_db == pytest.approx(drive_db.max())
    assert rig.rms_deg(fit_readings(plan, rig.readings(plan, BROADSIDE)).design) < 1.4


@pytest.mark.parametrize(
    ("design", "options", "field"),
    [
        (panel(feed={}), {}, "feed.phase"),
        (panel(phase={"bits": 1}), {}, "feed.phase"),
        (panel(1, 1), {}, "feed.phase"),
        (panel(), {"states": 30}, "states"),
        (panel(), {"most_drive_db": -40}, "most_drive_db"),
    ],
)
def test_what_cannot_be_planned_names_its_field(design, options, field):
    with pytest.raises(InputError) as refusal:
        plan_calibration(design, **options)
    assert refusal.value.field == field


def test_rings_with_a_centre_that_nothing_turns():
    rings = [{"count": 6 * n, "radius": n / 2} for n in range(1, 4)]
    feed = {"phase": {"per": "ring", "shared": True, "bits": 6}}
    design = panel(array={"kind": "rings", "center_element": True, "rings": rings}, feed=feed)
    plan, rig = plan_calibration(design, 200), Rig(design, noise_db=-40)
    rig.channels = rig.channels[design.layout.ring]
    assert np.abs(rig.errors(fit_readings(plan, rig.readings(plan, BROADSIDE)).design)[1]).max() < 4


def test_a_ring_that_faces_outward_is_calibrated_from_all_round():
    array = {"kind": "rings", "rings": [{"count": 16, "radius": 1.3}], "facing": "outward"}
    design = panel(array=array, sky="whole", element={"kind": "cosine", "exponent": 1})
    plan, rig = plan_calibration(design), Rig(design, sign=-1, dead=[3], noise_db=-40)
    rig.facing = rig.xyz / 1.3
    fit = fit_readings(plan, rig.readings(plan, *((90, phi_deg) for phi_deg in range(0, 360, 60))))
    assert fit.sign == "lag" and fit.design.failed_elements == (3,) and not fit.doubts and rig.rms_deg(fit.design) < 1.5
    fit = fit_readings(plan, rig.readings(plan, (90, 0), (90, 30)))
    assert fit.design.failed_elements == (3,) and "no probe saw these" in " ".join(fit.doubts)
