"""A steered panel on catalogue parts, with a null, solved so that 95% of its builds meet the specification."""

import workbench

design = workbench.Design.parse(
    {
        "format": "array-workbench-design",
        "version": 1,
        "array": {"kind": "grid", "columns": 16, "rows": 16, "dx": 0.5, "dy": 0.5},
        "element": {"kind": "cosine", "exponent": 1},
        "frequency_hz": 9.4e9,
        "feed": {
            "amplitude": {"per": "element", "shared": True, "part": "ADRF5730"},
            "phase": {"per": "element", "shared": False, "part": "HMC642"},
            "steering": "phase_shifters",
        },
        "beams": [
            {
                "name": "pencil",
                "shape": "pencil",
                "steer_deg": [30, 0],
                "sll_db": -25,
                "nulls": [{"direction_deg": [-24, 0], "depth_db": -38}],
            }
        ],
        "objective": "eirp",
        "tolerances": {"amplitude_db": 0.3, "phase_deg": 3, "yield_percent": 95},
    }
)
result = workbench.optimize(design, generations=60)
figures = result.evaluation.beams["pencil"]
print(result.evaluation.verdict_text)
print(f"Gain {figures.net_gain_dbi:.1f} dBi, sidelobes {figures.sll_db:.1f} dB")
print(f"Yield {result.evaluation.yield_percent:.1f}%")

workbench.save(result.design, "panel.json")
workbench.export(result.design, "panel-codes.csv", "feed")
