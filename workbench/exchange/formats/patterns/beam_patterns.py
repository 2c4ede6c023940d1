"""A beam's pattern for other tools: two cuts for radio planning, or the complex far field."""

import io
import math

import numpy as np

from workbench.exchange.formats.format import BEAM, Option, Writer, doubt_comments
from workbench.model.beam import number_of_beam
from workbench.model.design import Design
from workbench.model.errors import InputError
from workbench.model.sky.direction import unit_vector, vector_deg
from workbench.model.sky.polarization import polarization_axes
from workbench.model.value import Complexes, Floats
from workbench.pattern.field.antenna import Aperture, decibels
from workbench.pattern.sampling.sky import WHOLE_SKY
from workbench.pattern.sampling.sphere import SphereSky
from workbench.pattern.views.circle_cut import is_z_up
from workbench.version import __version__

_DEEPEST_LOSS_DB = 99.0
_VOLTS_SQUARED_PER_WATT = 376.730313668 / (2 * math.pi)  # the peak |rE|² of an isotropic antenna that radiates 1 W
_STEPS_DEG = 1.0, 0.5, 0.25  # the first that puts four samples on a lobe
_UP = Option(
    "up",
    "Up is",
    "The array's axis that points to the zenith",
    "auto",
    {"auto": "As the array is built", "y": "+y; azimuth 0° is +z", "z": "+z; azimuth 0° is +y"},
)


def _radiating(design: Design, name: str | None) -> tuple[int, Aperture]:
    number = number_of_beam(design.beams, name)
    aperture = Aperture.of_beam(design, number)
    if not len(aperture.weights) or aperture.mean_power <= 1e-20:
        raise InputError(f"'{design.beams[number].name}' radiates nothing, so it has no pattern", "beam")
    return number, aperture


def _msi(design: Design, beam: str | None = None, up: str = "auto") -> str:
    """Both cuts pass through the peak. The horizontal angle runs clockwise from above, and the vertical one down."""
    if up not in (_UP.choices or ()):
        raise InputError(f"should be auto, y or z, not '{up:.20}'", "--up")
    if design.frequency_hz is None:
        raise InputError("is missing: an MSI file states it", "frequency_hz")
    number, aperture = _radiating(design, beam)
    frame = (
        np.array([[0, 1, 0], [-1, 0, 0], [0, 0, 1]])
        if up == "z" or (up == "auto" and is_z_up(design))
        else np.eye(3)[[2, 0, 1]]
    )  # ahead, left, up
    places, level_db = SphereSky(aperture, design.beams[number].aim, design.sky == "whole").wanted.above(
        WHOLE_SKY, None, 0.01
    )
    peak = places[:, (design.beams[number].aim @ places + 100 * level_db).argmax()]  # of equal ones, that at the aim
    (from_up_deg, left_deg), angle_deg = vector_deg(frame @ peak), np.arange(360.0)
    realized_dbi = aperture.realized_gain_dbi(peak)
    gain_dbi = aperture.directivity_dbi(peak) if realized_dbi is None else realized_dbi
    name = f"{design.name} - {design.beams[number].name}".encode("ascii", "replace").decode()
    gain_title = "directivity" if realized_dbi is None else "realized gain"
    comments = [f"Array Workbench {__version__}; {gain_title}; up is +{'xyz'[frame[2].argmax()]}."]
    comments += [line.strip() for line in doubt_comments(design, "")]
    lines = [f"NAME {name}", f"FREQUENCY {design.frequency_hz / 1e6:.9g}", f"GAIN {gain_dbi:.2f} dBi"]
    lines += ["TILT ELECTRICAL", f"COMMENT {' '.join(comments)}"]
    for title, direction_deg in ("HORIZONTAL", (from_up_deg, -angle_deg)), ("VERTICAL", (90 + angle_deg, left_deg)):
        power = aperture.wanted.power_at(frame.T @ unit_vector(direction_deg)) / aperture.wanted.power_towards(peak)
        loss_db = np.clip(-decibels(power), 0, _DEEPEST_LOSS_DB)
        lines += [f"{title} 360", *(f"{at} {each:z.2f}" for at, each in enumerate(loss_db))]
    return "\n".join(lines) + "\n"


def _far_field(design: Design, beam: str | None) -> tuple[Floats, Floats, Complexes]:
    """θ, φ, and r·E in volts for 1 W radiated, [(Eθ, Eφ), θ, φ]. A scalar field is taken as linear along x."""
    _, aperture = _radiating(design, beam)
    lobe_deg = math.degrees(1 / (2 * aperture.radius_wl + 1))
    step_deg = next((each for each in _STEPS_DEG if 4 * each <= lobe_deg), _STEPS_DEG[-1])
    theta_deg, phi_deg = np.arange(0, 180.01, step_deg), np.arange(0, 360.01, step_deg)
    towards, fields = unit_vector((theta_deg[:, None], phi_deg)), aperture.antenna.fields
    parts = fields.driven(aperture.given / aperture.scale)(towards)
    axes = polarization_axes("x" if fields.polarization is None else fields.polarization, towards)[: len(parts)]
    vector = (axes.conj() * parts[:, None]).sum(axis=0) * math.sqrt(_VOLTS_SQUARED_PER_WATT / aperture.mean_power)
    along = unit_vector((theta_deg[:, None] + 90, phi_deg)), unit_vector((90, phi_deg[None] + 90))
    return theta_deg, phi_deg, np.array([(each * vector).sum(axis=0) for each in along])


def _columns(field: Complexes) -> list[Floats]:
    return [part.ravel() for each in field for part in (each.real, each.imag)]


def _ffd(design: Design, beam: str | None = None) -> str:
    theta_deg, phi_deg, field = _far_field(design, beam)
    head = f"0 180 {len(theta_deg)}\n0 360 {len(phi_deg)}"
    if design.frequency_hz:
        head += f"\nFrequencies 1\nFrequency {design.frequency_hz:.9g}"
    np.savetxt(text := io.StringIO(), np.column_stack(_columns(field)), "%.5e", header=head, comments="")
    return text.getvalue()


def _table(design: Design, beam: str | None = None) -> str:
    theta_deg, phi_deg, field = _far_field(design, beam)
    angles_deg = np.repeat(theta_deg, len(phi_deg)), np.tile(phi_deg, len(theta_deg))
    head = "Theta [deg],Phi [deg],re(rETheta) [V],im(rETheta) [V],re(rEPhi) [V],im(rEPhi) [V]"
    rows = np.column_stack([*angles_deg, *_columns(field)])
    np.savetxt(text := io.StringIO(), rows, ["%g"] * 2 + ["%.5e"] * 4, ",", header=head, comments="")
    return text.getvalue()


_READ_BACK = "this program's own reader"
WRITERS = (
    Writer(
        "msi",
        "MSI Planet pattern",
        ".msi",
        _msi,
        "one beam's gain, and its horizontal and vertical cuts",
        _READ_BACK,
        (BEAM, _UP),
        needs_frequency=True,
    ),
    Writer(
        "ffd", "HFSS far-field data", ".ffd", _ffd, "one beam's complex Eθ and Eφ over the sphere", _READ_BACK, (BEAM,)
    ),
    Writer(
        "far-field",
        "Far-field table",
        ".csv",
        _table,
        "one beam's complex Eθ and Eφ over the sphere",
        _READ_BACK,
        (BEAM,),
    ),
)
