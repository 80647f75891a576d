"""Reading the attributes of an `Overlap`: sets, profiles or intervals."""

from collections.abc import Hashable, Mapping, Set
from numbers import Real
from typing import Any

import numpy as np

from nx_mc.attributes.covariates import category, read_numbers
from nx_mc.network.network import Network
from nx_mc.network.overlaps import OverlapValues
from nx_mc.support.arguments import Array, Records, unknown_attribute
from nx_mc.support.errors import InputError
from nx_mc.support.values import days, is_missing

_SEPARATORS = str.maketrans(";|", ",,")


def _as_collection(value: Any) -> Any:
    """A file holds a set as text, such as "May; June"."""
    if isinstance(value, str):
        return {part for part in value.translate(_SEPARATORS).split(",") if part.strip()}
    return value.tolist() if isinstance(value, np.ndarray) else value


def _interval(value: Any) -> tuple[float, float] | None:
    if not isinstance(value, list | tuple) or len(value) != 2:
        return None
    start, end = (float(x) if isinstance(x, Real) else days(x) for x in value)
    return None if start is None or end is None or start > end else (start, end)


def _profiles(values: list[Any]) -> list[Mapping[Any, float]]:
    """Lists of numbers of one length are profiles by place. Any other collection is a set."""
    are_lists = all(
        isinstance(x, list | tuple) and all(isinstance(y, Real) for y in x) for x in values
    )
    by_place = are_lists and len(set(map(len, values))) == 1
    found = []
    for value in values:
        if by_place or isinstance(value, Mapping):
            found.append(dict(enumerate(value)) if by_place else value)
        elif isinstance(value, Set | list | tuple | range):
            found.append(dict.fromkeys(map(category, value), 1.0))
        else:
            raise InputError(
                f"Overlap needs sets, lists of numbers or (start, end) pairs, not {value!r}."
            )
    return found


def overlap_values(
    network: Network, records: Records, names: tuple[Hashable, Hashable]
) -> OverlapValues:
    """`names` are the source's attribute and the target's, or else every node's start and end."""
    for name in names:
        if not any(name in data for data in records.values()):
            raise unknown_attribute(records.values(), name)
    everyone = [data.get(name) for data in records.values() for name in names]
    is_scalar = (isinstance(x, Real) or days(x) is not None for x in everyone if not is_missing(x))
    if names[0] != names[1] and all(is_scalar):
        ends = np.column_stack([read_numbers(records, name, "a start or an end") for name in names])
        if (ends[:, 0] > ends[:, 1]).any():
            raise InputError(f"Some node's {names[0]!r} lies after its {names[1]!r}. Swap them.")
        return OverlapValues(True, ends, ends)
    if network.kind == "undirected" and names[0] != names[1]:
        raise InputError("An undirected link has no source and target. Give Overlap one name.")
    data = list(records.values())
    cells = [
        (role, node, _as_collection(data[node][name]))
        for role, name in enumerate(names)
        for node in network.members[role].tolist()
        if not is_missing(data[node].get(name)) or data[node].get(name) == set()
    ]
    roles, nodes, values = map(list, zip(*cells, strict=True)) if cells else ([], [], [])
    if set(roles) != {0, 1}:
        raise InputError(
            f"Overlap reads {names[0]!r} of the sources and {names[1]!r} of the targets."
        )
    rows: Any = list(map(_interval, values))
    are_intervals = None not in rows
    if not are_intervals:
        profiles = _profiles(values)
        keys = sorted({key for profile in profiles for key in profile}, key=repr)
        rows = [[profile.get(key, 0) for key in keys] or [0] for profile in profiles]
    table: Array = np.zeros((2, len(data), len(rows[0])))
    for role, members in enumerate(network.members):
        table[role, members] = np.nan
    table[roles, nodes] = rows
    return OverlapValues(are_intervals, *table)
