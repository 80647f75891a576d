"""What the usual headings of columns mean. All are spelt as `cells.word` gives them."""

import re
from collections.abc import Sequence
from itertools import product
from typing import Any

from nx_mc.files.cells import word

_ONE_SET = [
    "source/target", "u/v", "i/j", "node1/node2", "node 1/node 2", "v1/v2", "id1/id2", "id 1/id 2",
    "node a/node b", "from node/to node",
]  # fmt: skip
_ONE_WAY = [
    "from/to", "src/dst", "src/dest", "sender/receiver", "sender/recipient", "ego/alter",
    "origin/destination", "source/destination", "citing/cited", "follower/followee",
    "winner/loser", "actor/recipient", "prey/predator", "resource/consumer",
]  # fmt: skip
_TWO_SETS = [
    "plant flower/pollinator visitor insect bee bird animal frugivore disperser herbivore fungus",
    "host/parasite parasitoid pathogen virus",
    "lower/higher",
    "drug compound/target protein gene disease",
    "user customer/item movie film product book song artist",
    "author/paper article",
    "actor/film movie",
    "person member woman/event group club board",
    "site island plot/species taxon",
]
_SUFFIX = re.compile(r" ?(id|name|code|label)$| (species|sp|taxon)$")
_WEIGHT = re.compile(
    r"(total |n |no |num |number )?(of )?(weights?|w|wt|counts?|n|freq|frequency|visits?|value|"
    r"strength|abundance|interactions?|ratings?|number|times|flow|amount)( count)?"
)
_TIME = re.compile(r"(\w+ )?(time|times ?stamp|date|datetime|year|day|when)|t|ts|week|month")
_INDEX = re.compile(r"|index|level 0|unnamed 0|row|x|id|edge id|no|nr")
_SUMMARY = re.compile(
    r"(grand |row |col |column )?(totals?|totaux|sums?|summe|suma|somme|gesamt|mean|average|"
    r"richness|frequency|freq|degree)( \w+){0,3}|(\w+ ){0,2}(abundances?|effort|totals?|sampled|"
    r"examined|sample size)|(num|number|no|nr|n) (of .*|hosts?|samples?|visits|individuals)"
)


def _stem(cell: Any) -> str:
    text = word(cell)
    return re.sub(r"(?<=[a-z]{3}[^se])s$|(?<=[a-z]{2}[^i]e)s$", "", _SUFFIX.sub("", text) or text)


def named_pair(header: Sequence[Any]) -> tuple[tuple[int, int], str] | None:
    """The columns that hold the ends of links, and whether they are "plain", "arcs" or "sides"."""
    stems = list(map(_stem, header))
    for sort, listed in (("plain", _ONE_SET), ("arcs", _ONE_WAY), ("sides", _TWO_SETS)):
        for entry in listed:
            halves = [half.split() if sort == "sides" else [half] for half in entry.split("/")]
            for a, b in product(*halves):
                if a in stems and b in stems:
                    ends = stems.index(a), stems.index(b)
                    as_listed = sort == "sides" or a in ("prey", "resource")
                    return (
                        (min(ends), max(ends)) if as_listed else ends
                    ), "arcs" if a == "from node" else sort
    return None


def are_alike(a: Any, b: Any) -> bool:
    """Whether two headings name one sort of node, as "gene_a" and "gene_b" do."""
    first, second = (re.sub(r" ?\d+$| [a-z]$", "", word(cell)) for cell in (a, b))
    return first == second and word(a) != word(b)


def is_weight(cell: Any) -> bool:
    return bool(_WEIGHT.fullmatch(word(cell)))


def is_time(cell: Any) -> bool:
    return bool(_TIME.fullmatch(word(cell)))


def is_index(cell: Any) -> bool:
    return bool(_INDEX.fullmatch(word(cell)))


def is_summary(cell: Any) -> bool:
    """Whether a row or column of this name describes the nodes, instead of being one."""
    return bool(_SUMMARY.fullmatch(word(cell)))
