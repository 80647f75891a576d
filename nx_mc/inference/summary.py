"""From a sampler's run to the draws that a fit keeps, and the traits that it reports."""

from dataclasses import replace

import numpy as np

from nx_mc.density.likelihood import Likelihood, roles
from nx_mc.inference.sampling import Run
from nx_mc.model.draws import Draws
from nx_mc.model.posterior import Gaussians
from nx_mc.support.arguments import Array

_KEPT_BYTES = 3_000_000  # of a run's traits, which take 4 MB as text
_SCALE_BYTES = 8  # that each trait takes, beside one byte a draw
_LEAST_KEPT = 200  # draws of a run until convergence, whatever they take
_COUNTED = 250  # draws whose dimensions are counted
_PROBED = (40, 4000)  # draws and pairs, from which the links' information is judged


def _aligned(positions: Array) -> Array:
    """Turn each draw to agree with their mean (Procrustes), whose principal axes come first."""
    reference = positions[-1]
    for some in (positions[:: max(len(positions) // 50, 1)], positions):
        left, _, right = np.linalg.svd(some.swapaxes(1, 2) @ reference)
        turned = some @ (left @ right)
        reference = turned.mean(axis=0)
    return turned @ np.linalg.eigh(reference.T @ reference)[1][:, ::-1]


def _information(likelihood: Likelihood, draws: Draws) -> float:
    """Give the information in a typical point's pairs about a shift of their predictors."""
    pairs = likelihood.pairs
    rng = np.random.default_rng(0)
    *others, stands_for = pairs.non_links(_PROBED[1], rng)
    i, j = np.hstack([pairs.links, others])
    every = max(draws.count // _PROBED[0], 1)
    few = replace(draws, codes=draws.codes[..., ::every])
    predictors = few.predictors(i, j + roles(pairs)[-1].start)
    betas = draws.coefficients.mean(axis=1) * likelihood.design.scales
    predictors += (betas @ likelihood.design(i, j))[:, None]
    family = likelihood.family.with_shape(draws.shape.mean(axis=1))
    counts = np.append(likelihood.outcomes, np.zeros(len(others[0])))
    each = family.information(family.link_chance(predictors).astype(float), counts[:, None])
    weights = np.where(counts > 0, 1, stands_for) * pairs.trials(i, j, known=True)
    return float((1 + pairs.symmetric) * weights @ each.mean(axis=1) / np.prod(pairs.shape) ** 0.5)


def _dimensions(likelihood: Likelihood, traits: Array, information: float) -> Array:
    """Count, in each draw, the dimensions along which the links could tell nodes apart.

    With s = (2 lambda)^2 times the information, links reveal 1 - 1 / s of the variance of a trait,
    and none below the threshold s = 1 of Kesten and Stigum. A dimension counts from a half on.
    """
    covariances = []
    for points in roles(likelihood.pairs):
        x = traits[:, points, 1:] - traits[:, points, 1:].mean(axis=1, keepdims=True)
        covariances.append(x.swapaxes(1, 2) @ x / x.shape[1])
    squared_lambdas = np.linalg.eigvals(covariances[0] @ covariances[-1]).real
    return np.sum(4 * squared_lambdas * information > 2, axis=1)


def summarise(
    likelihood: Likelihood, run: Run, dim: int | None, counts_dims: bool, short: bool
) -> tuple[Draws, Gaussians]:
    """The draws; and the traits of the `dim` leading dimensions, by default the likeliest."""
    each = len(run.traits) // run.chains
    affordable = _KEPT_BYTES // run.traits[0].size - _SCALE_BYTES
    wanted = (affordable if short else max(affordable, _LEAST_KEPT)) // run.chains
    places = np.unique(np.linspace(0, each - 1, min(each, max(wanted, 4))).round().astype(int))
    kept = (each * np.arange(run.chains)[:, None] + places).ravel()
    diverging = np.unique(np.searchsorted(kept, np.flatnonzero(run.divergences)))
    traits = run.traits[kept]
    shared = run.shared[kept].T
    for sign in np.unique(run.signs):
        columns = 1 + np.flatnonzero(run.signs == sign)
        positions = traits[..., columns]
        if sign > 0:  # distances do not depend on the origin
            positions -= positions.mean(axis=1, keepdims=True)
        traits[..., columns] = _aligned(positions)
    order = np.argsort(-traits[..., 1:].mean(axis=0).var(axis=0), kind="stable")
    traits = traits[..., np.append(0, 1 + order)]
    signs = run.signs[order]
    terms = len(likelihood.pairs.terms)
    coefficients = shared[:terms] / likelihood.design.scales[:, None]
    alone = np.arange(traits.shape[1])
    about = run.chains, run.diagnostics
    draws = Draws(*Draws.coded(traits), signs, coefficients, shared[terms:], *about, {}, alone)

    dims = np.full(1, dim)
    if counts_dims:
        dims = _dimensions(
            likelihood, traits[:: max(len(traits) // _COUNTED, 1)], _information(likelihood, draws)
        )
    dim = int(np.bincount(dims).argmax()) if dim is None else dim
    chances = {k: float(share) for k, share in enumerate(np.bincount(dims) / len(dims)) if share}
    draws = replace(draws, dim_probabilities=chances, diverging=tuple(diverging.tolist()))
    return draws, leading(traits, signs, dim)


def leading(traits: Array, signs: Array, dim: int) -> Gaussians:
    """Summarise the first dimensions.

    The distance that the others add comes off the centralities.
    """
    rest = traits[..., 1 + dim :]
    centre = rest.mean(axis=1, keepdims=True)
    mirrored = centre * signs[dim:]
    lost = np.square(rest - mirrored).sum(axis=2) - np.square(centre - mirrored).sum(axis=2) / 2
    kept = traits[..., : 1 + dim].astype(float)
    kept[..., 0] -= lost
    return Gaussians(kept.mean(axis=0), kept.var(axis=0))
