"""Posterior draws as ArviZ takes them."""

import inspect
from typing import Any

import numpy as np

from nx_mc.families.counts import Counts
from nx_mc.model.state import State
from nx_mc.support.arguments import Array
from nx_mc.support.batches import cuts
from nx_mc.support.errors import warn
from nx_mc.support.imports import extra_library

_MOST_CELLS = 100_000_000  # of the pointwise log-likelihood: 400 MB
_PAIRS = 1024  # at a time


def _log_likelihoods(state: State, i: Array, j: Array) -> Array:
    """Give (pairs, draws) the log chance of each pair's count, or of whether it is linked."""
    assert state.draws is not None
    pairs = state.network.pairs
    family = state.draws.family(state.family)
    linked = pairs.linked(i, j)
    counts = np.zeros(len(i))
    counts[linked] = pairs.weight_of(pairs.code(i[linked], j[linked]))
    found = np.empty((len(i), state.draws.count), np.float32)
    for part in cuts(len(i), _PAIRS):
        predictors = state.drawn_predictors(i[part], j[part]).astype(float)
        if isinstance(family, Counts) and pairs.meetings is None:
            found[part] = family.log_chance(counts[part, None], predictors)
        else:  # of several surveys, whether it was ever seen
            chances = np.clip(family.link_chance(predictors), 1e-300, 1 - 1e-15)
            never = pairs.trials(i[part], j[part])[:, None] * np.log1p(-chances)
            found[part] = np.where(linked[part, None], np.log(-np.expm1(never)), never)
    return found


def to_arviz(state: State) -> Any:
    arviz = extra_library("arviz", "ArviZ", "arviz")
    draws = state.draws
    network = state.network
    assert draws is not None
    variables: dict[str, tuple[Array, list[str]]] = {}
    i, j = network.pairs.watched()
    coords: dict[str, Any] = {
        "pair": [f"{u} - {v}" for u, v in zip(*network.ends(i, j), strict=True)],
        "dimension": 1 + np.arange(len(draws.signs)),
    }
    variables["log_mean_count" if state.family.counts else "log_odds"] = (
        state.drawn_predictors(i, j),
        ["pair"],
    )
    roles = {"": draws.traits}
    if network.kind != "undirected":
        rows = network.pairs.shape[0]
        roles = {"source_": draws.traits[:rows], "target_": draws.traits[rows:]}
    for (role, traits), members in zip(roles.items(), network.members, strict=False):
        nodes = f"{role}node"
        coords[nodes] = list(map(str, network.labels(members)))
        variables[f"{role}centrality"] = traits[:, 0], [nodes]
        if len(draws.signs):
            variables[f"{role}position"] = traits[:, 1:], [nodes, "dimension"]
    if learnt := [k for k, term in enumerate(network.terms) if not term.is_offset]:
        coords["term"] = [str(network.terms[k].name) for k in learnt]
        variables["coefficient"] = draws.coefficients[learnt], ["term"]
    if len(draws.shape):
        variables["dispersion"] = np.exp(draws.shape[0]), []

    def by_chain(values: Array) -> Array:
        return np.moveaxis(values, -1, 0).reshape(draws.chains, -1, *values.shape[:-1])

    groups = {
        "posterior": {name: by_chain(x).astype(float) for name, (x, _) in variables.items()},
        "sample_stats": {"diverging": by_chain(np.isin(np.arange(draws.count), draws.diverging))},
    }
    dims = {name: names for name, (_, names) in variables.items()}
    if network.pairs.size * draws.count <= _MOST_CELLS:
        i, j = network.pairs.all_where(network.pairs.counted)
        coords["observation"] = [f"{u} - {v}" for u, v in zip(*network.ends(i, j), strict=True)]
        groups["log_likelihood"] = {"link": by_chain(_log_likelihoods(state, i, j))}
        dims["link"] = ["observation"]
    else:
        warn("There are too many pairs and draws for a log_likelihood. Use compare_models instead.")
    if "posterior" in inspect.signature(arviz.from_dict).parameters:  # before ArviZ 1
        return arviz.from_dict(**groups, coords=coords, dims=dims)
    return arviz.from_dict(groups, coords=coords, dims=dims)
