"""The reader's guess at what the weights of a file mean, which it records on the graph."""

import networkx as nx
import numpy as np

from nx_mc.files.headings import weight_type_named
from nx_mc.files.request import Request
from nx_mc.files.verdicts import Evidence, Reading, verdict
from nx_mc.support.weight_types import IN_WORDS, WEIGHT_TYPE, WEIGHT_TYPES, WeightType, guesses

_FACTS = {
    "sightings": "they are whole numbers",
    "presence": "few links have more than 1",
    "rating": "they fill a short scale whose commonest value is not 1",
    "amount": "they are large or round",
}


def _guessed(G: nx.Graph, request: Request) -> WeightType:
    weights = np.array(request.weights, dtype=float)
    if request.weight is False or request.layout == "sif":  # whose repeats are other relations
        return "presence"
    if np.any(weights < 0):
        return "rating" if np.all(np.abs(weights) <= 10) and not np.any(weights % 1) else "amount"
    heading = weight_type_named(request.weight_heading)
    readings = [
        Reading(
            guess.weight_type,
            f"with weights that are {IN_WORDS[guess.weight_type]}",
            request.options(weight_type=guess.weight_type),
            [Evidence(guess.points, _FACTS[guess.weight_type])],
        )
        for guess in guesses(G, weights[weights > 0], heading, request.weights_are_rows)
    ]
    return verdict(readings, request, refuses_ties=False)


def record_weight_type(G: nx.Graph, request: Request) -> None:
    """Leave a graph without weights unmarked, and keep the mark that a saved graph has."""
    if request.weight_type not in (None, "auto"):
        G.graph[WEIGHT_TYPE] = request.weight_type
    elif G.graph.get(WEIGHT_TYPE) not in WEIGHT_TYPES and set(request.weights) - {1}:
        G.graph[WEIGHT_TYPE] = _guessed(G, request)
