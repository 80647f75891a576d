"""Predictors side by side, on the same hidden links."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from numbers import Real
from time import perf_counter
from typing import Any, Literal, NamedTuple

import networkx as nx
import numpy as np

from nx_mc.evaluation import predictors as calling
from nx_mc.evaluation.comparison_result import HITS, Comparison
from nx_mc.evaluation.given_test import given_split, with_all_ends
from nx_mc.evaluation.measures import BINS, Trial
from nx_mc.evaluation.negatives import Negatives, non_links_of
from nx_mc.evaluation.splitting import (
    check_reverse_arcs,
    training_graph,
    weights_to_split,
    without_records,
)
from nx_mc.model.fitted import Fitted
from nx_mc.network.hiding import Missing, Split, check_connectable, for_ranking
from nx_mc.network.pair_lists import PairList, listed_pairs
from nx_mc.network.structure import Groups
from nx_mc.network.variant import Kind
from nx_mc.prediction.driver import Predictor, fitting_of, may_give_chances, unwrap
from nx_mc.prediction.stacking.predictor import stacked_matching_centrality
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
from nx_mc.surveys.hiding import without_surveys
from nx_mc.surveys.pooling import Surveyed, read_surveys

# A split, its training graph, and what the stack is told of it.
Hidden = tuple[Split, nx.Graph, dict[str, Any]]
Splitter = Callable[[float, np.random.Generator], Hidden]  # from a fraction and a generator


def _of_links(
    G: nx.Graph, study: Study, keep_connected: bool, fraction: float, rng: np.random.Generator
) -> Hidden:
    missing = study.question.missing
    time = study.question.time
    if study.field_records is not None:
        split, train, share = without_records(G, study, fraction, rng, seen_only=True)
        return split, train, {"missing": missing, "fraction": share, "time": time}
    split = for_ranking(study.network, study.events, missing, fraction, rng, keep_connected)
    hiding = {"missing": missing, "fraction": fraction, "time": time}
    return split, training_graph(G, split, missing, time, rng), hiding


def _of_surveys(
    surveyed: Surveyed, survey: Hashable, fraction: float, rng: np.random.Generator
) -> Hidden:
    split, train, share = without_surveys(surveyed, survey, fraction, rng)
    return split, train, {"survey": survey, "fraction": share, "draws": 0}


def _as_given(hidden: Hidden, fraction: float, rng: np.random.Generator) -> Hidden:
    return hidden


@dataclass(frozen=True)
class _Judging:
    """What is asked of every predictor, and against which non-links."""

    negatives: Negatives | None
    most_non_links: int
    hits: tuple[int, ...]
    chances: bool


class _Judged(NamedTuple):
    measures: list[dict[str, Any]]  # of each predictor
    binned: dict[Any, Array]
    non_links: int
    sampled: bool


def _linked(measures: dict[str, float]) -> dict[str, float]:
    return {f"linked_{key}": value for key, value in measures.items()}


def _one_split(
    splitter: Splitter,
    predictors: dict[Any, Predictor],
    fraction: float,
    judging: _Judging,
    seed: int,
) -> _Judged:
    rng = generator(seed)
    split, train, hiding = splitter(fraction, rng)
    network = split.train
    chosen = None if judging.negatives is None else non_links_of(split, judging.negatives, rng)
    trial = Trial.of(split, judging.most_non_links, rng, chosen)
    linked = trial.among_linked()
    cells = np.divmod(trial.codes, network.pairs.shape[1])
    fit_options = exclusion_options(network, train.nodes)
    if network.weights is not None:
        fit_options |= {"weight": network.weight, "weight_type": network.weight_type or "auto"}
    results = []
    binned = {}
    for name, predictor in predictors.items():
        told = calling.told_of(calling.rewound(predictor), fit_options, hiding)
        ours = fitting_of(told) is not None or isinstance(told, Fitted)
        time = hiding.get("time")
        graph = train.copy() if ours else calling.plain_copy(train, network.weight, time)
        ebunch = list(zip(*network.ends(*cells), strict=True))
        chances = None
        top = None
        began = perf_counter()
        try:
            if ours and (judging.chances or "survey" in unwrap(told)[1]):
                triples, chances, top = calling.chances_of(told, graph, ebunch, network)
            else:
                triples = list(told(graph, ebunch))
        except Exception as error:
            error.add_note(f"Raised by the predictor {name!r}.")
            raise
        seconds = perf_counter() - began
        scores = calling.scores_in_order(name, triples, network, trial.codes)
        measures = trial.ranking(scores) | {"seconds": seconds} | _linked(linked.ranking(scores))
        if judging.chances:
            could_be_chances = scores.min() >= 0 and scores.max() <= 1
            if not ours and could_be_chances and may_give_chances(told):
                chances = scores
            measures |= linked.judged(chances, top)
            if chances is not None:
                binned[name] = linked.binned(chances)
        measures |= trial.by_rank(scores, judging.hits)
        results.append(measures | _linked(linked.by_rank(scores, judging.hits)))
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


def _reusable_negatives(G: nx.Graph, negatives: Any) -> tuple[Any, list[Any]]:
    """Read negatives that the user listed. Give them in the same shape, and all in one list."""
    if negatives is None or isinstance(negatives, str):
        return negatives, []
    if isinstance(negatives, Mapping) and not isinstance(negatives, nx.reportviews.OutEdgeView):
        lists = {link: listed_pairs(pairs, G, "negatives") for link, pairs in negatives.items()}
        return lists, [pair for pairs in lists.values() for pair in pairs]
    pairs = listed_pairs(negatives, G, "negatives")
    return pairs, pairs


def _sort_of(negatives: Any) -> str:
    if negatives is None or isinstance(negatives, str):
        return negatives or "all"
    return "own" if isinstance(negatives, dict) else "shared"


def _several(values: Any) -> list[Any]:
    return [values] if isinstance(values, Real | str) else list(values)


def _check_design(test: Any, negatives: Any, chances: bool, **of_hiding: Any) -> None:
    if test is not None and (given := [name for name, value in of_hiding.items() if value]):
        raise InputError(f"With test=, no links are hidden, so leave out {given[0]}=.")
    if isinstance(negatives, dict) and test is None:
        raise InputError("A dict of negatives needs test=, as its keys are the test links.")
    if chances and negatives is not None:
        raise InputError(
            "Chances can only be judged against all non-links. Leave out negatives= or chances=."
        )


def compare_predictors(
    G: nx.Graph,
    predictors: Mapping[Any, Predictor] | Iterable[Predictor] | Literal["all"] | None = None,
    *,
    fractions: float | Iterable[float] | None = None,
    repeats: int = 10,
    test: PairList | None = None,
    negatives: Negatives | None = None,
    hits: int | Iterable[int] = HITS,
    keep_connected: bool = False,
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
    test : iterable of pairs, optional
        Your own test links. `G` is then the training graph, nothing is hidden, and every test link
        counts. A predictor that was fitted on `G` may take part.
    negatives : iterable of pairs, dict or "hard", optional
        The non-links to rank against, instead of all: one list for all test links, or a dict from
        each test link to its own list. "hard" draws 500 for each, as `sample_non_links` does.
    hits : int or iterable of ints
        The k of Hits@k.
    missing, weight, time, keep_connected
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

        A link's rank is one more than the number of its non-links that score higher, plus half of
        those that tie. `mrr` is the mean of 1 / rank, and `hits@10` the share of the ranks that are
        at most 10. If non-links were sampled, the ranks are among that sample.

    Raises
    ------
    InputError
        If a fraction would hide no link or all, a test link is in `G`, a negative is a link, or a
        predictor does not score each pair once.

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
    given = calling.reusable(given)
    links = None if test is None else listed_pairs(test, G, "test")
    negatives, all_negatives = _reusable_negatives(G, negatives)
    of_hiding = {"fractions": fractions is not None, "survey": survey is not None}
    _check_design(links, negatives, chances, keep_connected=keep_connected, **of_hiding)
    check_connectable(keep_connected, missing if survey is None else "rare")
    judging = _Judging(
        negatives=negatives,
        most_non_links=whole_number(max_non_links, "max_non_links", 1),
        hits=tuple(whole_number(k, "hits", 1) for k in _several(hits)),
        chances=chances,
    )
    if isinstance(predictors, str) and predictors == "all":
        predictors = calling.built_in(G)
    elif predictors is None:
        predictors = [stacked_matching_centrality] if survey is not None else []
        predictors = [*predictors, *calling.DEFAULTS]

    source = G.copy() if nx.is_frozen(G) else G  # a view cannot always be sent to a worker
    splitter: Splitter
    if links is not None:
        graph = with_all_ends(G, links + all_negatives)
        split, train = given_split(graph, links, given, missing, time)
        fractions = len(split.hidden[0]) / len(split.truth.pairs.links[0])
        # The share of the links does not tell what share of the fieldwork they took.
        told = {"missing": missing, "fraction": None if missing == "rare" else fractions}
        splitter = partial(_as_given, (split, train, told | {"time": time}))
    elif survey is None:
        study = read_study(G, given, use="structure", missing=missing, time=time)
        check_reverse_arcs(study.network, kind, missing)
        splitter = partial(_of_links, source, study, keep_connected)
    else:
        check_survey_question("auto" if missing == "random" else missing, time)
        splitter = partial(_of_surveys, read_surveys(source, survey, given), survey)
        missing = "rare"
    if fractions is None:
        fractions = 0.1 if survey is None else 0.5
    named = calling.named_predictors(predictors)
    named = {name: calling.prepared(predictor, links) for name, predictor in named.items()}
    shares = dict.fromkeys(_several(fractions))
    if not shares:
        raise InputError("fractions is empty. Give at least one, such as (0.1,).")
    for fraction in shares:  # so that a useless one is refused before any slow work
        splitter(fraction, generator(0))

    rng = generator(seed)
    count = whole_number(repeats, "repeats", 1)
    is_fixed = missing == "future" or links is not None
    splits = [(f, repeat) for f in shares for repeat in range(1 if is_fixed else count)]
    jobs = [(splitter, named, f, judging, child_seed(rng)) for f, _ in splits]
    if links is not None:  # one split, whose predictors can have all the threads
        results = [_one_split(*jobs[0])]
    else:
        results = run_jobs(_one_split, jobs, "Comparing", n_jobs, progress)
    records = [
        {"predictor": name, "fraction": float(fraction), "repeat": repeat, **measures}
        for (fraction, repeat), result in zip(splits, results, strict=True)
        for name, measures in zip(named, result.measures, strict=True)
    ]
    return Comparison(
        records=records,
        non_links=results[0].non_links,
        sampled=results[0].sampled,
        missing=missing,
        calibration=_calibration(results),
        test_given=links is not None,
        negatives=_sort_of(negatives),
    )
