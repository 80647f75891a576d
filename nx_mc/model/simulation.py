"""Random graphs with known traits."""

from collections.abc import Sequence
from typing import Literal

import networkx as nx
import numpy as np
from scipy.optimize import brentq
from scipy.special import expit

from nx_mc.model.form import Form, constrain
from nx_mc.model.model import SAMPLE_PAIRS, Model
from nx_mc.model.state import Estimation, State
from nx_mc.model.storage import trait_names
from nx_mc.network.network import Network
from nx_mc.network.variant import KINDS
from nx_mc.support.arguments import Array, Seed, generator, whole_number
from nx_mc.support.errors import InputError, refuse_above

_PAIR_SAMPLE = 200_000  # places the intercept within about 1% of the degree asked for
_USUAL_DEGREE = 12.0
_USUAL_DENSITY = 0.3  # takes over on graphs too small for the usual degree
_LOGIT_BRACKET = 50.0


def _weights(values: float | Sequence[float], count: int, name: str) -> Array:
    try:
        weights = np.broadcast_to(np.asarray(values, dtype=float), count).copy()
    except (TypeError, ValueError):
        raise InputError(f"{name} must be one number or {count}, not {values!r}.") from None
    if not np.all((weights >= 0) & np.isfinite(weights)):
        raise InputError(f"{name} must be finite and not negative, not {values!r}.")
    return weights


def _empty_network(n: int | tuple[int, int], kind: str | None) -> Network:
    two_sizes = isinstance(n, Sequence)
    kind = kind or ("bipartite" if two_sizes else "undirected")
    if kind not in KINDS or (isinstance(n, Sequence) and (kind != "bipartite" or len(n) != 2)):
        raise InputError(f"kind must be one of {KINDS}, and only 'bipartite' takes two sizes as n.")
    if isinstance(n, Sequence):
        sizes = [whole_number(size, "Each size in n", 1) for size in n]
    else:
        sizes = [whole_number(n, "n", 2) // 2, n - n // 2]
    total = sum(sizes)
    pairs = {"undirected": total * (total - 1) // 2, "directed": total**2}.get(
        kind, sizes[0] * sizes[1]
    )
    refuse_above(SAMPLE_PAIRS, pairs, "pairs", "matching_centrality_graph", "Lower n.")
    sides = np.repeat([0, 1], sizes) if kind == "bipartite" else None
    return Network(tuple(range(total)), kind, np.empty((2, 0), dtype=np.int64), sides)


def matching_centrality_graph(
    n: int | tuple[int, int],
    dim: int = 2,
    *,
    kind: Literal["undirected", "directed", "bipartite"] | None = None,
    lambdas: float | Sequence[float] = 1.0,
    deltas: float | Sequence[float] = 0.7,
    mean_degree: float | None = None,
    seed: Seed = 0,
) -> nx.Graph:
    """Draw Gaussian traits, and a graph from the model with those traits.

    Parameters
    ----------
    n : int, or a pair of ints
        The number of nodes, or the sizes of the two sides of a bipartite graph.
    dim : int
        Matching dimensions.
    kind : "undirected", "directed" or "bipartite", optional
        By default undirected, or bipartite if `n` is a pair.
    lambdas, deltas : float or sequence of floats
        The weights of the matching dimensions, and of the two centralities.
    mean_degree : float, optional
        The expected links of a node (outgoing; of a top node). By default 12, or fewer if that
        would link more than 30% of the pairs.
    seed : int, None, Generator or RandomState

    Returns
    -------
    graph
        Nodes carry `true_centrality`, `true_matching_1` and so on (`true_out_...` and
        `true_in_...` if directed), and the graph `true_intercept`, `true_lambda_1`, `true_delta_1`
        and so on. It holds no fit.

    Examples
    --------
    >>> import nx_mc
    >>> G = nx_mc.matching_centrality_graph((40, 60), dim=1)
    >>> sorted(G.nodes[0])
    ['bipartite', 'true_centrality', 'true_matching_1']
    """
    rng = generator(seed)
    network = _empty_network(n, kind)
    pairs = network.pairs
    if whole_number(dim, "dim", 0) >= min(pairs.shape):
        raise InputError(f"dim must be below the size of each set of nodes, {min(pairs.shape)}.")
    weights = _weights(lambdas, dim, "lambdas")
    (delta1, delta2) = _weights(deltas, 2, "deltas")
    if pairs.symmetric and delta1 != delta2:
        raise InputError("An undirected graph has one centrality, so give one number as deltas.")
    partners = pairs.shape[1] - pairs.square
    degree = min(_USUAL_DEGREE, _USUAL_DENSITY * partners) if mean_degree is None else mean_degree
    if not 0 < degree < partners:
        raise InputError(f"mean_degree must lie between 0 and {partners}, not {degree!r}.")

    draws = [rng.standard_normal((size, 1 + dim)) for size in pairs.shape]
    v, f = (constrain(draw, draw, symmetric=True)[1] for draw in draws)
    f = v if pairs.symmetric else f
    i, j = (rng.integers(size, size=_PAIR_SAMPLE) for size in pairs.shape)
    logits = delta1 * v[i, 0] + delta2 * f[j, 0] - np.square(v[i, 1:] - f[j, 1:]) @ weights
    logits = logits[pairs.possible(i, j)]
    reach = np.abs(logits).max() + _LOGIT_BRACKET
    intercept = brentq(lambda m: expit(logits + m).mean() - degree / partners, -reach, reach)
    form = Form.aligned(weights, (float(delta1), float(delta2)), intercept)
    G = Model(State(network, form, (v, f), (0 * v, 0 * f), Estimation("ml", True))).sample(rng)

    roles = ("out_", "in_") if network.kind == "directed" else ("", "")
    for role, members, traits in zip(roles, network.members, (v, f), strict=True):
        keys = [f"true_{role}{name}" for name in trait_names(dim)]
        for node, row in zip(members.tolist(), traits.tolist(), strict=True):
            G.nodes[node].update(zip(keys, row, strict=True))
    G.graph.update(
        true_intercept=intercept, true_delta_1=form.deltas[0], true_delta_2=form.deltas[1]
    )
    G.graph.update((f"true_lambda_{k + 1}", value) for k, value in enumerate(weights.tolist()))
    return G
