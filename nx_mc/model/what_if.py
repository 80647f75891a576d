"""A fit in which some terms are set to one value for every pair."""

from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from nx_mc.attributes.covariates import category
from nx_mc.attributes.terms import Level, Offset
from nx_mc.model.state import State
from nx_mc.network.terms import EndValues, Term
from nx_mc.support.errors import InputError


def at_value(term: Term, value: float) -> Term:
    half = np.full(len(term.rows), value / 2)
    everyone = np.arange(len(half))
    return Term(term.name, None, EndValues("sum", half, half), everyone, everyone, term.is_offset)


def _pair_value(term: Term, value: Any, is_undirected: bool) -> float:
    """Turn a value in the units of a node's attribute into the term's value for a pair."""
    recipe = term.recipe.term if isinstance(term.recipe, Offset) else term.recipe
    is_of_ends = (
        recipe is not None and isinstance(term.values, EndValues) and term.values.how == "sum"
    )
    ends = 2 if is_of_ends and is_undirected else 1
    if isinstance(recipe, Level) and isinstance(value, str):
        return ends * float(category(value) == category(recipe.level))
    takes_log = is_of_ends and getattr(recipe, "log", False)
    if not isinstance(value, Real) or not np.isfinite(float(value)) or (takes_log and value <= 0):
        wanted = "a positive number" if takes_log else "a number"
        raise InputError(f"The term {term.name!r} must be set to {wanted}, not {value!r}.")
    return ends * (float(np.log(float(value))) if takes_log else float(value))


def with_terms_set(state: State, values: Mapping[Any, Any]) -> State:
    network = state.network
    terms = list(network.terms)
    for name, value in values.items():
        places = [
            place
            for place, term in enumerate(network.terms)
            if term.name == name
            or (isinstance(term.recipe, Level) and term.name == f"{name}[{term.recipe.level}]")
        ]
        if not places:
            known = [term.name for term in terms]
            raise InputError(f"The model has no term {name!r}. Its terms are {known}.")
        for place in places:
            term = network.terms[place]
            terms[place] = at_value(term, _pair_value(term, value, network.kind == "undirected"))
    return replace(state, network=replace(network, terms=tuple(terms)))
