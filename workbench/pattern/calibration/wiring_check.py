"""What is wired wrongly. As the probe moves, each channel's phase must move as its element's place says.

Shifters that lag, where the design says lead, give the conjugate of every path; a mirrored map gives each channel the
path of the element opposite. Each such reading of the bench is tried, and those that fit are kept.
"""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from workbench.model.value import Booleans, Complexes, Floats, Integers

_MIRRORS = {
    "mirrored in x": [[-1, 0], [0, 1]],
    "mirrored in y": [[1, 0], [0, -1]],
    "mirrored about the diagonal, with rows and columns exchanged": [[0, 1], [1, 0]],
    "turned by 90°": [[0, -1], [1, 0]],
    "turned by 180°": [[-1, 0], [0, -1]],
}
_SEEN = 0.18  # of the strongest path: a channel that is 15 dB weaker says little
_MOST_PROBE_ERROR = math.radians(3)
_TIE = 0.02  # of coherence, which coupling and noise can take from the right reading
_MOST_LOSS = 0.35
_ASTRAY = math.radians(28)  # coupling moves a phase by less; a neighbour's place, seen 20° apart, by 60°


@dataclass(frozen=True, eq=False)
class WiringMatch:
    """One reading of the bench, against the fields that the probes saw."""

    is_conjugate: bool
    mirror: str
    loss: float  # of coherence between the probes
    channels: Complexes  # NaN where no probe sees one
    scales: Complexes  # [probe]: its level and phase; 0 if it shares no channels with the others
    tilts: Floats  # [probe, 2]
    astray: Floats  # [probe, channel]: phase against the earlier probes'


def sees(paths: Complexes) -> Booleans:
    return np.abs(paths) > _SEEN * np.abs(paths).max(axis=-1, keepdims=True)


def matches(fields: Complexes, paths: Complexes, tilts: Floats, xyz_wl: Floats, signs: list[bool]) -> list[WiringMatch]:
    """Those that fit as well as the best, plainest first. `fields` is [probe, channel], with 0 for dead channels."""
    found = [
        _match(fields, paths[:, place], tilts[:, place], is_conjugate, mirror)
        for (mirror, place), is_conjugate in product(_maps(xyz_wl).items(), signs)
    ]
    least = min(each.loss for each in found)
    return [each for each in found if each.loss <= min(1.5 * least + _TIE, _MOST_LOSS)]


def swaps(match: WiringMatch, paths: Complexes, error: Floats) -> tuple[list[tuple[int, int]], Integers]:
    """Pairs of channels that stand in each other's places, and the other channels that are not where they should be."""
    room = np.maximum(_ASTRAY, 6 * error)
    left, pairs = np.flatnonzero((np.abs(match.astray) > room).any(axis=0)).tolist(), []
    moves = np.angle(paths * paths[0].conj()) * (-1 if match.is_conjugate else 1)

    def misfit(first: int, second: int) -> float:
        wanted = (moves[:, second] - moves[:, first])[:, None] * [1, -1]
        return float(np.abs(np.angle(np.exp(1j * (match.astray[:, [first, second]] - wanted)))).max())

    for first in list(left):
        if first in left and (others := [each for each in left if each != first]):
            second = min(others, key=lambda each: misfit(first, each))
            if misfit(first, second) < _ASTRAY:
                pairs.append((first, second))
                left = [each for each in others if each != second]
    return pairs, np.array(left, int)


def _maps(xyz_wl: Floats) -> dict[str, Integers]:
    """The map as it is, and each mirror or turn that brings the layout onto itself."""
    from scipy.spatial import KDTree

    centred = xyz_wl - xyz_wl.mean(axis=0)
    tree, maps = KDTree(centred), {"": np.arange(len(xyz_wl))}
    for name, matrix in _MIRRORS.items():
        distance_wl, place = tree.query(np.column_stack([centred[:, :2] @ matrix, centred[:, 2]]))
        is_new = not any(np.array_equal(place, other) for other in maps.values())
        if distance_wl.max() < 0.02 and len(set(place)) == len(place) and is_new:
            maps[name] = place
    return maps


def _match(fields: Complexes, paths: Complexes, tilts: Floats, is_conjugate: bool, mirror: str) -> WiringMatch:
    """From the first probe on, each joins through the channels that it shares with those before."""
    paths, tilts = (paths.conj(), -tilts) if is_conjugate else (paths, tilts)
    seen, left, losses = sees(paths), list(range(1, len(paths))), []
    channels = np.where(seen[0], fields[0] / np.where(seen[0], paths[0], 1), np.nan)
    scales, found, astray = np.eye(1, len(paths), dtype=complex)[0], np.zeros((len(paths), 2)), np.zeros(paths.shape)
    while left:
        left.remove(probe := max(left, key=lambda each: (seen[each] & (np.abs(channels) > 0)).sum()))
        if (shared := seen[probe] & (np.abs(channels) > 0) & (fields[probe] != 0)).sum() < 2:
            continue
        expected = (paths[probe] * channels)[shared]
        found[probe] = _best_tilt(fields[probe, shared] * expected.conj(), tilts[probe, shared])
        tilted = paths[probe] * np.exp(1j * tilts[probe] @ found[probe])
        products = fields[probe, shared] * (tilted * channels)[shared].conj()
        losses.append(1 - abs(products.sum()) / np.abs(products).sum())
        scales[probe] = products.sum() / np.vdot(expected, expected)
        astray[probe, shared] = np.angle(products / scales[probe])
        new = seen[probe] & np.isnan(channels)
        channels[new] = fields[probe, new] / tilted[new] / scales[probe]
    power = np.abs(fields) ** 2  # On a curved array, what comes from elements that should face away counts too.
    loss = float(np.mean(losses or [0]) + power[~seen].sum() / power.sum())
    return WiringMatch(is_conjugate, mirror, loss, channels, scales, found, astray)


def _best_tilt(products: Complexes, tilts: Floats) -> Floats:
    """The error of the probe's direction that best lines the products up: a coarse search, and two finer."""
    best, reach = np.zeros(2), _MOST_PROBE_ERROR
    for _ in range(3):
        steps = np.linspace(-reach, reach, 2 * max(math.ceil(reach * np.ptp(tilts, axis=0).max()), 4) + 1)
        tried = np.clip(best + np.array(list(product(steps, steps))), -_MOST_PROBE_ERROR, _MOST_PROBE_ERROR)
        # Of tilts that fit alike, as across a line of elements, the least is taken.
        coherence = np.abs(np.exp(-1j * tried @ tilts.T) @ products) * (1 - 1e-3 * (tried**2).sum(axis=1))
        best, reach = tried[coherence.argmax()], steps[1] - steps[0]
    return best
