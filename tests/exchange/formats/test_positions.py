import csv
import io

import ezdxf
import numpy as np
import pytest

from tests.designs import design_of, grid, rings
from tests.placement_designs import ELL, movable
from workbench.exchange.formats.arrays.positions import drawing, position_table
from workbench.model.errors import InputError

TEN_MILLIMETRES = {"frequency_hz": 29_979_245_800}


def test_the_table_is_in_millimetres():
    design = design_of(rings(1, center_element=True, per_ring=4), **TEN_MILLIMETRES)
    rows = [list(map(float, row.values())) for row in csv.DictReader(io.StringIO(position_table(design)))]
    assert position_table(design).startswith("element,x_mm,y_mm,ring\n")
    assert rows == [[1, 0, 0, 0], [2, 0, 5, 1], [3, -5, 0, 1], [4, 0, -5, 1], [5, 5, 0, 1]]


def test_an_independent_reader_finds_the_elements_and_the_borders_in_the_drawing():
    keep_outs = [{"center_wl": (2, -2), "radius_wl": 0.3}, {"polygon_wl": [(-2, 2), (-1.5, 2), (-2, 2.5)]}]
    design = movable(grid(3, 2), fields=TEN_MILLIMETRES, radius_wl=4, outline_wl=ELL, keep_outs=keep_outs)
    read = ezdxf.read(io.StringIO(drawing(design)))
    audit, space = read.audit(), read.modelspace()
    assert not audit.has_errors
    assert not audit.has_fixes
    assert read.header["$INSUNITS"] == ezdxf.units.MM
    centres = [each.dxf.center.vec2 for each in space.query('CIRCLE[layer=="ELEMENTS"]')]
    assert np.allclose(centres, [(x, y) for y in (-2.5, 2.5) for x in (-5, 0, 5)])
    assert [each.dxf.text for each in space.query("TEXT")] == list("123456")
    (disc, outline), (hole, triangle) = (space.query(f'*[layer=="{name}"]') for name in ("OUTLINE", "KEEP_OUT"))
    assert (disc.dxf.radius, hole.dxf.radius, hole.dxf.center) == (40, 3, (20, -20, 0))
    assert outline.is_closed
    assert np.allclose([each.vec2 for each in outline.points()], 10 * np.array(ELL))
    assert len(triangle) == 3


@pytest.mark.parametrize("render", [position_table, drawing])
def test_millimetres_need_a_frequency(render):
    with pytest.raises(InputError, match="frequency_hz"):
        render(design_of(grid(2)))
