"""Collects samples, cuts, bands and rows into a `ConditionTable`."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from workbench.model.value import Floats
from workbench.synthesis.kernels.table import INCIDENT, NORMS, UNIT, ConditionTable
from workbench.synthesis.kernels.vectors import padded
from workbench.synthesis.problem.columns import as_vectors

BOTH_POLARIZATIONS = -1
_USUAL = {"distance": 0.0, "step": 1.0, "must_fall": False, "is_real": True, "polarization": BOTH_POLARIZATIONS}


class Profile(NamedTuple):
    """Entries of one of the table's arrays that depend on where their samples are."""

    name: str
    first_entry: int
    samples: range
    at: Callable[[Floats], Floats]  # from towards[3, sample]


class TableBuilder:
    """Rows and bands are added case by case, and a cut's bands straight after one another."""

    def __init__(self) -> None:
        self.lists: dict[str, list[Any]] = defaultdict(list)
        self._added: list[tuple[slice, Floats, dict[str, Any]]] = []
        self.profiles: list[Profile] = []
        self.count = 0

    def add(self, directions: Floats, **attributes: Any) -> range:
        """[3, direction], or [(u, v), direction] in front."""
        count = directions.shape[1]
        self._added.append((slice(self.count, self.count + count), directions, attributes))
        self.count += count
        return range(self.count - count, self.count)

    def pad(self) -> int:
        return self.add(np.zeros((2, padded(self.count) - self.count)), is_real=False).stop

    def add_cut(self, sidelobes: tuple[int, int], peak: range, **attributes: Any) -> int:
        bands = len(self.lists["band_start"])
        usual = {"skirts": [(0, 0)] * 2, "has_shoulders": False, "ends_in_null": [False] * 2, "least_rise": 0.0}
        own = {"sidelobes": sidelobes, "peak": (peak.start, peak.stop), "cut_bands": [bands, bands]}
        for name, value in (usual | attributes | own).items():
            self.lists[name].append(value)
        return len(self.lists["peak"]) - 1

    def add_band(self, cut: int, up: Floats | float, down: Floats | float, bears_errors: bool) -> int:
        """Returns the entry that the table's first sample would have."""
        lists, first, (start, stop) = self.lists, len(self.lists["band_up"]), self.lists["peak"][cut]
        lists["band_start"].append(first)
        lists["band_noise"].append(bears_errors)
        lists["band_up"] += np.broadcast_to(up, stop - start).tolist()
        lists["band_down"] += np.broadcast_to(down, stop - start).tolist()
        lists["cut_bands"][cut][1] += 1
        return first - start

    def add_rows(self, terms: Sequence[int], over: int, bound: float, weight: float, share: float, noise: float) -> int:
        """Returns the first."""
        first = len(self.lists["row_terms"])
        self.lists["row_terms"] += [(term, over) for term in terms]
        for name, value in ("row_bound", bound), ("row_weight", weight), ("row_share", share), ("row_noise", noise):
            self.lists[name] += [value] * len(terms)
        return first

    def finish(
        self, gain_weight: float, each_gain_share: float, has_errors: bool
    ) -> tuple[ConditionTable, dict[str, Floats]]:
        """The table, with its profiles and its noise still to be filled in; and the samples' other attributes."""

        def array(name: str, kind: type, *shape: int) -> Floats:
            return np.array(self.lists[name], kind).reshape(-1, *shape)

        samples: dict[str, Floats] = {name: np.full(self.count, value) for name, value in _USUAL.items()}
        towards = np.full((3, self.count), np.nan)
        for place, directions, attributes in self._added:
            towards[: len(directions), place] = directions
            for name, value in attributes.items():
                samples[name][place] = value
        in_front = np.isnan(towards[2])
        towards[:, in_front] = as_vectors(*towards[:2, in_front])
        samples |= {"towards": np.asarray(towards)}
        terms = array("row_terms", np.int64, 2)
        norms = {*(-1 - terms[(terms < 0) & (terms >= -NORMS)]).tolist(), *([INCIDENT] if has_errors else [])} - {UNIT}
        ranges = "case_samples", "case_cuts", "case_rows", "sidelobes", "peak", "cut_bands", "row_terms"
        numbers = "goal", "least_rise", "band_noise", "band_up", "band_down"
        table = ConditionTable(
            gain_weight=gain_weight,
            each_gain_share=each_gain_share,
            forms=np.array(sorted(norms), np.int64),
            aim=array("aim", np.int64),
            skirts=array("skirts", np.int64, 2, 2),
            has_shoulders=array("has_shoulders", bool),
            ends_in_null=array("ends_in_null", bool, 2),
            band_start=array("band_start", np.int64),
            noise=np.zeros(self.count),
            **{name: array(name, np.int64, 2) for name in ranges},
            **{name: array(name, float) for name in (*numbers, "row_bound", "row_weight", "row_share", "row_noise")},
            **{name: samples.pop(name) for name in ("distance", "step", "must_fall")},
        )
        return table, samples
