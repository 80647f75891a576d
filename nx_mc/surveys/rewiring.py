"""`compare_surveys`: how two surveys differ, and whether that takes a change of preferences."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from itertools import combinations
from typing import Any, Unpack

import networkx as nx
import numpy as np

from nx_mc.model.posterior import log_odds
from nx_mc.network.network import Network
from nx_mc.network.sightings import Sightings
from nx_mc.study.options import FitOptions
from nx_mc.support.arguments import Array, child_seed, generator
from nx_mc.support.errors import InputError, refuse_above
from nx_mc.support.runtime import run_jobs
from nx_mc.support.tables import Listing
from nx_mc.support.values import are_counts
from nx_mc.surveys.exchanges import dealings
from nx_mc.surveys.pooling import Surveyed, read_surveys
from nx_mc.surveys.site import Site, everywhere

_DEALINGS = 399
_MOST_SURVEYS = 400
_MATCHING_ROUNDS = 25
_KEY = (
    "Total: the share of the two surveys' links that the other lacks. Rewiring: the same among the "
    "nodes that both have. Turnover: the rest. Expected rewiring is what the same preferences "
    "would give, with each survey's own abundances and effort. P-values are not adjusted."
)
_OF_COUNTS = "Sightings are taken as independent. If they come in clumps, p-values are too small."
_OF_LINKS = "Without counts, the test finds only changes that whole groups of nodes share."


def _dissimilarity(first: Array, second: Array) -> Array:
    """Give Whittaker's, of links that lie along the last axis."""
    return np.sum(first != second, axis=-1) / np.maximum(
        first.sum(axis=-1) + second.sum(axis=-1), 1
    )


def _own_rates(logits: Array, linked: Array, asked: Array) -> Array:
    """Scale each row and column of the pairs' rates of sightings, towards one survey's links."""
    rates = np.logaddexp(0, logits)
    for _ in range(_MATCHING_ROUNDS):
        for axis in (0, 1):
            surplus = (linked + np.expm1(-rates) * asked).sum(axis=axis, keepdims=True)
            slope = (rates * np.exp(-rates) * asked).sum(axis=axis, keepdims=True)
            rates = np.clip(rates * np.exp(np.clip(surplus / (slope + 1), -1, 1)), 1e-9, 30)
    return rates


def _blockiness(signs: Array, number: Array) -> float:
    """Measure how far the links of just one survey lie in blocks, by their rectangles."""
    table = np.where(number >= 0, signs[number], 0.0)
    return float(
        np.square(table @ table.T if len(table) < table.shape[1] else table.T @ table).sum()
    )


def _compared(
    network: Network, sightings: Sightings, logits: Array | None, a: int, b: int, seed: int
) -> dict[str, float]:
    """`logits` has the shared fit's log odds, where there are no counts."""
    codes = sightings.ends[0] * len(network.nodes) + sightings.ends[1]
    of_each = [codes[sightings.survey == number] for number in (a, b)]
    total = len(np.setxor1d(*of_each)) / max(sum(map(len, of_each)), 1)
    site = Site(network, sightings, np.flatnonzero(sightings.present[:, [a, b]].all(axis=1)))
    unexamined = sightings.unexamined
    asked = site.asked & (site.table(unexamined[:2], np.isin(unexamined[2], (a, b))) == 0)
    first, second = (
        site.table(sightings.ends, sightings.weights * (sightings.survey == k)) * asked
        for k in (a, b)
    )
    if logits is not None:
        first, second = first > 0, second > 0
    is_link = (first > 0) | (second > 0)
    rewiring = float(_dissimilarity(first[is_link] > 0, second[is_link] > 0))
    found = {"total": total, "turnover": total - rewiring, "rewiring": rewiring}
    if not is_link.any():
        return found | {"expected_rewiring": np.nan, "p_value": np.nan}

    number = np.where(is_link, np.cumsum(is_link).reshape(is_link.shape) - 1, -1)
    number = np.maximum(number, number.T) if network.pairs.symmetric else number
    seen = first[is_link].astype(np.int64)
    totals = seen + second[is_link].astype(np.int64)
    rng = generator(seed)
    if logits is None:
        dealt = dealings(seen, totals, np.zeros(len(seen)), number, _DEALINGS, rng)
        statistic, others = rewiring, _dissimilarity(dealt > 0, dealt < totals)
        expected = others.mean()
    else:
        # Abundance scales a pair's sightings, and so moves a common link's odds more than a rare
        # one's. A link that both surveys have stays in both.
        rates = [_own_rates(logits[site.cells], each, asked) for each in (first, second)]
        tilts = np.log(np.expm1(rates[0]) / np.expm1(rates[1]))[is_link]
        is_free = (number >= 0) & (totals[number] == 1)
        dealt = dealings(seen, totals, tilts, np.where(is_free, number, -1), _DEALINGS, rng)
        statistic, *rest = (_blockiness(2 * each - totals, number) for each in (seen, *dealt))
        others = np.array(rest)
        p, q = (-np.expm1(-each) * asked for each in rates)
        expected = 1 - 2 * np.sum(p * q) / np.sum(p + q)
    p_value = (1 + np.sum(others >= statistic - 1e-9)) / (1 + _DEALINGS)
    return found | {"expected_rewiring": float(expected), "p_value": float(p_value)}


def rewiring_of(surveyed: Surveyed) -> Listing:
    study = surveyed.study
    sightings = surveyed.sightings
    network = study.network
    if sightings.count < 2:
        raise InputError("A comparison takes at least two surveys. Name them with survey=.")
    refuse_above(_MOST_SURVEYS, sightings.count, "surveys", "compare_surveys", "Pool some first.")
    logits = None
    if not (network.weight_type in (None, "sightings") and are_counts(sightings.weights)):
        shared = replace(study, network=replace(network, sightings=sightings))
        state = shared.with_estimator(draws=0, method="bayes").fitted(for_ranking=True)
        logits = log_odds(everywhere(network, sightings).chances(state))
    rng = generator(study.estimator.seed)
    couples = list(combinations(range(sightings.count), 2))
    jobs = [(network, sightings, logits, a, b, child_seed(rng)) for a, b in couples]
    estimator = study.estimator
    found = run_jobs(
        _compared, jobs, "Comparing", estimator.n_jobs, estimator.progress, compiled=True
    )
    labels = surveyed.labels
    rows = (
        {"first": labels[a], "second": labels[b]} | row
        for (a, b), row in zip(couples, found, strict=True)
    )
    return Listing(
        rows, "How the surveys differ", [_KEY, _OF_COUNTS if logits is None else _OF_LINKS]
    )


def compare_surveys(
    surveys: Mapping[Any, nx.Graph] | nx.Graph,
    survey: Hashable = None,
    *,
    focal: Hashable = None,
    **fit_options: Unpack[FitOptions],
) -> Listing:
    """Split the difference between each two surveys into turnover and rewiring, and test rewiring.

    The split is that of Poisot et al. (2012). Two surveys differ among the nodes that they share
    even if no preference has changed, because each misses links and has its own abundances. The
    test deals each pair's sightings anew between the two, keeping every node's total in each.

    Parameters
    ----------
    surveys, survey, focal, **fit_options
        As for `fit_surveys`. The counts in "weight" are used, unless `weight` says otherwise.

    Returns
    -------
    list of dicts
        Each has the `first` and `second` survey; their `total` dissimilarity, which is `turnover`
        plus `rewiring`; the `expected_rewiring` under shared preferences; and a `p_value`. The last
        two are NaN if the nodes in common have no link. It also has `.records` and `.to_pandas()`.

    Raises
    ------
    InputError
        If there is just one survey, or `fit_surveys` would refuse.

    Examples
    --------
    >>> import networkx as nx, nx_mc
    >>> G = nx.davis_southern_women_graph()
    >>> rounds = {k: nx_mc.split_edges(G, 0.3, seed=k)[0] for k in range(2)}
    >>> nx_mc.compare_surveys(rounds)[0]["p_value"] > 0.05
    True
    """
    return rewiring_of(read_surveys(surveys, survey, fit_options, takes_counts=True, focal=focal))
