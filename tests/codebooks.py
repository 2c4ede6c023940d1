"""Small books for tests, and an optimizer that leaves each beam as it starts."""

from typing import ClassVar

from tests.designs import PER_ELEMENT, design_of, grid, pencil
from workbench.model.codebook import AimedBeam
from workbench.pattern.codebook.measuring import measured_book
from workbench.synthesis.lanes.lane import Method

CODED_FEED = {
    "amplitude": PER_ELEMENT | {"bits": 5, "step_db": 0.5},
    "phase": PER_ELEMENT | {"bits": 6},
    "steering": "phase_shifters",
}


class KeepStart(Method):
    name: ClassVar[str] = "keep-start"

    def lane_count(self, workers, budget):
        return 1

    def drive(self, lane):
        if lane.start is None:
            lane.offer(lane.design.settings)
        yield from ()


def scanner(array=None, feed=CODED_FEED, **beam):
    return design_of(array or grid(6, 5), pencil(planes_deg="all", sll_db=-10) | beam, feed=feed, name="Scanner")


def steered_book(design, aims):
    """Every beam uniform, and pointed as well as the feed allows."""
    beams = (AimedBeam.of(design.beams[0], aim, design.sky).possible for aim in aims)
    return measured_book(design, aims, [design.replace(beams=(beam,)).settings for beam in beams])
