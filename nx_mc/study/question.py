"""Which missing links are sought, where the user leaves that to the graph."""

from collections.abc import Hashable, Mapping
from typing import Any

import networkx as nx

from nx_mc.network.arcs import GraphReader
from nx_mc.study.inherited import inputs_of
from nx_mc.study.options import Options
from nx_mc.study.reading import current_fit, read_study
from nx_mc.study.study import Study
from nx_mc.support.errors import InputError


def sought(
    G: nx.Graph, missing: Any, time: Hashable, fit_options: Mapping[str, Any]
) -> tuple[Study, str]:
    """The study of the links that `missing` names; and why those, if it is "auto"."""
    if missing not in ("auto", "random", "rare", "future"):
        raise InputError(f"missing must be 'auto', 'random', 'rare' or 'future', not {missing!r}.")
    reader = GraphReader(G)
    given = Options.read(fit_options)
    found = None if given.ask_for_new_fit else current_fit(reader, given.prefix, needed=True)
    stored = found.state(G) if found else None
    named = stored.network.weight if stored else fit_options.get("weight")
    name = "weight" if named is None else named
    counts = reader.counts(name) if missing in ("auto", "rare") else None
    why = ""
    if missing == "auto" and counts is not None and counts.min() == 1:
        missing, why = "rare", f"Rare links were sought, as {name!r} holds counts."
    elif missing == "auto":
        lacking = "there are no whole counts" if counts is None else "no link was seen just once"
        missing, why = "random", f"Random links were sought, as {lacking}."

    options = dict(fit_options)
    if missing == "rare" and counts is not None and named is None and options.get("method") != "ml":
        options["weight"] = name
    plain = stored and stored.estimation.method != "ml" and not stored.estimation.informed_by
    if stored is not None and not (plain and options.keys() == fit_options.keys()):
        options = inputs_of(stored, G) | options | {"method": "bayes"}
    return read_study(reader, options, missing=missing, time=time), why
