"""The predictors of a comparison: their names, what they are told, and how they are called."""

import copy
import random
from collections.abc import Hashable, Iterable, Iterator, Mapping
from functools import partial
from types import FunctionType, MethodType
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.evaluation.measures import TOP
from nx_mc.model.fitted import Fitted, ranker_of
from nx_mc.network.network import Network
from nx_mc.network.pair_lists import look_up
from nx_mc.network.times import listed_times
from nx_mc.network.variant import names_its_sides, pinned_kind
from nx_mc.prediction import baselines, undirected_rules
from nx_mc.prediction.driver import Predictor, fitting_of, unwrap
from nx_mc.prediction.latent import matching_centrality
from nx_mc.prediction.rivals import predictors as rivals
from nx_mc.prediction.stacking.predictor import stacked_matching_centrality
from nx_mc.prediction.top import fitted_ranker
from nx_mc.support.arguments import Array
from nx_mc.support.errors import InputError
from nx_mc.surveys.fit import fit_surveys

_GENERATORS = np.random.Generator, np.random.RandomState, np.random.BitGenerator, random.Random
_SAMPLING = ("method", "effort", "draws", "chains")
_SAMPLER_NODES = 200
_LOOKED_AT = 10 * TOP  # best pairs, of which some have a node without links
DEFAULTS = (
    matching_centrality,
    baselines.jaccard_coefficient,
    baselines.common_neighbor_count,
    baselines.degree_product,
)


def built_in(G: nx.Graph, community: Hashable = "community") -> list[Predictor]:
    """List every predictor that suits the graph.

    The samplers would take minutes a split on a large one.
    """
    found: list[Predictor] = [stacked_matching_centrality, *DEFAULTS]
    found += [baselines.resource_allocation_index, baselines.adamic_adar_index]
    has_sides = names_its_sides(G) and pinned_kind(G) != "undirected"
    if not G.is_directed() and not has_sides:
        found.append(undirected_rules.common_neighbor_centrality)
        if all(community in data for data in G.nodes.values()):
            found.append(undirected_rules.cn_soundarajan_hopcroft)
            found.append(undirected_rules.ra_index_soundarajan_hopcroft)
            found.append(undirected_rules.within_inter_cluster)
    if not G.is_directed() and len(G) <= _SAMPLER_NODES:
        found += [rivals.hierarchical_random_graph, rivals.stochastic_block_model]
    return found


def _name_of(predictor: Any) -> str:
    function = unwrap(predictor)[0]
    if isinstance(function, Fitted):
        return type(function).__name__
    return getattr(function, "__name__", repr(predictor))


def named_predictors(predictors: Any) -> dict[Any, Predictor]:
    if callable(predictors):
        predictors = [predictors]
    if isinstance(predictors, Iterable) and not isinstance(predictors, Mapping | str):
        listed = list(predictors)
        predictors = {_name_of(predictor): predictor for predictor in listed}
        if len(predictors) < len(listed):
            raise InputError("Two predictors have one name. Pass a dict from names to functions.")
    if not (
        isinstance(predictors, Mapping) and predictors and all(map(callable, predictors.values()))
    ):
        raise InputError(
            "predictors must be 'all', or map names to functions of (G, ebunch), such as "
            f"{{'Jaccard': nx.jaccard_coefficient}}, not {predictors!r}."
        )
    return dict(predictors)


def _has_seen(fitted: Fitted, test: list[Any]) -> bool:
    network = ranker_of(fitted).network
    known = [link for link in test if all(end in network.index for end in link)]
    _, i, j = network.cells(*look_up(known, network.index, "test"))
    return bool(network.pairs.linked(i, j).any())


def prepared(predictor: Predictor, test: list[Any] | None) -> Predictor:
    """Check a predictor, and make its one-shot options reusable."""
    if isinstance(predictor, partial):
        predictor = partial(predictor.func, *predictor.args, **reusable(predictor.keywords))
    function, options = unwrap(predictor)
    fitted = function if isinstance(function, Fitted) else options.get("model")
    if not isinstance(fitted, Fitted):
        return predictor
    if test is None or _has_seen(fitted, test):
        raise InputError(
            "A fitted predictor, or one with model=, has already seen the links to be hidden. Pass "
            "matching_centrality or stacked_matching_centrality with fit options, so that it is "
            "refitted on each split. Or fit it on a training graph, and pass test=."
        )
    return fitted


def told_of(predictor: Predictor, fit_options: dict[str, Any], hiding: dict[str, Any]) -> Predictor:
    """Tell the model and the stack the exclusions and weights, and the stack the question."""
    function, options = unwrap(predictor)
    if (fitting := fitting_of(predictor)) is None:
        return predictor
    told = fit_options | (hiding if fitting.takes_question else {})
    if options.get("method") == "ml" or "weight" in options:
        told = {name: told[name] for name in told.keys() - {"weight", "weight_type"}}
    if not fitting.takes_question and options.keys().isdisjoint(_SAMPLING):
        told["chains"] = 1  # which ranks as well as four, in a quarter of the time
    return partial(function, **(told | options))


def reusable(options: dict[str, Any]) -> dict[str, Any]:
    return {k: list(v) if isinstance(v, Iterator) else v for k, v in options.items()}


def rewound(value: Any) -> Any:
    """A predictor with copies of its random generators, so that no split moves another's."""
    if isinstance(value, _GENERATORS):
        return copy.deepcopy(value)
    if isinstance(value, partial):
        options = {name: rewound(option) for name, option in value.keywords.items()}
        return partial(rewound(value.func), *map(rewound, value.args), **options)
    if isinstance(value, MethodType):
        return MethodType(value.__func__, rewound(value.__self__))
    held = {} if isinstance(value, type | FunctionType) else getattr(value, "__dict__", {})
    if names := [name for name, part in held.items() if isinstance(part, _GENERATORS)]:
        value = copy.copy(value)
        vars(value).update({name: copy.deepcopy(held[name]) for name in names})
    return value


def scores_in_order(name: Any, triples: list[Any], network: Network, codes: Array) -> Array:
    """The predictor's scores in the order of `codes`, in whatever order it gave them."""
    try:
        values = np.array([score for _, _, score in triples], dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"Predictor {name!r} must yield (u, v, number): {error}.") from None
    ends = look_up([t[:2] for t in triples], network.index, f"the output of {name!r}")
    _, i, j = network.cells(*(np.sort(ends, axis=0) if network.pairs.symmetric else ends))
    given = network.pairs.code(i, j)
    order = np.argsort(given)
    if len(values) != len(codes) or not np.array_equal(given[order], codes):
        raise InputError(
            f"Predictor {name!r} must score each pair of its ebunch once: it was given "
            f"{len(codes):,} pairs, and its {len(values):,} scores are not for those."
        )
    if np.isnan(values).any():
        raise InputError(f"Predictor {name!r} gave NaN as a score. Make it give a number.")
    return values[order]


def plain_copy(train: nx.Graph, weight: Hashable, time: Hashable) -> nx.Graph:
    """A copy without what NetworkX's own predictors refuse or miscount.

    Parallel edges become one, with the sum of their weights and a list of their times.
    """
    if not train.is_multigraph():
        plain = train.copy()
    else:
        plain = nx.DiGraph(train) if train.is_directed() else nx.Graph(train)
        for u, v, data in plain.edges(data=True):
            parallel = train[u][v].values()
            if weight is not None:
                data[weight] = sum(float(edge.get(weight, 1)) for edge in parallel)
            if time is not None:
                data[time] = [t for edge in parallel for t in listed_times(edge[time])]
    if not train.is_directed():
        plain.remove_edges_from(list(nx.selfloop_edges(plain)))
    return plain


def chances_of(
    told: Predictor, G: nx.Graph, ebunch: list[Any], network: Network
) -> tuple[list[Any], Array, tuple[Array, Array]]:
    """Fit the model or the stack.

    Give scores, chances, and the codes and chances of its best pairs.
    """
    options = unwrap(told)[1]
    fitted = fit_surveys(G, **options) if "survey" in options else told
    ranker = ranker_of(fitted) if isinstance(fitted, Fitted) else fitted_ranker(G, told)
    assert ranker is not None
    chances = ranker.probabilities
    linked = set(network.labels(np.unique(network.links)))
    best = [link[:2] for link in ranker.top_links(_LOOKED_AT) if linked.issuperset(link[:2])][:TOP]
    _, i, j = network.cells(*look_up(best, network.index, "the list"))
    triples = [(*pair, score) for pair, score in zip(ebunch, ranker.scores(ebunch), strict=True)]
    return triples, chances(ebunch), (network.pairs.code(i, j), chances(best))
