"""Node attributes as users have them, read into numbers, categories and vectors."""

import re
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
from scipy import sparse

from nx_mc.support.arguments import Array, Node, Records, attribute_name, unknown_attribute
from nx_mc.support.errors import InputError
from nx_mc.support.pickling import Plain
from nx_mc.support.values import days, is_missing

_NUMBER = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf(inity)?)", re.IGNORECASE)
_BADLY_WRITTEN = re.compile(r"[+-]?[.,]?\d[\d.,'\s]*(e[+-]?\d+)?%?", re.IGNORECASE)
_WORD = re.compile(r"\w+")
_LEAST_TEXTS = 8  # different ones; fewer are categories, however long
_TRUTH = {"true": 1.0, "false": 0.0}


def category(value: Any) -> str:
    """Give one spelling for values that differ only in case or outer spaces."""
    return str(value).strip().casefold()


@dataclass(frozen=True, eq=False)
class Numbers(Plain):
    name: Any
    values: Array

    @property
    def missing(self) -> Array:
        return np.isnan(self.values)

    def columns(self, known: Array, contrasts: bool) -> tuple[list[Any], Array]:
        """Names and values, NaN where missing. See `Categories` for the arguments."""
        return [self.name], self.values[:, None]


@dataclass(frozen=True, eq=False)
class Categories(Plain):
    name: Any
    codes: Array  # -1 where missing
    levels: list[str]

    @property
    def missing(self) -> Array:
        return self.codes < 0

    def columns(self, known: Array, contrasts: bool) -> tuple[list[Any], Array]:
        """An indicator per level seen in the `known` rows; with `contrasts`, but for the first."""
        seen = np.setdiff1d(self.codes[known], [-1])
        kept = seen[1:] if contrasts and len(seen) > 1 else seen
        values = (self.codes[:, None] == kept).astype(float)
        values[~np.isin(self.codes, seen)] = np.nan
        return [f"{self.name}[{self.levels[code]}]" for code in kept], values


@dataclass(frozen=True, eq=False)
class Vectors(Plain):
    name: Any
    values: sparse.csr_array
    missing: Array
    keys: Sequence[Any]
    is_text: bool = False  # the keys are the words of sentences

    @cached_property
    def places(self) -> dict[Any, int]:
        return {key: place for place, key in enumerate(self.keys)}

    def columns(self, known: Array, contrasts: bool) -> tuple[list[Any], Array]:
        values = self.values.toarray()
        values[self.missing] = np.nan
        return [f"{self.name}[{key}]" for key in self.keys], values


Covariate: TypeAlias = Numbers | Categories | Vectors


def _bad(node: Node, name: Any, value: Any, problem: str) -> InputError:
    shown = repr(value) if len(repr(value)) < 80 else repr(value)[:76] + " ..."
    return InputError(f"Node {node!r} has {shown} as its {name!r}, {problem}")


def _scalar(node: Node, name: Any, value: Any) -> float | None:
    """The number that a value spells, or None if it is a word."""
    if isinstance(value, str):
        text = value.strip().replace("\N{MINUS SIGN}", "-")
        if not _NUMBER.fullmatch(text):
            if _BADLY_WRITTEN.fullmatch(text):
                raise _bad(node, name, value, "which is ambiguous. Write numbers like 1234.5.")
            return _TRUTH.get(text.casefold())
        number = float(text)
    elif isinstance(value, Real | Decimal | np.bool_) or (
        isinstance(value, np.ndarray) and not value.ndim
    ):
        number = float(value)
    else:
        return None
    if np.isinf(number):
        raise _bad(node, name, value, "which is not finite. Correct it, or use None for missing.")
    return number


def _is_vector(value: Any) -> bool:
    return isinstance(value, list | tuple | Mapping | Set) or getattr(value, "ndim", 0) > 0


def _vectors(name: Any, nodes: list[Node], values: list[Any], missing: Array) -> Vectors:
    keys: dict[Any, int] = {}
    shapes: set[int | None] = set()  # lengths, or None for keyed values such as word counts
    rows = [(np.empty(0, dtype=int), np.empty(0))] * len(nodes)
    for row in np.flatnonzero(~missing):
        node = nodes[row]
        value = values[row]
        if not _is_vector(value):
            raise _bad(node, name, value, "but other nodes have vectors. Give it one too.")
        if isinstance(value, Set):
            value = dict.fromkeys(sorted(value, key=repr), 1)
        try:
            if isinstance(value, Mapping):
                data = np.array(list(value.values()), dtype=float)
                rows[row] = np.array([keys.setdefault(k, len(keys)) for k in value], int), data
            else:
                data = np.ravel(value.toarray() if sparse.issparse(value) else value).astype(float)
                rows[row] = np.flatnonzero(data), data[data != 0]
        except (TypeError, ValueError):
            advice = "which is not a vector of numbers. For words, use a set or a dict of counts."
            raise _bad(node, name, value, advice) from None
        shapes.add(None if isinstance(value, Mapping) else len(data))
        if len(shapes) > 1:
            raise _bad(node, name, value, "whose length differs from other nodes'. Use one length.")
        if np.isinf(data).any():
            raise _bad(node, name, value, "which is not finite. Correct it.")
        if np.isnan(data).any():
            missing[row] = True
            rows[row] = (np.empty(0, dtype=int), np.empty(0))
    width = shapes.pop() or len(keys)
    indices, entries = map(np.concatenate, zip(*rows, strict=True))
    starts = np.cumsum([0, *(len(row[0]) for row in rows)])
    matrix = sparse.csr_array((entries, indices, starts), shape=(len(nodes), width))
    return Vectors(name, matrix, missing, list(keys) or range(width))


def _words(text: Any) -> set[str]:
    return set(_WORD.findall(str(text).casefold()))


def _are_sentences(values: list[Any]) -> bool:
    """Tell text from categories: its values are long, or have several words and seldom recur."""
    if not all(isinstance(value, str) for value in values):
        return False
    distinct = set(map(category, values))
    length = float(np.mean([len(text.split()) for text in distinct]))
    are_unique = len(distinct) > 0.8 * len(values)
    return len(distinct) >= _LEAST_TEXTS and length >= (1.5 if are_unique else 4)


def read_covariate(records: Records, name: Any, sentences: bool = False) -> Covariate:
    """With `sentences`, text is read as sets of words."""
    name = attribute_name(name, "This")
    nodes = list(records)
    values = [data.get(name) for data in records.values()]
    missing = np.array([is_missing(value) for value in values])
    if missing.all():
        if any(name in data for data in records.values()):
            raise InputError(f"The attribute {name!r} is missing on all these nodes. Leave it out.")
        raise unknown_attribute(records.values(), name)
    if any(map(_is_vector, values)):
        return _vectors(name, nodes, values, missing)
    present = np.flatnonzero(~missing).tolist()
    if sentences and _are_sentences([values[row] for row in present]):
        return replace(_vectors(name, nodes, list(map(_words, values)), missing), is_text=True)
    plain = set(map(type, values)) <= {int, float, bool, type(None)}
    times = {} if plain else {row: days(values[row]) for row in present}
    if dated := [row for row, time in times.items() if time is not None]:
        for row in (row for row, time in times.items() if time is None):
            advice = (
                f"but node {nodes[dated[0]]!r} has {values[dated[0]]!r}. Use dates only, or none."
            )
            raise _bad(nodes[row], name, values[row], advice)
        return Numbers(name, np.array([times.get(row, np.nan) for row in range(len(nodes))]))
    numbers = {row: _scalar(nodes[row], name, values[row]) for row in present}
    words = [row for row, number in numbers.items() if number is None]
    if not words:
        return Numbers(name, np.array([numbers.get(row, np.nan) for row in range(len(nodes))]))
    figures = [r for r, n in numbers.items() if n is not None and category(values[r]) not in _TRUTH]
    if figures:
        odd, usual = (side[0] for side in sorted([words, figures], key=len))
        advice = (
            f"but node {nodes[usual]!r} has {values[usual]!r}. Use numbers only or words only, "
            "and None for a missing value."
        )
        raise _bad(nodes[odd], name, values[odd], advice)
    spellings = {category(values[row]): str(values[row]).strip() for row in reversed(present)}
    number = {level: code for code, level in enumerate(sorted(spellings))}
    codes = np.full(len(nodes), -1)
    codes[present] = [number[category(values[row])] for row in present]
    return Categories(name, codes, [spellings[level] for level in number])


def _more_vectors(old: Vectors, nodes: list[Node], values: list[Any], missing: Array) -> Vectors:
    """Entries that no fitted node has can say nothing, and are dropped."""
    if old.is_text:
        values = [value if _is_vector(value) else _words(value) for value in values]
    new = sparse.csr_array((len(nodes), len(old.keys)))
    if not missing.all():
        read = _vectors(old.name, nodes, values, missing)
        if isinstance(old.keys, range) != isinstance(read.keys, range) and len(read.keys):
            first = int(missing.argmin())
            raise _bad(nodes[first], old.name, values[first], "unlike the fitted nodes' values.")
        if isinstance(old.keys, range) and read.keys != old.keys:
            first = int(missing.argmin())
            advice = f"but the fitted nodes have {len(old.keys)} numbers. Use one length."
            raise _bad(nodes[first], old.name, values[first], advice)
        columns = np.array([old.places.get(key, -1) for key in read.keys], np.int64)
        entries = read.values.tocoo()
        kept = columns[entries.col] >= 0
        cells = entries.row[kept], columns[entries.col[kept]]
        new = sparse.csr_array((entries.data[kept], cells), new.shape)
    stacked = sparse.csr_array(sparse.vstack([old.values, new], format="csr"))
    return replace(old, values=stacked, missing=np.append(old.missing, missing))


def extended(old: Covariate, records: Records) -> Covariate:
    """Add new nodes' values, which must be of the same sort as those of the fitted nodes."""
    nodes = list(records)
    values = [data.get(old.name) for data in records.values()]
    missing = np.array([is_missing(value) for value in values])
    if isinstance(old, Vectors):
        return _more_vectors(old, nodes, values, missing)
    present = np.flatnonzero(~missing).tolist()
    if isinstance(old, Numbers):
        numbers = np.full(len(nodes), np.nan)
        for row in present:
            number = days(values[row])
            number = _scalar(nodes[row], old.name, values[row]) if number is None else number
            if number is None:
                raise _bad(nodes[row], old.name, values[row], "but the fitted nodes have numbers.")
            numbers[row] = number
        return replace(old, values=np.append(old.values, numbers))
    levels = list(old.levels)
    number_of = {category(level): code for code, level in enumerate(levels)}
    codes = np.full(len(nodes), -1)
    for row in present:
        if _is_vector(values[row]) or type(values[row]) in (int, float):
            raise _bad(nodes[row], old.name, values[row], "but the fitted nodes have words.")
        codes[row] = number_of.setdefault(category(values[row]), len(levels))
        if codes[row] == len(levels):
            levels.append(str(values[row]).strip())
    return Categories(old.name, np.append(old.codes, codes), levels)


def read_numbers(records: Records, name: Any, use: str) -> Array:
    """An attribute that must be one number a node; NaN where missing."""
    covariate = read_covariate(records, attribute_name(name, use.capitalize()))
    if not isinstance(covariate, Numbers):
        node = list(records)[int(np.argmin(covariate.missing))]
        raise _bad(node, name, records[node][name], f"but {use} must be a number.")
    return covariate.values


def attribute_names(names: Any) -> list[Any]:
    """List one name or many. A set is sorted, as its order changes between processes."""
    if names is None:
        return []
    if isinstance(names, str) or not isinstance(names, Iterable):
        return [names]
    listed = sorted(names, key=repr) if isinstance(names, set | frozenset) else list(names)
    return list(dict.fromkeys(attribute_name(name, "covariates") for name in listed))


def design(covariates: Sequence[Covariate], size: int, known: Array) -> tuple[list[Any], Array]:
    """The terms and matrix of a regression with an intercept, for all `size` rows."""
    names: list[Any] = ["intercept"]
    blocks = [np.ones((size, 1))]
    for covariate in covariates:
        if isinstance(covariate, Vectors) and len(covariate.keys) >= len(known):
            raise InputError(
                f"The covariate {covariate.name!r} has {len(covariate.keys)} entries, too many for "
                f"a regression on {len(known)} nodes. Shorten it, or use the default forecaster."
            )
        terms, values = covariate.columns(known, contrasts=True)
        names += terms
        blocks.append(values)
    if "intercept" in names[1:]:
        raise InputError("A covariate cannot be called 'intercept'. Rename the attribute.")
    return names, np.hstack(blocks)
