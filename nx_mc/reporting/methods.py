"""A methods paragraph from what an analysis did, and all that it takes to do it again."""

import hashlib
import platform
from collections.abc import Iterator, Mapping
from importlib.metadata import version
from typing import Any

from nx_mc import __version__
from nx_mc.evaluation.goodness import GoodnessOfFit
from nx_mc.reporting import references as works
from nx_mc.reporting.analysis import Analysis
from nx_mc.reporting.findings import hiding_in_words, network_in_words
from nx_mc.reporting.references import Reference
from nx_mc.support.tables import counted, shortened
from nx_mc.traits.regression import TraitRegressions

_LIBRARIES = "networkx", "numpy", "scipy", "numba", "scikit-learn"
_FAMILIES = {
    "bernoulli": "the presence or absence of links, with a logit link",
    "poisson": "Poisson counts, with a log link",
    "negative_binomial": "negative binomial counts, with a log link",
    "lognormal": "the presence of links, with a logit link, and their log-normal weights",
}
_LONGEST_ARGUMENT = 2000


def _argument(value: Any) -> str:
    if isinstance(value, Mapping) and len(value) <= 100:
        return "{" + ", ".join(f"{name!r}: {_argument(item)}" for name, item in value.items()) + "}"
    if isinstance(value, list) and len(value) <= 100:
        return f"[{', '.join(map(_argument, value))}]"
    if type(value).__module__.startswith("nx_mc."):
        return shortened(f"nx_mc.{value!r}", _LONGEST_ARGUMENT)
    plain = value is None or isinstance(value, str | int | float | list | tuple | set)
    return shortened(repr(value), _LONGEST_ARGUMENT) if plain else f"<a {type(value).__name__}>"


def call_in_python(path: str, given: Mapping[str, Any]) -> str:
    options = (f", {name}={_argument(value)}" for name, value in given.items())
    return f"nx_mc.report(G, {path!r}{''.join(options)})"


def versions() -> dict[str, str]:
    found = {"nx_mc": __version__, "Python": platform.python_version()}
    return found | {name: version(name) for name in _LIBRARIES}


def links_digest(analysis: Analysis) -> str:
    """Digest the sorted lines of two names and a weight, with tabs between."""
    network = analysis.state.network
    rows = zip(
        *network.ends(*network.pairs.links), network.pairs.link_weights.tolist(), strict=True
    )
    order = sorted if network.pairs.symmetric else list
    lines = ("\t".join([*order([str(u), str(v)]), f"{w:.15g}\n"]) for u, v, w in rows)  # type: ignore[operator]
    return hashlib.sha256("".join(sorted(lines)).encode("utf-8", "replace")).hexdigest()


class Methods:
    """`cited` lists the works in the order that the `paragraph` names them."""

    def __init__(self, analysis: Analysis) -> None:
        self.analysis = analysis
        self.cited: list[Reference] = []
        parts = self._model(), self._estimator(), self._list(), self._checks()
        self.paragraph = " ".join(sentence for part in parts for sentence in part)

    def _cite(self, *references: Reference) -> str:
        self.cited += references
        return f"({'; '.join(work.short for work in references)})"

    def _model(self) -> Iterator[str]:
        model = self.analysis.model
        network = self.analysis.state.network
        yield network_in_words(self.analysis)
        yield (
            f"We fitted the {model.kind} matching-centrality model {self._cite(works.MODEL)} to "
            f"{_FAMILIES[model.family]}, using nx_mc {__version__}."
        )
        if self.analysis.surveys:
            yield (
                "Traits were shared by all surveys, and a pair counted only where both ends "
                "occurred."
            )
        if names := ", ".join(map(str, model.coefficients)):
            yield f"The model had these pair covariates: {names}."
        if (
            any(term.is_offset for term in network.terms)
            or "offset" in self.analysis.request.fit_options
        ):
            yield "Effort entered as an offset."
        if network.groups is not None or network.forbidden.size or network.unknown.size:
            yield "Pairs that could not link or were not examined were left out."

    def _estimator(self) -> Iterator[str]:
        model = self.analysis.model
        draws = self.analysis.state.draws
        dims = counted(model.dim, "matching dimension")
        if model.method == "ml":
            penalty = self.analysis.state.estimation.penalty
            penalised = f", with a penalty of {penalty:g}" if penalty else ""
            yield f"Traits in {dims} were estimated by maximum likelihood{penalised}."
        elif draws is None:
            yield (
                f"The posterior, with {dims}, was approximated by variational Bayes "
                f"{self._cite(works.VARIATIONAL)}."
            )
        else:
            worst = "R-hat was at most {r_hat:.3f}, with at least {ess:.0f} effective draws".format(
                **draws.diagnostics
            )
            yield (
                f"The posterior was sampled by {counted(draws.chains, 'chain')} of Hamiltonian "
                f"Monte Carlo {self._cite(works.HAMILTONIAN)}; {worst} {self._cite(works.R_HAT)}."
            )
            fixed = len(draws.signs) == model.dim
            yield (
                f"We fixed {dims}."
                if fixed
                else f"It averages over the dimension; we report the likeliest, {dims}."
            )

    def _list(self) -> Iterator[str]:
        finder = self.analysis.finder
        informing = self.analysis.request.informing
        names = [
            *map(str, informing.get("covariates", ())),
            *map(repr, informing.get("correlation", ())),
        ]
        beside = f", informed by {', '.join(names)}" if names else ""
        yield (
            "Missing links were ranked by a learner stacked on the model and on the local "
            f"structure {self._cite(works.STACKING)}{beside}."
        )
        yield finder.sentence
        if finder.unseen.basis in ("counts", "surveys"):
            yield (
                "That extrapolation follows the log series "
                f"{self._cite(works.RICHNESS, works.SINGLETONS)}."
            )

    def _checks(self) -> Iterator[str]:
        analysis = self.analysis
        if not isinstance(analysis.comparison, str):
            splits = 1 + max(record["repeat"] for record in analysis.comparison.records)
            yield (
                f"Predictions were tested on {counted(splits, 'split')} in which "
                f"{hiding_in_words(analysis)}."
            )
        if isinstance(analysis.check, GoodnessOfFit):
            yield (
                f"The fit was checked against {analysis.check.samples} networks drawn from it, and "
                f"by randomised quantile residuals {self._cite(works.RESIDUALS)}."
            )
        if isinstance(analysis.explained, TraitRegressions):
            names = [
                *map(str, analysis.covariates),
                *map(repr, analysis.request.informing.get("correlation", ())),
            ]
            how = "as if they were known"
            if analysis.explained.uncertain:
                how = (
                    "allowing for their uncertainty by plausible values "
                    f"{self._cite(works.PLAUSIBLE)}"
                )
            yield (
                f"Traits were regressed on {', '.join(names)}, {how}; p-values were adjusted "
                "by Holm's method."
            )
