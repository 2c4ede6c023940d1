"""What reaches a probe from each channel, if the channel is perfect."""

import numpy as np

from workbench.model.calibration.plan import CalibrationPlan
from workbench.model.calibration.readings import Probe
from workbench.model.design import Design
from workbench.model.errors import InputError
from workbench.model.value import Complexes
from workbench.pattern.field.antenna import Antenna

_ELEMENTS_PER_BATCH = 128
# Nearer than this to an element, a probe is in its reactive field, and a path is no longer a ray.
_LEAST_RANGE_WL = 1.0


def channel_paths(plan: CalibrationPlan, probe: Probe) -> Complexes:
    """[channel]: the mean over its elements, through the attenuators as the plan sets them.

    An element that is marked as failed adds nothing, unless its whole channel is: the readings then test that.
    """
    channels, channel = plan.channels, plan.channels.of_element
    counts = np.maximum(plan.target.working(len(channel)), channels.is_marked_failed[channel])
    paths = element_paths(plan.target, probe) * channels.within * counts
    if attenuator := plan.design.feed.amplitude:
        paths = paths * attenuator.real_gain(plan.beams[0].excitation.amplitude[0])
    if np.abs(paths).max() < 1e-9:
        raise InputError("the design's elements radiate nothing in this direction", str(probe))
    return channels.summed(paths) / np.bincount(channel)


def element_paths(design: Design, probe: Probe) -> Complexes:
    """[element], in the polarization that carries the most power."""
    antenna, xyz_wl = Antenna.of(design), design.layout.xyz_wl
    if probe.distance_wl is None:
        fields = antenna.basis(probe.towards[:, None])[:, :, 0]
    else:
        rays_wl = probe.distance_wl * probe.towards - xyz_wl
        range_wl = np.linalg.norm(rays_wl, axis=1)
        if range_wl.min() < _LEAST_RANGE_WL:
            raise InputError(f"puts the probe within a wavelength of element {range_wl.argmin() + 1}", "distance")
        towards = rays_wl / range_wl[:, None]
        batches = np.array_split(np.arange(len(xyz_wl)), len(xyz_wl) // _ELEMENTS_PER_BATCH + 1)
        fields = np.hstack([antenna.basis(towards[some].T)[:, some, np.arange(len(some))] for some in batches])
        # The element's pattern stays, and its plane wave gives way to a spherical one.
        turns = (xyz_wl * towards).sum(axis=1) + range_wl
        fields = fields * np.exp(-2j * np.pi * turns) * probe.distance_wl / range_wl
    return np.linalg.svd(fields, full_matrices=False)[0][:, 0].conj() @ fields.astype(complex)
