"""The facts about a pair that a user can check, as numbers and in words."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from nx_mc.attributes.terms import Difference, Same
from nx_mc.network.pairs import ROLES
from nx_mc.network.terms import Term
from nx_mc.prediction.paths import inverse, row_products
from nx_mc.prediction.stacking.features import safe_log
from nx_mc.prediction.stacking.sample import Sample
from nx_mc.prediction.stacking.view import View
from nx_mc.support.arguments import Array
from nx_mc.support.tables import counted

_NAMES = 3  # listed in one piece of evidence
_FIT, _MISFIT = 0.33, 0.67  # a gap fits, or does not, if this share of the pairs has a smaller one


@dataclass(frozen=True)
class Clue:
    """`columns` takes rows and columns of cells, and `evidence` one cell and its log odds."""

    reason: str
    columns: Callable[[Array, Array], Array]
    evidence: Callable[[int, int, float], str]


def _row(matrix: sparse.csr_array, row: int) -> Array:
    return matrix.indices[matrix.indptr[row] : matrix.indptr[row + 1]]


def _listed(names: list[Any]) -> str:
    return ", ".join(map(str, names[:_NAMES])) + (", ..." if len(names) > _NAMES else "")


class Clues:
    """Iterates from the plainest to the most abstract. Pairs are compared with the `sample`."""

    def __init__(self, view: View, sample: Sample) -> None:
        self.view = view
        self.sample = sample
        self.network = view.state.network
        self.pairs = self.network.pairs
        self.paths = view.features.paths
        self.degrees = self.paths.out_degree, self.paths.in_degree

    def __iter__(self) -> Iterator[Clue]:
        yield Clue("number of partners", self._activity, self._activity_text)
        if self.view.times is not None:
            yield Clue("recent activity", self.view.times, self._recency_text)
        if self.pairs.kind == "directed":
            yield Clue("reverse link", self._reverse, self._reverse_text)
        for term in self.pairs.terms:
            yield Clue(str(term.name), partial(self._term, term), partial(self._term_text, term))
        if self.view.attributes is not None:
            yield Clue("attributes", self.view.attributes, self._attribute_text)
        text = self._shared_text if self.network.sides is None else self._peer_text
        yield Clue("shared partners", self._shared, text)
        if self.view.state.form.active:
            yield Clue("matching traits", self._gap, self._gap_text)

    def _name(self, role: int, place: int) -> Any:
        return self.network.nodes[self.network.members[role][place]]

    def _share_below(self, measure: Callable[[Array, Array], Array], i: int, j: int) -> float:
        """Of the unlinked pairs, ties counting half."""
        own = np.ravel(measure(np.array([i]), np.array([j])))
        others = np.ravel(measure(self.sample.i, self.sample.j))
        return float(np.average((np.sign(own - others) + 1) / 2, weights=self.sample.weight))

    def _activity(self, i: Array, j: Array) -> Array:
        ends = []
        for role, own in enumerate((i, j)):
            degree = self.degrees[role][own]
            visits = self.view.features.of_weights[role][own, 0]
            ends.append(np.column_stack([np.log1p(degree), degree == 0, visits]))
        a, b = self.view.features.in_order(*ends)
        return np.column_stack([a, b, a[:, 0] * b[:, 0]])

    def _activity_text(self, i: int, j: int, log_odds: float) -> str:
        own = [int(self.degrees[role][place]) for role, place in zip(ROLES, (i, j), strict=True)]
        many = [own[role] > self.degrees[role].mean() for role in ROLES]
        if self.pairs.kind == "directed":
            sent = counted(own[0], "outgoing link")
            return f"{self._name(0, i)} has {sent}, and {self._name(1, j)} {own[1]:,} incoming"
        numbers = f"{own[0]:,} and {own[1]:,} partners"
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

    def _reverse(self, i: Array, j: Array) -> Array:
        return 1.0 * self.pairs.linked(j, i)[:, None]

    def _reverse_text(self, i: int, j: int, log_odds: float) -> str:
        verb = "links" if self.pairs.linked(np.array(j), np.array(i)) else "does not link"
        return f"{self._name(1, j)} {verb} to {self._name(0, i)}"

    def _term(self, term: Term, i: Array, j: Array) -> Array:
        return term(i, j)[:, None]

    def _term_text(self, term: Term, i: int, j: int, log_odds: float) -> str:
        value, recipe = float(term(np.array([i]), np.array([j]))[0]), term.recipe
        if isinstance(recipe, Same):
            return f"{'the same' if value else 'different'} {recipe.attribute}"
        mean = np.average(term(self.sample.i, self.sample.j), weights=self.sample.weight)
        numbers = f"{value:.3g}, against {mean:.3g} on average"
        if not isinstance(recipe, Difference):
            return f"{term.name} is {numbers}"
        share, other = self._share_below(term, i, j), recipe.target_attribute
        gap = f"a gap{' in logs' if recipe.log else ''} of {numbers}"
        if other is None:
            return f"{'close' if share < _FIT else 'apart'} in {recipe.attribute}: {gap}"
        verdict = "fit" if share < _FIT else "do not fit" if share > _MISFIT else "differ"
        return f"{recipe.attribute} and {other} {verdict}: {gap}"

    def _attribute_text(self, i: int, j: int, log_odds: float) -> str:
        names = _listed(list(self.view.state.estimation.informed_by)) or "attributes"
        return f"nodes with such {names} link {'more' if log_odds > 0 else 'less'} often"

    def _shared(self, i: Array, j: Array) -> Array:
        features = self.view.features
        if self.network.sides is None:
            common = row_products(features.plain, features.plain, i, j)
            strength = row_products(features.shared, features.plain, i, j)
            return np.column_stack([np.log1p(common), safe_log(strength, 0.02)])
        rows, cols = (np.sqrt(inverse(degree)) for degree in self.degrees)
        paths = features.onward.three_step(i, j, cols, rows)
        return np.column_stack([safe_log(paths, 0.05), np.sqrt(paths * rows[i] * cols[j])])

    def _shared_text(self, i: int, j: int, log_odds: float) -> str:
        features = self.view.features
        common = np.intersect1d(_row(features.plain, i), _row(features.plain, j))
        if not len(common):
            return "share no partner"
        telling = common[np.argsort(features.walks.degree[common], kind="stable")]
        count = f"{'only ' if log_odds < 0 else ''}{counted(len(common), 'partner')}"
        return f"share {count}: {_listed(self.network.labels(telling))}"

    def _peer_text(self, i: int, j: int, log_odds: float) -> str:
        """From the end with fewer partners: who has some of those, and the other end too."""
        role = int(self.degrees[1][j] < self.degrees[0][i])
        own, other = ((i, j), (j, i))[role]
        out, into = ((self.paths.out, self.paths.into), (self.paths.into, self.paths.out))[role]
        name, partner = self._name(role, own), self._name(1 - role, other)
        peers = _row(into, other).astype(np.int64)
        common = row_products(out, out, np.full(len(peers), own), peers)
        if not common.any():
            return f"{name} shares no partner with those that link to {partner}"
        jaccard = common / (self.degrees[role][own] + self.degrees[role][peers] - common)
        alike = peers[np.argsort(-jaccard, kind="stable")][: np.count_nonzero(common)]
        names = _listed([self._name(role, peer) for peer in alike])
        share = f"{'only ' if log_odds < 0 else ''}{len(alike):,} of the {len(peers):,}"
        return f"{name} shares partners with {share} that link to {partner}: {names}"

    def _gap(self, i: Array, j: Array) -> Array:
        return -self.view.state.components(i, j)[1][:, None]

    def _gap_text(self, i: int, j: int, log_odds: float) -> str:
        share = self._share_below(self._gap, i, j)
        if share > 0.5:
            return f"latent traits further apart than those of {min(share, 0.99):.0%} of pairs"
        return f"latent traits closer than those of {min(1 - share, 0.99):.0%} of pairs"
