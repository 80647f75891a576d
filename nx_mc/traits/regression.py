"""Regressions of node attributes, and of the fitted traits, on other attributes."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress, count
from typing import Any, Unpack

import networkx as nx
import numpy as np
from scipy.special import chdtrc, stdtr

from nx_mc.attributes.correlation import Correlation, Correlations, correlation_list, single
from nx_mc.attributes.covariates import (
    Covariate,
    attribute_names,
    design,
    read_covariate,
    read_numbers,
)
from nx_mc.attributes.sides import (
    DIRECTED_ROLES,
    chosen_roles,
    described_count,
    described_roles,
    held_by,
    own_attributes,
    role_records,
)
from nx_mc.model.state import State
from nx_mc.model.storage import PREFIX, informing_attributes, prefix_of_trait, trait_names
from nx_mc.model.summary import UNRELATED
from nx_mc.network.arcs import GraphReader
from nx_mc.network.pairs import ROLES
from nx_mc.study.options import LinkOptions
from nx_mc.study.resolving import current_fit, read_study
from nx_mc.study.study import Study
from nx_mc.support.arguments import (
    Array,
    Names,
    Node,
    Nodes,
    Records,
    attribute_name,
    node_list,
    require_graph,
)
from nx_mc.support.errors import InputError, warn
from nx_mc.support.runtime import serial_libraries
from nx_mc.support.tables import HasRecords, Table, Tabular
from nx_mc.traits import gls
from nx_mc.traits.overall import loose_axes, shares_and_tests
from nx_mc.traits.plausible import plausible_traits
from nx_mc.traits.pooling import Pooled

_ROLE_NAMES = {"undirected": ("all",), "directed": DIRECTED_ROLES, "bipartite": ("top", "bottom")}


@dataclass(frozen=True, repr=False)
class Regression(HasRecords, Tabular):
    """A maximum-likelihood GLS fit.

    Attributes
    ----------
    response : attribute name
    coefficients, std_errors, p_values : dicts
        By "intercept" and the covariates; the tests are t-tests. A category or vector entry is
        keyed "name[level]", and the first level in alphabetical order is the reference.
    log_likelihood, log_likelihood_independent : float
    n, dropped : int
        The nodes used, and those with missing values.
    correlation_name, correlation_parameter, correlation_p_value, nugget
        Pagel's lambda or the spatial range, and its likelihood-ratio test against independence;
        None without a correlation.
    """

    response: Any
    coefficients: dict[Any, float]
    std_errors: dict[Any, float]
    p_values: dict[Any, float]
    log_likelihood: float
    log_likelihood_independent: float
    n: int
    dropped: int
    correlation_name: str | None = None
    correlation_parameter: float | None = None
    correlation_p_value: float | None = None
    nugget: float | None = None

    @property
    def records(self) -> list[dict[str, Any]]:
        """One dict a term, and one for the correlation."""
        rows: list[tuple[Any, ...]] = [
            (term, value, self.std_errors[term], self.p_values[term])
            for term, value in self.coefficients.items()
        ]
        if self.correlation_name is not None:
            rows += [
                (self.correlation_name, self.correlation_parameter, None, self.correlation_p_value)
            ]
        if self.nugget is not None:
            rows += [("nugget", self.nugget, None, None)]
        keys = "term", "estimate", "std_error", "p_value"
        return [dict(zip(keys, row, strict=True)) for row in rows]

    def _count(self) -> str:
        if self.dropped:
            return f"{self.n} nodes ({self.dropped} dropped for missing values)"
        return f"{self.n} nodes"

    def _table(self) -> Table:
        title = f"Regression of {self.response} on {self._count()}"
        return Table(title, self.records, [f"Log-likelihood: {self.log_likelihood:.3f}"])


@dataclass(frozen=True, repr=False, eq=False)
class TraitRegressions(HasRecords, Tabular, Mapping[str, Regression]):
    """The result of `explain_traits`: a mapping from each trait's name to its `Regression`.

    Attributes
    ----------
    regressions : dict
    overall : list of dicts
        For each role and covariate, its `share` of the whole matching space beyond the other
        covariates, and a `p_value`. No rotation of the axes changes those.
    loose : tuple
        The traits whose axes the data do not fix.
    uncertain : bool
        Whether the regressions allow for the uncertainty of the traits, as they do where the
        sampler ran.
    cautions : tuple of str
        What could make the tests wrong. They are printed too.
    """

    regressions: dict[str, Regression]
    overall: list[dict[str, Any]] = field(default_factory=list)
    loose: tuple[str, ...] = ()
    uncertain: bool = False
    cautions: tuple[str, ...] = ()

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"overall": []} | state)

    def __getitem__(self, trait: str) -> Regression:
        return self.regressions[trait]

    def __iter__(self) -> Iterator[str]:
        return iter(self.regressions)

    def __len__(self) -> int:
        return len(self.regressions)

    @property
    def records(self) -> list[dict[str, Any]]:
        """One dict for each trait and term."""
        return [{"trait": trait, **row} for trait, fit in self.items() for row in fit.records]

    def _tables(self) -> list[Table]:
        note = "share: of the variance of all matching traits, each scaled by its lambda."
        first = Table("What each covariate explains, beyond the others", self.overall, [note])
        return [first, self._table()] if self.overall else [self._table()]

    def _table(self) -> Table:
        counts = " and ".join(dict.fromkeys(fit._count() for fit in self.values()))
        rows = [
            row | {"trait": row["trait"] + (" *" if row["trait"] in self.loose else "")}
            for row in self.records
        ]
        traits = "their uncertainty is allowed for" if self.uncertain else "are treated as known"
        notes = [f"Traits have variance 1, and {traits}. P-values are not adjusted."]
        if self.loose:
            notes += [
                "* The data do not fix this axis, so its tests are arbitrary: read the shares."
            ]
        return Table(f"Regressions of the traits of {counts}", rows, [*notes, *self.cautions])


def cautions_about(state: State, has_correlation: bool, unsettled: str = "") -> tuple[str, ...]:
    """List what could make a test of traits wrong."""
    unsettled = (state.draws and state.draws.caution) or unsettled
    return tuple(filter(None, [unsettled, "" if has_correlation else UNRELATED]))


def complete_cases(
    records: Records, names: Sequence[Any], correlations: Sequence[Correlation], usable: Array
) -> tuple[list[Covariate], Array, Records]:
    """The covariates, the rows among `usable` that miss no value, and those rows' records."""
    covariates = [read_covariate(records, name) for name in names]
    for covariate in covariates:
        usable = usable & ~covariate.missing
    for correlation in correlations:
        usable = usable & ~correlation._missing(records)
    if not usable.any():
        raise InputError("No node has all the attributes asked for. Use fewer of them at a time.")
    if not usable.all():
        warn(
            f"{(~usable).sum()} of {len(usable)} nodes were dropped for missing values, the first "
            f"being {list(records)[int(usable.argmin())]!r}."
        )
    return covariates, np.flatnonzero(usable), dict(compress(records.items(), usable))


def _regressions(
    records: Records,
    responses: dict[Any, Array],
    names: Sequence[Any],
    correlations: Sequence[Correlation],
    space: Array | None = None,
    plausible: Array | None = None,
) -> tuple[list[Regression], list[tuple[float, float]]]:
    """Regress each response, and give each covariate's share of `space` with its p-value.

    With `plausible` draws of the responses, coefficients are pooled over those by Rubin's rules.
    """
    correlation = single(correlations, "A regression")
    Y = np.column_stack(list(responses.values()))
    covariates, rows, kept = complete_cases(records, names, correlations, ~np.isnan(Y[:, 0]))
    gls.check_size(len(rows), correlation)
    terms, X = design(covariates, len(records), rows)
    X = X[rows]
    Y = Y[rows]
    layout = None if correlation is None else correlation._layout(kept)
    gls.check_design(terms, X)
    for response, y in zip(responses, Y.T, strict=True):
        if not np.ptp(y):
            raise InputError(
                f"The response {response!r} is constant, so there is nothing to explain."
            )
    with serial_libraries():
        fits = gls.fit_gls(X, Y, layout, np.arange(len(rows)))
        pooled = None if plausible is None else Pooled.of(X, plausible[:, rows], layout)
        widths = [len(covariate.columns(rows, contrasts=True)[0]) for covariate in covariates]
        shares = (
            [] if space is None or not widths else shares_and_tests(X, space[rows], widths, layout)
        )

    if pooled is not None and space is not None and space.any():
        ends = 1 + np.cumsum(widths)
        shares = [
            (share, pooled.p_value(slice(end - width, end), slice(1, None), space.std(axis=0)))
            for (share, _), end, width in zip(shares, ends, widths, strict=True)
        ]

    def report(place: int, response: Any, y: Array, fit: gls.Gls) -> Regression:
        errors = np.sqrt(np.diag(fit.covariance))
        plain = gls.independent(X, y).log_likelihood
        columns = (
            fit.coefficients,
            errors,
            2 * stdtr(len(X) - len(terms), -np.abs(fit.coefficients) / errors),
        )
        if pooled is not None:
            tests = [
                pooled.p_value(np.s_[k : k + 1], np.s_[place : place + 1])
                for k in range(len(terms))
            ]
            columns = pooled.estimates[:, place], pooled.std_errors[:, place], np.array(tests)
        estimates, std_errors, p_values = (
            dict(zip(terms, c.tolist(), strict=True)) for c in columns
        )
        about: dict[str, Any] = {}
        if layout is not None:
            spatial = layout.parameter == "range"
            has_nugget = spatial and layout.free_share
            about = {
                "correlation_name": layout.parameter,
                "correlation_parameter": float(
                    fit.scale * (fit.share > 0) if spatial else fit.share
                ),
                "correlation_p_value": float(
                    chdtrc(1 + has_nugget, 2 * (fit.log_likelihood - plain))
                ),
                "nugget": float(1 - fit.share) if has_nugget else None,
            }
        fitted = float(fit.log_likelihood), float(plain), len(rows), len(records) - len(rows)
        return Regression(response, estimates, std_errors, p_values, *fitted, **about)

    return list(map(report, count(), responses, Y.T, fits)), shares


def regress(
    G: nx.Graph,
    response: Any,
    covariates: Names = (),
    *,
    correlation: Correlations = None,
    nodes: Nodes | None = None,
) -> Regression:
    """Regress one node attribute on others, by maximum-likelihood GLS.

    For a trait of a current stored fit, its uncertainty is allowed for as in `explain_traits`.

    Parameters
    ----------
    G : any NetworkX graph
    response : attribute name
    covariates : attribute name, or several
        Numbers (also as text), booleans, categories or vectors.
    correlation : Spatial or Phylogenetic, optional
        Up to 2,000 nodes.
    nodes : iterable of nodes, optional
        By default all. Those with a missing value are dropped, with a warning.

    Returns
    -------
    Regression

    Raises
    ------
    InputError
        Naming a covariate that is misspelt, unreadable, constant or collinear.

    Examples
    --------
    >>> import networkx as nx, nx_mc
    >>> G = nx.karate_club_graph()
    >>> _ = nx_mc.fit(G, dim=1)
    >>> nx_mc.regress(G, "mc_matching_1", "club").p_values["club[Officer]"] < 0.001
    True
    """
    reader = GraphReader(G)
    records = reader.records
    names = attribute_names(covariates)
    correlations = correlation_list(correlation)
    response = attribute_name(response, "response")
    if nodes is not None:
        records = {node: records[node] for node in node_list(records, nodes, "nodes")}
    if not records:
        raise InputError("nodes is empty. Name some, or leave it out to use all.")
    prefix = prefix_of_trait(G, response)
    plausible = None
    if prefix is not None and (informed := informing_attributes(G, prefix)):
        warn(
            f"{response!r} comes from a fit informed by {', '.join(informed)}, so explaining it by "
            "attributes is circular. Use explain_traits, or fit without them."
        )
    elif prefix is not None and current_fit(reader, prefix):
        study = read_study(reader, {"prefix": prefix})
        plausible = _plausible_trait(study, response, list(records), names, correlations)
    responses = {response: read_numbers(records, response, "a response")}
    return _regressions(records, responses, names, correlations, None, plausible)[0][0]


def role_trait_names(state: State, role: int, prefix: str = PREFIX) -> list[str]:
    """The names under which the traits of a role are stored."""
    start = f"{prefix}_{DIRECTED_ROLES[role]}" if state.network.kind == "directed" else prefix
    return [f"{start}_{name}" for name in trait_names(len(state.form.lambdas))]


def explain_traits(
    G: nx.Graph,
    covariates: Names = (),
    *,
    correlation: Correlations = None,
    side: Hashable = None,
    **fit_options: Unpack[LinkOptions],
) -> TraitRegressions:
    """Say how much of the matching space each attribute explains, and regress every trait on them.

    Parameters
    ----------
    G : any NetworkX graph
        It is not changed.
    covariates, correlation
        As for `regress`.
    side : optional
        "out" or "in" on a directed graph; 0, 1 or your own label on a bipartite one. By default,
        all sets of nodes that have the attributes.
    **fit_options
        As for `fit`. Without them, a current stored fit is used, unless attributes informed it: `G`
        is then refitted, with a warning.

    Returns
    -------
    TraitRegressions

    Raises
    ------
    InputError
        Naming a covariate that is misspelt, unreadable, constant or collinear.

    Examples
    --------
    >>> import networkx as nx, nx_mc
    >>> list(nx_mc.explain_traits(nx.karate_club_graph(), "club", dim=1))
    ['mc_centrality', 'mc_matching_1']
    """
    require_graph(G)
    correlations = correlation_list(correlation)
    names = attribute_names(covariates)
    study = read_study(G, fit_options)
    gls.check_size(described_count(study.records, names, correlations), correlations or None)
    return explain(study, study.uninformed(), names, correlations, side)


def _plausible(
    study: Study,
    state: State,
    roles: list[int],
    names: Sequence[Any],
    correlations: Sequence[Correlation],
) -> tuple[dict[int, Array], str]:
    """Draw the traits of each role, and give a caution if their sampler has not settled.

    There are no draws without the sampler, or without covariates.
    """
    designs = {}
    layouts = {}
    for role in roles if state.draws is not None else ():
        records = role_records(study.records, state.network, role)
        held, structures = own_attributes(state.network, records, names, correlations)
        covariates = [read_covariate(records, name) for name in held]
        X = design(covariates, len(records), np.arange(len(records)))[1][:, 1:]
        if np.nan_to_num(X - X[np.isfinite(X).argmax(axis=0), range(X.shape[1])]).any():
            designs[role] = X
            if structure := single(structures, "A regression"):
                layouts[role] = structure._layout(records)
    if not designs:
        return {}, ""
    return plausible_traits(study.estimator, state, designs, layouts)


def _plausible_trait(
    study: Study,
    trait: str,
    nodes: list[Node],
    names: Sequence[Any],
    correlations: Sequence[Correlation],
) -> Array | None:
    """(draws, nodes, 1), of one stored trait."""
    state = study.fitted()
    network = study.network
    numbers = np.array([network.index[node] for node in nodes])
    found = {}
    for role in ROLES[: 1 if network.kind == "undirected" else 2]:
        traits = role_trait_names(state, role, study.options.prefix)
        in_role = np.isin(numbers, network.members[role])
        if trait in traits and in_role.any():
            found[role] = in_role, traits.index(trait)
    draws = _plausible(study, state, list(found), names, correlations)[0]
    if not draws or draws.keys() != found.keys():
        return None
    values = np.empty((len(next(iter(draws.values()))), len(nodes), 1))
    for role, (in_role, column) in found.items():
        values[:, in_role, 0] = draws[role][:, network.place[numbers[in_role]], column]
    return values


def explain(
    study: Study,
    state: State,
    names: Sequence[Any],
    correlations: Sequence[Correlation],
    side: Hashable,
    every_side: bool = False,
) -> TraitRegressions:
    """`explain_traits`, for a fit in hand. `every_side` includes one with only some attributes."""
    roles = described_roles(study.records, state.network, side, names, correlations)
    if every_side:
        held = (
            (r, role_records(study.records, state.network, r))
            for r in chosen_roles(state.network, None)
        )
        roles = [role for role, of_side in held if role in roles or held_by(of_side, names)]
    found = []
    overall = []
    loose = []
    plausible, unsettled = _plausible(study, state, roles, names, correlations)
    for role in roles:
        traits = role_trait_names(state, role, study.options.prefix)
        if state.network.kind == "bipartite" and len(roles) > 1:
            traits = [f"{trait} ({('top', 'bottom')[role]})" for trait in traits]
        responses = dict(zip(traits, state.traits[role].T, strict=True))
        records = role_records(study.records, state.network, role)
        held_names, structures = own_attributes(state.network, records, names, correlations)
        fits, shares = _regressions(
            records,
            responses,
            held_names,
            structures,
            state.scaled_matching(role),
            plausible.get(role),
        )
        found += fits
        loose += list(compress(traits[1:], loose_axes(state)))
        overall += [
            {
                "role": _ROLE_NAMES[state.network.kind][role],
                "covariate": name,
                "share": share,
                "p_value": p,
            }
            for name, (share, p) in zip(held_names, shares, strict=True)
        ]
    return TraitRegressions(
        regressions={fit.response: fit for fit in found},
        overall=overall,
        loose=tuple(loose),
        uncertain=bool(plausible),
        cautions=cautions_about(state, bool(correlations), unsettled),
    )
