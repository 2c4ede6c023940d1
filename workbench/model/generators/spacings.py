"""The layouts that a free spacing allows."""

import numpy as np

from workbench.model.design import Design


def candidate_spacings_wl(design: Design, most: int) -> list[float | None]:
    """Ascending. Keeping radii: one spacing for each distinct layout, or `most` of them. Keeping counts: `most`."""
    free, array = design.feed.spacing, design.array
    if free is None or array.kind != "rings":
        return [None]
    if free.keeps == "counts":
        return list(np.unique(np.linspace(free.min, free.max, most)).tolist())
    edges = [free.max]
    for ring in array.rings:
        circumference = 2 * np.pi * ring.radius
        counts = np.arange(np.ceil(circumference / free.max), np.floor(circumference / free.min + 1e-9) + 1)
        edges += np.clip(circumference / counts, free.min, free.max).tolist()
    distinct = list({array.counts_and_radii(edge, "radii")[0].tobytes(): edge for edge in sorted(edges)}.values())
    return [distinct[at] for at in np.unique(np.linspace(0, len(distinct) - 1, most).round().astype(int))]
