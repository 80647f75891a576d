"""The options of `fit`, as other functions take them. A new option is added here."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, fields
from typing import Any, Literal, TypedDict

from nx_mc.attributes.correlation import Correlation, Correlations, correlation_list
from nx_mc.attributes.covariates import attribute_names
from nx_mc.attributes.terms import Offset, Terms
from nx_mc.inference.estimator import Estimator
from nx_mc.inference.schedule import Effort
from nx_mc.model.storage import PREFIX
from nx_mc.network.pair_lists import PairList
from nx_mc.network.reading import Groups, Structure
from nx_mc.network.variant import Kind
from nx_mc.support.arguments import Names, Nodes, Seed
from nx_mc.support.errors import InputError


class ModelOptions(TypedDict, total=False):
    """The options that no function names as an argument of its own."""

    dim: int | Literal["auto"]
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
    effort: Effort
    family: str
    offset: Any
    opposites: bool
    chains: int
    draws: int | None


class ThreadOptions(ModelOptions, total=False):
    """With `n_jobs`."""

    n_jobs: int | None


class LinkOptions(ThreadOptions, total=False):
    """With `seed` and `progress` too."""

    seed: Seed
    progress: bool | None


class FitOptions(LinkOptions, total=False):
    """Every option of `fit`, which describes them."""

    covariates: Names
    correlation: Correlations


_NEUTRAL = {"prefix", "store", "n_jobs", "progress"}  # these do not shape a fit


def _with_offset(terms: Any, offset: Any) -> Any:
    if offset is None or not isinstance(terms, Mapping | None):
        return terms
    if "offset" in (terms or {}):
        raise InputError("A term cannot be called 'offset' beside offset=. Rename it.")
    return {**(terms or {}), "offset": Offset(offset)}


@dataclass(frozen=True)
class Options:
    """Checked options, sorted by what they are about."""

    structure: Structure
    estimator: Estimator
    prefix: str
    ask_for_new_fit: bool
    terms: Terms | None
    covariates: list[Any]
    correlations: list[Correlation]

    @classmethod
    def read(cls, options: Mapping[str, Any]) -> "Options":
        if options.get("store"):
            raise InputError("This function never changes the graph. Call fit(G) to store traits.")
        known = FitOptions.__annotations__
        for name in options:
            if name not in known:
                raise InputError(f"{name!r} is not an option of fit. Those are {', '.join(known)}.")

        def part(kind: Any) -> Any:
            return kind(**{f.name: options[f.name] for f in fields(kind) if f.name in options})

        read = cls(
            part(Structure),
            part(Estimator),
            options.get("prefix", PREFIX),
            not options.keys() <= _NEUTRAL,
            _with_offset(options.get("terms"), options.get("offset")),
            attribute_names(options.get("covariates")),
            correlation_list(options.get("correlation")),
        )
        bayesian = {
            "covariates": read.covariates,
            "correlation": read.correlations,
            "terms": read.terms is not None and len(read.terms),
            "weight": read.structure.weight is not None,
        }
        for name, given in bayesian.items():
            if given and read.estimator.method == "ml":
                raise InputError(
                    f"{name}= needs method='bayes', the default, or 'mcmc': method='ml' is the "
                    "paper's estimator, which sees bare links only."
                )
        return read
