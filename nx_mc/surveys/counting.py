"""How many new links more surveys would find, from those seen in just one or two (Chao 1987)."""

import numpy as np

from nx_mc.network.sightings import Sightings
from nx_mc.prediction.unseen import Unseen, extrapolated


def count_in_more_surveys(sightings: Sightings, symmetric: bool, fraction: float) -> Unseen:
    """A link that one survey saw was new to the others, and among their nodes if they had its ends."""
    u, v = sightings.ends[:, sightings.ends[0] != sightings.ends[1]]
    size, count = len(sightings.present), sightings.count
    codes, seen = np.unique((u * size + v)[(u < v) | (not symmetric)], return_counts=True)
    times = sightings.present.sum(axis=1)[np.array(np.divmod(codes, size))].min(axis=0)
    effort, fewer = fraction / (1 - fraction), count / (count - 1)
    total, _ = extrapolated(np.sum(seen == 1), fewer * np.sum(seen == 2), effort)
    inner = times > 1
    known, doubt = extrapolated(np.sum(inner & (seen == 1)), fewer * np.sum(seen == 2), effort)
    return Unseen(known, doubt, max(total - known, 0), "surveys")
