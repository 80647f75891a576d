"""The terms that users name, and their values on a network."""

from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import networkx as nx
import numpy as np

from nx_mc.attributes.correlation import Correlation, Layout
from nx_mc.attributes.covariates import Categories, Numbers, category, read_covariate, read_numbers
from nx_mc.attributes.overlap import overlap_values
from nx_mc.attributes.sides import role_records
from nx_mc.attributes.tables import MOST_CELLS, LabelledTable
from nx_mc.network.network import Network
from nx_mc.network.overlaps import OverlapValues
from nx_mc.network.pairs import ROLES, SOURCES, TARGETS, encode
from nx_mc.network.structure import numbered
from nx_mc.network.terms import EndValues, LinkValues, PairValues, ReverseArcs, TableValues, Term
from nx_mc.support.arguments import Array, Node, Records, attribute_name
from nx_mc.support.errors import InputError, refuse_above, warn
from nx_mc.support.pickling import Plain
from nx_mc.support.values import is_missing

_FILLING_NODES = 1000  # over whose pairs the mean of a term is taken
_MOST_CALLS = 10_000_000  # of a function
_MOST_GAPS = 0.5  # of a table's pairs
_ASYMMETRY = 1e-6  # relative; more than rounding explains


@dataclass(frozen=True)
class _OfAttribute(Plain):
    attribute: Hashable

    def __post_init__(self) -> None:
        attribute_name(self.attribute, type(self).__name__)


@dataclass(frozen=True)
class Same(_OfAttribute):
    """A term that is 1 if the two nodes have the same value of an attribute, and else 0.

    Parameters
    ----------
    attribute : node attribute name
    """


@dataclass(frozen=True)
class Difference(_OfAttribute):
    """A term that is the absolute difference in an attribute.

    Parameters
    ----------
    attribute : node attribute name
    target_attribute : node attribute name, optional
        The target's attribute, with which the source's `attribute` is compared.
    log : bool
        Whether to take logarithms first.
    """

    target_attribute: Hashable = None
    log: bool = field(default=False, kw_only=True)


@dataclass(frozen=True)
class Exceeds(_OfAttribute):
    """A term that is 1 if the source's (or top node's) value is above the target's, and else 0.

    It says such things as "the corolla is longer than the tongue".

    Parameters
    ----------
    attribute : node attribute name
    target_attribute : node attribute name, optional
        By default the same.
    """

    target_attribute: Hashable = None


@dataclass(frozen=True)
class Product(_OfAttribute):
    """A term that is the source's (or top node's) value times the target's.

    Parameters
    ----------
    attribute, target_attribute, log
        As for `Difference`.
    """

    target_attribute: Hashable = None
    log: bool = field(default=False, kw_only=True)


@dataclass(frozen=True)
class Overlap(_OfAttribute):
    """A term that is how much two nodes have in common, such as the weeks of their seasons.

    For sets, it is the number of shared members. For (start, end) pairs, it is the length of the
    shared stretch. For longer lists or dicts of numbers, it is the sum of the smaller entries.

    Parameters
    ----------
    attribute : node attribute name
    target_attribute : node attribute name, optional
        By default the same. If the two names hold single numbers or dates, they are instead every
        node's start and end.
    """

    target_attribute: Hashable = None


@dataclass(frozen=True)
class Source(_OfAttribute):
    """A term that is the source's (or top node's) value; if undirected, the sum of both ends'.

    Parameters
    ----------
    attribute : node attribute name
        Of numbers or categories. Each category but the first in alphabetical order gets a
        coefficient, named "term[category]".
    log : bool
        Whether to take the logarithm.
    """

    log: bool = field(default=False, kw_only=True)


@dataclass(frozen=True)
class Target(_OfAttribute):
    """A term that is the target's (or bottom node's) value; if undirected, the sum of both ends'.

    Parameters
    ----------
    attribute, log
        As for `Source`.
    """

    log: bool = field(default=False, kw_only=True)


@dataclass(frozen=True)
class Level(_OfAttribute):
    """One category of a `Source` or a `Target`."""

    role: int
    level: str


@dataclass(frozen=True)
class Reciprocity(Plain):
    """A term of a directed graph that is 1 if the reverse arc exists, and else 0.

    Each arc is fitted given its reverse: a pseudo-likelihood, which sees every pair of nodes twice.
    The coefficient's standard error is therefore multiplied by the root of 2. It is widened further
    if a fit without the term expects nearly as many mutual pairs, as cliques do. Probabilities are
    given the reverse arc as it was observed; `Model.sample` draws the two arcs of a pair together.
    """


@dataclass(frozen=True, eq=False)
class Offset(Plain):
    """A term whose coefficient is 1."""

    term: Any


# Each value may also be a NetworkX graph, a labelled DataFrame, a mapping from pairs, or a function
# of the two ends' attributes.
Terms: TypeAlias = Mapping[Any, Same | Difference | Source | Target | Correlation | Any]


@dataclass(frozen=True, eq=False)
class Fitted:
    """A term as a fit holds it, for another fit of the same nodes or some of them."""

    term: Term
    index: Mapping[Node, int]


@dataclass(frozen=True, eq=False)
class _Distances(PairValues):
    layout: Layout
    size: int
    usual: float | None = None  # stands in where a node has no place

    def __call__(self, u: Array, v: Array) -> Array:
        distance = self.layout.pair_distance(u, v)
        return (
            distance if self.usual is None else np.where(np.isinf(distance), self.usual, distance)
        )

    def numbers(self) -> Array:
        u = np.arange(self.size)
        return np.concatenate([self(u, np.roll(u, shift)) for shift in (1, 2, self.size // 2)])


def layout_of(term: Term) -> Layout | None:
    """Give the tree or the map of a term of distances."""
    return term.values.layout if isinstance(term.values, _Distances) else None


def _gaps(values: PairValues) -> Array | None:
    """Mark the nodes that lack what the values are made of, if any do."""
    gaps = np.zeros(0, dtype=bool)
    if isinstance(values, EndValues):
        gaps = np.isnan(values.source + values.target)
    elif isinstance(values, OverlapValues):
        gaps = np.isnan(values.source + values.target).any(axis=1)
    elif isinstance(values, _Distances) and values.layout.parameter == "range":
        gaps = np.isnan(values.layout.features(np.arange(values.size)).sum(axis=1))
    return gaps if gaps.any() else None


def _filled(network: Network, values: Any) -> PairValues:
    """Pairs with a gap get the mean of the others."""
    if (gaps := _gaps(values)) is None:
        return values  # type: ignore[no-any-return]
    known = [nodes[~gaps[nodes]][:_FILLING_NODES] for nodes in network.members]
    if not all(map(len, known)):
        raise InputError("No pair has a value at both ends. Fill the gaps.")
    usual = float(values(known[0][:, None], known[1]).mean())
    return replace(values, usual=usual)  # type: ignore[no-any-return]


def _has(network: Network, records: Records, role: int, name: Hashable) -> bool:
    return not all(is_missing(d.get(name)) for d in role_records(records, network, role).values())


def _end_values(network: Network, records: Records, role: int, name: Hashable, log: bool) -> Array:
    """A number for each node in the role, and 0 for the other nodes."""
    of_role = role_records(records, network, role)
    if not _has(network, records, role, name) and _has(network, records, 1 - role, name):
        raise InputError(
            f"Only the {('bottom', 'top')[role]} nodes have {name!r}. Source reads the top nodes, "
            "Target the bottom ones, and the other terms take a name for each."
        )
    values = read_numbers(of_role, name, "a term's attribute")
    if log and np.nanmin(values) <= 0:
        node = list(of_role)[int(np.nanargmin(values))]
        raise InputError(
            f"Node {node!r} has {of_role[node][name]!r} as its {name!r}, which has no logarithm. "
            "Add a constant to the attribute, or drop log=True."
        )
    by_node = np.zeros(len(network.nodes))
    by_node[network.members[role]] = np.log(values) if log else values
    return by_node


def _names(term: Difference | Exceeds | Product | Overlap) -> tuple[Hashable, Hashable]:
    return (
        term.attribute,
        term.attribute if term.target_attribute is None else term.target_attribute,
    )


def _of_both_ends(
    network: Network, records: Records, term: Difference | Exceeds | Product
) -> EndValues:
    sort = type(term).__name__
    names = _names(term)
    if network.kind == "undirected" and (names[0] != names[1] or isinstance(term, Exceeds)):
        advice = "Use Difference" if isinstance(term, Exceeds) else f"Give {sort} one name"
        raise InputError(f"An undirected link has no source and target. {advice}.")
    is_swapped = not any(_has(network, records, role, names[role]) for role in ROLES)
    names = names[::-1] if is_swapped else names  # each name stays with the side that has it
    log = getattr(term, "log", False)
    a, b = (_end_values(network, records, role, names[role], log) for role in ROLES)
    sign = -1 if is_swapped and isinstance(term, Exceeds) else 1
    return EndValues(sort.casefold(), sign * a, sign * b)


def _same(records: Records, name: Hashable) -> EndValues:
    values = [data.get(name) for data in records.values()]
    if all(isinstance(value, str) for value in values):  # codes such as "7" and "7b" may mix
        missing = np.array(list(map(is_missing, values)))
        labels = list(map(category, values))
    else:
        covariate = read_covariate(records, name)
        if not isinstance(covariate, Numbers | Categories):
            raise InputError(f"Same needs one value a node, but {name!r} holds vectors.")
        codes = covariate.values if isinstance(covariate, Numbers) else covariate.codes
        missing = covariate.missing
        labels = codes.tolist()
    codes = np.where(missing, np.nan, numbered(labels)[0])
    return EndValues("same", codes, codes)


def _links(network: Network, H: nx.Graph) -> LinkValues:
    index = network.index
    n = len(network.nodes)
    if len(H) and not any(node in index for node in H):
        raise InputError(
            f"Its graph has other labels, such as {next(iter(H))!r} beside {network.nodes[0]!r}. "
            "Relabel it."
        )
    ends = [(index[u], index[v]) for u, v in H.edges() if u in index and v in index]
    u, v = np.array(ends, dtype=np.int64).reshape(-1, 2).T
    return LinkValues(encode(u, v, n, not H.is_directed() or network.kind != "directed"), n)


def _of_function(network: Network, records: Records, function: Callable[..., Any]) -> LabelledTable:
    rows, cols = (network.labels(members) for members in network.members)
    instead = "Use attributes with Difference, Exceeds, Product or Overlap."
    refuse_above(_MOST_CALLS, len(rows) * len(cols), "pairs", "A function as a term", instead)
    targets = [records[v] for v in cols]
    matrix = np.empty((len(rows), len(cols)))
    for values, u in zip(matrix, rows, strict=True):
        source = records[u]
        for place, target in enumerate(targets):
            try:
                value = function(source, target)
                values[place] = np.nan if value is None else value
            except Exception as error:
                raise InputError(
                    f"Its function fails on the pair {(u, cols[place])!r}: {error!r}. It takes two "
                    "dicts of attributes, and gives a number or None."
                ) from error
    if np.isinf(matrix).any():
        raise InputError("Its function gives an infinite value. Correct it.")
    return LabelledTable(matrix, *({node: k for k, node in enumerate(x)} for x in (rows, cols)))


def _table(network: Network, table: LabelledTable, name: Any) -> TableValues:
    pairs = network.pairs
    rows, cols = (network.labels(members) for members in network.members)
    refuse_above(
        MOST_CELLS, len(rows) * len(cols), "cells", "A table", "Use attributes or a graph."
    )
    matrix = table.among(rows, cols)
    if network.kind != "directed":
        turned = table.among(cols, rows).T
        if (clash := np.abs(matrix - turned) > _ASYMMETRY * np.abs(matrix)).any():
            i, j = np.argwhere(clash)[0]
            raise InputError(
                f"Its table has {matrix[i, j]:g} for {(rows[i], cols[j])!r} but {turned[i, j]:g} "
                "the other way round, and the graph has no directions. Make it symmetric."
            )
        matrix = np.where(np.isnan(matrix), turned, matrix)
    absent = np.isnan(matrix)
    possible = pairs.possible(*np.ogrid[: len(rows), : len(cols)])
    matrix[absent] = 0
    if (gaps := absent & possible).any():
        i, j = np.argwhere(gaps)[0]
        if gaps.sum() > _MOST_GAPS * possible.sum():
            hint = (
                f" Its labels look like {next(iter(table.rows), None)!r}." if absent.all() else ""
            )
            raise InputError(
                f"Its table has no value for the pair {(rows[i], cols[j])!r}, nor for most others."
                f"{hint} Give them values; if a pair that is not listed has 0, pass a graph."
            )
        matrix[gaps] = matrix[possible & ~gaps].mean()
        warn(
            f"{gaps.sum() // (1 + pairs.symmetric):,} pairs, such as {(rows[i], cols[j])!r}, are "
            f"missing a value for the term {name!r}. They get its mean."
        )
    return TableValues(matrix, network.place)


def _one_end(network: Network, role: int, values: Array) -> EndValues:
    both = network.kind == "undirected"
    source, target = (values if role == end or both else np.zeros(len(values)) for end in ROLES)
    return EndValues("sum", source, target)


def _indicator(network: Network, records: Records, term: Level) -> Array:
    values = [d.get(term.attribute) for d in role_records(records, network, term.role).values()]
    found = np.zeros(len(network.nodes))
    found[network.members[term.role]] = [
        np.nan if is_missing(value) else category(value) == category(term.level) for value in values
    ]
    return found


def _by_level(network: Network, records: Records, name: Any, term: Any) -> dict[Any, Any]:
    """A `Source` or a `Target` of categories is a term for each but the first."""
    role = SOURCES if isinstance(term, Source) else TARGETS
    if isinstance(term, Source | Target) and not term.log:
        with suppress(InputError):  # `read_term` will name the term with the cause
            covariate = read_covariate(role_records(records, network, role), term.attribute)
            if isinstance(covariate, Categories) and len(covariate.levels) > 1:
                levels = covariate.levels[1:]
                return {f"{name}[{level}]": Level(term.attribute, role, level) for level in levels}
    return {name: term}


def _values(network: Network, records: Records, name: Any, term: Any) -> PairValues:
    if isinstance(term, Same):
        return _same(records, term.attribute)
    if isinstance(term, Difference | Exceeds | Product):
        return _of_both_ends(network, records, term)
    if isinstance(term, Overlap):
        return overlap_values(network, records, _names(term))
    if isinstance(term, Source | Target):
        role = SOURCES if isinstance(term, Source) else TARGETS
        return _one_end(
            network, role, _end_values(network, records, role, term.attribute, term.log)
        )
    if isinstance(term, Level):
        return _one_end(network, term.role, _indicator(network, records, term))
    if isinstance(term, Reciprocity):
        if network.kind != "directed":
            raise InputError(f"Reciprocity needs a directed graph, and this one is {network.kind}.")
        return ReverseArcs()
    if isinstance(term, Correlation):
        return _Distances(term._layout(records), len(records))
    if isinstance(term, nx.Graph):
        return _links(network, term)
    if hasattr(term, "items") or hasattr(term, "shape"):
        return _table(network, LabelledTable.read(term, "Its table"), name)
    if callable(term) and not isinstance(term, type):
        return _table(network, _of_function(network, records, term), name)
    raise InputError(
        f"It is {term!r}, but must be Same, Difference, Exceeds, Product, Overlap, Source, "
        "Target, Reciprocity, Spatial, Phylogenetic, a graph, a labelled DataFrame, a dict from "
        "pairs to numbers, or a function of two nodes' attributes."
    )


def values_of(network: Network, records: Records, name: Any, term: Any) -> PairValues:
    try:
        values = _values(network, {node: records[node] for node in network.nodes}, name, term)
        return _filled(network, values)
    except InputError as error:
        raise type(error)(f"The term {name!r} cannot be used. {error}") from error.__cause__


def attributes_of(term: Any) -> set[Hashable]:
    """Name the node attributes that a term reads, as far as it says."""
    if not isinstance(term, _OfAttribute):
        return set()
    return {term.attribute, getattr(term, "target_attribute", None)} - {None}


def reads_attributes(term: Any) -> bool:
    """Tell whether a term is worked out from nodes' attributes, and so can follow their changes."""
    is_function = callable(term) and not isinstance(term, type | nx.Graph)
    return isinstance(term, _OfAttribute) or is_function


def read_term(network: Network, records: Records, name: Any, term: Any) -> Term:
    if isinstance(term, Offset):
        inner = read_term(network, records, name, term.term)
        return replace(inner, recipe=inner.recipe and Offset(inner.recipe), is_offset=True)
    if isinstance(term, Fitted):
        numbers = np.fromiter(map(term.index.__getitem__, network.nodes), np.int64)
        return term.term.take(numbers, numbers)
    values = values_of(network, records, name, term)
    everyone = np.arange(len(network.nodes))
    return Term(
        name,
        term if isinstance(term, _OfAttribute | Correlation | Reciprocity) else None,
        values,
        everyone,
        everyone,
    )


def with_terms(network: Network, records: Records, terms: Terms | None) -> Network:
    if terms is not None and not isinstance(terms, Mapping):
        raise InputError(
            "terms must be a dict from names to terms, such as {'age gap': Difference('age')}, "
            f"not {type(terms).__name__}."
        )
    if not terms:
        return network
    for name in {"centrality", "matching"}.intersection(terms):
        raise InputError(f"A term cannot be called {name!r}, as part of the model is. Rename it.")
    named = (_by_level(network, records, *item) for item in terms.items())
    found = tuple(read_term(network, records, *item) for group in named for item in group.items())
    for term in found:
        if (
            not isinstance(terms.get(term.name), Fitted)
            and (gaps := _gaps(term.values)) is not None
        ):
            warn(
                f"{gaps.sum()} of the nodes, starting with {network.nodes[gaps.argmax()]!r}, are "
                f"missing a value for the term {term.name!r}. Their pairs get its mean."
            )
    return replace(network, terms=found)
