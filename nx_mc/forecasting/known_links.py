"""What some of a new node's links say of the others.

The known links are taken for a random sample of the node's links. So each has the likelihood of its
probability over the node's expected degree, and their number says only that the degree is no less.
That reweighs the fitted nodes, as stand-ins for the new one. A regression then weighs this
evidence, and that of short paths through the known partners, against the attributes.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.special import expit, gammainc, softmax

from nx_mc.forecasting.chances import adding_up_to, exact_chances
from nx_mc.forecasting.learners import Belief
from nx_mc.forecasting.partners import Partners
from nx_mc.model.posterior import log_odds
from nx_mc.network.paths import inverse
from nx_mc.support.arguments import Array

_STAND_INS = 32  # for one node, where their probabilities have to be worked out
_SHARERS = 300  # peers with the most known partners, which are looked at on a large graph
_STRAY = 0.05  # the share of links that go to popular partners, whatever the traits
_UNFORESEEN = 0.1  # the share of new nodes that are not as their attributes say
_FAINT = 1e-3  # a stand-in with less than this of the strongest's weight is left out


@dataclass(frozen=True, eq=False)
class Known:
    """A new node's known partners: in the role that is forecast and, if directed, in the other."""

    partners: Array
    reverse: Array


@dataclass(frozen=True, eq=False)
class StandIns:
    """New nodes' weights on the peers, and the number of `further` links that those imply.

    The weights `before` the known links are given only where using them is quick.
    """

    before: sparse.csr_array | None
    after: sparse.csr_array
    further: Array


def _row_sum(matrix: sparse.csr_array, rows: Array, weights: Array) -> Array:
    """Add up some rows, with weights. This takes a tenth of the time of SciPy's indexing."""
    starts = matrix.indptr[rows]
    lengths = matrix.indptr[rows + 1] - starts
    entries = np.repeat(starts - np.cumsum(lengths) + lengths, lengths) + np.arange(lengths.sum())
    return np.bincount(matrix.indices[entries], np.repeat(weights, lengths), matrix.shape[1])


def _at_least(count: int, mean: Array) -> Array:
    """Give the chance that a Poisson number reaches `count`."""
    return np.maximum(gammainc(count, mean), 1e-300) if count > 0 else np.ones(len(mean))


def _resampled(weights: Array, count: int) -> Array:
    """Keep at most `count` of the weights, by systematic resampling."""
    levels = (np.arange(count) + 0.5) / count
    chosen = np.minimum(np.searchsorted(np.cumsum(weights), levels), len(weights) - 1)
    return np.bincount(chosen, minlength=len(weights)) / count


@dataclass(frozen=True, eq=False)
class Evidence:
    """Weighs known links against one set of `partners`."""

    partners: Partners

    @cached_property
    def _peer_degree(self) -> Array:
        return np.diff(self.partners.links.indptr)

    @cached_property
    def _expected_degree(self) -> Array:
        if self.partners.keeps_table:
            return self.partners.table().sum(axis=1, dtype=float) + 1e-9
        return self._peer_degree + 0.5

    @cached_property
    def _usual_share(self) -> Array:
        """Each partner's share of all links."""
        return (self.partners.degree + 0.5) / (self.partners.degree + 0.5).sum()

    @cached_property
    def _plain(self) -> sparse.csr_array:
        return sparse.csr_array(self.partners.links.maximum(self.partners.holders))

    def _candidates(self, ends: Array, prior: Array) -> tuple[Array, Array, Array]:
        """Give peers, the prior weight that each stands for, and their chances with the `ends`."""
        partners = self.partners
        if partners.keeps_table:
            return np.arange(len(prior)), prior, partners.table()[:, ends]
        shared = _row_sum(partners.holders, ends, np.ones(len(ends)))
        sharers = np.flatnonzero(shared)
        merit = shared[sharers] / np.sqrt(self._peer_degree[sharers])
        sharers = sharers[np.argsort(-merit, kind="stable")[:_SHARERS]]
        rest = prior.copy()
        rest[sharers] = 0
        weights = rest.sum() * _resampled(rest / max(rest.sum(), 1e-300), _SHARERS)
        weights[sharers] = prior[sharers]
        peers = np.flatnonzero(weights)
        family = partners.state.family
        chances = exact_chances(partners.peers[peers], partners.traits[ends], 0, family)
        return peers, weights[peers], chances

    def _as_rows(self, peers: list[Array], weights: list[Array]) -> sparse.csr_array:
        """Make a matrix of each node's weights, without those that are not worth their time."""
        if not self.partners.keeps_table:
            weights = [_resampled(each, _STAND_INS) for each in weights]
        kept = [np.flatnonzero(each > _FAINT * each.max()) for each in weights]
        values = [each[some] / each[some].sum() for each, some in zip(weights, kept, strict=True)]
        columns = [each[some] for each, some in zip(peers, kept, strict=True)]
        entries = np.concatenate(values), np.concatenate(columns), np.cumsum([0, *map(len, kept)])
        return sparse.csr_array(entries, (len(kept), len(self._peer_degree)))

    def stand_ins(self, known: list[Known], belief: Belief) -> StandIns:
        peers = []
        priors = []
        posteriors = []
        further = []
        for row, ends in enumerate(node.partners for node in known):
            prior = belief.on_peers(row, self.partners.peers)
            prior += _UNFORESEEN * (1 / len(prior) - prior)
            some, prior, chances = self._candidates(ends, prior)
            degree = self._expected_degree[some]
            shares = (1 - _STRAY) * chances / degree[:, None] + _STRAY * self._usual_share[ends]
            enough = _at_least(len(ends), degree)
            weights = softmax(np.log(shares).sum(axis=1) + np.log(prior) + np.log(enough))
            beyond = degree * _at_least(len(ends) - 1, degree) / enough - len(ends)
            peers.append(some)
            priors.append(prior)
            posteriors.append(weights)
            further.append(weights @ np.clip(beyond, 0.05, degree + 1))
        is_described = self.partners.keeps_table and belief.shares.keys() != {"population"}
        return StandIns(
            before=self._as_rows(peers, priors) if is_described else None,
            after=self._as_rows(peers, posteriors),
            further=np.array(further),
        )

    def _three_steps(self, ends: Array) -> Array:
        """Give the chance that a walk from a known partner, via a peer, ends at each partner."""
        partners = self.partners
        at_peers = _row_sum(partners.holders, ends, inverse(partners.degree[ends]))
        peers = np.flatnonzero(at_peers)
        return _row_sum(partners.links, peers, at_peers[peers] / self._peer_degree[peers])

    def _two_steps(self, ends: Array) -> Array:
        degree = self._plain.indptr[ends + 1] - self._plain.indptr[ends]
        return _row_sum(self._plain, ends, inverse(degree))

    def features(
        self, known: list[Known], belief: Belief, before: Array, is_open: Array
    ) -> tuple[dict[str, Array], sparse.csr_array]:
        """Describe each node's pairs with the partners, and give the nodes' stand-ins.

        `before` has the log odds without the links, and `is_open` marks the pairs in question. The
        feature "start" moves those log odds as the links move those of the stand-ins.
        """
        partners = self.partners
        stand_ins = self.stand_ins(known, belief)
        if stand_ins.before is None:
            by_prior = partners.chances(belief, ())
        else:
            by_prior = partners.of_peers(stand_ins.before).astype(float)
        by_links = log_odds(partners.of_peers(stand_ins.after).astype(float)) - log_odds(by_prior)
        # What the stand-ins miss of the degree, such as the effect of terms, they miss still.
        degree_before = (expit(before) * is_open).sum(axis=1) + 1e-9
        further = stand_ins.further * degree_before / ((by_prior * is_open).sum(axis=1) + 1e-9)
        counts = np.array([len(node.partners) for node in known])[:, None]
        features = {
            "start": adding_up_to(before + by_links, further, is_open),
            "by_links": by_links,
            "popularity": partners.popularity,
            "is_isolated": partners.degree == 0,
            "known": np.log1p(counts),
            "more_than_before": np.log(further / degree_before)[:, None],
        }
        walks = {"three_steps": [self._three_steps(node.partners) for node in known]}
        pairs = partners.state.network.pairs
        if pairs.square:
            walks["two_steps"] = [self._two_steps(np.union1d(k.partners, k.reverse)) for k in known]
        for name, visits in walks.items():
            features[name] = np.log1p(np.divide(visits, np.maximum(counts, 1) * self._usual_share))
        if pairs.kind == "directed":
            features["reverse"] = np.zeros(before.shape)
            for row, node in enumerate(known):
                features["reverse"][row, node.reverse] = 1
        return features, stand_ins.after
