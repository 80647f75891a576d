"""Predictors side by side, on the same hidden links."""

import copy
import random
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from functools import partial
from itertools import pairwise
from numbers import Real
from time import perf_counter
from types import FunctionType, MethodType
from typing import Any, Literal, NamedTuple

import networkx as nx
import numpy as np

from nx_mc.evaluation.comparison_result import Comparison
from nx_mc.evaluation.measures import BINS, TOP, Trial
from nx_mc.evaluation.splitting import check_reverse_arcs, training_graph, weights_to_split
from nx_mc.model.fitted import Fitted, ranker_of
from nx_mc.network.hiding import Missing, Split, for_ranking
from nx_mc.network.network import Network
from nx_mc.network.pair_lists import PairList, look_up
from nx_mc.network.structure import Groups
from nx_mc.network.times import listed_times
from nx_mc.network.variant import Kind
from nx_mc.prediction.baselines import (
    common_neighbor_count,
    degree_product,
    jaccard_coefficient,
    resource_allocation_index,
)
from nx_mc.prediction.driver import Predictor, fitting_of, may_give_chances, unwrap
from nx_mc.prediction.latent import matching_centrality
from nx_mc.prediction.rivals import predictors as rivals
from nx_mc.prediction.stacking.predictor import stacked_matching_centrality
from nx_mc.prediction.top import fitted_ranker
from nx_mc.study.inherited import exclusion_options
from nx_mc.study.question import check_survey_question
from nx_mc.study.resolving import read_study
from nx_mc.study.study import Study
from nx_mc.support.arguments import (
    Array,
    Nodes,
    Seed,
    child_seed,
    generator,
    require_graph,
    whole_number,
)
from nx_mc.support.errors import InputError
from nx_mc.support.runtime import run_jobs
from nx_mc.support.weight_types import WeightType
from nx_mc.surveys.fit import fit_surveys
from nx_mc.surveys.hiding import without_surveys
from nx_mc.surveys.pooling import Surveyed, read_surveys

_GENERATORS = np.random.Generator, np.random.RandomState, np.random.BitGenerator, random.Random
_SAMPLING = ("method", "effort", "draws", "chains")
_SAMPLER_NODES = 200
_LOOKED_AT = 10 * TOP  # best pairs, of which some have a node without links
_DEFAULTS = matching_centrality, jaccard_coefficient, common_neighbor_count, degree_product


def built_in(G: nx.Graph) -> list[Predictor]:
    """List every predictor that suits the graph.

    The samplers would take minutes a split on a large one.
    """
    found: list[Predictor] = [stacked_matching_centrality, *_DEFAULTS, resource_allocation_index]
    if not G.is_directed() and len(G) <= _SAMPLER_NODES:
        found += [rivals.hierarchical_random_graph, rivals.stochastic_block_model]
    return found


def _name_of(predictor: Any) -> str:
    function = unwrap(predictor)[0]
    if isinstance(function, Fitted):
        return type(function).__name__
    return getattr(function, "__name__", repr(predictor))


def _named(predictors: Any) -> dict[Any, Predictor]:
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


def _prepared(predictor: Predictor) -> Predictor:
    """Check a predictor, and make its one-shot options reusable."""
    if isinstance(predictor, partial):
        predictor = partial(predictor.func, *predictor.args, **_reusable(predictor.keywords))
    function, options = unwrap(predictor)
    if isinstance(function, Fitted) or isinstance(options.get("model"), Fitted):
        raise InputError(
            "A fitted predictor, or one with model=, has already seen the links to be hidden. Pass "
            "matching_centrality or stacked_matching_centrality with fit options, so that it is "
            "refitted on each split."
        )
    return predictor


def _told(predictor: Predictor, fit_options: dict[str, Any], hiding: dict[str, Any]) -> Predictor:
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


def _reusable(options: dict[str, Any]) -> dict[str, Any]:
    return {k: list(v) if isinstance(v, Iterator) else v for k, v in options.items()}


def _rewound(value: Any) -> Any:
    """A predictor with copies of its random generators, so that no split moves another's."""
    if isinstance(value, _GENERATORS):
        return copy.deepcopy(value)
    if isinstance(value, partial):
        options = {name: _rewound(option) for name, option in value.keywords.items()}
        return partial(_rewound(value.func), *map(_rewound, value.args), **options)
    if isinstance(value, MethodType):
        return MethodType(value.__func__, _rewound(value.__self__))
    held = {} if isinstance(value, type | FunctionType) else getattr(value, "__dict__", {})
    if names := [name for name, part in held.items() if isinstance(part, _GENERATORS)]:
        value = copy.copy(value)
        vars(value).update({name: copy.deepcopy(held[name]) for name in names})
    return value


def _scores(name: Any, triples: list[Any], network: Network, codes: Array) -> Array:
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


def _plain(train: nx.Graph, weight: Hashable, time: Hashable) -> nx.Graph:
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


def _chances_of(
    told: Predictor, G: nx.Graph, ebunch: list[Any], network: Network
) -> tuple[list[Any], Array, tuple[Array, Array]]:
    """Fit the model or the stack.

    Give scores, chances, and the codes and chances of its best pairs.
    """
    options = unwrap(told)[1]
    ranker = ranker_of(fit_surveys(G, **options)) if "survey" in options else fitted_ranker(G, told)
    assert ranker is not None
    chances = ranker.probabilities
    linked = set(network.labels(np.unique(network.links)))
    best = [link[:2] for link in ranker.top_links(_LOOKED_AT) if linked.issuperset(link[:2])][:TOP]
    _, i, j = network.cells(*look_up(best, network.index, "the list"))
    triples = [(*pair, score) for pair, score in zip(ebunch, ranker.scores(ebunch), strict=True)]
    return triples, chances(ebunch), (network.pairs.code(i, j), chances(best))


# From a fraction and a generator: a split, its training graph, and what the stack is told of it.
Splitter = Callable[[float, np.random.Generator], tuple[Split, nx.Graph, dict[str, Any]]]


def _of_links(
    G: nx.Graph, study: Study, time: Hashable, fraction: float, rng: np.random.Generator
) -> tuple[Split, nx.Graph, dict[str, Any]]:
    missing = study.question.missing
    split = for_ranking(study.network, study.events, missing, fraction, rng)
    hiding = {"missing": missing, "fraction": fraction, "time": time}
    return split, training_graph(G, split, missing, time, rng), hiding


def _of_surveys(
    surveyed: Surveyed, survey: Hashable, fraction: float, rng: np.random.Generator
) -> tuple[Split, nx.Graph, dict[str, Any]]:
    split, train, share = without_surveys(surveyed, survey, fraction, rng)
    return split, train, {"survey": survey, "fraction": share, "draws": 0}


class _Judged(NamedTuple):
    measures: list[dict[str, Any]]  # of each predictor
    binned: dict[Any, Array]
    non_links: int
    sampled: bool


def _one_split(
    splitter: Splitter,
    predictors: dict[Any, Predictor],
    fraction: float,
    limit: int,
    judge_chances: bool,
    seed: int,
) -> _Judged:
    rng = generator(seed)
    split, train, hiding = splitter(fraction, rng)
    network = split.train
    trial = Trial.of(split, limit, rng)
    linked = trial.among_linked()
    fit_options = exclusion_options(network, train.nodes)
    if network.weights is not None:
        fit_options |= {"weight": network.weight, "weight_type": network.weight_type or "auto"}
    results = []
    binned = {}
    for name, predictor in predictors.items():
        told = _told(_rewound(predictor), fit_options, hiding)
        ours = fitting_of(told) is not None
        graph = train.copy() if ours else _plain(train, network.weight, hiding.get("time"))
        ebunch = list(
            zip(*network.ends(*np.divmod(trial.codes, network.pairs.shape[1])), strict=True)
        )
        chances = None
        top = None
        began = perf_counter()
        try:
            if ours and (judge_chances or "survey" in unwrap(told)[1]):
                triples, chances, top = _chances_of(told, graph, ebunch, network)
            else:
                triples = list(told(graph, ebunch))
        except Exception as error:
            error.add_note(f"Raised by the predictor {name!r}.")
            raise
        seconds = perf_counter() - began
        scores = _scores(name, triples, network, trial.codes)
        measures = trial.ranking(scores) | {"seconds": seconds}
        measures |= {f"linked_{key}": value for key, value in linked.ranking(scores).items()}
        if judge_chances:
            could_be_chances = scores.min() >= 0 and scores.max() <= 1
            if not ours and could_be_chances and may_give_chances(told):
                chances = scores
            measures |= linked.judged(chances, top)
            if chances is not None:
                binned[name] = linked.binned(chances)
        results.append(measures)
    return _Judged(results, binned, len(trial.others), trial.weight > 1)


def _calibration(results: list[_Judged]) -> tuple[dict[str, Any], ...]:
    found = []
    for name in dict.fromkeys(name for result in results for name in result.binned):
        sums = np.sum([split.binned[name] for split in results if name in split.binned], axis=0)
        for (low, high), (pairs, promised, links) in zip(
            pairwise(BINS), sums.tolist(), strict=True
        ):
            if pairs:
                counts = {"pairs": round(pairs), "promised": promised, "found": round(links)}
                found.append({"predictor": name, "chance": f"{low:g} to {high:g}", **counts})
    return tuple(found)


def compare_predictors(
    G: nx.Graph,
    predictors: Mapping[Any, Predictor] | Iterable[Predictor] | Literal["all"] | None = None,
    *,
    fractions: float | Iterable[float] | None = None,
    repeats: int = 10,
    missing: Missing = "random",
    weight: Hashable = None,
    weight_type: WeightType | Literal["auto"] = "auto",
    time: Hashable = None,
    survey: Hashable = None,
    chances: bool = False,
    seed: Seed = 0,
    max_non_links: int = 200_000,
    kind: Kind | None = None,
    top_nodes: Nodes | None = None,
    groups: Groups | None = None,
    forbidden: PairList | None = None,
    unknown: PairList | None = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Comparison:
    """Hide links, and see how well each predictor finds them again.

    Hidden links become ordinary zeros and are ranked against the true non-links, ties counting
    half. Every predictor gets the same splits, on its own copy of the graph without stored fits.

    Parameters
    ----------
    G : any NetworkX graph
    predictors : dict from names to functions, or "all", optional
        Functions `f(G, ebunch)` that yield `(u, v, score)`, such as NetworkX's. By default the
        model, Jaccard, common neighbours and degree product; "all" is every built-in one that
        suits the graph.
    fractions : float or iterable of floats
        Shares of the links to hide, by default 0.1; or of the surveys, by default 0.5.
    repeats : int
        Splits for each fraction. A cut in time is made just once, as it is always the same.
    missing, weight, time
        How links are hidden, as for `split_edges`. The model and the stack are told of them.
        Nodes that a thinning leaves without links are not ranked, as a survey would miss them.
    weight_type : str
        As for `fit`.
    survey : edge attribute name, optional
        Hide whole surveys instead, and rank their new links among known nodes. `fit_surveys` then
        stands in for the stack, which joins the default predictors. The others get the pooled
        links.
    chances : bool
        Whether to judge chances too: the stack's `probabilities`, the model's, and the scores of
        any predictor of yours that lie between 0 and 1.
    max_non_links : int
        If the graph has more non-links, each split samples this many and reweights precision.
    kind, top_nodes, groups, forbidden, unknown
        As for `fit`. Pairs they exclude are not ranked, and the model's fits are told of them.
    n_jobs : int, optional
        joblib workers. Apart from `seconds`, the records do not depend on it.
    seed : int, None, Generator or RandomState
    progress : bool, optional

    Returns
    -------
    Comparison
        In its records, the k of `precision_at_k` is the number of hidden links, and `ndcg_at_10`
        is the mean over the nodes that lost a link, each ranking all of its own candidates. Each
        measure comes again with `linked_` in front, among nodes that still have a link. With
        `chances`, there are also `log_score`, `skill`, the links `expected` and `hidden`, and those
        `promised` and `found` among the best 20.

    Raises
    ------
    InputError
        If a fraction would hide no link or all, or a predictor does not score each pair once.

    Examples
    --------
    >>> import networkx as nx, nx_mc
    >>> result = nx_mc.compare_predictors(nx.karate_club_graph(), repeats=3)
    >>> result.means[0]["predictor"]
    'matching_centrality'
    """
    require_graph(G)
    given = {"groups": groups, "forbidden": forbidden, "unknown": unknown, "kind": kind}
    given |= {"top_nodes": top_nodes} | weights_to_split(G, missing, weight, weight_type)
    source = G.copy() if nx.is_frozen(G) else G  # a view cannot always be sent to a worker
    splitter: Splitter
    if survey is None:
        study = read_study(G, _reusable(given), use="structure", missing=missing, time=time)
        check_reverse_arcs(study.network, kind, missing)
        splitter = partial(_of_links, source, study, time)
    else:
        check_survey_question("auto" if missing == "random" else missing, time)
        splitter = partial(_of_surveys, read_surveys(source, survey, _reusable(given)), survey)
        predictors = (stacked_matching_centrality, *_DEFAULTS) if predictors is None else predictors
        missing = "rare"
    if fractions is None:
        fractions = 0.1 if survey is None else 0.5
    if isinstance(predictors, str) and predictors == "all":
        predictors = built_in(G)
    named = _named(_DEFAULTS if predictors is None else predictors)
    named = {name: _prepared(predictor) for name, predictor in named.items()}
    shares: Any = dict.fromkeys([fractions] if isinstance(fractions, Real | str) else fractions)  # type: ignore[arg-type]
    if not shares:
        raise InputError("fractions is empty. Give at least one, such as (0.1,).")
    for fraction in shares:  # so that a useless one is refused before any slow work
        splitter(fraction, generator(0))
    limit = whole_number(max_non_links, "max_non_links", 1)
    rng = generator(seed)
    count = whole_number(repeats, "repeats", 1)
    splits = [(f, repeat) for f in shares for repeat in range(1 if missing == "future" else count)]
    jobs = [(splitter, named, f, limit, chances, child_seed(rng)) for f, _ in splits]
    results = run_jobs(_one_split, jobs, "Comparing", n_jobs, progress)
    records = [
        {"predictor": name, "fraction": float(fraction), "repeat": repeat, **measures}
        for (fraction, repeat), result in zip(splits, results, strict=True)
        for name, measures in zip(named, result.measures, strict=True)
    ]
    first = results[0]
    return Comparison(records, first.non_links, first.sampled, missing, _calibration(results))
