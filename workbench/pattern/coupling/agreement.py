"""Whether port patterns and S-parameters can describe the same array: what goes in is reflected, radiated or lost."""

import numpy as np

from workbench.model.elements.port_data import PortPatterns, Scattering
from workbench.model.value import Floats

_MOST_EFFICIENCY = 1.1  # with room for the simulator's mesh
_MOST_SPREAD = 4.0  # as a ratio between the ports' efficiencies


def accepted_share(scattering: Scattering) -> Floats:
    """Of the power sent into each port alone, the part that comes back out of none."""
    return 1 - (np.abs(scattering.values()) ** 2).sum(axis=0)


def disagreement(patterns: PortPatterns, scattering: Scattering) -> list[str]:
    efficiency = patterns.overlap_matrix().diagonal().real / np.maximum(accepted_share(scattering), 1e-6)
    advice = "check that both number the ports alike, and that every pattern is for the same incident power"
    best, worst = efficiency.argmax() + 1, efficiency.argmin() + 1
    if patterns.is_realized_gain and efficiency.max() > _MOST_EFFICIENCY:
        return [f"Port {best} radiates {efficiency.max():.2f} times the power that the S-parameters let in; {advice}."]
    if (spread := efficiency.max() / efficiency.min()) > _MOST_SPREAD:
        return [f"Together, the data make port {best} {spread:.1f} times as efficient as port {worst}; {advice}."]
    return []
