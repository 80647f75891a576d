"""Mantel's permutation test between distances in traits and in attributes."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, Unpack

import networkx as nx
import numpy as np
from scipy.spatial.distance import pdist, squareform

from nx_mc.attributes.correlation import Correlations, correlation_list
from nx_mc.attributes.covariates import Categories, Covariate, Numbers, attribute_names
from nx_mc.attributes.shuffles import related_shuffles, spectra
from nx_mc.attributes.sides import (
    described_count,
    described_roles,
    one_role,
    own_attributes,
    role_records,
)
from nx_mc.study.options import ThreadOptions
from nx_mc.study.resolving import read_study
from nx_mc.support.arguments import Array, Names, Seed, generator, require_graph, whole_number
from nx_mc.support.errors import InputError, refuse_above
from nx_mc.support.runtime import progress_bar, serial_libraries
from nx_mc.support.tables import HasRecords, Table, Tabular
from nx_mc.traits.regression import cautions_about, complete_cases

MOST_NODES = 3000  # a minute or two for 999 permutations
_LEAST_NODES = 3
_TIE = 1e-12


@dataclass(frozen=True, repr=False)
class MantelTest(HasRecords, Tabular):
    """The result of `mantel_test`.

    Attributes
    ----------
    records : list of dicts
        For each kind of trait and each attribute. `statistic` and `p_value` are those of the first:
        the matching traits (or centrality, if the model has none) against all the attributes
        together.
    permutations, n : int
    cautions : tuple of str
    """

    records: list[dict[str, Any]]
    permutations: int
    n: int
    cautions: tuple[str, ...] = ()

    @property
    def statistic(self) -> float:
        return float(self.records[0]["statistic"])

    @property
    def p_value(self) -> float:
        return float(self.records[0]["p_value"])

    def _table(self) -> Table:
        return Table(
            f"Mantel tests on {self.n} nodes, {self.permutations} permutations",
            self.records,
            [
                "statistic: Pearson's r between the two distances. The tests are one-sided.",
                *self.cautions,
            ],
        )


def _distance(covariate: Covariate, rows: Array) -> Array:
    if isinstance(covariate, Numbers):
        return pdist(covariate.values[rows, None])
    if isinstance(covariate, Categories):
        return pdist(covariate.codes[rows, None], "hamming")
    products = (covariate.values[rows] @ covariate.values[rows].T).toarray()
    squares = np.diag(products)[:, None] + np.diag(products) - 2 * products
    return np.sqrt(np.maximum(squareform(squares, checks=False), 0))


def _ordering(covariate: Covariate, rows: Array) -> Array:
    """Give a number a node, by whose ranks the covariate's values are handed out."""
    if isinstance(covariate, Numbers):
        return covariate.values[rows]
    if isinstance(covariate, Categories):
        return covariate.codes[rows]
    products = (covariate.values[rows] @ covariate.values[rows].T).toarray()
    products -= products.mean(axis=0)
    return np.linalg.eigh(products - products.mean(axis=1, keepdims=True))[1][:, -1]


def _unit(distances: Array) -> Array:
    centred = distances - distances.mean()
    return centred / (np.linalg.norm(centred) or 1)


def mantel_test(
    G: nx.Graph,
    covariates: Names = (),
    *,
    correlation: Correlations = None,
    side: Hashable = None,
    permutations: int = 999,
    seed: Seed = 0,
    progress: bool | None = None,
    **fit_options: Unpack[ThreadOptions],
) -> MantelTest:
    """Test whether nodes that are alike in their attributes are alike in their traits.

    Numbers and vectors differ by Euclidean distance, categories by 0 or 1, and a `correlation` adds
    distance in space or in the tree. To be taken together, each is scaled to a mean square of 1.

    With a `correlation`, each covariate's own test allows for it: the covariate is shuffled so that
    relatives or neighbours stay as alike in it as they are.

    Parameters
    ----------
    G : any NetworkX graph
    covariates, correlation
        As for `explain_traits`.
    side : optional
        By default, a directed graph's two roles are joined.
    permutations : int
    seed : int, None, Generator or RandomState
    progress : bool, optional
    **fit_options
        As for `fit`. Without them, a current stored fit is used.

    Returns
    -------
    MantelTest

    Raises
    ------
    TooLargeError
        Above 3,000 nodes.

    Examples
    --------
    >>> import networkx as nx, nx_mc
    >>> nx_mc.mantel_test(nx.karate_club_graph(), "club").p_value
    0.001
    """
    require_graph(G)
    correlations = correlation_list(correlation)
    names = attribute_names(covariates)
    rng = generator(seed)
    permutations = whole_number(permutations, "permutations", 1)
    if not names and not correlations:
        raise InputError("There is nothing to test against. Give covariates or a correlation.")
    study = read_study(G, fit_options)
    instead = "Use explain_traits without a correlation."
    refuse_above(
        MOST_NODES,
        described_count(study.records, names, correlations),
        "nodes",
        "mantel_test",
        instead,
    )
    state = study.uninformed()
    roles = described_roles(study.records, state.network, side, names, correlations)
    role = one_role(roles) if state.network.kind == "bipartite" else roles[0]
    records = role_records(study.records, state.network, role)
    names, correlations = own_attributes(state.network, records, names, correlations)
    found, rows, kept = complete_cases(records, names, correlations, np.ones(len(records), bool))
    refuse_above(MOST_NODES, len(rows), "nodes", "mantel_test", instead)
    if len(rows) < _LEAST_NODES:
        raise InputError(f"A Mantel test needs {_LEAST_NODES} nodes with attributes, or more.")

    against = [(covariate.name, _distance(covariate, rows)) for covariate in found]
    for structure in correlations:
        everyone = np.arange(len(rows))
        square = structure._layout(kept).distance(everyone, everyone)
        against.append((repr(structure), squareform(square, checks=False)))
    for name, distances in against:
        if not np.ptp(distances):
            raise InputError(f"All pairs of nodes are equally far apart in {name!r}. Leave it out.")
    if len(against) > 1:
        together = np.sqrt(sum(d**2 / np.mean(d**2) for _, d in against))
        against.insert(0, ("all together", together))
    fixed = np.stack([_unit(distances) for _, distances in against])

    spaces = {
        "matching": np.hstack([state.scaled_matching(r)[rows] for r in roles]),
        "centrality": np.hstack([state.traits[r][rows, :1] for r in roles]),
    }
    squares = {k: squareform(_unit(pdist(space))) for k, space in spaces.items() if space.size}

    def statistics(order: Array) -> Array:
        shuffled = (square.take(order, axis=0).take(order, axis=1) for square in squares.values())
        return np.concatenate([fixed @ squareform(square, checks=False) for square in shuffled])

    with serial_libraries(), progress_bar("Permuting", permutations, progress) as bar:
        observed = statistics(np.arange(len(rows)))
        as_large = np.ones(len(observed))
        for _ in range(permutations):
            as_large += statistics(rng.permutation(len(rows))) >= observed - _TIE
            bar.update()
        if correlations and found:
            grid = [s for c in correlations for s in spectra(c._layout(kept), np.arange(len(rows)))]
            for place, covariate in enumerate(found, 1):  # after "all together"
                tests = slice(place, None, len(against))
                as_large[tests] = 1
                for order in related_shuffles(_ordering(covariate, rows), grid, permutations, rng):
                    # To give the nodes these values is to give the values the inverse's nodes.
                    shuffled = statistics(np.argsort(order))[tests]
                    as_large[tests] += shuffled >= observed[tests] - _TIE
    labels = [(trait, name) for trait in squares for name, _ in against]
    results = [
        {"trait": trait, "against": name, "statistic": r, "p_value": count / (permutations + 1)}
        for (trait, name), r, count in zip(
            labels, observed.tolist(), as_large.tolist(), strict=True
        )
    ]
    return MantelTest(results, permutations, len(rows), cautions_about(state, bool(correlations)))
