"""The facts about a pair that a user can check, as numbers and in words."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from nx_mc.attributes.terms import Difference, Same
from nx_mc.network.network import Network
from nx_mc.network.pairs import ROLES
from nx_mc.network.paths import inverse, row_products
from nx_mc.network.terms import Term
from nx_mc.prediction.stacking.features import safe_log
from nx_mc.prediction.stacking.sample import Sample
from nx_mc.prediction.stacking.view import View
from nx_mc.support.arguments import Array
from nx_mc.support.columns import Columns
from nx_mc.support.tables import counted

_NAMES = 3  # listed in one piece of evidence
_FIT, _MISFIT = 0.33, 0.67  # a gap fits, or does not, if this share of the pairs has a smaller one


@dataclass(frozen=True)
class Fact:
    """One reason that a pair can have.

    `columns` takes the rows and columns of cells. `evidence` takes one cell, and what the fact adds
    to its log odds.
    """

    reason: str
    columns: Callable[[Array, Array], Columns]
    evidence: Callable[[int, int, float], str]


def _row(matrix: sparse.csr_array, row: int) -> Array:
    return matrix.indices[matrix.indptr[row] : matrix.indptr[row + 1]]


def _listed(names: list[Any]) -> str:
    return ", ".join(map(str, names[:_NAMES])) + (", ..." if len(names) > _NAMES else "")


class Facts:
    """Iterates from the plainest to the most abstract. Pairs are compared with the `sample`."""

    def __init__(
        self, view: View, sample: Sample, counted: Network | None = None, of_links: bool = False
    ) -> None:
        self.counted = (counted or view.state.network).pairs
        self.of_links = of_links
        self.view = view
        self.sample = sample
        self.network = view.state.network
        self.pairs = self.network.pairs
        self.paths = view.features.paths
        self.degrees = self.paths.out_degree, self.paths.in_degree

    def __iter__(self) -> Iterator[Fact]:
        if self.of_links and self.counted.has_counts:
            yield Fact("sightings", self._sightings, self._sightings_text)
        yield Fact("number of partners", self._activity, self._activity_text)
        if self.view.times is not None:
            yield Fact("recent activity", self.view.times, self._recency_text)
        if self.pairs.kind == "directed":
            yield Fact("reverse link", self._reverse, self._reverse_text)
        for term in self.pairs.terms:
            yield Fact(str(term.name), partial(self._term, term), partial(self._term_text, term))
        if self.view.attributes is not None:
            yield Fact("attributes", self.view.attributes, self._attribute_text)
        text = self._shared_text if self.network.sides is None else self._peer_text
        yield Fact("shared partners", self._shared, text)
        if self.view.state.form.active:
            yield Fact("matching traits", self._trait_gap, self._gap_text)

    def _name(self, role: int, place: int) -> Any:
        return self.network.nodes[self.network.members[role][place]]

    def _share_below(self, measure: Callable[[Array, Array], Array], i: int, j: int) -> float:
        """Give the share of the unlinked pairs that measure less than a cell; ties count half."""
        value = measure(np.array([i]), np.array([j]))
        others = measure(self.sample.i, self.sample.j)
        return float(np.average((np.sign(value - others) + 1) / 2, weights=self.sample.weight))

    def _sightings(self, i: Array, j: Array) -> Columns:
        counts = self.counted.weight_of(self.counted.code(i, j))
        return Columns.of({"count": np.log(counts), "is_single": counts == 1})

    def _sightings_text(self, i: int, j: int, log_odds: float) -> str:
        count = int(self.counted.weight_of(self.counted.code(np.array([i]), np.array([j])))[0])
        return "seen just once" if count == 1 else f"seen {count:,} times"

    def _activity(self, i: Array, j: Array) -> Columns:
        ends = []
        for role, nodes in enumerate((i, j)):
            degree = self.degrees[role][nodes]
            strength = self.view.features.of_weights[role].column("strength")[nodes]
            end = {"degree": np.log1p(degree), "is_isolated": degree == 0, "strength": strength}
            ends.append(Columns.of(end))
        product = Columns.of({"product": ends[0].column("degree") * ends[1].column("degree")})
        return Columns.side_by_side([*self.view.features.in_order(*ends), product])

    def _activity_text(self, i: int, j: int, log_odds: float) -> str:
        degree = [int(self.degrees[role][place]) for role, place in zip(ROLES, (i, j), strict=True)]
        many = [degree[role] > self.degrees[role].mean() for role in ROLES]
        if self.pairs.kind == "directed":
            sent = counted(degree[0], "outgoing link")
            return f"{self._name(0, i)} has {sent}, and {self._name(1, j)} {degree[1]:,} incoming"
        numbers = f"{degree[0]:,} and {degree[1]:,} partners"
        if self.pairs.has_counts:
            codes = (
                self.pairs.code(np.array(i), _row(self.paths.out, i)),
                self.pairs.code(_row(self.paths.into, j), np.array(j)),
            )
            numbers += ", seen {:,.0f} and {:,.0f} times".format(
                *(self.pairs.weight_of(c).sum() for c in codes)
            )
        if all(many):
            return (
                f"both are {'well connected' if self.pairs.square else 'generalists'} ({numbers})"
            )
        if not any(many):
            return f"both have few partners ({numbers})"
        name = self._name(0, i) if many[0] else self._name(1, j)
        return f"{name} is {'well connected' if self.pairs.square else 'a generalist'} ({numbers})"

    def _recency_text(self, i: int, j: int, log_odds: float) -> str:
        assert self.view.times is not None
        share = self._share_below(self.view.times.activity, i, j)
        if share < 0.5:
            return f"less active lately than {1 - share:.0%} of pairs"
        return f"more active lately than {min(share, 0.99):.0%} of pairs"

    def _reverse(self, i: Array, j: Array) -> Columns:
        return Columns.of({"reverse_link": 1.0 * self.pairs.linked(j, i)})

    def _reverse_text(self, i: int, j: int, log_odds: float) -> str:
        verb = "links" if self.pairs.linked(np.array(j), np.array(i)) else "does not link"
        return f"{self._name(1, j)} {verb} to {self._name(0, i)}"

    def _term(self, term: Term, i: Array, j: Array) -> Columns:
        return Columns.of({"term": term(i, j)})

    def _term_text(self, term: Term, i: int, j: int, log_odds: float) -> str:
        value = float(term(np.array([i]), np.array([j]))[0])
        recipe = term.recipe
        if isinstance(recipe, Same):
            return f"{'the same' if value else 'different'} {recipe.attribute}"
        mean = np.average(term(self.sample.i, self.sample.j), weights=self.sample.weight)
        numbers = f"{value:.3g}, against {mean:.3g} on average"
        if not isinstance(recipe, Difference):
            return f"{term.name} is {numbers}"
        share = self._share_below(term, i, j)
        other = recipe.target_attribute
        gap = f"a gap{' in logs' if recipe.log else ''} of {numbers}"
        if other is None:
            return f"{'close' if share < _FIT else 'apart'} in {recipe.attribute}: {gap}"
        verdict = "fit" if share < _FIT else "do not fit" if share > _MISFIT else "differ"
        return f"{recipe.attribute} and {other} {verdict}: {gap}"

    def _attribute_text(self, i: int, j: int, log_odds: float) -> str:
        names = _listed(list(self.view.state.estimation.informed_by)) or "attributes"
        return f"nodes with such {names} link {'more' if log_odds > 0 else 'less'} often"

    def _shared(self, i: Array, j: Array) -> Columns:
        features = self.view.features
        if self.network.sides is None:
            common = row_products(features.plain, features.plain, i, j)
            strength = safe_log(features.resource_allocation(i, j), 0.02)
            return Columns.of({"common": np.log1p(common), "strength": strength})
        rows, cols = (np.sqrt(inverse(degree)) for degree in self.degrees)
        paths = features.onward.three_step(i, j, cols, rows)
        share = np.sqrt(paths * rows[i] * cols[j])
        return Columns.of({"paths": safe_log(paths, 0.05), "share": share})

    def _shared_text(self, i: int, j: int, log_odds: float) -> str:
        features = self.view.features
        common = np.intersect1d(_row(features.plain, i), _row(features.plain, j))
        if not len(common):
            return "share no partner"
        telling = common[np.argsort(features.walks.degree[common], kind="stable")]
        count = f"{'only ' if log_odds < 0 else ''}{counted(len(common), 'partner')}"
        return f"share {count}: {_listed(self.network.labels(telling))}"

    def _peer_text(self, i: int, j: int, log_odds: float) -> str:
        """Name those who share partners with the end that has fewer, and link to the other end."""
        role = int(self.degrees[1][j] < self.degrees[0][i])
        node, other = (j, i) if role else (i, j)
        out, into = ((self.paths.out, self.paths.into), (self.paths.into, self.paths.out))[role]
        name = self._name(role, node)
        partner = self._name(1 - role, other)
        peers = _row(into, other).astype(np.int64)
        peers = peers[peers != node]
        # The pair's own link, if it has one, is no evidence.
        common = row_products(out, out, np.full(len(peers), node), peers) - self.of_links
        if not common.any():
            return f"{name} shares no partner with those that link to {partner}"
        jaccard = common / (self.degrees[role][node] + self.degrees[role][peers] - common)
        alike = peers[np.argsort(-jaccard, kind="stable")][: np.count_nonzero(common)]
        names = _listed([self._name(role, peer) for peer in alike])
        share = f"{'only ' if log_odds < 0 else ''}{len(alike):,} of the {len(peers):,}"
        return f"{name} shares partners with {share} that link to {partner}: {names}"

    def _gap(self, i: Array, j: Array) -> Array:
        return -self.view.state.components(i, j)[1]

    def _trait_gap(self, i: Array, j: Array) -> Columns:
        return Columns.of({"trait_gap": self._gap(i, j)})

    def _gap_text(self, i: int, j: int, log_odds: float) -> str:
        share = self._share_below(self._gap, i, j)
        if share > 0.5:
            return f"latent traits further apart than those of {min(share, 0.99):.0%} of pairs"
        return f"latent traits closer than those of {min(1 - share, 0.99):.0%} of pairs"
