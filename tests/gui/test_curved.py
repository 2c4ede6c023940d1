"""Curved and polarized designs in the window."""

import numpy as np
import pytest

from tests.gui.plots.test_regions import beam_of, pick
from tests.gui.samples import grid
from workbench import make_array
from workbench.exchange.first_designs.round_array import RoundArray
from workbench.model.sky.direction import azimuth_elevation_vector

PENCIL = {"name": "pencil", "shape": "pencil", "sll_db": -10}


def cylinder(**beam):
    design = make_array(grid(beams=[PENCIL]), "cylinder", columns=12, rows=3, turn_deg=90)
    element = {"kind": "cosine", "exponent": 1, "polarization": "linear"}
    return design.replace(element=element, beams=[PENCIL | {"polarization": "vertical"} | beam])


def kinds(user):
    return [type(user.panel(title)).__name__ for title in ("Cut", "Polar", "Sky map", "Layout")]


def test_a_flat_design_is_bent_and_stays_editable(start):
    user = start(grid(beams=[PENCIL]))
    flat_kinds, beam = kinds(user), user.panel("Beam")
    assert not any(beam.fields[key].isVisible() for key in ("polarization", "axial_ratio_db", "front_to_back_db"))
    panel = user.fill("Array", kind="arc", shape__columns=9, shape__rows=1, shape__span_deg=120, shape__radius_wl=2)
    assert user.design.layout.xyz_wl[-1] - user.design.layout.xyz_wl[0] == pytest.approx([4 * np.sin(np.pi / 3), 0, 0])
    assert "90°" in panel.fields["element_facts"].text() and "7.78 dBi" in panel.fields["element_facts"].text()
    assert kinds(user) == ["RoundCartesianCut", "RoundPolarCut", "SphereMapPlot", "ArrayView"]
    user.fill("Array", polarization="rhcp")
    user.fill("Beam", polarization="rhcp", axial_ratio_db=1)
    assert user.figures()["Axial ratio"][2] == "pass"
    user.document.undo_stack.setIndex(0)
    assert kinds(user) == flat_kinds and not user.error


def test_regions_are_drawn_behind_the_array(start):
    user = start(cylinder())
    sky = user.panel("Sky map")
    pick(user, sky.regions.menu, "Keep Low in a Box")
    user.drag(sky, (160, 20), (120, -20))
    user.drag(sky, (160, 0), (170, 0))
    (box,) = beam_of(user).masks
    assert (*box.az_deg, *box.el_deg) == pytest.approx((120, 170, -20, 20), abs=1.5)
    user.click(user.panel("Beam").fields["edit_region"])
    user.enter(user.dialog().fields["az_deg.last"], 200)
    user.click(user.dialog().ok)
    assert beam_of(user).masks[0].holds(azimuth_elevation_vector(-170, 0)[:, None], beam_of(user).aim).all()
    cut = user.panel("Cut")
    pick(user, cut.regions.menu, "Keep Low Along an Arc")
    user.drag(cut, (-140, -30), (-100, -30))
    user.drag(cut, (-120, -30), (-120, -40))
    arc = beam_of(user).masks[1]
    assert (*arc.az_deg, *arc.el_deg, arc.at_most_db) == pytest.approx((-140, -100, 0, 0, -40), abs=1)


def test_the_parts_of_the_field_add_up_in_every_view(start):
    user = start(cylinder(steer_deg=[40, 50]))
    for title, quantity in ("Polar", "co"), ("Cut", "axial_ratio"), ("Sky map", "cross"):
        plot = user.panel(title)
        user.enter(plot.tools.quantity, quantity)
        total, co, cross = 10 ** (
            np.array([[row[f"{key}_db"] for key in ("total", "co", "cross")] for row in plot.rows()]).T / 10
        )
        assert co + cross == pytest.approx(total, abs=1e-3) and co.max() > 10 * cross.max() and not user.error


def test_a_click_picks_the_near_element_however_the_array_is_turned(start):
    user = start(cylinder())
    view, picked = user.panel("Layout"), []
    for _ in range(2):
        nearest = int(view.picture.centres[:, 2].argmax())
        user.click_at(view, *view.picture.centres[nearest, :2])
        assert view.picked == nearest and "It faces" in view.summary()
        picked.append(nearest)
        user.drag(view, (-0.9, 0.9), (0.9, 0.9))
    user.enter(view.click, "failed")
    user.click_at(view, *view.picture.centres[picked[0], :2])
    assert picked[0] != picked[1] and user.design.working(36).sum() == 35


@pytest.mark.parametrize(("surface", "count", "up"), [("ring", 12, 2), ("cylinder", 96, 1), ("dome", 23, 2)])
def test_the_new_job_aims_above_the_arrays_own_horizon(surface, count, up):
    design = RoundArray(surface=surface, around=12, bearing_deg=150, elevation_deg=30).design()
    assert (len(design.layout), design.sky) == (count, "whole")
    assert np.roll(design.beams[0].aim, -1 - up) == pytest.approx([-0.75, np.sqrt(3) / 4, 0.5], abs=1e-6)


def test_a_ring_is_shown_about_its_own_axis(start):
    user = start(RoundArray(surface="ring", around=12, bearing_deg=45).design())
    assert user.panel("Beam").fields["aim_in_others"].text() == "0° above the x-y plane"
    figures = user.figures()
    assert float(figures["Peak φ"][1].rstrip("°")) == pytest.approx(45, abs=0.5)
    assert float(figures["Peak θ"][1].rstrip("°")) == pytest.approx(90, abs=0.1)
    assert 2 * float(figures["Azimuth width"][1].rstrip("°")) < float(figures["Elevation width"][1].rstrip("°"))
    assert "Sidelobes, all sky" in figures
    sky = user.panel("Sky map")
    top = max(sky.rows(), key=lambda row: row["total_db"])
    assert top["phi_deg"] == pytest.approx(45, abs=1) and top["theta_deg"] == pytest.approx(90, abs=10)
    assert np.nanmax(np.abs(sky.scene.cut_deg[1])) < 1e-6
    pick(user, sky.regions.menu, "Keep Low in a Box")
    user.drag(sky, (-60, 40), (-120, 10))
    user.drag(sky, (-90, 40), (-90, 60))
    (box,) = beam_of(user).masks
    assert (*box.phi_deg, *box.theta_deg) == pytest.approx((-120, -60, 30, 80), abs=1.5)
