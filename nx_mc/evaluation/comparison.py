"""Predictors side by side, on the same hidden links."""

import copy
import random
import time
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from numbers import Real
from types import FunctionType, MethodType
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.evaluation.splitting import check_reverse_arcs, training_graph
from nx_mc.fitting.doorway import enter, exclusion_options
from nx_mc.model.metrics import mean_and_error, rank
from nx_mc.network.hiding import choose_hidden, hidden_count
from nx_mc.network.network import Network
from nx_mc.network.pair_lists import PairList, look_up
from nx_mc.network.reading import Groups
from nx_mc.network.variant import Kind
from nx_mc.prediction.baselines import common_neighbor_count, degree_product, jaccard_coefficient
from nx_mc.prediction.driver import Predictor, unwrap
from nx_mc.prediction.latent import matching_centrality
from nx_mc.prediction.stacking.predictor import stacked_matching_centrality
from nx_mc.support.arguments import (
    Array,
    Nodes,
    Seed,
    child_seed,
    generator,
    whole_number,
)
from nx_mc.support.errors import InputError
from nx_mc.support.runtime import run_jobs
from nx_mc.support.tables import Table, Tabular, counted

_GENERATORS = np.random.Generator, np.random.RandomState, np.random.BitGenerator, random.Random
_DEFAULTS = matching_centrality, jaccard_coefficient, common_neighbor_count, degree_product


@dataclass(frozen=True, repr=False)
class Comparison(Tabular):
    """The result of `compare_predictors`.

    `records` has a dict for each predictor and split. `non_links` is the number of non-links
    that the hidden links were ranked against, and `sampled` whether there were more.
    """

    records: list[dict[str, Any]]
    non_links: int
    sampled: bool

    @property
    def means(self) -> list[dict[str, Any]]:
        """A dict for each fraction and predictor, best first, with paired differences in AUC."""
        grouped: dict[float, dict[Any, list[dict[str, Any]]]] = {}
        for record in self.records:
            by_name = grouped.setdefault(record["fraction"], {})
            by_name.setdefault(record["predictor"], []).append(record)
        rows = []
        for fraction, by_name in grouped.items():
            aucs = {name: np.array([r["auc"] for r in runs]) for name, runs in by_name.items()}
            names = sorted(aucs, key=lambda name: -aucs[name].mean())
            for name in names:
                row = {"fraction": fraction, "predictor": name}
                row["auc"], row["auc_se"] = mean_and_error(aucs[name])
                row["difference"], row["difference_se"] = mean_and_error(
                    aucs[name] - aucs[names[0]]
                )
                for key in ("average_precision", "precision_at_k", "seconds"):
                    row[key] = float(np.mean([run[key] for run in by_name[name]]))
                rows.append(row)
        return rows

    def _table(self) -> Table:
        splits = 1 + max(record["repeat"] for record in self.records)
        which = "a sample of" if self.sampled else "all"
        return Table(
            f"Hidden links ranked against {which} {self.non_links:,} non-links: "
            f"means of {counted(splits, 'split')}",
            self.means,
            ["difference: AUC less that of the best, on the same splits. se: standard error."],
        )


def _named(predictors: Any) -> dict[Any, Predictor]:
    if callable(predictors):
        predictors = [predictors]
    if isinstance(predictors, Iterable) and not isinstance(predictors, Mapping | str):
        listed = list(predictors)
        predictors = {getattr(unwrap(p)[0], "__name__", repr(p)): p for p in listed}
        if len(predictors) < len(listed):
            raise InputError("Two predictors have one name. Pass a dict from names to functions.")
    if not (
        isinstance(predictors, Mapping) and predictors and all(map(callable, predictors.values()))
    ):
        raise InputError(
            "predictors must map names to functions of (G, ebunch), such as "
            f"{{'Jaccard': nx.jaccard_coefficient}}, not {predictors!r}."
        )
    return dict(predictors)


def _prepared(predictor: Predictor, exclusions: dict[str, Any]) -> Predictor:
    """Our model-based predictors get the exclusions; one-shot options are made reusable."""
    if isinstance(predictor, partial):
        predictor = partial(predictor.func, *predictor.args, **_reusable(predictor.keywords))
    function, options = unwrap(predictor)
    if function not in (matching_centrality, stacked_matching_centrality):
        return predictor
    if options.get("model") is not None:
        raise InputError(
            "A predictor with model= has already seen the links to be hidden. Give it fit options "
            "instead, so that it is refitted on each split."
        )
    return partial(function, **(exclusions | options))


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


def _plain(train: nx.Graph) -> nx.Graph:
    """A copy without what NetworkX's own predictors refuse or miscount."""
    if train.is_directed():
        return nx.DiGraph(train)
    plain = nx.Graph(train)
    plain.remove_edges_from(list(nx.selfloop_edges(plain)))
    return plain


def _one_split(
    G: nx.Graph,
    network: Network,
    predictors: dict[Any, Predictor],
    count: int,
    limit: int,
    seed: int,
) -> tuple[list[dict[str, Any]], int, bool]:
    pairs, rng = network.pairs, generator(seed)
    hidden = choose_hidden(pairs, count, rng)
    *absent, weight = pairs.non_links(limit, rng, loops=False)
    if not len(absent[0]):
        raise InputError("Every possible pair is linked, so hidden links cannot be ranked.")
    codes = np.sort(
        np.concatenate([pairs.code(*hidden), pairs.code(*absent)])
    )  # order tells nothing
    i, j = np.divmod(codes, pairs.shape[1])
    is_link = pairs.linked(i, j)
    train = training_graph(G, network, *hidden)
    results = []
    for name, predictor in predictors.items():
        own, ebunch = _plain(train), list(zip(*network.ends(i, j), strict=True))
        began = time.perf_counter()
        try:
            triples = list(_rewound(predictor)(own, ebunch))
        except Exception as error:
            error.add_note(f"Raised by the predictor {name!r}.")
            raise
        seconds = time.perf_counter() - began
        scores = _scores(name, triples, network, codes)
        ranking = rank(scores[is_link], scores[~is_link], weight)
        results.append(
            {
                "auc": ranking.auc,
                "average_precision": ranking.average_precision,
                "precision_at_k": ranking.true_positive_rate,
                "seconds": seconds,
            }
        )
    return results, len(absent[0]), weight > 1


def compare_predictors(
    G: nx.Graph,
    predictors: Mapping[Any, Predictor] | Iterable[Predictor] | None = None,
    *,
    fractions: float | Iterable[float] = (0.1,),
    repeats: int = 10,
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
    """Hide links at random, and see how well each predictor finds them again.

    Hidden links become ordinary zeros and are ranked against the true non-links, ties counting
    half. Every predictor gets the same splits, on its own copy of the graph without stored fits.

    Parameters
    ----------
    G : any NetworkX graph
    predictors : dict from names to functions, optional
        Functions `f(G, ebunch)` that yield `(u, v, score)`, such as NetworkX's. By default the
        model, Jaccard, common neighbours and degree product.
    fractions : float or iterable of floats
        Shares of the links to hide.
    repeats : int
        Splits for each fraction.
    max_non_links : int
        If the graph has more non-links, each split samples this many and reweights precision.
    kind, top_nodes, groups, forbidden, unknown
        As for `fit`. Pairs they exclude are not ranked, and the model's fits are told of them.
    n_jobs : int, optional
        joblib workers. Apart from `seconds`, the records do not depend on it.

    Returns
    -------
    Comparison
        In its records, the k of `precision_at_k` is the number of hidden links.

    Examples
    --------
    >>> import networkx as nx, nx_mc
    >>> result = nx_mc.compare_predictors(nx.karate_club_graph(), repeats=3)
    >>> result.means[0]["predictor"]
    'matching_centrality'
    """
    given = {"groups": groups, "forbidden": forbidden, "unknown": unknown}
    study = enter(G, given | {"kind": kind, "top_nodes": top_nodes}, use="structure")
    network, exclusions = study.network, exclusion_options(study)
    check_reverse_arcs(network, kind)
    named = _named(_DEFAULTS if predictors is None else predictors)
    named = {name: _prepared(predictor, exclusions) for name, predictor in named.items()}
    listed: Any = [fractions] if isinstance(fractions, Real | str) else fractions
    counts = {fraction: hidden_count(network.pairs, fraction) for fraction in listed}
    if not counts:
        raise InputError("fractions is empty. Give at least one, such as (0.1,).")
    limit, rng = whole_number(max_non_links, "max_non_links", 1), generator(seed)
    splits = [(f, repeat) for f in counts for repeat in range(whole_number(repeats, "repeats", 1))]
    source = G.copy() if nx.is_frozen(G) else G  # a view cannot always be sent to a worker
    jobs = [(source, network, named, counts[f], limit, child_seed(rng)) for f, _ in splits]
    results = run_jobs(_one_split, jobs, "Comparing", n_jobs, progress)
    records = [
        {"predictor": name, "fraction": float(fraction), "repeat": repeat, **measures}
        for (fraction, repeat), result in zip(splits, results, strict=True)
        for name, measures in zip(named, result[0], strict=True)
    ]
    return Comparison(records, *results[0][1:])
