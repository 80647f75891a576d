"""Which links of a network to hide for a test."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import minimum_spanning_tree

from nx_mc.network.network import Network
from nx_mc.network.pairs import Pairs
from nx_mc.network.times import Events
from nx_mc.support.arguments import Array, proportion
from nx_mc.support.errors import InputError
from nx_mc.support.values import LARGEST_COUNT

Missing: TypeAlias = Literal["random", "rare", "future"]
_THINNING_TRIES = 20  # a draw may hide no link of a tiny web, or all


def hideable(pairs: Pairs) -> tuple[Array, Array]:
    """The cells of the links between two different nodes."""
    i, j = pairs.links
    return (i[i != j], j[i != j]) if pairs.self_loops else (i, j)


def hidden_count(pairs: Pairs, fraction: float) -> int:
    links = len(hideable(pairs)[0])
    count = round(proportion(fraction, "fraction") * links)
    if links < 2:
        raise InputError(f"Hiding some links and keeping some takes 2, and the graph has {links}.")
    if not 0 < count < links:
        raise InputError(
            f"A fraction of {fraction:g} would hide {'all' if count else 'none'} of the {links} "
            f"links. Choose one from {1 / links:.3g} to {1 - 1 / links:.6g}."
        )
    return count


@dataclass(frozen=True, eq=False)
class Split:
    """A network with some links hidden.

    The `hidden` links are ordinary zeros of `train`, and are ranked against the non-links of
    `truth`.

    After a `cut` in time, both networks hold only the nodes seen before it.
    """

    truth: Network
    train: Network
    hidden: tuple[Array, Array]
    events: Events | None  # of `train`
    cut: float | None = None


def hide_cells(network: Network, events: Events | None, i: Array, j: Array) -> Split:
    train = network.without_links(i, j)
    return Split(network, train, (i, j), events and events.on_links_of(train))


def among_seen(split: Split) -> Split:
    """Drop the nodes left with no link.

    A survey would not list them, and they would give their hidden links away.
    """
    seen = np.unique(split.train.links)
    truth = split.truth.subset(seen)
    train = split.train.subset(seen)
    number = np.zeros(len(split.truth.nodes), np.int64)
    events = split.events
    number[seen] = np.arange(len(seen))
    if events is not None:
        _, i, j = train.cells(*number[split.truth.numbers(events.i, events.j)])
        events = replace(events, i=i, j=j)
    i, j = hideable(truth.pairs)
    lost = ~train.pairs.linked(i, j)
    return Split(truth, train, (i[lost], j[lost]), events, split.cut)


def at_random(
    network: Network, events: Events | None, fraction: float, rng: np.random.Generator
) -> Split:
    i, j = hideable(network.pairs)
    chosen = np.sort(rng.choice(len(i), hidden_count(network.pairs, fraction), replace=False))
    return hide_cells(network, events, i[chosen], j[chosen])


def check_connectable(keep_connected: bool, missing: Missing) -> None:
    if keep_connected and missing != "random":
        raise InputError(
            "keep_connected=True chooses which links to hide, so it needs missing='random' and no "
            "survey=. Leave it out."
        )


def keeping_components(
    network: Network, events: Events | None, fraction: float, rng: np.random.Generator
) -> Split:
    """Hide links in a random order, but pass over each one whose loss would split a component.

    Those are just the links of the spanning forest that is least in the reverse of that order.
    """
    i, j = hideable(network.pairs)
    count = hidden_count(network.pairs, fraction)
    order = rng.permutation(len(i))
    ends = network.numbers(i[order], j[order])
    size = len(network.nodes)
    turns = sparse.csr_array((np.arange(1.0, len(i) + 1), ends.astype(np.int32)), (size, size))
    in_forest = minimum_spanning_tree(turns).data.astype(np.int64) - 1
    spare = np.delete(order, in_forest)[::-1]
    if len(spare) < count:
        raise InputError(
            f"Only {len(spare):,} of the {len(i):,} links can be hidden without splitting the "
            f"graph, and this fraction hides {count:,}. Lower it, or leave out keep_connected=True."
        )
    chosen = np.sort(spare[:count])
    return hide_cells(network, events, i[chosen], j[chosen])


def by_thinning(
    network: Network, events: Events | None, fraction: float, rng: np.random.Generator
) -> Split:
    """Drop each recorded visit with chance `fraction`. Self-loops stay as they are."""
    pairs = network.pairs
    chance = 1 - proportion(fraction, "fraction")
    weights = np.empty(0) if pairs.weights is None else pairs.weights
    no_counts = weights[(weights % 1 > 0) | (weights > LARGEST_COUNT)]
    if pairs.weights is None or len(no_counts):
        problem = f"has {no_counts[0]:g}" if len(no_counts) else "has none"
        raise InputError(
            f"missing='rare' hides links by thinning whole counts, and this {problem}. Name an "
            "edge attribute of counts, as in weight='weight', or use missing='random'."
        )
    i, j = pairs.cells(pairs.present)
    counts = pairs.weight_of(pairs.code(i, j))
    fixed = ~pairs.counted(i, j) | (pairs.square & (i == j))
    for _ in range(_THINNING_TRIES):
        left = np.where(fixed, counts, rng.binomial(counts.astype(np.int64), chance))
        if 0 < np.count_nonzero(left[~fixed]) < np.sum(~fixed):
            train = network.with_links(i[left > 0], j[left > 0], left[left > 0])
            lost = left == 0
            return Split(network, train, (i[lost], j[lost]), events and events.on_links_of(train))
    raise InputError(
        f"Dropping {fraction:g} of the visits hides {'no link' if left.any() else 'every link'}: "
        f"the counts run from {counts.min():g} to {counts.max():g}. Choose another fraction."
    )


def until(network: Network, events: Events, cut: float) -> tuple[Network, Events]:
    """The network as it stood before `cut`."""
    pairs = network.pairs
    earlier = events.where(events.times < cut)
    codes, link = np.unique(pairs.code(earlier.i, earlier.j), return_inverse=True)
    weights = None
    if pairs.weights is not None:
        weights = np.bincount(link, earlier.weights, len(codes))
        weights = weights if np.any(pairs.weights % 1) else np.maximum(np.round(weights), 1)
    return network.with_links(*np.divmod(codes, pairs.shape[1]), weights), earlier


def first_times(network: Network, events: Events) -> Array:
    """List when each link between two nodes first appeared. Refuse times that are all alike."""
    first = events.firsts()
    times = first.times[(first.i != first.j) | (not network.pairs.square)]
    if len(times) > 1 and times[0] == times[-1]:
        raise InputError(
            "All links first appear at one time, so none is later than another. Check time=."
        )
    return times


def by_time(network: Network, events: Events, fraction: float) -> Split:
    """Cut at the time before which 1 - `fraction` of the links first appeared."""
    times = first_times(network, events)
    wanted = len(times) - hidden_count(network.pairs, fraction)
    starts = np.flatnonzero(np.diff(times) > 0) + 1  # links of one moment stay together
    cut = float(times[starts[np.abs(starts - wanted).argmin()]])
    past, earlier = until(network, events, cut)
    split = among_seen(Split(network, past, (events.i[:0], events.j[:0]), earlier, cut))
    if not len(split.hidden[0]):
        raise InputError(
            "Every link after the cut has a node not seen before it, so there is nothing to rank. "
            "Raise the fraction, or use forecast for new nodes."
        )
    return split


def earlier_cuts(
    network: Network, events: Events, fraction: float, shares: Iterable[float]
) -> Iterator[tuple[Split, int]]:
    """Cuts of the network as it stood with each share of its links; and those links' number."""
    firsts = np.append(events.firsts().times, np.inf)
    for share in shares:
        past, earlier = until(network, events, firsts[int(share * (len(firsts) - 1))])
        try:
            yield by_time(past, earlier, fraction), len(hideable(past.pairs)[0])
        except InputError:  # too few distinct times, or only new nodes after the cut
            continue


def hide(
    network: Network,
    events: Events | None,
    missing: Missing,
    fraction: float,
    rng: np.random.Generator,
    keep_connected: bool = False,
) -> Split:
    if keep_connected:
        return keeping_components(network, events, fraction, rng)
    if missing == "future":
        assert events is not None
        return by_time(network, events, fraction)
    return (by_thinning if missing == "rare" else at_random)(network, events, fraction, rng)


def for_ranking(
    network: Network,
    events: Events | None,
    missing: Missing,
    fraction: float,
    rng: np.random.Generator,
    keep_connected: bool = False,
) -> Split:
    """Hide links as `hide` does, but keep only the rare ones between nodes that are still seen."""
    for _ in range(_THINNING_TRIES):
        split = hide(network, events, missing, fraction, rng, keep_connected)
        split = among_seen(split) if missing == "rare" else split
        if len(split.hidden[0]):
            return split
    raise InputError(
        f"Dropping {fraction:g} of the visits hides no link between nodes that are still seen. "
        "Choose another fraction."
    )
