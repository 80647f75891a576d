"""`update`: carrying a fit on after its graph has changed."""

import ast
import re
from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.attributes.correlation import Correlation, Correlations, correlation_list
from nx_mc.attributes.phylogenetic import Phylogenetic
from nx_mc.attributes.sides import side_number
from nx_mc.attributes.spatial import Spatial
from nx_mc.attributes.terms import Offset, Terms
from nx_mc.density.likelihood import roles
from nx_mc.inference.earlier import Earlier
from nx_mc.model import storage
from nx_mc.model.model import Model
from nx_mc.model.state import State
from nx_mc.model.storage.stale import remains_of
from nx_mc.network.network import Network
from nx_mc.network.pair_lists import PairList
from nx_mc.study.findings import checked
from nx_mc.study.inherited import structure_of
from nx_mc.study.resolving import read_study
from nx_mc.study.study import Study
from nx_mc.support.arguments import Node, Seed, node_data, require_graph
from nx_mc.support.errors import InputError, warn
from nx_mc.support.imports import collector_paused
from nx_mc.support.values import is_missing

_LEAST_AGREEMENT = 0.9  # the correlation of an axis with its old self
_MOST_GROWTH = 1.5  # of the number of links since the last fresh fit, up or down


def _top_nodes(G: nx.Graph, old: Network) -> list[Node]:
    """List the top nodes. A new node's side is told by its label, or else by its partners."""
    assert old.sides is not None
    sides = dict(zip(old.nodes, old.sides.tolist(), strict=True))
    waiting = [node for node in G if node not in sides]
    for node in waiting:
        if not is_missing(label := G.nodes[node].get("bipartite")):
            sides[node] = side_number(old, label)
    while waiting := [node for node in waiting if node not in sides]:
        known = len(sides)
        for node in waiting:
            placed = (other for other in nx.all_neighbors(G, node) if other in sides)
            if (partner := next(placed, None)) is not None:
                sides[node] = 1 - sides[partner]
        if len(sides) == known:
            raise InputError(
                f"The side of the new node {waiting[0]!r} cannot be told, as no link leads to a "
                "fitted node. Give it the attribute 'bipartite'."
            )
    return [node for node in G if sides[node] == 0]


def structure_options(G: nx.Graph, old: Network) -> dict[str, Any]:
    """Give the options under which the changed graph has the kind and exclusions of `old`."""
    if old.digraph is not None and old.digraph != G.is_directed():
        raise InputError("The graph has gained or lost its directions since the fit. Call fit(G).")
    structure = structure_of(old, G.nodes)
    # A pair that has been seen linked is no longer unexamined.
    unknown = [pair for pair in structure.unknown or () if not G.has_edge(*pair)]
    top_nodes = None if old.sides is None else _top_nodes(G, old)
    structure = replace(structure, top_nodes=top_nodes, unknown=unknown or None)
    return {name: value for name, value in vars(structure).items() if value is not None}


def _from_name(name: str) -> Correlation | None:
    """Rebuild a correlation that reads only node attributes, from the name that a fit stores."""
    try:
        if match := re.fullmatch(r"Phylogenetic\.from_taxonomy\((.*)\)", name):
            return Phylogenetic.from_taxonomy(ast.literal_eval(match[1]))
        if name.startswith("Spatial("):
            call: Any = ast.parse(name, mode="eval").body
            return Spatial(**{word.arg: ast.literal_eval(word.value) for word in call.keywords})
    except (SyntaxError, ValueError):
        pass
    return None


def informing_options(G: nx.Graph, names: tuple[str, ...], given: Correlations) -> dict[str, Any]:
    by_text: dict[str, Hashable] = {}
    if names:
        by_text = {str(name): name for name in set().union(*node_data(G))}
    others = [name for name in names if name not in by_text]
    correlations: list[Any] = correlation_list(given) or list(map(_from_name, others))
    if None in correlations:
        raise InputError(
            f"The fit was informed by {others[correlations.index(None)]}, which the graph does "
            "not hold. Pass correlation= again, or call fit(G)."
        )
    covariates = [by_text[name] for name in names if name in by_text]
    return {"covariates": covariates, "correlation": correlations}


def merged_terms(kept: Mapping[Any, Any], given: Terms | None) -> dict[Any, Any]:
    """Put the `given` values in place of those of the fit's terms, which are None if lost."""
    for name in (given or {}).keys() - kept.keys():
        raise InputError(f"The fit has no term {name!r}, and an update adds none. Call fit(G).")
    terms = dict(kept)
    for name, term in (given or {}).items():
        terms[name] = Offset(term) if name == "offset" else term
    for name in (name for name, term in terms.items() if term is None):
        raise InputError(
            f"The fit's term {name!r} has no values for the graph's present nodes. Pass them, as "
            f"in terms={{{name!r}: table}}."
        )
    return terms


def _warn_if_far(earlier: Earlier, state: State) -> None:
    pairs = state.network.pairs
    agreements = [1.0]
    for role, points in enumerate(roles(pairs)):
        is_old = earlier.is_old[points]
        before, after = earlier.matching[points][is_old], state.traits[role][is_old, 1:]
        active = range(earlier.state.form.active)
        agreements += [np.corrcoef(before[:, k], after[:, k])[0, 1] for k in active]
    growth = len(pairs.links[0]) / state.estimation.first_links
    if not 1 / _MOST_GROWTH < growth < _MOST_GROWTH:
        change = f"The graph has {growth:.2g} times the links that it had when it was fitted"
    elif (agreement := min(agreements)) < _LEAST_AGREEMENT:
        change = f"The traits have moved far: an axis correlates {agreement:.2f} with its old self"
    else:
        return
    warn(f"{change}. The update stands, but a new fit(G) may find other dimensions, and is wiser.")


def carried_on(old: State, study: Study) -> State:
    """Fit the study's network, starting from the `old` fit and keeping its axes."""
    if len(old.form.lambdas) >= min(study.network.pairs.shape):
        raise InputError("Too few nodes are left for the fit's dimensions. Call fit(G).")
    earlier = Earlier.of(old, study.network, "follow")
    state = study.estimator.fit(study.network, study.bases, earlier=earlier)
    state = checked(state, study.estimator, study.attributes, study.bases)
    estimation = replace(
        state.estimation,
        informed_by=old.estimation.informed_by,
        first_links=old.estimation.first_links or state.estimation.first_links,
    )
    state = replace(state, estimation=estimation)
    _warn_if_far(earlier, state)
    return state


def update(
    G: nx.Graph,
    *,
    terms: Terms | None = None,
    correlation: Correlations = None,
    unknown: PairList | None = None,
    prefix: str = storage.PREFIX,
    store: bool = True,
    seed: Seed = 0,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Model:
    """Carry the stored fit on, after links, weights or nodes were added or removed.

    The options, the dimension and the axes are kept, so whatever was trained on the traits still
    works. It warns when so much has changed that a new `fit` is wiser.

    Parameters
    ----------
    G : any NetworkX graph
        With a stored fit, which may be stale.
    terms : dict, optional
        New values for those of the fit's terms that are tables, graphs, trees or functions. They
        are needed once nodes have come or gone.
    correlation : Phylogenetic or Similarity, or a list of them, optional
        Needed again if a tree or a table informed the fit, as a graph stores neither.
    unknown : iterable of pairs, optional
        By default, the fit's unexamined pairs that are still unlinked.
    prefix, store, seed, n_jobs, progress
        As for `fit`.

    Returns
    -------
    Model

    Raises
    ------
    StoredFitError
        If `G` has no fit, or a damaged one. After any error or interrupt, `G` is as it was.

    Examples
    --------
    >>> import networkx as nx, nx_mc
    >>> G = nx.karate_club_graph()
    >>> before = nx_mc.fit(G)
    >>> G.add_edges_from([("Ann", 32), ("Ann", 33)])
    >>> after = nx_mc.update(G)
    >>> after.dim == before.dim, after.probability("Ann", 23) > after.probability("Ann", 4)
    (True, True)
    """
    require_graph(G)
    with collector_paused():  # a row for each node would set it walking the whole graph
        remains = remains_of(G, prefix)
    old = remains.state
    method = old.estimation.method
    options = structure_options(G, old.network) | informing_options(
        G, old.estimation.informed_by, correlation
    )
    options |= {"method": method, "seed": seed, "n_jobs": n_jobs, "progress": progress}
    options |= {"terms": merged_terms(remains.terms, terms), "opposites": remains.opposites}
    if unknown is not None:
        options["unknown"] = unknown
    if remains.has_weights:
        options |= {"family": old.family.name, "weight_type": old.network.weight_type or "auto"}
    if method == "ml":
        options["penalty"] = old.estimation.penalty
    elif method == "bayes" and not remains.has_draws:
        options |= {"draws": 0, "sampled": old.estimation.sampled or None}
    if remains.has_draws and not remains.has_spare_dims:
        options["dim"] = len(old.form.lambdas)
    state = carried_on(old, read_study(G, options, use="nothing"))
    if store:
        with collector_paused():
            storage.write(G, state, prefix)
    return Model(state)
