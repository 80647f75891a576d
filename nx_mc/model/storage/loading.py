"""Opening a stored fit, unless it is stale or damaged."""

import json
import zlib
from collections.abc import Hashable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from operator import itemgetter
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.attributes.terms import Terms
from nx_mc.attributes.watching import marks_of
from nx_mc.families import FAMILIES
from nx_mc.model.form import Form
from nx_mc.model.state import Effects, Estimation, State
from nx_mc.model.storage import draws, format_1, terms
from nx_mc.model.storage.format import (
    FORMAT,
    GRAPH_KEYS,
    PAIR_LISTS,
    PREFIX,
    arcs_digest,
    checksum_of,
    covariate_values,
    digest_of,
    fingerprint_of,
    label_pattern,
    matching_keys,
    no_current_fit,
    node_keys,
    parameter_keys,
    signature_holds,
    stored_prefixes,
    trait_keys,
)
from nx_mc.network.arcs import GraphReader
from nx_mc.network.network import Network
from nx_mc.network.sightings import Sightings
from nx_mc.network.structure import numbered
from nx_mc.network.variant import KINDS, own_labels, pinned_kind
from nx_mc.support.arguments import Array, Node
from nx_mc.support.errors import InputError, StoredFitError

_REFIT = "Call nx_mc.fit(G) again."
_UPDATE = "Call nx_mc.update(G) to carry it on, or nx_mc.fit(G) to start afresh."


def damaged(cause: str) -> StoredFitError:
    return StoredFitError(f"The stored fit was edited or partly deleted: {cause}. {_REFIT}")


def header_of(G: nx.Graph, prefix: str) -> tuple[dict[str, Any], dict[str, Any]]:
    """The graph attributes without their prefix, and the parsed details."""
    keys = matching_keys(G.graph, prefix, GRAPH_KEYS)
    header = {key.removeprefix(f"{prefix}_"): G.graph[key] for key in keys}
    if not header.keys() & {"format", "checksum"}:
        raise no_current_fit(
            f"The graph holds no fit under the prefix {prefix!r}, or its graph attributes were "
            "deleted (GEXF drops them). Call nx_mc.fit(G)."
        )
    try:
        version = float(header["format"])
        if version in range(1, FORMAT + 1):
            needed = ["format", "kind", "details", "fingerprint", "checksum", "dim"]
            needed += parameter_keys(int(header["dim"]))
            needed += header.keys() & {"tables", "draws"}
            return {key: header[key] for key in needed}, json.loads(header["details"])
    except KeyError as error:
        raise damaged(f"the graph attribute '{prefix}_{error.args[0]}' is missing") from None
    except (TypeError, ValueError) as error:
        raise damaged(f"a graph attribute cannot be read ({error})") from None
    if version > FORMAT:
        raise StoredFitError(
            f"The stored fit has {prefix}_format {version:g}, newer than format {FORMAT}, which "
            "this release reads. Upgrade nx_mc, or fit the graph again."
        )
    raise damaged(f"{prefix}_format is {header['format']!r}")


def columns_of(G: nx.Graph, nodes: list[Node], keys: list[str]) -> Array:
    fetch = itemgetter(*keys)
    with suppress(KeyError, TypeError, ValueError):  # the loop below names the node at fault
        rows = list(map(fetch, map(G._node.__getitem__, nodes)))
        return np.array(rows, dtype=float).reshape(len(nodes), len(keys))
    values = np.empty((len(nodes), len(keys)))
    for row, node in zip(values, nodes, strict=True):
        try:
            row[:] = fetch(G.nodes[node])
        except KeyError as error:
            raise damaged(f"node {node!r} lacks {error.args[0]!r}") from None
        except (TypeError, ValueError):
            raise damaged(f"node {node!r} has a value that is not a number") from None
    return values


def _network(G: nx.Graph, prefix: str, header: dict[str, Any], details: Any) -> Network:
    ours = set(node_keys(G, prefix))
    nodes = [n for n, data in G.nodes(data=True) if not ours.isdisjoint(data)]
    if len(nodes) != details["nodes"]:
        raise no_current_fit(
            f"The stored fit is of {details['nodes']} nodes, but {len(nodes)} carry traits: nodes "
            f"were removed or copied, or their attributes deleted. {_UPDATE}"
        )
    columns = columns_of(G, nodes, [f"{prefix}_fit_{name}" for name in details["labels"]])
    order = np.argsort(columns[:, 0])
    if not np.isfinite(columns).all() or np.any(columns[order, 0] != np.arange(len(nodes))):
        raise damaged(f"the values of '{prefix}_fit_index' no longer number the nodes")
    labels = dict(zip(details["labels"], columns[order].T.astype(np.int64), strict=True))
    if "numbering" in details and (
        np.any(columns % 1)
        or digest_of("", columns[order].astype(np.int64)) != details["numbering"]
    ):
        raise damaged(f"'{prefix}_fit_side' or '{prefix}_fit_group' has changed")
    if header["kind"] == "bipartite" and set(labels["side"].tolist()) != {0, 1}:
        raise damaged(f"'{prefix}_fit_side' is not 0 or 1")
    ordered = tuple(nodes[k] for k in order)
    lists: dict[str, Any] = {name: np.array(details[name], dtype=np.int64) for name in PAIR_LISTS}
    return Network(
        nodes=ordered,
        kind=header["kind"],
        links=np.empty((2, 0), dtype=np.int64),
        sides=labels.get("side"),
        self_loops=details["self_loops"],
        side_labels=own_labels(G, ordered, labels.get("side")),
        groups=labels.get("group"),
        grouped_by=details["grouped_by"],
        weight=details.get("weight"),
        weight_type=details.get("weight_type"),
        sightings=Sightings.restored(details["sightings"]) if "sightings" in details else None,
        **lists,
    )


def _family_name(details: dict[str, Any]) -> str:
    """Before format 3, only its parameters tell."""
    told = {"dispersion": "negative_binomial", "sizes": "lognormal"}
    older = next((name for key, name in told.items() if key in details), "bernoulli")
    return str(details.get("family", older))


@contextmanager
def parsing() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, IndexError, zlib.error) as error:
        raise damaged(f"a graph attribute cannot be read ({error})") from None


@dataclass(frozen=True, eq=False)
class Stored:
    """A stored fit whose links are those of the graph. Its traits are read only on demand."""

    network: Network
    prefix: str
    header: dict[str, Any]
    details: dict[str, Any]
    opened: State | None = None

    @property
    def _is_format_1(self) -> bool:
        return float(self.header["format"]) == 1

    @property
    def terms(self) -> dict[Any, bool]:
        """The name of each of its terms, and whether that is an offset."""
        return {term["name"]: "offset" in term for term in self.details.get("terms", [])}

    @property
    def informed_by(self) -> list[str]:
        return list(self.details["estimation"].get("informed_by", []))

    def _sides_hold(self, G: nx.Graph) -> bool:
        """False if `bipartite` was set or changed after the fit, and now gives other sides."""
        pattern = label_pattern(G, self.network)
        sides = self.network.sides
        if not pattern.any() or digest_of("", pattern) == self.details["bipartite"]:
            return True
        return sides is not None and np.array_equal(pattern, sides ^ sides[0])

    def _groups_hold(self, G: nx.Graph) -> bool:
        network = self.network
        if network.groups is None or network.grouped_by is None:
            return True
        labels = [G.nodes[node].get(network.grouped_by) for node in network.nodes]
        if all(label is None for label in labels):
            return True
        now = numbered(x if isinstance(x, Hashable) else None for x in labels)[0]
        return np.array_equal(now, numbered(network.groups.tolist())[0])

    def describes(self, G: nx.Graph) -> bool:
        """Whether the graph's attributes, too, still say what they said to the fit."""
        if self._is_format_1 and not format_1.directions_hold(G, self.network):
            return False
        pinned = pinned_kind(G)
        if pinned in KINDS and pinned not in (
            self.details.get("pinned", pinned),
            self.network.kind,
        ):
            return False
        return self._sides_hold(G) and self._groups_hold(G) and self._inputs_hold(G)

    def _marks(self, G: nx.Graph) -> dict[str, Array | None]:
        """Give the marks of each node attribute that the fit read, or None if it has changed."""
        signatures = self.details.get("inputs", {})
        records = [G.nodes[node] for node in self.network.nodes] if signatures else []
        names = {str(name): name for name in set().union(*records)}
        found = {name: marks_of(records, names.get(name, name)) for name in signatures}
        return {
            name: marks if signature_holds(marks, signatures[name]) else None
            for name, marks in found.items()
        }

    def _inputs_hold(self, G: nx.Graph) -> bool:
        if "inputs" in self.details:
            return all(marks is not None for marks in self._marks(G).values())
        signatures = self.details.get("covariates", {})  # as release 0.2 has them
        values = covariate_values(G, self.network, signatures) if signatures else {}
        return terms.recipes_hold(self.network, G.nodes, self.details.get("terms", [])) and all(
            name in values and signature_holds(values[name], signature)
            for name, signature in signatures.items()
        )

    def _marks_as_fitted(self, G: nx.Graph) -> tuple[tuple[str, Array], ...]:
        """Give the marks as they were.

        Those that have changed are lost, and get marks that no values have.
        """
        records = [G.nodes[node] for node in self.network.nodes]
        marks = self._marks(G)
        for name in self.details.get("covariates", {}):
            marks[name] = marks_of(records, name) if self._inputs_hold(G) else None
        lost = np.full(len(records), np.pi)
        return tuple((name, lost if values is None else values) for name, values in marks.items())

    def state(self, G: nx.Graph, given_terms: Terms | None = None) -> State:
        """The fit, unless its numbers were edited."""
        if self.opened is not None:
            return self.opened
        network = self.network
        header = self.header
        details = self.details
        with parsing():
            if found := terms.restore(
                network, G.nodes, details.get("terms", []), header.get("tables"), given_terms
            ):
                network = replace(network, terms=found)
            if details.keys() & {"inputs", "covariates"}:
                network = replace(network, marks=self._marks_as_fitted(G))
            drawn = draws.restore(details["draws"], header["draws"]) if "draws" in details else None
        return replace(read_state(G, self.prefix, header, details, network), draws=drawn)


def read_state(
    G: nx.Graph, prefix: str, header: dict[str, Any], details: dict[str, Any], network: Network
) -> State:
    """Read the fit of the network's nodes, without draws. If it has them all, check the numbers."""
    with parsing():
        about: dict[str, Any] = {
            k: tuple(v) if isinstance(v, list) else v for k, v in details["estimation"].items()
        }
        dim = int(header["dim"])
        estimation = Estimation(**about)
        family = FAMILIES[_family_name(details)]
        uncertain = estimation.method != "ml"
        keys = trait_keys(network.kind, dim, prefix, uncertain, family.node_parameters)
        values = columns_of(G, list(network.nodes), keys)
        parameters = np.array([float(header[key]) for key in parameter_keys(dim)])
        origins = np.array(details["origins"], dtype=float).reshape(2, dim)
        axes = np.array(details["axes"], dtype=float).reshape(2, dim, dim)
    directed = network.kind == "directed"
    a, b = np.hsplit(values, 2) if directed else (values[m] for m in network.members)
    traits = a[:, : dim + 1].copy(), b[:, : dim + 1].copy()
    is_whole = len(network.nodes) == details["nodes"]
    if float(header["format"]) == 1:  # its one checksum covers the links too
        has_links = bool(network.links.size)
        intact = not has_links or format_1.is_intact(header, details, network, values, traits)
    elif is_whole:
        intact = all(map(signature_holds, (parameters, values), details["signatures"]))
    else:
        intact = bool(np.isfinite(values).all())
    if not intact:
        raise damaged(f"its values do not match '{prefix}_checksum'")
    sd_columns = slice(dim + 1, 2 * dim + 2)
    sds = (a[:, sd_columns], b[:, sd_columns]) if uncertain else (0 * np.abs(a), 0 * np.abs(b))
    intercept, delta1, delta2 = parameters[:3].tolist()
    form = Form(
        lambdas=parameters[3:],
        deltas=(delta1, delta2),
        intercept=intercept,
        origins=(origins[0], origins[1]),
        axes=(axes[0], axes[1]),
    )
    effects = None
    if "effects" in details:
        effects = Effects(**{name: np.array(x) for name, x in details["effects"].items()})
    of_nodes = [(a[:, k], b[:, k]) for k in range(-len(family.node_parameters), 0)]
    return State(
        network, form, traits, sds, estimation, effects, family.restored(details, of_nodes)
    )


def prefix_of_trait(G: nx.Graph, key: Any) -> str | None:
    """Give the prefix of the stored fit that has the node attribute `key` as a trait, if any."""
    for prefix in stored_prefixes(G):
        if matching_keys([key], prefix, r"((out|in)_)?(centrality|matching_\d+)"):
            return prefix
    return None


def informing_attributes(G: nx.Graph, prefix: str) -> list[str]:
    """List the attributes that informed a stored fit."""
    with suppress(StoredFitError, KeyError, TypeError):
        return list(header_of(G, prefix)[1]["estimation"]["informed_by"])
    return []


def find(reader: GraphReader, prefix: str = PREFIX) -> Stored:
    """The stored fit, if the links among its nodes are unchanged."""
    G = reader.G
    header, details = header_of(G, prefix)
    with parsing():
        is_format_1 = float(header["format"]) == 1
        if not is_format_1 and checksum_of(header) != header["checksum"]:
            raise damaged(f"its graph attributes do not match '{prefix}_checksum'")
        network = _network(G, prefix, header, details)
        try:
            network = reader.into(network)
        except InputError:  # its weights can no longer be read
            raise no_current_fit(
                f"The weights have changed since the stored fit. {_REFIT}"
            ) from None
        same = fingerprint_of(network) == header["fingerprint"]
    if (
        same
        and "weights" in details
        and not signature_holds(network.pairs.weight_of(network.pairs.present), details["weights"])
    ):
        raise no_current_fit(
            f"The weights have changed since the stored fit, so it is stale. {_UPDATE}"
        )
    if not same or not network.cells(*network.links)[0].all():
        raise no_current_fit(
            f"The links have changed since the stored fit, so it is stale. {_UPDATE}"
        )
    stored = Stored(network, prefix, header, details)
    if is_format_1:  # one checksum guards both its structure and its traits
        return replace(stored, opened=stored.state(G))
    if arcs_digest(network) != details["arcs"]:
        raise no_current_fit(
            f"Directions or self-loops have changed since the stored fit, so it is stale. {_UPDATE}"
        )
    return stored
