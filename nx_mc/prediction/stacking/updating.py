"""The stack of a changed graph: a model that is carried on, under the learners that it had."""

from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.attributes.correlation import Correlations
from nx_mc.attributes.terms import Fitted, Terms
from nx_mc.model.state import State
from nx_mc.prediction.by_surveys import count_of
from nx_mc.prediction.stacking.attribute_features import Described
from nx_mc.prediction.stacking.released.stacks import ReleasedStack
from nx_mc.prediction.stacking.stack import Stack
from nx_mc.prediction.stacking.time_features import TimeFeatures
from nx_mc.study.resolving import read_study
from nx_mc.study.updating import carried_on, informing_options, merged_terms, structure_options
from nx_mc.support.arguments import require_graph
from nx_mc.support.errors import InputError
from nx_mc.support.runtime import serial_libraries


def _surviving(state: State, G: nx.Graph) -> State:
    network = state.network
    kept = np.flatnonzero([node in G for node in network.nodes])
    if len(kept) < 2 or (network.sides is not None and not np.ptp(network.sides[kept])):
        raise InputError("The graph has too few of the fitted nodes. Call fit_stacked(G).")
    return state if len(kept) == len(network.nodes) else state.among(kept)


def _kept_terms(state: State, G: nx.Graph) -> dict[Any, Any]:
    """A term without a recipe has values only for the fitted nodes."""
    index = state.network.index
    has_all = all(node in index for node in G)
    return {
        term.name: term.recipe or (Fitted(term, index) if has_all else None)
        for term in state.network.terms
    }


def updated(stack: Stack, G: nx.Graph, terms: Terms | None, correlation: Correlations) -> Stack:
    require_graph(G)
    if isinstance(stack, ReleasedStack):
        raise InputError("This stack was pickled by an earlier nx_mc. Call fit_stacked(G) again.")
    question = stack.question
    old = _surviving(stack.view.state, G)
    informing = informing_options(
        G, old.estimation.informed_by, correlation or stack.options.get("correlation")
    )
    options = dict(stack.options) | structure_options(G, old.network) | informing
    merged = merged_terms(_kept_terms(old, G), terms)
    options |= {"terms": merged, "opposites": bool(np.any(old.signs < 0)), "dim": "auto"}
    if old.network.weights is not None:
        options |= {"family": old.family.name, "weight_type": old.network.weight_type or "auto"}
    asked: dict[str, Any] = {"missing": question.missing, "fraction": question.fraction}
    study = read_study(G, options, "nothing", time=question.time, **asked).variational()
    state = carried_on(old, study.with_estimator(for_findings=False))
    with serial_libraries():
        view = replace(
            stack.view,
            state=state,
            described=Described.of(study.attributes, study.bases) if study.attributes else None,
            times=TimeFeatures.of(state.network.pairs, study.events) if study.events else None,
        )
    counted = study.counted or study.network
    unseen = count_of(
        counted, study.field_records, study.events, question.missing, question.fraction
    )
    return replace(stack, view=view, unseen=unseen, counted=study.counted)
