"""The facts about a pair that a user can check, as numbers and in words."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from nx_mc.attributes.terms import Difference, Same
from nx_mc.network.network import Network
from nx_mc.network.paths import inverse, row_products
from nx_mc.network.terms import Term
from nx_mc.prediction.stacking.features import safe_log
from nx_mc.prediction.stacking.sample import Sample
from nx_mc.prediction.stacking.view import View
from nx_mc.support.arguments import Array
from nx_mc.support.columns import Columns
from nx_mc.support.tables import counted

_NAMES = 3  # listed in one piece of evidence
_MANY, _FEW = 5, 0.2  # a node with so many partners has more than most, if so few have as many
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
    shown = list(map(str, names[:_NAMES]))
    if len(names) > _NAMES:
        shown.append(counted(len(names) - _NAMES, "other"))
    return " and ".join([", ".join(shown[:-1]), shown[-1]]) if len(shown) > 1 else "".join(shown)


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

    def _partners_text(self, role: int, place: int) -> str:
        """Count one end's partners, and say so if that is unusual for its role."""
        degrees = self.degrees[role]
        degree = int(degrees[place])
        noun = (
            ("outgoing link", "incoming link")[role] if self.pairs.kind == "directed" else "partner"
        )
        has = f"{self._name(role, place)} has"
        others = " on its side" if self.network.sides is not None else ""
        if degree <= 2:
            return f"{has} {f'just {counted(degree, noun)}' if degree else f'no {noun}'}"
        if np.count_nonzero(degrees >= degree) == 1:
            return f"{has} {counted(degree, noun)} (more than any other{others})"
        is_many = degree >= _MANY and np.mean(degrees >= degree) <= _FEW
        return f"{has} {counted(degree, noun)}{' (more than most)' if is_many else ''}"

    def _activity_text(self, i: int, j: int, log_odds: float) -> str:
        """Start with the end that speaks most for the link, or against it."""
        ends = list(enumerate((i, j)))
        ranks = [np.mean(self.degrees[role] < self.degrees[role][place]) for role, place in ends]
        if (ranks[1] - ranks[0]) * log_odds > 0:
            ends.reverse()
        return ", and ".join(self._partners_text(*end) for end in ends)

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
            return "they share no partner"
        if log_odds < 0:
            return f"they share {counted(len(common), 'partner')}, which is few for such nodes"
        telling = common[np.argsort(features.walks.degree[common], kind="stable")]
        return (
            f"they share {counted(len(common), 'partner')}: {_listed(self.network.labels(telling))}"
        )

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
        if log_odds < 0:
            return f"{name} is less like the partners of {partner} than their numbers would suggest"
        jaccard = common / (self.degrees[role][node] + self.degrees[role][peers] - common)
        alike = peers[np.argsort(-jaccard, kind="stable")][: np.count_nonzero(common)]
        names = _listed([self._name(role, peer) for peer in alike[:2]])
        link = "link" if len(alike) > 1 else "links"
        return f"{name} shares partners with {names}, which {link} to {partner}"

    def _gap(self, i: Array, j: Array) -> Array:
        return -self.view.state.components(i, j)[1]

    def _trait_gap(self, i: Array, j: Array) -> Columns:
        return Columns.of({"trait_gap": self._gap(i, j)})

    def _gap_text(self, i: int, j: int, log_odds: float) -> str:
        share = self._share_below(self._gap, i, j)
        verdict = "better" if log_odds > 0 else "worse"
        if (share < 0.5) != (log_odds > 0):
            return f"their hidden traits match {verdict} than the other facts would suggest"
        beaten = min(max(share, 1 - share), 0.99)
        return f"their hidden traits match {verdict} than those of {beaten:.0%} of pairs"
