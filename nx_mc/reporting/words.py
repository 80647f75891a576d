"""The data's own words for its nodes and its counts."""

from dataclasses import dataclass

import networkx as nx

from nx_mc.files.headings import as_ends, heading
from nx_mc.files.reading import HEADINGS
from nx_mc.network.network import Network

_FILLERS = {"gen", "genus", "sp", "spp", "species", "name", "id", "code", "taxon", "node", "column"}
_IRREGULAR = {
    "person": "people", "woman": "women", "man": "men", "child": "children", "fungus": "fungi",
    "virus": "viruses", "class": "classes", "prey": "prey", "fish": "fish", "fungi": "fungi",
    "bacteria": "bacteria", "people": "people", "women": "women", "men": "men",
    "lower": "lower nodes", "higher": "higher nodes", "top": "top nodes", "bottom": "bottom nodes",
}  # fmt: skip
_COUNTED = {
    "visit", "record", "observation", "contact", "call", "message", "email", "individual",
    "interaction", "trip", "vote", "capture", "encounter",
}  # fmt: skip
_UNNAMED = "nodes of the first side", "nodes of the second side"


def _plural(noun: str) -> str:
    if noun in _IRREGULAR or noun.endswith("s"):
        return _IRREGULAR.get(noun, noun)
    if noun.endswith("y") and noun[-2:-1] not in "aeiou":
        return f"{noun[:-1]}ies"
    return f"{noun}es" if noun.endswith(("x", "ch", "sh")) else f"{noun}s"


def _noun(title: str) -> str | None:
    """Make "plants" of a heading such as "Plant_gen_sp"."""
    words = heading(title).words
    kept = [word for word in words if word not in _FILLERS and word.isalpha() and len(word) > 2]
    if not kept:
        return "species" if "species" in words else None
    return " ".join([*kept[:-1], _plural(kept[-1])])


@dataclass(frozen=True)
class Words:
    """Plurals: for the nodes of each role, for all nodes, and for what the weights count."""

    roles: tuple[str, str]
    nodes: str
    counts: str

    @classmethod
    def of(cls, G: nx.Graph, network: Network) -> "Words":
        *ends, weight = [*str(G.graph.get(HEADINGS, "")).split("\n"), "", "", ""][:3]
        counted = sorted(_COUNTED & heading(f"{weight} {network.weight}").stems)
        counts = _plural(counted[0]) if counted else "sightings"
        if network.kind != "bipartite":
            roles = ("sources", "targets") if network.kind == "directed" else ("nodes", "nodes")
            return cls(roles, "nodes", counts)
        labels = [label for label in network.side_labels if isinstance(label, str)]
        sort = as_ends(*map(heading, ends))
        are_nouns = (sort is None or sort.sort == "sides") and network.side_labels in ((), (0, 1))
        titles = labels if len(labels) == 2 else ends if are_nouns else ["", ""]
        first, second = map(_noun, titles)
        if first is None or second is None or first == second:
            return cls(_UNNAMED, "nodes", counts)
        return cls((first, second), f"{first} and {second}", counts)


def chance_text(chance: float) -> str:
    """Give two digits, and never certainty."""
    return ">0.99" if chance > 0.99 else "<0.001" if 0 < chance < 0.001 else f"{chance:.2g}"


def percent(chance: float) -> str:
    return "over 99%" if chance > 0.99 else "under 1%" if chance < 0.01 else f"{chance:.0%}"
