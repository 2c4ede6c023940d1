import csv
from xml.etree import ElementTree

import numpy as np
import pytest
from PySide6.QtGui import QColor, QImage
from PySide6.QtSvg import QSvgRenderer

from tests.gui.samples import PENCIL, grid
from workbench.model.edits.revision import with_beam


def line_factor_db(count, theta_deg):
    half_turn = np.pi / 2 * np.sin(np.radians(theta_deg))
    return 20 * np.log10(np.abs(np.sin(count * half_turn) / (count * np.sin(half_turn))))


def choose(user, plot, text):
    plot.tools.menu.aboutToShow.emit()
    next(action for action in plot.tools.menu.actions() if action.text().replace("&", "") == text).trigger()
    user.settle()


def pixels(image):
    image = image.convertToFormat(QImage.Format.Format_RGBA8888)
    return np.array(image.constBits()).reshape(image.height(), image.width(), 4)[..., :3].astype(int)


def count_near(image, colour):
    return (np.abs(pixels(image) - QColor(colour).getRgb()[:3]).max(axis=2) < 25).sum()


@pytest.mark.parametrize("title", ["Cut", "Polar"])
def test_a_cut_at_any_plane_has_a_read_out_markers_and_shaded_violations(start, title):
    user = start(grid(8, 16))
    plot = user.panel(title)
    assert {"-12.8 dB", "12.8° in this cut"} <= set(plot.canvas.sketch.texts)
    assert all((level > limit).all() for _, level, limit in plot.scene.cut.violations())
    assert len(plot.scene.cut.violations()) == 6
    shaded = plot.canvas.viewport().grab().toImage().pixelColor(user.pixel(plot, *plot.project(21, -16)))
    assert shaded.red() > shaded.blue() + 50
    user.hover(plot, *plot.project(21, -5))
    theta_deg, level_db = float(plot.readout.text().split()[2][:-2]), float(plot.readout.text().split()[-2])
    assert theta_deg == pytest.approx(21, abs=0.4) and level_db == pytest.approx(line_factor_db(8, theta_deg), abs=0.06)
    user.enter(plot.tools.choice, "plane")
    user.enter(plot.tools.phi, 90)
    assert plot.scene.cut.level_at(10.0) == pytest.approx(line_factor_db(16, 10))
    assert "not one of" in plot.readout.text() and not plot.scene.cut.violations()
    plot.tools.slider.setValue(2 * 45)
    user.settle()
    assert plot.scene.cut.phi_deg == 45


def test_the_worst_plane_shows_the_sidelobe_in_the_figures(start):
    user = start(grid(16, 4, beams=[PENCIL | {"planes_deg": "all", "steer_deg": [20, 30]}]))
    plot = user.panel("Cut")
    assert user.figures()["Sidelobe level"][1] in plot.readout.text()
    user.enter(plot.tools.choice, "worst")
    assert plot.scene.cut.sll_db == pytest.approx(float(user.figures()["Sidelobe level"][1][:-3]), abs=0.02)


def test_beams_the_uniform_array_the_envelope_and_pins_are_overlaid(user):
    plot = user.panel("Cut")
    uniform_db = plot.scene.cut.level_db
    for text in "Pin This Pattern", "Uniform Array", "Envelope of All Planes", "Down to −80 dB":
        choose(user, plot, text)
    user.click_at(user.panel("Layout"), 0, 2.5)
    traces = {trace.label: trace for trace in plot.scene.overlays}
    assert list(traces) == ["flat", "Uniform array", "Pinned 1", "Envelope of all planes"]
    for label in "Uniform array", "Pinned 1":
        assert traces[label].level_db == pytest.approx(uniform_db)
    assert (traces["Envelope of all planes"].level_db >= plot.scene.cut.level_db - 0.01).all()
    assert plot.canvas.view.viewRange()[1][0] == -80
    for text in "Unpin Pinned 1", "Other Beams", "Uniform Array", "Envelope of All Planes":
        choose(user, plot, text)
    assert plot.scene.overlays == ()


def test_the_sky_map_has_the_beam_where_it_is_steered_and_a_click_picks_the_cut(start):
    user = start(grid(beams=[PENCIL | {"steer_deg": [30, 90]}]))
    sky = user.panel("Sky map")
    picture = sky.canvas.viewport().grab().toImage()
    brightness = [
        picture.pixelColor(user.pixel(sky, u, v)).green() for u, v in ((0.03, 0.5), (0.03, -0.5), (0.5, 0.03))
    ]
    assert brightness[0] > 220 > max(brightness[1:]) and sky.canvas.colour_bar.levels() == (-60, 0)
    user.hover(sky, 0, 0.5)
    assert sky.readout.text().endswith(" 0.0 dB")
    user.click_at(sky, -0.5, 0.5)
    assert user.panel("Cut").scene.cut.phi_deg == pytest.approx(135, abs=1)


@pytest.mark.thorough
def test_the_3d_pattern_turns_without_opengl(start):
    user = start(grid(beams=[PENCIL | {"steer_deg": [40, 0]}]))
    plot = user.panel("3D")

    def side_of_peak():
        _, column = np.nonzero((plot.scene.picture[..., 0] > 140) & (plot.scene.picture[..., 2] < 40))
        return np.sign(column.mean() - len(plot.scene.picture) / 2)

    assert side_of_peak() == 1
    user.drag(plot, (-1, 0.5), (1, 0.3))
    assert side_of_peak() == -1 and plot.elevation.angle_deg == pytest.approx(43, abs=1.5)


def test_a_large_array_is_worked_out_off_the_gui_thread_and_never_shown_stale(start):
    user = start(grid(100, 100))
    plot = user.panel("Cut")
    assert not plot.is_quick()
    user.panel("Polar")
    user.document.change("Steer", lambda design: with_beam(design, 0, steer_deg=(10, 0)))
    assert user.workspace.measurement.evaluation is None
    user.window.panel("Figures").redraw()
    assert {obtained for _, obtained, _ in user.figures().values()} == {"…"}
    user.window.show_plot("Cut")
    assert plot.scene is None and "Updating…" in plot.canvas.sketch.texts
    user.settle()
    assert plot.scene.cut.lobes.peak_deg[0] == pytest.approx(10) and "Updating…" not in plot.canvas.sketch.texts


def test_a_click_on_an_outdated_cut_changes_nothing(user):
    user.press("2", user.window)
    plot = user.panel("Cut")
    user.click(plot.null_tool)
    user.document.edit("Remove beam", shorter := user.design.replace(beams=user.design.beams[:1]))
    plot.canvas.clicked.emit(40, -40)
    assert user.design is shorter


@pytest.mark.parametrize("title", ["Cut", "Polar", "Sky map", "3D", "Layout", "Convergence"])
@pytest.mark.thorough
def test_every_plot_is_saved(user, tmp_path, title):
    if title == "Convergence":
        user.start_run(generations=20)
        user.await_runs()
    plot, colour = user.panel(title), "#fde725" if title in ("Sky map", "3D", "Layout") else "#0072b2"
    for kind in ["PNG"] if title == "3D" else ["PNG", "SVG", "CSV"]:
        user.click(plot.save_button)
        user.choose_file(tmp_path / "plot", kind)
    picture = QImage(str(tmp_path / "plot.png"))
    assert picture.size() == plot.canvas.viewport().size() * 2 and count_near(picture, colour) > 20
    if title != "3D":
        assert ElementTree.parse(tmp_path / "plot.svg").getroot().tag.endswith("svg")
        assert QSvgRenderer(str(tmp_path / "plot.svg")).isValid()
        with (tmp_path / "plot.csv").open(encoding="utf-8") as file:
            rows = list(csv.DictReader(file))
        key, peak = {"Sky map": ("level_db", 0), "Layout": ("x_wl", 2.5), "Convergence": ("holds_limits", 1)}.get(
            title, ("pencil (dB)", 0)
        )
        assert max(float(row[key]) for row in rows) == peak
