"""The options of `fit`, which other functions take too.

A new option is declared in `ModelOptions` and gets its default from a field of the same name, in
`Structure`, `Estimator` or `Options`. The signature of `fit` and the command follow from those.
"""

from collections.abc import Hashable, Mapping
from dataclasses import MISSING, dataclass, fields, replace
from numbers import Number
from typing import Any, Literal, TypedDict

from nx_mc.attributes.correlation import Correlation, Correlations, correlation_list
from nx_mc.attributes.covariates import attribute_names
from nx_mc.attributes.terms import Offset, Terms
from nx_mc.inference.estimator import Estimator
from nx_mc.inference.schedule import Effort
from nx_mc.model.storage import PREFIX
from nx_mc.network.pair_lists import PairList
from nx_mc.network.structure import Groups, Structure
from nx_mc.network.variant import Kind
from nx_mc.support.arguments import Names, Nodes, Seed
from nx_mc.support.errors import InputError
from nx_mc.support.weight_types import WeightType, check_weight_type


class ModelOptions(TypedDict, total=False):
    """The options that no function names as an argument of its own, but `dim`."""

    method: Literal["bayes", "mcmc", "ml"]
    penalty: float | None
    kind: Kind | None
    top_nodes: Nodes | None
    groups: Groups | None
    forbidden: PairList | None
    unknown: PairList | None
    self_loops: bool | None
    store: bool
    prefix: str
    sampled: bool | None
    terms: Terms | None
    weight: Hashable
    weight_type: WeightType | Literal["auto"]
    effort: Effort
    family: str
    offset: Any
    opposites: bool
    chains: int
    draws: int | None


class _Dim(TypedDict, total=False):
    dim: int | Literal["auto"]


class _Threads(TypedDict, total=False):
    n_jobs: int | None


class _Running(_Threads, total=False):
    seed: Seed
    progress: bool | None


class _Attributes(TypedDict, total=False):
    covariates: Names
    correlation: Correlations


class KeywordOptions(ModelOptions, _Running, _Attributes):
    """Every option of `fit` but `dim`, which may also be given by position."""


class FitOptions(KeywordOptions, _Dim):
    """Every option of `fit`, which describes them."""


class LinkOptions(ModelOptions, _Dim, _Running):
    """The options of a function that names its own covariates and correlations."""


class ThreadOptions(ModelOptions, _Dim, _Threads):
    """The options of a function that also has its own `seed` and `progress`."""


class UnseededOptions(ModelOptions, _Dim):
    """The options of a function that also has its own `n_jobs`."""


_NEUTRAL = {"prefix", "store", "n_jobs", "progress"}  # these do not shape a fit


def _with_offset(terms: Any, offset: Any) -> Any:
    if offset is None or not isinstance(terms, Mapping | None):
        return terms
    if "offset" in (terms or {}):
        raise InputError("A term cannot be called 'offset' beside offset=. Rename it.")
    return {**(terms or {}), "offset": Offset(offset)}


def _is_default(name: str, value: Any) -> bool:
    if name == "weight":  # None says "no weights", as it does in NetworkX
        return False
    if name in ("covariates", "correlation"):
        return value is None or (isinstance(value, tuple | list) and not value)
    is_simple = value is None or isinstance(value, str | Number)
    return is_simple and value == DEFAULTS[name]


@dataclass(frozen=True)
class Options:
    """The checked options of one call, sorted by what they are about.

    `given` names those that the caller set to something other than their default.
    """

    structure: Structure
    estimator: Estimator
    covariates: list[Any]
    correlations: list[Correlation]
    given: frozenset[str]
    terms: Terms | None = None
    prefix: str = PREFIX
    weight_type: WeightType | Literal["auto"] = "auto"

    def __post_init__(self) -> None:
        check_weight_type(self.weight_type)
        beyond_links = {
            "covariates": self.covariates,
            "correlation": self.correlations,
            "terms": self.terms is not None and len(self.terms),
            "weight": self.structure.weight is not None,
        }
        for name, is_used in beyond_links.items():
            if is_used and self.estimator.method == "ml":
                raise InputError(
                    f"{name}= needs method='bayes', the default, or 'mcmc': method='ml' is the "
                    "paper's estimator, which sees bare links only."
                )

    @classmethod
    def read(cls, options: "Mapping[str, Any] | Options") -> "Options":
        """Check a call's keywords. Options that were read already are passed through."""
        if isinstance(options, Options):
            return options
        if options.get("store"):
            raise InputError("This function never changes the graph. Call fit(G) to store traits.")
        for name in options:
            if name not in DEFAULTS:
                known = ", ".join(DEFAULTS)
                raise InputError(f"{name!r} is not an option of fit. Those are {known}.")
        values = dict(options)
        if values.get("weight") is False:
            values["weight"] = None
        values["terms"] = _with_offset(options.get("terms"), options.get("offset"))

        def fields_of(kind: Any) -> dict[str, Any]:
            return {
                field.name: values[field.name] for field in fields(kind) if field.name in values
            }

        parts: dict[str, Any] = {
            "structure": Structure(**fields_of(Structure)),
            "estimator": Estimator(**fields_of(Estimator)),
            "covariates": attribute_names(options.get("covariates")),
            "correlations": correlation_list(options.get("correlation")),
            "given": frozenset(name for name in options if not _is_default(name, options[name])),
        }
        return cls(**fields_of(cls) | parts)

    @property
    def shaping(self) -> frozenset[str]:
        """The names of the given options that shape a fit."""
        return self.given - _NEUTRAL

    @property
    def turns_weights_off(self) -> bool:
        return "weight" in self.given and self.structure.weight is None

    @property
    def informing(self) -> dict[str, Any]:
        """The options that name node attributes, as keywords."""
        both = {"covariates": self.covariates, "correlation": self.correlations}
        return {name: value for name, value in both.items() if value}

    def with_weight(self, weight: Hashable, weight_type: WeightType) -> "Options":
        structure = replace(self.structure, weight=weight)
        given = self.given | {"weight"}
        return replace(self, structure=structure, weight_type=weight_type, given=given)

    def with_estimator(self, **changes: Any) -> "Options":
        return replace(self, estimator=replace(self.estimator, **changes))

    def keywords(self) -> dict[str, Any]:
        """List the given options that a result keeps: all but those that its network holds."""
        values = vars(self.estimator) | self.informing | {"weight_type": self.weight_type}
        values["weight"] = self.structure.weight
        return {name: values[name] for name in sorted(self.given) if name in values}


def _defaults() -> dict[str, Any]:
    found = {"store": True, "offset": None, "covariates": (), "correlation": None}
    for kind in (Structure, Estimator, Options):
        found |= {f.name: f.default for f in fields(kind) if f.default is not MISSING}
    return {name: found[name] for name in FitOptions.__annotations__}


DEFAULTS = _defaults()
