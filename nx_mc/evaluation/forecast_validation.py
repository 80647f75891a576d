"""The paper's two checks of whether forecasts can be trusted."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any, Unpack

import networkx as nx
import numpy as np
from scipy.special import stdtr

from nx_mc.attributes.correlation import Correlation, Correlations, correlation_list, covering
from nx_mc.attributes.covariates import attribute_names
from nx_mc.attributes.kernels import Attributes
from nx_mc.attributes.sides import described_roles, one_role, role_records
from nx_mc.forecasting.engine import Engine
from nx_mc.forecasting.regressors import check_inputs, check_regressor
from nx_mc.forecasting.settings import ForecastSettings
from nx_mc.inference.estimator import Estimator
from nx_mc.model.metrics import mean_and_error, rank
from nx_mc.model.model import MATRIX_CELLS, Model
from nx_mc.model.state import State
from nx_mc.network.network import Network
from nx_mc.network.pairs import oriented
from nx_mc.study.options import UnseededOptions
from nx_mc.study.resolving import read_study
from nx_mc.support.arguments import (
    Array,
    Names,
    Records,
    Seed,
    child_seed,
    generator,
    require_graph,
    whole_number,
)
from nx_mc.support.batches import cuts, thinned
from nx_mc.support.errors import InputError, refuse_above
from nx_mc.support.runtime import run_jobs, serial_libraries
from nx_mc.support.tables import HasRecords, Table, Tabular
from nx_mc.traits.regression import role_trait_names

_LEVEL = 0.05
_LEAST_NODES = 3  # left after a group is removed
_MOST_GROUPS = 100
_SMALL_GRAPH = 500  # nodes; up to this many, and `_MOST_GROUPS` to be forecast, each goes singly
_FOLDS = 5  # otherwise so many groups go, of a tenth of the nodes at most
_FOLD_CELLS = 1_000_000  # pairs forecast in such a fold, unless that leaves under 20 nodes
_LEFT_OUT_NODES = 100  # whose traits are predicted singly; more would barely sharpen r


@dataclass(frozen=True, repr=False)
class ForecastValidation(HasRecords, Tabular):
    """The result of `validate_forecast`.

    Attributes
    ----------
    auc, accuracy : float
        Pooled over all forecast pairs.
    baseline_auc, baseline_accuracy : float
        Of forecasts without attributes.
    records : list of dicts
        The same for each removed group.
    p_value : float
        A one-sided paired t-test, over the removed nodes, that attributes lower the squared error
        of the probabilities.
    trait_correlations : dict
        Between each fitted trait and its leave-one-out prediction.
    """

    records: list[dict[str, Any]]
    auc: float
    accuracy: float
    baseline_auc: float
    baseline_accuracy: float
    p_value: float
    trait_correlations: dict[str, float]

    @property
    def informative(self) -> bool:
        """Whether the attributes did better than no attributes, beyond chance."""
        return self.p_value < _LEVEL and self.auc > self.baseline_auc

    def _table(self) -> Table:
        verdict = (
            f"The attributes improve the forecasts (p = {self.p_value:.2g})."
            if self.informative
            else f"The attributes do no better than no attributes (p = {self.p_value:.2g})."
        )
        correlations = ", ".join(f"{k} {r:.2f}" for k, r in self.trait_correlations.items())
        removed = sum(len(record["nodes"]) for record in self.records)
        return Table(
            f"Forecasts of {removed} nodes, removed before the fit in {len(self.records)} groups",
            [
                {"forecast": "with attributes", "auc": self.auc, "accuracy": self.accuracy},
                {
                    "forecast": "without",
                    "auc": self.baseline_auc,
                    "accuracy": self.baseline_accuracy,
                },
            ],
            [verdict, f"Leave-one-out correlation of the traits: {correlations}"],
        )


@dataclass(frozen=True, eq=False)
class _Trial:
    network: Network
    estimator: Estimator
    records: Records
    names: list[Any]
    correlations: list[Correlation]
    regressor: Any
    roles: list[int]

    def attributes(self, network: Network, known: tuple[int, int]) -> dict[int, Attributes]:
        return Attributes.by_role(network, known, self.records, self.names, self.correlations)

    def engine(
        self, state: State, inputs: dict[int, Attributes], rng: np.random.Generator
    ) -> Engine:
        estimator = replace(self.estimator, seed=rng)
        how = self.roles, self.regressor, estimator, ForecastSettings()
        return Engine.learn(state, inputs, *how, expects_links=False)

    def remove(self, rows: Array, seed: int) -> Array:
        """Fit without these nodes. Each pair of theirs with the rest gives a column of:

        the removed node's row, the link, the forecast, the baseline, and the cut-off.
        """
        network = self.network
        rng = generator(seed)
        removed = network.members[self.roles[0]][rows]
        kept = np.setdiff1d(np.arange(len(network.nodes)), removed)
        rest = network.subset(kept)
        whole = network.subset(np.concatenate([kept, removed]))
        if not len(rest.pairs.observed):  # these nodes held every link
            return np.empty((5, 0))
        state = replace(self.estimator, seed=rng, for_findings=False).fit(rest)
        blind = replace(whole, links=rest.links, weights=None).pairs
        fitted = self.attributes(rest, rest.pairs.shape)
        engine = self.engine(state, fitted, rng)
        new = {node: self.records[node] for node in network.labels(removed)}
        cutoff = Model(state).cutoff
        columns = []
        for role in self.roles:
            others = np.arange(rest.pairs.shape[1 - role])
            own = role_records(self.records, rest, role)
            correlations = (
                self.correlations if rest.pairs.square else covering(self.correlations, own)
            )
            inputs = fitted[role].with_new(new, self.records, correlations)
            cells = oriented(role, inputs.new[:, None], others[None])
            forecast = engine.predict(role, inputs, blind, complete=False).chances
            table = (
                rows[:, None],
                whole.pairs.linked(*cells),
                forecast,
                engine.baseline(role),
                cutoff,
            )
            columns.append(np.stack(np.broadcast_arrays(*table))[:, whole.pairs.counted(*cells)])
        return np.hstack(columns)


def _groups(
    nodes: int, graph_size: int, group_size: int | None, max_groups: int | None
) -> tuple[int, int]:
    """The size of a removed group, and the most groups."""
    if (
        group_size is None
        and max_groups is None
        and (nodes > _MOST_GROUPS or graph_size > _SMALL_GRAPH)
    ):
        return max(1, min(nodes // 10, max(20, _FOLD_CELLS // graph_size))), _FOLDS
    return (
        whole_number(1 if group_size is None else group_size, "group_size", 1),
        whole_number(_MOST_GROUPS if max_groups is None else max_groups, "max_groups", 1),
    )


def _measures(columns: Array) -> dict[str, float]:
    _, linked, forecast, baseline, cutoff = columns
    found = {}
    for prefix, scores in (("", forecast), ("baseline_", baseline)):
        found[f"{prefix}auc"] = rank(scores[linked > 0], scores[linked == 0]).auc
        right = (scores >= cutoff) == linked
        found[f"{prefix}accuracy"] = float(right.mean()) if len(right) else np.nan
    return found


def _p_value(columns: Array) -> float:
    row, linked, forecast, baseline, _ = columns
    gain = np.square(baseline - linked) - np.square(forecast - linked)
    if not len(gain):
        return 1.0
    gains = np.bincount(np.unique(row, return_inverse=True)[1], gain)
    mean, error = mean_and_error(gains)
    return float(stdtr(len(gains) - 1, -mean / error)) if error > 1e-12 else 1.0


def _correlation(a: Array, b: Array) -> float:
    return float(np.corrcoef(a, b)[0, 1]) if min(a.std(), b.std()) > 0 else np.nan


def validate_forecast(
    G: nx.Graph,
    covariates: Names = (),
    *,
    correlation: Correlations = None,
    regressor: Any = None,
    side: Hashable = None,
    group_size: int | None = None,
    seed: Seed = 0,
    max_groups: int | None = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
    **fit_options: Unpack[UnseededOptions],
) -> ForecastValidation:
    """Remove nodes, refit, and forecast their links with and without their attributes.

    Parameters
    ----------
    G : any NetworkX graph
    covariates, correlation, regressor, side
        As for `forecast`.
    group_size : int, optional
        Nodes are dealt at random into such groups; the paper uses 1 and 4. By default each goes
        singly, but if there are over 100 (or the graph has over 500), five larger groups go.
    seed : int, None, Generator or RandomState
    max_groups : int, optional
        The most that are removed in turn.
    n_jobs : int, optional
        joblib workers.
    progress : bool, optional
    **fit_options
        As for `fit`. A stored fit lends only its kind and exclusions.

    Returns
    -------
    ForecastValidation
        Its accuracy is the share of pairs called rightly at each refit's cut-off.

    Raises
    ------
    InputError
        If too few nodes would be left, or `forecast` would refuse.

    Examples
    --------
    >>> import networkx as nx, nx_mc
    >>> G = nx.karate_club_graph()
    >>> nx_mc.validate_forecast(G, "club", regressor="gls", group_size=4).informative
    True
    """
    require_graph(G)
    correlations = correlation_list(correlation)
    check_regressor(regressor)
    names = attribute_names(covariates)
    rng = generator(seed)
    study = read_study(G, fit_options, use="structure")
    network = study.network
    estimator = study.estimator
    if "chains" not in fit_options and estimator.method == "bayes":  # there is a fit for each node
        estimator = replace(estimator, chains=1)
    roles = described_roles(study.records, network, side, names, correlations)
    records = role_records(
        study.records, network, one_role(roles) if network.kind == "bipartite" else 0
    )
    size, most = _groups(len(records), len(G), group_size, max_groups)
    if size > len(records) - _LEAST_NODES:
        raise InputError(
            f"Removing {size} of {len(records)} nodes leaves too few. Lower group_size."
        )
    order = rng.permutation(len(records))[: size * most]
    instead = "Lower group_size or max_groups."
    refuse_above(MATRIX_CELLS, len(order) * len(G), "pairs", "validate_forecast", instead)
    trial = _Trial(network, estimator, study.records, names, correlations, regressor, roles)
    inputs = trial.attributes(network, network.pairs.shape)
    check_inputs(inputs[roles[0]], regressor)

    state = replace(estimator, seed=rng, progress=progress).fit(network)
    groups = [np.sort(order[start : start + size]) for start in range(0, len(order), size)]
    jobs: list[tuple[Any, ...]] = [(group, child_seed(rng)) for group in groups]
    removed = run_jobs(trial.remove, jobs, "Removing nodes", n_jobs, progress)
    singles = thinned(order, _LEFT_OUT_NODES, rng)
    batches = cuts(len(singles), max(1, len(records) // _LEFT_OUT_NODES))  # at most 1% at a time
    with serial_libraries():
        engine = trial.engine(state, inputs, rng)
        predicted = np.block(
            [
                [engine.left_out_traits(r, inputs[r], singles[part], regressor) for r in roles]
                for part in batches
            ]
        )

    fitted = np.hstack([state.traits[role][singles] for role in roles])
    traits = [name for role in roles for name in role_trait_names(state, role)]
    return ForecastValidation(
        records=[
            {"nodes": tuple(inputs[roles[0]].nodes[row] for row in group), **_measures(columns)}
            for group, columns in zip(groups, removed, strict=True)
        ],
        **_measures(np.hstack(removed)),
        p_value=_p_value(np.hstack(removed)),
        trait_correlations=dict(zip(traits, map(_correlation, fitted.T, predicted.T), strict=True)),
    )
