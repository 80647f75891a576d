"""How many new links more surveys would find, from those seen in just one or two (Chao 1987)."""

from dataclasses import replace

import numpy as np

from nx_mc.network.field_records import ROWS, FieldRecords
from nx_mc.network.hiding import Missing
from nx_mc.network.network import Network
from nx_mc.network.sightings import Sightings
from nx_mc.network.times import Events
from nx_mc.prediction.unseen import (
    TURNOVER_VARIANCE,
    Unseen,
    chao_and_coverage,
    count_unseen,
    extrapolated,
)
from nx_mc.support.arguments import Array

_USUAL_UNEVENNESS = 0.3  # of surveys' numbers of links that only they saw: variance over mean^2


def _share_among_known(sightings: Sightings, ends: Array) -> float:
    """Estimate the share of further new links that join two nodes already seen.

    The links that just one survey saw, with these `ends`, were new to the rest.

    The rest are a survey fewer, so the share of unknown ends falls by Chao and Jost's (2012)
    factor.
    """
    times = sightings.present.sum(axis=1)
    known = (np.sum((times[ends] > 1).all(axis=0)) + 0.5) / (ends.shape[1] + 1)
    singles = (sightings.count - 1) * np.sum(times == 1)
    fall = singles / max(singles + 2 * np.sum(times == 2), 1)
    return float(1 - (1 - known**0.5) * fall) ** 2


def count_in_more_surveys(sightings: Sightings, symmetric: bool, fraction: float) -> Unseen:
    """`symmetric` says that each record is listed both ways round."""
    u, v = sightings.ends
    records = np.flatnonzero((u < v) if symmetric else (u != v))
    count = sightings.count
    codes = (u * len(sightings.present) + v)[records]
    _, link, seen = np.unique(codes, return_inverse=True, return_counts=True)
    unique = records[seen[link] == 1]
    twice = np.sum(seen == 2) * count / (count - 1)
    total, relative_variance = extrapolated(len(unique), twice, fraction / (1 - fraction))
    share = _share_among_known(sightings, sightings.ends[:, unique])

    each = np.bincount(sightings.survey[unique], minlength=count) + 0.5
    unevenness = (np.square(each / each.mean() - 1).sum() + _USUAL_UNEVENNESS) / count
    relative_variance += 2 * unevenness / count  # of the surveys made, and of those to come
    chao, coverage = chao_and_coverage(seen, count)
    return Unseen(
        count=total * share,
        relative_variance=float(relative_variance) + TURNOVER_VARIANCE,
        outside=total * (1 - share),
        basis="surveys",
        chao_completeness=chao,
        coverage=coverage,
    )


def count_of(
    network: Network,
    records: FieldRecords | None,
    events: Events | None,
    missing: Missing,
    fraction: float,
) -> Unseen:
    """Count the missing links by the most independent units that the graph has."""
    if records is None or missing != "rare":
        return count_unseen(network, events, missing, fraction)
    if records.sort != ROWS:
        return count_in_more_surveys(records.as_sightings(network), False, fraction)
    by_rows = network.with_links(*network.pairs.links, 1.0 * records.times_seen(network))
    by_rows = replace(by_rows, weight_type="sightings")
    return count_unseen(by_rows, None, missing, fraction, are_records=True)
