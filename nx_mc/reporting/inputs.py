"""Which of a graph's counts, surveys and attributes a report uses, and which it leaves."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import networkx as nx
import numpy as np

from nx_mc.attributes.correlation import Correlations, correlation_list
from nx_mc.attributes.covariates import Categories, Numbers, attribute_names, design, read_covariate
from nx_mc.attributes.sides import chosen_roles, held_by, role_records
from nx_mc.model.storage.format import node_keys, stored_prefixes
from nx_mc.network.checks import edge_data
from nx_mc.network.hiding import Missing
from nx_mc.network.network import Network
from nx_mc.support.arguments import Names, Records
from nx_mc.support.errors import InputError
from nx_mc.support.values import ROW_WEIGHTS
from nx_mc.surveys.pooling import SURVEY, has_surveys
from nx_mc.traits import gls

_NODES_PER_COLUMN = 4  # of a regression
_MOST_LEVELS = 12
_MOST_GAPS = 0.3  # the share of the nodes that gaps may cost
_MOST_ATTRIBUTES = 30


@dataclass(frozen=True, eq=False)
class Request:
    """The arguments of `report`.

    `call` and `digests` say how to make it again. `spell` words a message's options as the user
    would type them.
    """

    covariates: Names | None
    correlation: Correlations
    missing: Missing | Literal["auto"]
    fraction: float | None
    time: Hashable
    survey: Hashable
    fit_options: Mapping[str, Any]
    title: str | None
    call: str
    digests: list[str] = field(default_factory=list)
    focal: Hashable = None
    spell: Callable[[str], str] = str

    @property
    def informing(self) -> dict[str, Any]:
        """The options that name attributes, which the list of missing links then uses too."""
        names = attribute_names(self.covariates)
        correlations = correlation_list(self.correlation)
        given = {"covariates": names, "correlation": correlations}
        return {name: value for name, value in given.items() if value}

    def survey_in(self, G: nx.Graph) -> Hashable:
        if self.survey is None and self.missing == "auto" and self.time is None and has_surveys(G):
            return SURVEY
        return None if self.survey is False else self.survey


def _why_not(records: Records, chosen: list[Any], name: Any) -> str | None:
    """Why the attribute cannot join the others in a regression over these nodes, if it cannot."""
    try:
        covariates = [read_covariate(records, other) for other in (*held_by(records, chosen), name)]
    except InputError:
        return "it holds neither numbers nor categories"
    if not isinstance(covariates[-1], Numbers | Categories):
        return "it holds lists"
    if isinstance(covariates[-1], Categories) and len(covariates[-1].levels) > _MOST_LEVELS:
        return f"it has {len(covariates[-1].levels):,} categories"
    rows = np.flatnonzero(~np.any([covariate.missing for covariate in covariates], axis=0))
    if len(rows) < (1 - _MOST_GAPS) * len(records):
        return "too many nodes lack it"
    terms, X = design(covariates, len(records), rows)
    if len(terms) - 1 > len(rows) / _NODES_PER_COLUMN:
        return "there are too few nodes for it"
    try:
        gls.check_design(terms, X[rows])
    except InputError:
        return "it is constant, or repeats others"
    return None


def node_attributes(G: nx.Graph, network: Network, survey: Hashable) -> list[Any]:
    """List the attributes that describe the nodes, in the order of the graph."""
    ours = {"bipartite", survey, network.grouped_by}
    ours.update(key for prefix in stored_prefixes(G) for key in node_keys(G, prefix))
    names = dict.fromkeys(name for data in G.nodes.values() for name in data)
    return [name for name in names if name not in ours]


def usable_attributes(
    names: list[Any], records: Records, network: Network
) -> tuple[list[Any], dict[Any, str]]:
    """Pick the attributes that can explain the traits together, and say why others cannot."""
    chosen: list[Any] = []
    left = dict.fromkeys(names[_MOST_ATTRIBUTES:], "there are too many attributes")
    sets = [role_records(records, network, role) for role in chosen_roles(network, None)]
    in_terms = {name for name, _ in network.marks}
    for name in names[:_MOST_ATTRIBUTES]:
        holders = [records_of_side for records_of_side in sets if held_by(records_of_side, [name])]
        why = next(filter(None, (_why_not(holder, chosen, name) for holder in holders)), None)
        if why or not holders:
            left[name] = why or "it is blank"
        elif str(name) not in in_terms:
            chosen.append(name)
    return chosen, left


def edge_attributes(G: nx.Graph, used: set[Any]) -> list[Any]:
    """List the edge attributes that are not `used`, nor copies of one that is."""
    edges = list(edge_data(G))
    names = dict.fromkeys(name for data in edges for name in data)

    def repeats(name: Any, other: Any) -> bool:
        return all(data.get(name) is data.get(other) for data in edges)

    others = [name for name in names if name not in used and name != ROW_WEIGHTS]
    return [name for name in others if not any(repeats(name, other) for other in used)]
