"""Checks of the arguments that many public functions share."""

import difflib
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, ValuesView
from numbers import Integral, Real
from typing import Any, TypeAlias

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from nx_mc.support.errors import InputError

Array: TypeAlias = NDArray[Any]
Node: TypeAlias = Hashable
Nodes: TypeAlias = Hashable | Iterable[Hashable]  # one node, or several
Names: TypeAlias = Hashable | Iterable[Hashable]  # of one node attribute, or of several
Records: TypeAlias = Mapping[Node, Mapping[Any, Any]]  # nodes and their attributes
Seed: TypeAlias = int | np.integer[Any] | np.random.Generator | np.random.RandomState | None

_SEED_RANGE = 2**31 - 1  # what scikit-learn's `random_state` takes on every platform


def generator(seed: Seed) -> np.random.Generator:
    """Turn any accepted `seed` into a generator; global random state is never used."""
    if isinstance(seed, np.random.Generator):
        return seed
    if isinstance(seed, np.random.RandomState):
        return np.random.default_rng(seed.randint(_SEED_RANGE))
    if seed is None or (isinstance(seed, Integral) and seed >= 0):
        return np.random.default_rng(seed)
    raise InputError(
        f"seed must be a non-negative integer, None, a Generator or a RandomState, not {seed!r}."
    )


def child_seed(rng: np.random.Generator) -> int:
    """Draw a seed for work that may run in another process."""
    return int(rng.integers(_SEED_RANGE))


def whole_number(value: Any, name: str, minimum: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < minimum:
        raise InputError(f"{name} must be a whole number of at least {minimum}, not {value!r}.")
    return int(value)


def proportion(value: Any, name: str) -> float:
    if not isinstance(value, Real) or not 0 < float(value) < 1:
        raise InputError(f"{name} must lie strictly between 0 and 1, such as 0.1, not {value!r}.")
    return float(value)


def require_graph(G: Any) -> None:
    if not isinstance(G, nx.Graph):
        raise InputError(
            f"Expected a NetworkX graph, not {type(G).__name__}. Build one first: "
            "nx_mc.from_table reads a DataFrame or an array, and nx_mc.read_graph a file."
        )
    if len(G) == 0:
        raise InputError("The graph has no nodes. Add nodes and links first.")


def node_data(G: nx.Graph) -> list[dict[Any, Any]]:
    """List each node's attribute dict, several times quicker than `G.nodes.values()` does."""
    return [data for _, data in G.nodes(data=True)]


def _is_mask(G: Collection[Node], nodes: Any, found: list[Any]) -> bool:
    values = list(nodes.values()) if isinstance(nodes, dict) else found
    if values and all(isinstance(value, bool | np.bool_) for value in values):
        return not any(isinstance(node, bool | np.bool_) for node in G)
    return len(found) == len(G) > 2 and all(isinstance(v, Real) and v in (0, 1) for v in found)


def _holds(G: Collection[Node], node: Any) -> bool:
    try:
        return node in G
    except TypeError:
        return False


def node_list(G: Collection[Node], nodes: Any, name: str) -> list[Node]:
    """Read one node or many, as NetworkX reads an nbunch, but name an absent one."""
    single = _holds(G, nodes) or isinstance(nodes, str) or not isinstance(nodes, Iterable)
    found = [nodes] if single else list(nodes)
    if _is_mask(G, nodes, found):
        raise InputError(
            f"{name} is a boolean mask. Pass the nodes themselves, as in "
            "[node for node, wanted in zip(G, mask) if wanted]."
        )
    for node in found:
        if not _holds(G, node):
            raise nx.NodeNotFound(f"{name} names {node!r}, which is not in the graph.")
    return list(dict.fromkeys(found))


def attribute_name(name: Any, use: str) -> Hashable:
    """Refuse values where the name of an attribute is due."""
    try:
        hash(name)
    except TypeError:
        pass
    else:
        if not isinstance(name, Iterator | ValuesView | range):
            return name  # type: ignore[no-any-return]
    raise InputError(
        f"{use} takes the name of an attribute, not its values (a {type(name).__name__}). Store "
        "them first, as in nx.set_node_attributes(G, values, 'name'), and pass that name."
    )


def unknown_attribute(records: Iterable[Mapping[Any, Any]], name: Any) -> InputError:
    """The error for a node attribute that no node has, with the names that come close."""
    known = list(dict.fromkeys(str(key) for data in records for key in data))
    by_case = {key.casefold(): key for key in known}
    near = [by_case[key] for key in difflib.get_close_matches(str(name).casefold(), by_case)]
    hint = f"Did you mean {' or '.join(map(repr, near))}?" if near else f"Nodes have {known[:20]}."
    if isinstance(name, tuple | Real):
        hint += " Pass the names of attributes, not their values."
    return InputError(f"No node has the attribute {name!r}. {hint}")
