"""Terms in a stored fit: recipes where they have one, small tables whole, and a signature each."""

import base64
import json
import zlib
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from nx_mc.attributes.spatial import Spatial
from nx_mc.attributes.terms import (
    Difference,
    Exceeds,
    Fitted,
    Level,
    Offset,
    Overlap,
    Product,
    Reciprocity,
    Same,
    Source,
    Target,
    Terms,
    read_term,
)
from nx_mc.model.storage.format import no_current_fit, signature_holds, signature_of
from nx_mc.network.network import Network
from nx_mc.network.pairs import encode
from nx_mc.network.terms import LinkValues, TableValues, Term
from nx_mc.support.arguments import Array, Records
from nx_mc.support.errors import InputError, StoredFitError

MOST_CELLS = 250_000  # a table of up to about 2 MB of text goes on the graph
_RECIPES = {
    recipe.__name__: recipe
    for recipe in (
        Same,
        Difference,
        Exceeds,
        Product,
        Overlap,
        Source,
        Target,
        Level,
        Reciprocity,
        Spatial,
    )
}


def _packed(values: Array) -> str:
    return base64.b64encode(zlib.compress(values.astype("<f8").tobytes())).decode()


def _unpacked(text: str) -> Array:
    raw = zlib.decompressobj().decompress(base64.b64decode(text), 8 * MOST_CELLS)
    return np.frombuffer(raw, "<f8")


def _plain(name: Any) -> Any:
    return name if isinstance(name, str | int) else str(name)


def _described(network: Network, term: Term) -> tuple[dict[str, Any], Array | None]:
    """Give what goes in the details, and the numbers to be stored, if any."""
    about: dict[str, Any] = {
        "name": _plain(term.name),
        "signature": signature_of(term.values.numbers()),
    }
    recipe = term.recipe
    if term.is_offset:
        about["offset"] = True
        recipe = recipe and recipe.term
    if type(recipe) in _RECIPES.values():
        arguments = asdict(recipe)
        if all(isinstance(value, str | int | None) for value in arguments.values()):
            return about | {"form": type(recipe).__name__, "arguments": arguments}, None
    rows, cols = network.members
    if isinstance(term.values, LinkValues) and 2 * len(term.values.codes) <= MOST_CELLS:
        form = "links"
        numbers = term.values.numbers()
    elif len(rows) * len(cols) <= MOST_CELLS:
        form = "table"
        numbers = term(rows[:, None], cols)
    else:
        return about | {"form": "absent"}, None
    return about | {"form": form, "stored": signature_of(numbers)}, numbers


def serialise(network: Network) -> tuple[list[dict[str, Any]], str | None]:
    """Give each term's entry in the details, and the text of the tables."""
    described = [_described(network, term) for term in network.terms]
    tables = [None if numbers is None else _packed(numbers) for _, numbers in described]
    return [about for about, _ in described], json.dumps(tables) if any(tables) else None


def _from_table(network: Network, about: dict[str, Any], text: str) -> Term:
    numbers = _unpacked(text)
    n = len(network.nodes)
    if not signature_holds(numbers, about["stored"]):
        raise ValueError(f"the table of the term {about['name']!r} has changed")
    values: LinkValues | TableValues
    if about["form"] == "links":
        u, v = numbers.reshape(2, -1)
        values = LinkValues(encode(u, v, n, symmetric=False), n)
    else:
        values = TableValues(numbers.reshape(network.pairs.shape), network.place)
    return Term(about["name"], None, values, np.arange(n), np.arange(n))


def _restored(
    network: Network, records: Records, about: dict[str, Any], table: Any, given: Mapping[Any, Any]
) -> Term:
    name = about["name"]
    if name in given:
        term = read_term(network, records, name, given[name])
        if not signature_holds(term.values.numbers(), about["signature"]):
            raise StoredFitError(
                f"The term {name!r} differs from the one that was fitted. Pass that one, or fit"
                " again."
            )
        return term
    if about["form"] == "absent":
        raise StoredFitError(
            f"The stored fit needs its term {name!r}, which was too large to store. Use model = "
            f"nx_mc.Model.from_graph(G, terms={{{name!r}: ...}}), and pass that model."
        )
    if about["form"] not in _RECIPES:
        return _from_table(network, about, table)
    stale = no_current_fit(
        f"The attributes behind the term {name!r} have changed, so the stored fit is stale. Fit"
        " again."
    )
    try:
        term = read_term(network, records, name, _RECIPES[about["form"]](**about["arguments"]))
    except InputError:
        raise stale from None
    if not signature_holds(term.values.numbers(), about["signature"]):
        raise stale
    return term


def restore(
    network: Network,
    records: Records,
    entries: list[dict[str, Any]],
    tables: str | None,
    given: Terms | None,
) -> tuple[Term, ...]:
    named = {_plain(name): term for name, term in (given or {}).items()}
    for name in named.keys() - {about["name"] for about in entries}:
        raise StoredFitError(f"The stored fit has no term {name!r}. Leave it out, or fit again.")
    texts = json.loads(tables) if tables else [None] * len(entries)
    found = []
    for about, text in zip(entries, texts, strict=True):
        term = _restored(network, records, about, text, named)
        if about.get("offset"):
            term = replace(term, recipe=term.recipe and Offset(term.recipe), is_offset=True)
        found.append(term)
    return tuple(found)


def as_options(
    entries: list[dict[str, Any]], tables: str | None, network: Network | None
) -> dict[Any, Any]:
    """Give the terms as `fit` takes them. A table needs the fitted `network`, or else is None."""
    texts = json.loads(tables) if tables else [None] * len(entries)
    found = {}
    for about, text in zip(entries, texts, strict=True):
        term: Any = None
        if about["form"] in _RECIPES:
            term = _RECIPES[about["form"]](**about["arguments"])
        elif network is not None and text is not None:
            term = Fitted(_from_table(network, about, text), network.index)
        found[about["name"]] = Offset(term) if about.get("offset") and term else term
    return found


def recipes_hold(network: Network, records: Records, entries: list[dict[str, Any]]) -> bool:
    """Whether the attributes that terms are made of are unchanged."""
    try:
        for about in entries:
            if about["form"] in _RECIPES:
                _restored(network, records, about, None, {})
    except StoredFitError:
        return False
    return True
