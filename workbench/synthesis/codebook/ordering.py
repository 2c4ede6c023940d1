"""Which beams are solved first, and which neighbour each of the others starts from."""

import numpy as np

from workbench.model.value import Floats, Integers

NO_NEIGHBOUR = -1


def spread(places: Floats, count: int) -> list[int]:
    """The aim nearest the middle, then each time the one furthest from those that are taken."""
    middle = (places.min(axis=0) + places.max(axis=0)) / 2
    taken = [int(_distance(places, middle).argmin())]
    gap = _distance(places, places[taken[0]])
    while len(taken) < count and gap.max() > 0:
        taken.append(int(gap.argmax()))
        gap = np.minimum(gap, _distance(places, places[taken[-1]]))
    return taken


def neighbours(places: Floats, first: list[int]) -> tuple[list[int], Integers]:
    """(the order of solving, each beam's neighbour).

    The book grows outward from its first beams, so many beams are ready at once. A neighbour is the nearest beam that
    comes earlier, and not whichever is finished, so the result does not depend on the workers.
    """
    from_first = np.min([_distance(places, places[each]) for each in first], axis=0)
    from_first[first] = -1
    order = np.argsort(from_first, kind="stable")
    in_order, neighbour = places[order], np.full(len(places), NO_NEIGHBOUR)
    for place in range(len(first), len(order)):
        neighbour[order[place]] = order[_distance(in_order[:place], in_order[place]).argmin()]
    return order.tolist(), neighbour


def _distance(places: Floats, place: Floats) -> Floats:
    return np.linalg.norm(places - place, axis=1).round(9)
