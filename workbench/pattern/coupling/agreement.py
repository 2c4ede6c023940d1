"""Whether port patterns and S-parameters can describe the same array: what goes in is reflected, radiated or lost."""

import numpy as np

from workbench.model.elements.port_data import PortPatterns, Scattering
from workbench.model.value import Floats

_MOST_EFFICIENCY = 1.1  # with room for the simulator's mesh
_MOST_SPREAD = 4.0  # as a ratio between the ports' efficiencies
_SAME_POWER = 0.02
MISMATCH_ADVICE = "check that both number the ports alike"


def accepted_share(scattering: Scattering, frequency_ratio: float = 1.0) -> Floats:
    """Of the power sent into each port alone, the part that comes back out of none."""
    return 1 - (np.abs(scattering.values(frequency_ratio)) ** 2).sum(axis=0)


def disagreement(patterns: PortPatterns, scattering: Scattering) -> list[str]:
    """Doubts about the S-parameters."""
    efficiency = patterns.overlap_matrix().diagonal().real / np.maximum(accepted_share(scattering), 1e-6)
    advice = f"{MISMATCH_ADVICE}, and that every pattern is for the same incident power"
    best, worst = efficiency.argmax() + 1, efficiency.argmin() + 1
    if patterns.is_realized_gain and efficiency.max() > _MOST_EFFICIENCY:
        return [
            f"by its pattern, port {best} radiates {efficiency.max():.2f} times the power that they let in; {advice}"
        ]
    if (spread := efficiency.max() / efficiency.min()) > _MOST_SPREAD:
        return [f"with the patterns, they make port {best} {spread:.1f} times as efficient as port {worst}; {advice}"]
    return []


def checked_by_headers(scattering: Scattering, stated: Floats, frequency_ratio: float, notes: list[str]) -> Scattering:
    """Some pattern files state each port's accepted share of the power, which the S-parameters give too."""
    shares = accepted_share(scattering, frequency_ratio)
    port = int(np.abs(shares - stated).argmax())
    if (gap := abs(shares[port] - stated[port])) <= _SAME_POWER:
        notes.append(
            f"The accepted power in every header agrees with the S-parameters, within {gap:.1e} of the incident."
        )
        return scattering
    found = f"{stated[port]:.1%} by its pattern's header, but {shares[port]:.1%} by them"
    return scattering.replace(doubts=[*scattering.doubts, f"port {port + 1} accepts {found}; {MISMATCH_ADVICE}"])
