"""A methods paragraph from what an analysis did, and all that it takes to do it again."""

import hashlib
import platform
from collections.abc import Iterator, Mapping
from importlib.metadata import version
from typing import Any

from nx_mc import __version__
from nx_mc.evaluation.goodness import GoodnessOfFit
from nx_mc.prediction.stacking.stacked import Stacked, stack_of
from nx_mc.reporting import references as works
from nx_mc.reporting.analysis import Analysis
from nx_mc.reporting.findings import hiding_in_words, network_in_words
from nx_mc.reporting.references import Reference
from nx_mc.support.tables import counted, shortened
from nx_mc.surveys.result import pooled_stack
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
        parts = (
            self._model(),
            self._estimator(),
            self._tests(),
            self._list(),
            self._metrics(),
            self._checks(),
        )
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
            if not draws.have_settled:
                yield "The sampler had not settled."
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
            "The list of missing links rests on a separate, variational fit of the model "
            f"{self._cite(works.VARIATIONAL)}. A stacked learner {self._cite(works.STACKING)} "
            f"combined its log odds with the local structure of the network{beside}."
        )
        pooled = self.analysis.missing.stacked
        stack = stack_of(pooled if isinstance(pooled, Stacked) else pooled_stack(pooled))
        also = ", and then corrected on links hidden from this one" if stack.learners else ""
        yield f"That learner was trained on other networks, both real and simulated{also}."
        if self.analysis.surveys:
            yield (
                "Its scores were combined with how often each pair's ends were present together, "
                "by slopes learnt from other studies."
            )
        yield finder.sentence
        if finder.unseen.basis != "share":
            yield f"That extrapolation follows the log series {self._cite(works.RICHNESS)}."
        if finder.unseen.coverage is not None:
            yield (
                f"We also give Chao's estimate of all links {self._cite(works.SINGLETONS)} and the "
                f"sample coverage {self._cite(works.COVERAGE)}."
            )

    def _metrics(self) -> Iterator[str]:
        analysis = self.analysis
        if not isinstance(analysis.metrics, str):
            sources = {"nodf": works.NESTEDNESS, "h2": works.SPECIALISATION}
            names = [record["metric"] for record in analysis.metrics.records]
            cited = [sources[name] for name in names if name in sources]
            yield (
                f"Metrics{f' {self._cite(*cited)}' if cited else ''} are medians over "
                f"{analysis.metrics.samples} networks completed with a draw of the missing links."
            )
        if not isinstance(analysis.spurious, str):
            yield "Doubtful links were ranked by a learner trained on planted false links."
        if isinstance(analysis.rewiring, list):
            yield (
                "The dissimilarity of each two surveys was split into turnover and rewiring "
                f"{self._cite(works.DISSIMILARITY)}. Rewiring was tested by Monte Carlo exchanges "
                "of records between the two that keep each node's totals, with p-values adjusted "
                "by Benjamini and Hochberg's method."
            )

    def _tests(self) -> Iterator[str]:
        analysis = self.analysis
        explained = analysis.explained
        if analysis.model.coefficients:
            yield "Each pair covariate was judged by a Wald test."
        if not isinstance(explained, TraitRegressions):
            return
        correlations = analysis.request.informing.get("correlation", ())
        names = ", ".join([*map(str, analysis.covariates), *map(repr, correlations)])
        if explained.uncertain:
            how = (
                f"allowing for their uncertainty by plausible values {self._cite(works.PLAUSIBLE)}"
            )
        else:
            how = "as if they were known"
        yield f"Traits were regressed on {names}, {how}."
        if analysis.state.form.active:
            yield (
                "Each attribute's share of the matching traits was tested by an F test on their "
                f"estimates, with corrected degrees of freedom {self._cite(works.SPHERICITY)}."
            )
        pooled = ", pooled by Rubin's rules" if explained.uncertain else ""
        yield (
            f"Slopes on centrality were tested by t tests{pooled}. The p-values of all attributes "
            "were adjusted by Holm's method."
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
                f"The fit was checked by its rank among {analysis.check.samples} networks drawn "
                f"from it, and by randomised quantile residuals {self._cite(works.RESIDUALS)}."
            )
