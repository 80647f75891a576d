"""What the usual headings of columns mean."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from nx_mc.files.cells import word
from nx_mc.support.weight_types import WeightType


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


def _pairs(text: str) -> list[tuple[frozenset[str], frozenset[str]]]:
    halves = (entry.split("/") for entry in text.split(","))
    return [(_words(first), _words(second)) for first, second in halves]


# Words that tell two headings for one sort of node apart: without a direction, and with one.
_PLAIN_MARKS = _pairs(
    "source/target, 1/2, a/b, u/v, i/j, x/y, one/two, first/second, left/right, 0/1, bait/prey,"
    "focal/partner"
)
_ARC_MARKS = _pairs(
    "from/to, src source/dst dest destination tgt trg, sender/receiver recipient, ego/alter,"
    "origin orig/destination dest, citing/cited, follower/followee followed, winner/loser,"
    "actor/recipient receiver, caller/callee, exporter/importer, head/tail, subject/object,"
    "parent/child, regulator tf/target, pre/post,"
    "name pupil student respondent/friend nomination nominee choice pick advisor"
)
_FOOD_MARKS = _pairs("prey resource res/predator consumer con pred")  # as the columns are ordered
_TWO_SETS = _pairs(
    "plant flower planta plante pflanze/pollinator poll visitor insect bee bird animal frugivore"
    " disperser herbivore fungus fungi butterfly hummingbird ant polinizador pollinisateur,"
    "host/parasite parasitoid pathogen virus symbiont flea vector, lower/higher,"
    "drug compound chemical ligand/target protein gene disease receptor, gene/disease,"
    "user customer reader/item movie film product book song artist track business,"
    "author/paper article, actor/film movie, student/course,"
    "person member woman director/event group club board company"
)
_MUTUAL = _words(  # partners whose links have no direction
    "interactor protein prot gene drug partner author coauthor interactant uniprot symbol"
)
_RELATION = _words("relation relationship interaction type predicate tie layer sign effect")
_PLACES = _words("site island plot locality location station transect habitat sample quadrat")
_LOOSE_SETS = [
    (_PLACES, _words("species taxon otu")),
    (_words("host plant flower"), _words("species taxon")),
]

_NAME = _words("name symbol label species sp spp taxon binomial")
_ID = _words("id code key number no nr accession identifier uid")
_DESCRIPTION = _words(
    "type kind class category family order genus phylum kingdom guild sex stage role status rank"
    " note notes comment comments remark remarks description reference ref citation doi url db"
    " database method evidence observer collector organism synonyms alias aliases path tags"
)
_CONTEXT = _PLACES | _words(
    "survey round census session replicate rep treatment block season country region study"
    " network web layer wave trial campaign"
)
_EXTENT = _words("mass height length width size area diameter cover z")  # which may be of a link
_MEASUREMENT = (_EXTENT - {"z"}) | _words(
    "temperature temp depth elevation altitude lat latitude lon long lng longitude age ph humidity"
    " wind rain rainfall precipitation salinity cloud clouds pvalue pval fdr effort easting"
    " northing"
)
_INDEX = re.compile(r"|index|idx|level 0|unnamed 0|row|x|(edge |row |record )?id|no|nr|rownames")
_PRESENCE = re.compile(
    r"(is |has )?(presence( absence)?|present|pa|occurrence|occurs?|occupancy|observed|detected|"
    r"detection|found|seen|interacts?|link(ed)?|edge|exists?|binds?|binding|bound|connected|"
    r"visited|infected|eats|label|y|outcome|response|truth|ground truth|active|positive|hit)"
)
# A weight's rank: where there are several, the highest is taken.
_WEIGHTS = {
    4: _words("weight w wt gewicht peso poids"),
    3: _words(
        "count n freq frequency visit visitation interaction rating num times anzahl besuche"
        " nombre visite visita cantidad frecuencia frequenz conteo"
    ),
    2: _words(
        "value val strength flow amount score intensity number individual record observation"
        " contact call message email trip passenger vote quantity qty volume similarity affinity"
        " confidence correlation probability rate"
    ),
    1: _words("abundance total"),
}
# What a weight of such a name means. Units come first, as in "number of minutes".
_WEIGHT_TYPES: dict[WeightType, frozenset[str]] = {
    "amount": _words(
        "mg g kg gram milligram kilogram tonne ton ml litre liter km mile metre meter second sec"
        " minute min hour dollar usd eur euro gbp cent percent mass biomass amount volume flow"
        " price cost revenue sale duration distance length capacity cover similarity affinity"
        " confidence correlation probability rate intensity"
    ),
    "rating": _words("rating star grade likert rank bewertung"),
    "sightings": _words(
        "count n freq frequency visit visitation num number times individual record observation"
        " sighting contact call message email anzahl besuche nombre visite visita frecuencia"
        " frequenz conteo"
    ),
}
_TIME_PARTS = {
    "year": _words("year yr yyyy jahr année annee año ano anno"),
    "month": _words("month mon mo monat mois mes mese"),
    "day of year": _words("doy yday julian jday"),
    "day": _words("day dd tag jour día dia giorno"),
    "week": _words("week wk woche semaine semana"),
    "hour": _words("hour hr stunde heure hora"),
    "minute": _words("minute"),
}
_TIME = _words(
    "time timestamp stamp date datetime when t ts epoch unixtime created updated datum fecha zeit"
    " timestep"
)
_SUMMARY = re.compile(
    r"(grand |row |col |column )?(totals?|totaux|sums?|summe|suma|somme|gesamt|mean|average|"
    r"richness|frequency|freq|degree)( \w+){0,3}|(\w+ ){0,2}(abundances?|effort|totals?|sampled|"
    r"examined|sample size)|(num|number|no|nr) \D+|n (of .*|hosts?|samples?|visits|individuals)"
)
_GLUED = re.compile(r"(user|item|movie|node|gene|product|source|target|from|to)(id|name)\b")


@dataclass(frozen=True)
class Heading:
    """`words` are in lower case, and `stems` has them in the singular too."""

    words: tuple[str, ...]
    stems: frozenset[str]

    @property
    def text(self) -> str:
        return " ".join(self.words)

    @property
    def is_name(self) -> bool:
        return bool(self.stems & _NAME)

    @property
    def is_id(self) -> bool:
        return bool(self.stems & _ID) and not self.text.startswith(("n", "total"))

    @property
    def is_index(self) -> bool:
        return bool(_INDEX.fullmatch(self.text))

    @property
    def is_description(self) -> bool:
        return bool(self.stems & _DESCRIPTION) and not self.stems & {"species", "sp"}

    @property
    def is_context(self) -> bool:
        return bool(self.stems & _CONTEXT)

    @property
    def is_relation(self) -> bool:
        return bool(self.stems & _RELATION)

    @property
    def is_mutual(self) -> bool:
        return bool(self.stems & _MUTUAL)

    @property
    def series(self) -> tuple[str, ...] | None:
        """Give the words before a last number or letter, which V1, V2 and V3 have in common."""
        *stem, last = self.words or ("",)
        return tuple(stem) if last.isdigit() or (stem and len(last) == 1) else None

    @property
    def is_measurement(self) -> bool:
        return bool(self.stems & _MEASUREMENT) or self.text in ("p", "p value", "x", "y", "z")

    @property
    def is_extent(self) -> bool:
        return bool(self.stems & _EXTENT) or self.text == "x"

    @property
    def is_presence(self) -> bool:
        return bool(_PRESENCE.fullmatch(self.text))

    @property
    def weight_rank(self) -> float:
        """0 if it names no weight. One that has other words too ranks lower."""
        rank = max((rank for rank, stems in _WEIGHTS.items() if self.stems & stems), default=0)
        if (
            not rank
            or self.is_measurement
            or self.is_description
            or self.stems & (_ID - {"number", "no", "nr"})
        ):
            return 0
        if self.is_context and not self.stems & {"per"}:
            return 0
        if self.stems & {"combined", "total", "overall"}:
            return rank + 0.5
        known = frozenset().union(*_WEIGHTS.values(), ("of", "no", "nr", "edge", "link"))
        return max(rank - 0.75 * min(sum(not _stems([w]) & known for w in self.words), 2), 0.25)

    @property
    def time_part(self) -> str | None:
        """ "year", "month" and so on; "time" for a whole one; None if it names no time."""
        if self.weight_rank > 1 or self.stems & {"per", "duration", "spent", "handling"}:
            return None
        if self.text in ("day of year", "day of the year"):
            return "day of year"
        if _TIME & set(self.words) or self.words[1:][-1:] in (("at",), ("on",)):
            return "time"
        return next((part for part, words in _TIME_PARTS.items() if words & set(self.words)), None)

    @property
    def is_known(self) -> bool:
        """Whether it names something other than a node."""
        roles = self.weight_rank, self.time_part, self.is_presence, self.is_measurement
        return any(roles) or self.is_description or self.is_context or self.is_id


def _stems(words: Any) -> frozenset[str]:
    return frozenset([*words, *(word[:-1] for word in words if len(word) > 3 and word[-1] == "s")])


@lru_cache(maxsize=4096)
def _parsed(text: str) -> Heading:
    words = tuple(re.findall(r"\d+|[^\d ]+", _GLUED.sub(r"\1 \2", text)))
    return Heading(words, _stems(words))


def heading(cell: Any) -> Heading:
    return _parsed(word(str(cell)[:200]))


def weight_type_named(cell: Any) -> WeightType | None:
    """Tell what weights mean by the name of their column, if it says so."""
    stems = heading(cell).stems
    if "per" in stems:  # "visits per hour" are sightings if they are whole, so the values decide
        return None
    return next((name for name, words in _WEIGHT_TYPES.items() if stems & words), None)


def _marked(a: Heading, b: Heading, marks: list[tuple[frozenset[str], frozenset[str]]]) -> bool:
    """Whether the two differ just in such words, the first having the first."""
    if len(a.words) != len(b.words):
        return False
    differences = [(x, y) for x, y in zip(a.words, b.words, strict=True) if x != y]
    if len(differences) != 1:
        return False
    x, y = differences[0]
    if len(x) > 3 and x[:-1] == y[:-1] and x[-1] + y[-1] == "ab":  # as in ENTITYA and ENTITYB
        x, y = "a", "b"
    return any(_stems([x]) & first and _stems([y]) & second for first, second in marks)


@dataclass(frozen=True)
class Ends:
    """What two headings say: `sort` is "plain", "arcs" or "sides", and `strength` how clearly.

    They are `turned` if the second is the source.
    """

    sort: str
    strength: float
    turned: bool = False


def name_food_web(a: Heading, b: Heading) -> bool:
    return _marked(a, b, _FOOD_MARKS) or _marked(b, a, _FOOD_MARKS)


def as_ends(a: Heading, b: Heading) -> Ends | None:
    """Read what two headings, in the order of their columns, say of being the ends of links."""
    if name_food_web(a, b):
        return Ends("arcs", 5)
    for sort, marks in (("plain", _PLAIN_MARKS), ("arcs", _ARC_MARKS)):
        if _marked(a, b, marks) or _marked(b, a, marks):
            return Ends(sort, 4, not _marked(a, b, marks))
    for strength, sets in ((6, _TWO_SETS), (3, _LOOSE_SETS)):
        for first, second in sets:
            for x, y in ((a, b), (b, a)):
                if x.stems & first and y.stems & second and not x.stems & second:
                    return Ends("sides", strength)
    return None


def is_summary(cell: Any) -> bool:
    """Whether a row or column of this name describes the nodes, instead of being one."""
    return bool(_SUMMARY.fullmatch(word(cell)))
