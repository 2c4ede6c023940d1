"""Calibrate the simulated practice bench from power readings in two directions, and solve the beam for it."""

import workbench

design = workbench.load_example("scanning-panel")
plan, bench = workbench.plan_calibration(design), workbench.PracticeBench(design)

# For a real array, give its serial port and a workbench.Instrument in place of the bench and None.
for direction_deg in (0, 0), (20, 0):
    workbench.take_readings(plan, bench, None, "readings.csv", direction_deg=direction_deg)

fit = workbench.fit_calibration(plan, "readings.csv")
print(fit.summary, *fit.notes, sep="\n")

result = workbench.optimize(fit.design, generations=20)
print(result.evaluation.verdict_text)
workbench.export(result.design, "calibrated-codes.csv", "feed")
