"""The NetworkX backend "mc": NetworkX's predictors, with its values and its errors.

NetworkX loads this module for any call that might come here, so it imports no heavy library until
a call is worth compiled code. Nothing is kept between calls, so no score is ever stale.
"""

from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence, Sized
from typing import Any

import networkx as nx

Pairs = Iterable[Any] | None

# Reading a graph's arcs pays from one pair for so many of them. It pays later for the rules that
# often skip the neighbours.
_ARCS_PER_PAIR = {
    "resource_allocation_index": 25,
    "jaccard_coefficient": 40,
    "adamic_adar_index": 25,
    "common_neighbor_centrality": 25,
    "cn_soundarajan_hopcroft": 15,
    "preferential_attachment": 5,
    "ra_index_soundarajan_hopcroft": 4,
    "within_inter_cluster": 4,
}
_ARCS_PER_NODE = 8  # reading a node costs as much as reading so many arcs
_ARCS_PER_CALL = 5000  # and so do the steps that every call takes
_FEW_PAIRS = _ARCS_PER_CALL // max(_ARCS_PER_PAIR.values())  # never pay, on any graph
_FEW_NODES = 30  # NetworkX finds all their distances as quickly as a call is set up

always_compiled = False  # for tests, whose graphs are too small to be worth it


class Converted:
    """A graph as NetworkX hands it to the backend, which reads it only when that pays."""

    __networkx_backend__ = "mc"

    def __init__(self, graph: nx.Graph) -> None:
        self.graph = graph


def convert_from_nx(G: nx.Graph, *arguments: Any, **options: Any) -> Converted:
    return Converted(G)


def convert_to_nx(result: Any, *, name: str | None = None) -> Any:
    return result.graph if isinstance(result, Converted) else result


def on_start_tests(items: Any) -> None:
    """NetworkX calls this before it runs its own tests against the backend."""
    global always_compiled
    always_compiled = True


def _pays(name: str, G: nx.Graph, ebunch: Pairs, alpha: float = 1) -> bool:
    """Tell whether compiled code is quicker. Few pairs are told from the number of nodes alone."""
    nodes = len(G._adj)
    if always_compiled or (alpha != 1 and nodes > _FEW_NODES):
        return nodes > 0
    pairs = len(ebunch) if isinstance(ebunch, Sized) else nodes * nodes // 2
    spare = pairs * _ARCS_PER_PAIR[name] - _ARCS_PER_CALL - _ARCS_PER_NODE * nodes
    return spare > 0 and nodes > 0 and spare > sum(map(len, G._adj.values()))


def can_run(name: str, args: Sequence[Any], kwargs: Mapping[str, Any]) -> bool:
    return True


def should_run(name: str, args: Sequence[Any], kwargs: Mapping[str, Any]) -> bool:
    G = args[0] if args else kwargs["G"]
    ebunch = args[1] if len(args) > 1 else kwargs.get("ebunch")
    alpha = 1
    if name == "common_neighbor_centrality":
        alpha = args[2] if len(args) > 2 else kwargs.get("alpha", 0.8)
    if alpha == 1 and type(ebunch) is list and len(ebunch) < _FEW_PAIRS and not always_compiled:
        return False  # at once, as every step counts in a loop over single pairs
    return isinstance(ebunch, Iterator) or _pays(name, G, ebunch, alpha)


def _serve(name: str, converted: Converted, ebunch: Pairs, **options: Any) -> Iterator[Any]:
    G = converted.graph
    # NetworkX has cached the wrapper on the graph, and would warn whenever it met that again.
    (getattr(G, "__networkx_cache__", None) or {}).get("backends", {}).pop("mc", None)
    if ebunch is not None and not isinstance(ebunch, Collection):
        ebunch = list(ebunch)
    if _pays(name, G, ebunch, options.get("alpha", 1)):
        from nx_mc.rules.serving import Call, Irregular

        try:
            return getattr(Call(G, ebunch), name)(**options)
        except Irregular:
            pass
    return getattr(nx, name).orig_func(G, ebunch, **options)


def resource_allocation_index(G: Converted, ebunch: Pairs = None) -> Iterator[Any]:
    return _serve("resource_allocation_index", G, ebunch)


def jaccard_coefficient(G: Converted, ebunch: Pairs = None) -> Iterator[Any]:
    return _serve("jaccard_coefficient", G, ebunch)


def adamic_adar_index(G: Converted, ebunch: Pairs = None) -> Iterator[Any]:
    return _serve("adamic_adar_index", G, ebunch)


def preferential_attachment(G: Converted, ebunch: Pairs = None) -> Iterator[Any]:
    return _serve("preferential_attachment", G, ebunch)


def common_neighbor_centrality(
    G: Converted, ebunch: Pairs = None, alpha: float = 0.8
) -> Iterator[Any]:
    return _serve("common_neighbor_centrality", G, ebunch, alpha=alpha)


def cn_soundarajan_hopcroft(
    G: Converted, ebunch: Pairs = None, community: Hashable = "community"
) -> Iterator[Any]:
    return _serve("cn_soundarajan_hopcroft", G, ebunch, community=community)


def ra_index_soundarajan_hopcroft(
    G: Converted, ebunch: Pairs = None, community: Hashable = "community"
) -> Iterator[Any]:
    return _serve("ra_index_soundarajan_hopcroft", G, ebunch, community=community)


def within_inter_cluster(
    G: Converted, ebunch: Pairs = None, delta: float = 0.001, community: Hashable = "community"
) -> Iterator[Any]:
    return _serve("within_inter_cluster", G, ebunch, delta=delta, community=community)
