"""A line that must hold its aim from 9 to 11 GHz: first on phase shifters alone, and then with delay lines."""

import workbench

design = workbench.Design.parse(
    {
        "array": {"kind": "grid", "columns": 24, "rows": 1, "dx": 0.45, "dy": 0.45},
        "frequency_hz": 10e9,
        "band_hz": [9e9, 11e9],
        "feed": {
            "amplitude": {"per": "element", "shared": True, "bits": 6, "step_db": 0.5},
            "phase": {"per": "element", "shared": False, "bits": 6},
            "steering": "phase_shifters",
        },
        "beams": [{"name": "pencil", "shape": "pencil", "steer_deg": [30, 0], "planes_deg": [0], "sll_db": -25}],
        "objective": "eirp",
    }
)
squint_loss_db = workbench.evaluate(design).beams["pencil"].pointing_loss_db
print(f"On phase shifters alone, the beam loses {squint_loss_db:.1f} dB on its aim at the band's edge.")

result = workbench.optimize(workbench.with_delay_lines(design), generations=30)
figures = result.evaluation.beams["pencil"]
print(f"With delay lines it loses {figures.pointing_loss_db:.2f} dB. {result.evaluation.verdict_text}")

workbench.export(result.design, "wideband-codes.csv", "feed")
