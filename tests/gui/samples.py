"""Small designs for the window's tests."""

from workbench.model.design import Design

PENCIL = {"name": "pencil", "shape": "pencil", "planes_deg": [0], "sll_db": -20, "fnbw_deg": 44}
FLAT = {
    "name": "flat",
    "shape": "flat_top",
    "planes_deg": [0],
    "sll_db": -12,
    "coverage_deg": [-15, 15],
    "ripple_db": 2,
}


def rings(**changes):
    return Design.parse(
        {
            "name": "Rings",
            "array": {"kind": "rings", "rings": [{"count": 6 * n, "radius": 0.5 * n} for n in range(1, 6)]},
            "feed": {
                "amplitude": {"per": "ring", "shared": True, "bits": 6, "step_db": 0.5},
                "phase": {"per": "ring", "shared": False, "bits": 5},
                "switch": {"per": "ring", "shared": False},
            },
            "beams": [PENCIL, FLAT],
        }
        | changes
    )


def grid(columns=8, rows=8, **changes):
    return Design.parse(
        {
            "name": "Grid",
            "array": {"kind": "grid", "columns": columns, "rows": rows, "dx": 0.5, "dy": 0.5},
            "feed": {
                "amplitude": {"per": "element", "shared": True, "bits": 4},
                "phase": {"per": "element", "shared": False, "bits": 5},
                "switch": {"per": "element", "shared": True},
            },
            "beams": [PENCIL],
        }
        | changes
    )
