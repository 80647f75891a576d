"""Posterior draws as ArviZ takes them."""

import inspect
from typing import Any

import numpy as np

from nx_mc.model.state import State
from nx_mc.support.arguments import Array
from nx_mc.support.imports import extra_library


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
    variables["log_odds"] = state.drawn_predictors(i, j), ["pair"]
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
    posterior = {
        name: np.moveaxis(values, -1, 0).reshape(draws.chains, -1, *values.shape[:-1]).astype(float)
        for name, (values, _) in variables.items()
    }
    labels = {"coords": coords, "dims": {name: dims for name, (_, dims) in variables.items()}}
    if "posterior" in inspect.signature(arviz.from_dict).parameters:  # before ArviZ 1
        return arviz.from_dict(posterior=posterior, **labels)
    return arviz.from_dict({"posterior": posterior}, **labels)
