"""What a printed `Model` says."""

from typing import TYPE_CHECKING

import numpy as np
from scipy.special import ndtr

from nx_mc.attributes.terms import layout_of
from nx_mc.model.state import State
from nx_mc.network.spectrum import opposites_attract
from nx_mc.network.terms import EndValues
from nx_mc.support.tables import Table, counted

if TYPE_CHECKING:
    from nx_mc.model.model import Model

_NAMED_CHANCE = 0.05  # of a dimension
UNRELATED = (
    "The tests take the nodes as unrelated. If an attribute is inherited, or varies by place, it "
    "can seem to matter by chance: pass the tree or the coordinates as correlation=."
)


def _estimator(model: "Model", state: State) -> str:
    draws = state.draws
    penalty = state.estimation.penalty
    if model.method == "ml":
        return f"maximum likelihood, penalty {penalty:g}" if penalty else "maximum likelihood"
    if draws is None:
        return "variational Bayes"
    start = "variational Bayes, then " if model.method == "bayes" else ""
    return f"{start}Hamiltonian Monte Carlo, {counted(draws.chains, 'chain')}"


def _facts(model: "Model", state: State) -> dict[str, str]:
    network = state.network
    rows, cols = network.pairs.shape
    facts = {
        "nodes": f"{rows:,} + {cols:,}" if model.kind == "bipartite" else f"{rows:,}",
        "links": f"{len(network.pairs.links[0]):,} ({model.expected_links:,.1f} expected)",
        "family": model.family,
        "estimator": _estimator(model, state),
        "converged": "yes" if model.converged else "no",
    }
    if diagnostics := model.diagnostics:
        text = "R-hat {r_hat:.3f}, {ess:.0f} effective draws, {divergences} divergences"
        facts["slowest quantity"] = text.format(**diagnostics)
    if len(chances := model.dim_probabilities or {}) > 1:
        named = (f"{dim} ({p:.0%})" for dim, p in chances.items() if p >= _NAMED_CHANCE)
        facts["dimensions"] = ", ".join(named)
    facts |= {
        "lambdas": ", ".join(f"{value:.3g}" for value in model.lambdas) or "none",
        "deltas": ", ".join(f"{value:.3g}" for value in model.deltas),
        "intercept": f"{model.intercept:.3g}",
        "log-likelihood": f"{model.log_likelihood:,.2f}, of {state.family.outcome}",
        "in-sample AUC": f"{model.auc:.4f}",
        "true positive rate": f"{model.true_positive_rate:.4f} at cut-off {model.cutoff:.3g}",
    }
    if network.weights is not None:
        facts["weights"] = str(state.family)
    if state.estimation.informed_by:
        facts["informed by"] = ", ".join(state.estimation.informed_by)
    for name, value in model.coefficients.items():
        error = model.std_errors[name]
        p_value = 2 * ndtr(-abs(value) / error)
        facts[f"term {name}"] = f"{value:.3g} (standard error {error:.2g}, p = {p_value:.2g})"
    shares = (f"{name} {share:.0%}" for name, share in model.decomposition.items())
    return facts | {"explained deviance": ", ".join(shares)}


def _has_unguarded_terms(state: State) -> bool:
    """Tell whether some term is of node attributes, in a fit that knows of no tree or map."""
    terms = state.network.terms
    names = state.estimation.informed_by
    is_informed = any(name.startswith(("Phylogenetic", "Spatial", "Similarity")) for name in names)
    of_attributes = any(isinstance(t.values, EndValues) and not t.is_offset for t in terms)
    return of_attributes and not is_informed and not any(map(layout_of, terms))


def _notes(model: "Model", state: State, sampled_statistics: bool) -> list[str]:
    estimation = state.estimation
    active = state.form.active
    others = " or ".join(map(str, estimation.other_dims))
    like_only = bool(np.all(state.signs > 0))
    notes = {
        f"The data do not settle the dimension: {others} would do about as well. Check that your "
        "conclusions hold with dim= set to that.": bool(others),
        "The likelihood has no maximum (perfect separation): the traits were kept finite, but "
        "their scale means little. Pass penalty=0.25.": estimation.separated,
        f"From dimension {active + 1} on, lambda has shrunk to nothing: the links do not support "
        "those traits, so do not interpret them.": active < model.dim,
        "Unlike nodes also link here, which this model cannot say. Try opposites=True.": (
            like_only and opposites_attract(state.network.pairs)
        ),
        UNRELATED: _has_unguarded_terms(state),
        "Intervals are approximate: they take the traits as independent.": model.method == "bayes"
        and state.draws is None,
        "The fit sampled the non-links.": estimation.sampled,
        "The statistics are estimated from sampled non-links.": sampled_statistics,
    }
    cautions = [state.draws.caution if state.draws else "", *estimation.cautions]
    return [*filter(None, cautions), *(note for note, holds in notes.items() if holds)]


def summary_of(model: "Model", state: State, sampled_statistics: bool) -> Table:
    return Table(
        f"Matching-centrality model: {model.kind}, {counted(model.dim, 'matching dimension')}",
        [{"quantity": name, "value": value} for name, value in _facts(model, state).items()],
        _notes(model, state, sampled_statistics),
    )
