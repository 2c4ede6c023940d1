"""A whole pattern, estimated from its cuts in the planes φ = 0° and φ = 90°.

The estimate is a round pattern, times what the first cut adds as a function of u, times what the second adds as a
function of v. That is exact on both cuts, for a round pattern, for a short dipole, and for a line of round elements
such as a sector antenna. Blending the cuts along φ would make a fan beam into a cross.
"""

import numpy as np

from workbench.model.value import Floats

ESTIMATE_NOTE = "The file holds two cuts only. The pattern between them is an estimate, and so is its directivity."
PHI_STEP_DEG = 3
_MOST_THETA_STEP_DEG = 1
_FLOOR = 1e-4  # of the peak field; a null must not be divided by


def from_principal_cuts(theta_deg: Floats, cuts: Floats, peak: float | None = None) -> tuple[Floats, Floats, Floats]:
    """`cuts` is the field at [θ, (φ = 0°, 90°, 180°, 270°)]. Gives θ, φ and the field at [θ, φ].

    `peak` is the strongest field, if it is known to lie on neither cut.
    """
    from scipy.interpolate import PchipInterpolator

    fine_deg = np.linspace(0, theta_deg[-1], int(np.ceil(theta_deg[-1] / _MOST_THETA_STEP_DEG)) + 1)
    # Each cut is judged by its own peak: under a tilted beam, the other cut runs along its flank or through a null.
    tops = np.maximum([cuts[:, at::2].max() for at in (0, 1)], _FLOOR**2 * cuts.max())
    cuts = np.maximum(PchipInterpolator(theta_deg, cuts)(fine_deg), _FLOOR * np.tile(tops, 2))
    means = np.sqrt(cuts[:, :2] * cuts[:, 2:])
    narrower, wider = means.T[np.argsort(means.sum(axis=0) / tops, kind="stable")]
    # The wider cut, with its nulls filled as far as the other allows: what is left to a cut then has no spikes.
    round_part = np.minimum(np.maximum.accumulate(wider[::-1])[::-1], np.maximum(wider, narrower))
    added = np.log(cuts / round_part[:, None])
    phi_deg = np.arange(0.0, 360, PHI_STEP_DEG)
    theta, phi = np.radians(fine_deg)[:, None], np.radians(phi_deg)
    level = np.log(round_part)[:, None]
    for at, sine in enumerate((np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi))):
        angle_deg = np.degrees(np.arcsin(np.abs(sine)))
        front, back = (
            np.where(sine >= 0, np.interp(each, fine_deg, added[:, at]), np.interp(each, fine_deg, added[:, at + 2]))
            for each in (angle_deg, 180 - angle_deg if fine_deg[-1] > 179 else angle_deg)
        )
        # The cut's front half serves in front and its back half behind, and they meet within 15° of the horizon.
        share = np.clip(0.5 + 2 * np.cos(theta) / np.sqrt(np.maximum(1 - sine**2, 1e-12)), 0, 1)
        level = level + share * front + (1 - share) * back
    field = np.minimum(np.exp(level), peak or cuts.max())
    field[:, :: 90 // PHI_STEP_DEG] = cuts
    return fine_deg, phi_deg, field
