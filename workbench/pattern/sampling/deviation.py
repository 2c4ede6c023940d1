"""The summed deviation Δ of a shaped beam from its template."""

import numpy as np

from workbench.model.beam import Beam
from workbench.model.value import Floats
from workbench.pattern.field.antenna import decibels


def summed_deviation_db(level: Floats, beam: Beam) -> Floats:
    """For each cut of `level[cut, sample]`: the absolute dB errors, summed at steps of 1° over the coverage."""
    assert beam.coverage_deg is not None
    first_deg, last_deg = beam.coverage_deg
    angle_deg, last = first_deg + np.arange(int(last_deg - first_deg + 1e-6) + 1), level.shape[1] - 1
    position = (angle_deg + 90) * last / 180
    before = np.minimum(position.astype(int), last - 1)
    between = level[:, before] + (position - before) * (level[:, before + 1] - level[:, before])
    return np.abs(decibels(np.maximum(between, 0)) - beam.template_db(angle_deg)).sum(axis=1)
