"""A ring of 24 elements with a beam on the horizon, whose sidelobes are judged all the way round."""

import workbench

design = workbench.Design.parse(
    {
        "array": {"kind": "rings", "rings": [{"count": 24, "radius": 1.53}]},
        "sky": "whole",
        "feed": {
            "amplitude": {"per": "element", "shared": False, "bits": 6, "step_db": 0.5},
            "phase": {"per": "element", "shared": False, "bits": 6},
            "steering": "phase_shifters",
        },
        "beams": [{"name": "pencil", "shape": "pencil", "steer_deg": [90, 60], "cut": "horizon", "sll_db": -20}],
        "objective": "eirp",
    }
)
result = workbench.optimize(design, generations=30)
figures = result.evaluation.beams["pencil"]
print(result.evaluation.verdict_text)
print(f"Sidelobes {figures.sll_db:.1f} dB, half-power width {figures.hpbw_deg:.1f}°")

workbench.export(result.design, "ring-codes.csv", "feed")
