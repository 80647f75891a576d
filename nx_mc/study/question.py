"""The one place that decides what a call asks: which links are missing, and what weights mean."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any, Literal, get_args

import networkx as nx
import numpy as np

from nx_mc.network.arcs import GraphReader
from nx_mc.network.hiding import Missing
from nx_mc.network.network import Network
from nx_mc.study.options import Options
from nx_mc.support.arguments import Array, proportion
from nx_mc.support.errors import InputError, warn
from nx_mc.support.pickling import Plain
from nx_mc.support.values import are_counts
from nx_mc.support.weight_types import (
    CLEAR,
    IN_WORDS,
    WEIGHT_TYPE,
    WEIGHT_TYPES,
    WeightType,
    guesses,
)

FRACTIONS = {"random": 0.1, "rare": 0.5, "future": 0.2}  # by default
_FEW_FRACTIONS = 0.2  # of the weights
USUAL_WEIGHT = "weight"  # the edge attribute that is looked at if none is named


@dataclass(frozen=True)
class Question(Plain):
    """Which links are sought, and from what.

    Attributes
    ----------
    missing : "random", "rare" or "future"
    fraction : float
        The share of the links, of the fieldwork or of the surveys that is missing.
    time, survey : edge attribute names, or None
    weight : edge attribute name, or None
        The weights that the fit or the count uses, which are of the `weight_type`.
    why : str
        The sentence that says why `missing` was chosen, if it was left to the graph.
    """

    missing: Missing = "random"
    fraction: float = FRACTIONS["random"]
    time: Hashable = None
    survey: Hashable = None
    weight: Hashable = None
    weight_type: WeightType | None = None
    why: str = ""


def checked_fraction(missing: Missing, fraction: float | None) -> float:
    return FRACTIONS[missing] if fraction is None else proportion(fraction, "fraction")


def has_rare_links(weight_type: WeightType | None, weights: Array) -> bool:
    """Tell whether more fieldwork is the natural question: some links were sighted just once."""
    return weight_type == "sightings" and are_counts(weights) and weights.min() == 1


def _recorded_type(G: nx.Graph, name: Hashable, weights: Array) -> WeightType | None:
    """Give the reader's guess, if it is about these weights and they still bear it out."""
    recorded: Any = G.graph.get(WEIGHT_TYPE)
    if not isinstance(recorded, str) or recorded not in WEIGHT_TYPES:
        return None
    if recorded in ("sightings", "presence") and not are_counts(weights):
        return None
    is_copy = name == USUAL_WEIGHT or all(
        data.get(name) == data.get(USUAL_WEIGHT) for *_, data in G.edges(data=True)
    )
    return recorded if is_copy else None


def _warn_of_stray_fractions(name: Hashable, weights: Array) -> None:
    fractions = weights[weights % 1 > 0]
    if 0 < len(fractions) <= _FEW_FRACTIONS * len(weights):
        warn(
            f"{name!r} holds whole counts but for a few, such as {fractions[0]:g}, so the weights "
            "are fitted as log-normal. If they are counts, correct or round those; to confirm, "
            "pass weight_type='amount'."
        )


def weight_type_of(G: nx.Graph, name: Hashable, weights: Array, options: Options) -> WeightType:
    """Take the type from the options, else from the reader's guess, and else from the values."""
    if options.weight_type != "auto":
        if options.weight_type == "sightings" and (fractions := weights[weights % 1 > 0]).size:
            raise InputError(
                f"weight_type='sightings' needs whole counts, but {name!r} has {fractions[0]:g}. "
                "Round the weights, or pass weight_type='amount'."
            )
        return options.weight_type
    recorded = _recorded_type(G, name, weights)
    is_named = options.structure.weight is not None
    if is_named and options.estimator.family == "auto" and recorded != "rating":
        _warn_of_stray_fractions(name, weights)
    if recorded and not (recorded == "presence" and is_named):  # whose repeats are wanted after all
        return recorded
    best, *others = guesses(G, weights)
    is_narrow = bool(others) and best.points - others[0].points < CLEAR
    if is_narrow and options.estimator.family == "auto":
        warn(
            f"The values of {name!r} were taken for {IN_WORDS[best.weight_type]}, but could be "
            f"{IN_WORDS[others[0].weight_type]}. For that, pass "
            f"weight_type={others[0].weight_type!r}; to confirm, weight_type={best.weight_type!r}."
        )
    return best.weight_type


def _warn_if_no_sightings(name: Hashable, weights: Array, weight_type: WeightType | None) -> None:
    if weight_type in ("amount", "rating") and are_counts(weights):
        warn(
            f"{name!r} seems to hold {IN_WORDS[weight_type]}, which cannot tell how rare a "
            "link is. If they count sightings, pass weight_type='sightings'."
        )


def _why_random(name: Hashable, weight_type: WeightType | None, options: Options) -> str:
    if options.turns_weights_off:
        return "weights are turned off"
    if weight_type is None or weight_type == "presence":
        return "there are no counts of sightings"
    if weight_type == "sightings":
        return "no link was seen just once"
    return f"{name!r} holds {IN_WORDS[weight_type]}"


def ask(
    reader: GraphReader,
    options: Options,
    inherited: Network | None = None,
    *,
    missing: Missing | Literal["auto"] = "random",
    fraction: float | None = None,
    time: Hashable = None,
    takes_counts: bool = False,
) -> Question:
    """Decide the question about one network.

    The weights are those that the options name, or else those of the `inherited` stored fit.
    Failing both, the graph's own counts are looked at if rare links may be sought, or if the caller
    `takes_counts` anyway.
    """
    if not isinstance(missing, str) or missing not in ("auto", *get_args(Missing)):
        raise InputError(f"missing must be 'auto', 'random', 'rare' or 'future', not {missing!r}.")
    if missing == "future" and time is None:
        raise InputError(
            "missing='future' needs the times of the links. Name their edge attribute, as in"
            " time='year'."
        )
    name = options.structure.weight
    weight_type = None
    weights = np.empty(0)
    if name is None and inherited is not None and inherited.weights is not None:
        name = inherited.weight
        weight_type = inherited.weight_type
    is_named = name is not None
    if is_named:
        weights = reader.link_weights(name)
    elif (takes_counts or missing in ("auto", "rare")) and not options.turns_weights_off:
        name = USUAL_WEIGHT
        weights = reader.usable_weights(name)
    if len(weights) and weight_type is None:
        weight_type = weight_type_of(reader.G, name, weights, options)
    elif options.weight_type != "auto" and name is None:
        raise InputError(
            "weight_type= says what the weights are, but none are used. Name their edge "
            "attribute, as in weight='weight', or leave it out."
        )

    why = ""
    if missing == "auto" and has_rare_links(weight_type, weights):
        missing = "rare"
        why = f"Rare links were sought, as {name!r} holds counts."
    elif missing == "auto":
        missing = "random"
        why = f"Random links were sought, as {_why_random(name, weight_type, options)}."
    elif missing == "rare" and options.weight_type == "auto":
        _warn_if_no_sightings(name, weights, weight_type)
    uses_counts = weight_type == "sightings" and (takes_counts or missing == "rare")
    return Question(
        missing=missing,
        fraction=checked_fraction(missing, fraction),
        time=time,
        weight=name if is_named or uses_counts else None,
        weight_type=weight_type if is_named or uses_counts else None,
        why=why,
    )


def about_surveys(question: Question, survey: Hashable, fraction: float | None) -> Question:
    """Ask instead for the links that more surveys would find, with the same weights."""
    fraction = checked_fraction("rare", fraction)
    return replace(question, missing="rare", fraction=fraction, survey=survey)


def check_survey_question(missing: Any, time: Hashable) -> None:
    if missing not in ("auto", "rare") or time is not None:
        raise InputError(
            "With survey=, the links sought are those that more surveys would find. Leave out "
            "missing= and time=, or pool the surveys by leaving out survey=."
        )
