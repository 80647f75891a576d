"""The columns of a list that describe the nodes of one end, such as a plant's height."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import networkx as nx

from nx_mc.files.headings import as_ends
from nx_mc.files.links import Links
from nx_mc.files.profiles import Profile
from nx_mc.files.request import Request, some
from nx_mc.files.roles import Roles
from nx_mc.support.arguments import Array

_UNLIKELY = 2.0  # a surprise, as minus the log of a chance, from which a column is a trait
_RESERVED = ("bipartite",)


@dataclass(frozen=True)
class _Trait:
    """A node attribute, with the column and the end (0 or 1) of each of its sources."""

    name: Any
    sources: list[tuple[Profile, int]]


def _constant_values(
    nodes: list[Array], columns: list[list[Any]]
) -> dict[int, Any] | tuple[Any, ...]:
    """Give each node's value, or else a node with two of its values."""
    values: dict[int, Any] = {}
    for numbers, cells in zip(nodes, columns, strict=True):
        for node, value in zip(numbers.tolist(), cells, strict=True):
            known = None if value is None else values.setdefault(node, value)
            if known is not value and str(known) != str(value):
                return node, known, value
    return values


def _likelier_ends(column: Profile, ends: tuple[Profile, Profile], is_given: bool) -> list[int]:
    """List the ends that a column may describe, the likelier first."""
    merits = []
    for side, end in enumerate(ends):
        own_words = end.heading.stems - ends[1 - side].heading.stems
        is_named_after = bool(column.heading.stems & own_words) or column in end.parts
        surprise = column.surprise_if_trait_of(end)
        least = 0 if column.heading.is_measurement else _UNLIKELY
        if is_given or surprise > least or (is_named_after and not column.heading.weight_rank):
            merits.append((is_named_after, surprise, side))
    return [side for *_, side in sorted(merits, reverse=True)]


def _twins(columns: list[Profile], ends: tuple[Profile, Profile]) -> Iterator[_Trait]:
    """Pair columns such as "age 1" and "age 2", which describe the two ends in one set of nodes."""
    marks = [set(end.heading.words) - set(other.heading.words) for end, other in (ends, ends[::-1])]
    for a in (column for column in columns if marks[0] & set(column.heading.words)):
        for b in (column for column in columns if marks[1] & set(column.heading.words)):
            common = [word for word in a.heading.words if word in b.heading.words]
            if a is not b and common and as_ends(a.heading, b.heading):
                yield _Trait("_".join(common), [(a, 0), (b, 1)])


def _candidates(roles: Roles, has_sides: bool) -> Iterator[list[_Trait]]:
    """List, for each column or pair of columns, the traits that it may hold."""
    ends = roles.ends.source, roles.ends.target
    columns = [*roles.unused, *ends[0].parts, *ends[1].parts]
    columns = [c for c in dict.fromkeys(columns) if c.type != "empty" and c.name not in _RESERVED]
    for twins in _twins(columns, ends) if roles.named and not has_sides else ():
        if all(column in columns for column, _ in twins.sources):
            columns = [column for column in columns if column not in dict(twins.sources)]
            yield [twins]
    for column in columns:
        is_given = column in roles.traits
        if is_given or (len(column.counts) > 1 and not column.labels_rows):
            sides = _likelier_ends(column, ends, is_given)
            yield [_Trait(column.name, [(column, side)]) for side in sides]


def attach_traits(
    G: nx.Graph, links: Links, values: dict[Profile, list[Any]], roles: Roles, request: Request
) -> list[Profile]:
    """Make node attributes of the columns that are constant for each node, and list those."""
    used = []
    names = []
    for readings in _candidates(roles, links.top is not None):
        conflict = None
        for trait in readings:
            found = _constant_values(
                [(links.u, links.v)[side] for _, side in trait.sources],
                [values[column] for column, _ in trait.sources],
            )
            if isinstance(found, dict):
                by_node = {links.nodes[number]: value for number, value in found.items()}
                nx.set_node_attributes(G, by_node, trait.name)
                used += [column for column, _ in trait.sources]
                names.append(trait.name)
                break
            conflict = conflict or found
        else:
            if conflict and readings[0].sources[0][0] in roles.traits:
                node, *both = conflict
                raise request.error(
                    f"{request.option('attributes')} names {readings[0].sources[0][0].name!r}, but "
                    f"that describes neither end: {links.nodes[node]!r} has {some(both)}. Correct "
                    "it, or leave it out to keep it with the links."
                )
    if names:
        request.notes.append(f"Node attributes: {some(names, 4)}.")
    return used
