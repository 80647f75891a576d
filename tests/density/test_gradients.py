"""The compiled densities beside plain NumPy and SciPy, and beside numerical gradients."""

import networkx as nx
import numpy as np
import pytest
from scipy import special, stats
from scipy.optimize import approx_fprime

import nx_mc
from nx_mc.density import exact, joint, sampled
from nx_mc.density.likelihood import in_lanes, point_count, roles, sign_lanes
from nx_mc.density.posterior import Posterior
from nx_mc.density.prior import OPTIONAL, Prior
from nx_mc.families import Bernoulli, NegativeBinomial, Poisson
from nx_mc.inference.ascent import Ascent
from nx_mc.inference.schedule import Schedule
from nx_mc.study.resolving import read_study
from nx_mc.support.lanes import aligned
from tests.graphs import candidates, example

CASES = {
    "links": (Bernoulli(), []),
    "terms": (Bernoulli(), [0.3, -0.2]),
    "poisson": (Poisson(), [0.3, -0.2]),
    "negative binomial": (NegativeBinomial(), [0.3, -0.2, 0.4]),
}


class Case:
    """Pairs with every sort of exclusion, and random parameters."""

    def __init__(self, kind, name, size=20, dim=2):
        G = example(kind, size)
        group = {node: f"g{k}" for node, k in nx.greedy_color(G.to_undirected()).items()}
        nx.set_node_attributes(G, group, "group")
        nx.set_edge_attributes(G, {(u, v): 1 + u * v % 5 for u, v in G.edges}, "count")
        free = [(u, v) for u, v in candidates(G) if group[u] != group[v]]
        options = {"groups": "group", "forbidden": free[:2], "unknown": free[2:4]}
        self.family, shared = CASES[name]
        self.shared = np.array(shared)
        if shared:
            options["terms"] = {"a": nx_mc.Difference("niche"), "b": nx_mc.Source("size")}
        options["weight"] = "count" if self.family.counts else None
        self.pairs = read_study(G, options).network.pairs
        cells = [*G.edges(data="count"), *((u, v, 0) for u, v in free[4:])]
        self.u, v, self.y = np.array(cells).T
        self.v = v + size * (kind == "directed")
        self.exact = exact.ExactLikelihood(self.pairs, self.family, map)
        self.terms = self.exact.design(self.u, v % size).astype(float)
        self.signs = np.resize([1, -1] if kind == "undirected" else [1], dim)
        shape = point_count(self.pairs), 1 + dim
        self.traits = np.random.default_rng(0).normal(0, dim**-0.5, shape)

    def loss(self, traits, shared):
        a, b = traits[self.u], traits[self.v]
        e = a[:, 0] + b[:, 0] - np.square(a[:, 1:] - self.signs * b[:, 1:]).sum(axis=1)
        e += shared[: len(self.terms)] @ self.terms
        if isinstance(self.family, NegativeBinomial):
            r = np.exp(shared[2])
            return -stats.nbinom.logpmf(self.y, r, r / (r + np.exp(e))).sum()
        if self.family.counts:
            return -stats.poisson.logpmf(self.y, np.exp(e)).sum()
        return -special.log_expit(np.where(self.y > 0, e, -e)).sum()

    def by(self, likelihood):
        """The loss, and its gradients in the traits and the shared parameters, in one row."""
        traits = in_lanes(self.traits[None])
        gradient = aligned(*traits.shape)
        loss, in_shared = likelihood(traits, sign_lanes(self.signs), self.shared, True, gradient)
        return np.concatenate([loss, gradient[0, :, : self.traits.shape[1]].ravel(), in_shared[0]])


@pytest.fixture(params=CASES)
def case(kind, request):
    return Case(kind, request.param)


def assert_exact(case):
    def by_scipy(flat):
        size = case.traits.size
        return case.loss(flat[:size].reshape(case.traits.shape), flat[size:])

    found, at = case.by(case.exact), np.append(case.traits, case.shared)
    assert found[0] == pytest.approx(by_scipy(at), rel=1e-5)
    np.testing.assert_allclose(found[1:], approx_fprime(at, by_scipy, 1e-6), atol=2e-3)


def assert_unbiased(case):
    likelihood = sampled.SampledLikelihood(case.pairs, case.family, map, np.random.default_rng(0))
    likelihood.partners = 32
    draws = np.array([case.by(likelihood) for _ in range(400)])
    error = draws.std(axis=0) / len(draws) ** 0.5
    assert error.max() > 0
    assert np.all(np.abs(draws.mean(axis=0) - case.by(case.exact)) <= 4.5 * error + 2e-3)


def test_value_and_gradient(case):
    assert_exact(case)


def test_the_sampled_likelihood_is_unbiased(case):
    assert_unbiased(case)


def test_several_tasks_and_more_dimensions_than_lanes(kind, monkeypatch):
    monkeypatch.setattr(exact, "_TASK_PAIRS", 100)
    monkeypatch.setattr(sampled, "_TASK_CELLS", 2500)
    case = Case(kind, "terms", size=40, dim=17)
    assert_exact(case)
    assert_unbiased(case)


def reference_posterior(case, posterior, features, position):
    """Minus the log posterior, from the formulas that head `density/joint.py`."""
    depth, stride = 1 + len(case.signs), case.exact.stride
    u = posterior.traits_of(position)
    first = depth * (stride + 2 * len(features))
    a = position[depth * stride : first].reshape(len(features), 2, depth)
    rest = position[first : first + len(posterior.joint.centres)]
    hyper = rest[: joint.HYPER_ROWS * depth].reshape(-1, depth)
    sets, y = roles(case.pairs), u.T.copy()
    for role, F in features.items():
        y[sets[role]] += np.exp(hyper[joint.GAIN + role]) * (F @ a[role])
    if case.pairs.kind == "directed":
        rho = np.tanh(hyper[joint.RHO])
        y[sets[1]] = rho * y[sets[0]] + np.sqrt(1 - rho**2) * y[sets[1]]
    scales = np.exp(hyper[joint.SCALE, 1:])
    x = y[:, 1:] * scales
    squares = np.square(x).sum(axis=1)
    centrality = squares + hyper[joint.INTERCEPT, 0]
    for role, points in enumerate(sets):
        centrality[points] += np.exp(hyper[joint.HEIGHT_SD, role]) * y[points, 0]
        centrality[points] -= (1 - hyper[joint.GAMMA, role]) * (squares[points] - scales @ scales)
    shared = np.roll(rest[hyper.size :], -1)[: len(case.shared)]
    offsets, widths = rest - posterior.joint.centres, posterior.joint.widths
    exponential = stats.expon.logpdf(np.exp(offsets), scale=np.abs(widths)) + offsets
    prior = np.where(widths < 0, exponential, stats.norm.logpdf(offsets, scale=np.abs(widths)))
    standard = (np.square(u).sum() + np.square(a).sum()) / 2
    return case.loss(np.column_stack([centrality, x]), shared) + standard - prior.sum()


@pytest.mark.parametrize("described", [False, True])
def test_the_joint_posterior(case, described):
    rng = np.random.default_rng(2)
    features = {
        role: rng.normal(size=(20, 2)) for role, _ in enumerate(roles(case.pairs)) if described
    }
    posterior = Posterior(case.exact, case.signs, features)
    free, values, references = posterior.free, [], []

    def by_numpy(entries):
        position = np.zeros(len(free))
        position[free] = entries
        return reference_posterior(case, posterior, features, position)

    for _ in range(2):
        position, gradient = aligned(2, len(free))
        position[free] = rng.normal(0, 0.3, free.sum())
        values.append(joint.potential(posterior.joint, position, posterior.scratch(), 1, gradient))
        references.append(by_numpy(position[free]))
    assert np.diff(values) == pytest.approx(np.diff(references), abs=0.01, rel=1e-5)
    numerical = approx_fprime(position[free].astype(float), by_numpy, 1e-6)
    np.testing.assert_allclose(gradient[free], numerical, atol=5e-3, rtol=1e-3)


class Flat(exact.ExactLikelihood):
    def _sums(self, traits, signs, shared, with_loss, gradient):
        return np.zeros((len(traits), 1 + len(shared)))


@pytest.mark.parametrize("correlated", [False, True])
def test_a_step_follows_the_gradient_of_the_divergence(kind, correlated):
    study = read_study(example(kind, 12), {"covariates": ["size", "niche"] * correlated})
    likelihood, rng = Flat(study.network.pairs, Bernoulli(), map), np.random.default_rng(1)
    prior = Prior.build(likelihood, [OPTIONAL] * 2, study.bases)
    assert bool(prior.correlated) == correlated
    traits = np.zeros((point_count(likelihood.pairs), 3))
    ascent = Ascent(likelihood, prior, traits, np.ones(2), Schedule(1), rng, int)
    at = rng.normal(0, 0.5, ascent.posterior.shape)

    def divergence(posterior):
        ascent.posterior[:] = posterior
        return ascent.step(1, 0.0, np.zeros(3), False)[1]

    divergence(at)
    gradient = ascent._buffers.first[..., :3].copy()
    for direction in rng.normal(size=(8, *at.shape)):
        slope = (divergence(at + 0.005 * direction) - divergence(at - 0.005 * direction)) / 0.01
        assert np.sum(gradient * direction) == pytest.approx(slope, abs=0.05, rel=0.01)
