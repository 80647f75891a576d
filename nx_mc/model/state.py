"""Everything a fit leaves behind, which is exactly what is stored on a graph."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from nx_mc.families import Bernoulli, Family, LogNormal, NegativeBinomial
from nx_mc.families.family import LinkWeights
from nx_mc.model.draws import Draws
from nx_mc.model.form import Form, Previous, constrain
from nx_mc.model.posterior import Gaussians, average_probability, log_mean_rate
from nx_mc.network.network import Network
from nx_mc.network.pairs import SOURCES, TARGETS, Pairs
from nx_mc.support.arguments import Array, Node
from nx_mc.support.batches import cuts
from nx_mc.support.pickling import Plain

_DRAWN_CELLS = 2**16  # pairs times draws at a time, to stay in cache
_FEW_DRAWS = 100
_MATCHING_ROUNDS = 4
_ROUNDED_POINTS = 100_000  # with more, standard deviations keep three digits, to store compactly


@dataclass(frozen=True)
class Estimation(Plain):
    """How the traits were found. The defaults stand in for fields that older fits lack."""

    method: str
    converged: bool
    penalty: float = 0.0
    separated: bool = False  # the likelihood had no maximum
    sampled: bool = False
    informed_by: tuple[str, ...] = ()  # the attributes behind the prior
    other_dims: tuple[int, ...] = ()  # that the data support about as well
    widening: float = 0.0  # how far intervals allow for traits that move together
    first_links: int = 0  # the number of links when it was last fitted afresh
    cautions: tuple[str, ...] = ()  # about the coefficients


@dataclass(frozen=True, eq=False)
class Effects(Plain):
    """The coefficients of the terms, in the user's units.

    `centres` are the terms' means over the links.
    """

    coefficients: Array
    std_errors: Array
    centres: Array

    @property
    def at_centres(self) -> float:
        return float(self.coefficients @ self.centres)


@dataclass(frozen=True, eq=False)
class State(Plain):
    """Constrained `traits` and free-axis `sds` are given for the sources, then the targets.

    Trait arrays are (nodes, 1 + dim): centrality in column 0, then the matching traits.
    """

    network: Network
    form: Form
    traits: tuple[Array, Array]
    sds: tuple[Array, Array]
    estimation: Estimation
    effects: Effects | None = None
    family: Family = Bernoulli()  # noqa: RUF009 (it is frozen)
    draws: Draws | None = None  # where the posterior was sampled; all chances then come from these

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Releases 0.1 and 0.2 kept a family's parameters here, and cached values too."""
        if state.get("dispersion") is not None:
            state["family"] = NegativeBinomial(state["dispersion"])
        if state.get("sizes") is not None:
            state["family"] = LogNormal(state["sizes"])
        vars(self).update((f.name, state[f.name]) for f in fields(self) if f.name in state)

    @classmethod
    def from_points(
        cls,
        network: Network,
        points: Gaussians,
        estimation: Estimation,
        effects: Effects | None,
        family: Family,
        signs: Array,
        draws: Draws | None,
        previous: Previous | None = None,
    ) -> "State":
        """Make a state of the likelihood's posterior: sources, then targets, with centred terms.

        If the points had `previous` matching traits, the axes are turned to agree with those.
        """
        pairs = network.pairs
        rows, cols = pairs.shape
        expected = points.expected()
        sd = np.sqrt(points.variance)
        if effects is not None:
            expected[:, 0] -= effects.at_centres / 2
        partners = (
            expected[-cols:] * np.append(1, signs) if signs.min(initial=1) < 0 else expected[-cols:]
        )
        form, sources, targets = constrain(expected[:rows], partners, pairs.symmetric, previous)
        targets = sources if pairs.symmetric else targets
        if len(sd) > _ROUNDED_POINTS:
            sd = sd.astype(np.float16).astype(np.float32)
        if not sd.any():
            form = Form.aligned(form.lambdas, form.deltas, form.intercept)
        sds = sd[:rows], sd[-cols:]
        state = cls(network, form, (sources, targets), sds, estimation, effects, family, draws)
        return replace(state, family=family.fitted(state))

    @property
    def baseline(self) -> float:
        """What `gaussians` add to the formula: the terms at their centres."""
        return 0.0 if self.effects is None else self.effects.at_centres

    @property
    def signs(self) -> Array:
        """The signs of the dimensions of `gaussians`: -1 where opposites attract."""
        if self.draws is not None:
            return self.draws.signs
        if self.network.kind != "undirected":
            return np.ones(len(self.form.lambdas))
        return np.where(np.einsum("dk,dk->k", *self.form.axes) < 0, -1, 1)

    def _by_role(self, points: Gaussians) -> tuple[Gaussians, Gaussians]:
        rows, cols = self.network.pairs.shape
        return points[:rows], points[-cols:].mirrored(self.signs)

    def _of_draws(self, draws: Draws) -> tuple[Gaussians, Gaussians]:
        """Traits that are taken as independent would expect other degrees, so those are matched."""
        pairs = self.network.pairs
        points = draws.gaussians()
        i, j = pairs.all_where(pairs.possible)
        ends = np.append(i, j + len(points.mean) - pairs.shape[1])

        def log_degrees(chances: Array) -> Array:
            return np.log(np.bincount(ends, np.tile(chances, 2), len(points.mean)) + 1e-9)

        wanted = log_degrees(self.probabilities(i, j))
        offsets = self.offsets(i, j)
        for _ in range(_MATCHING_ROUNDS):
            chances = average_probability(self.family, *self._by_role(points), i, j, offsets)
            points.mean[:, 0] += 0.8 * (wanted - log_degrees(chances))
        return self._by_role(points)

    @cached_property
    def gaussians(self) -> tuple[Gaussians, Gaussians]:
        """The posterior of the sources and of the targets, or an approximation to their draws."""
        if self.draws is not None:
            return self._of_draws(self.draws)

        def of(role: int) -> Gaussians:
            mean = self.form.free(role, self.traits[role])
            variance = np.square(self.sds[role], dtype=float)
            mean[:, 0] += variance[:, 1:].sum(axis=1) + self.baseline / 2
            return Gaussians(mean, variance)

        sources = of(SOURCES)
        return sources, sources.mirrored(self.signs) if self.network.pairs.symmetric else of(
            TARGETS
        )

    def constrained(self, role: int, free: Array) -> Array:
        """Traits in the paper's form, from expected ones on the scale of `gaussians`."""
        dim = len(self.form.lambdas)
        rest = free[:, 1 + dim :]  # dimensions that only the draws have
        free = free[:, : 1 + dim].copy()
        free[:, 0] -= np.square(rest).sum(axis=1)
        free[:, 0] -= self.baseline / 2
        return self.form.constrained(role, free)

    def scaled_matching(self, role: int) -> Array:
        """Positions whose squared distance is the matching term, but for the signs of lambda."""
        return self.traits[role][:, 1:] * np.sqrt(np.abs(self.form.lambdas))

    def in_order_of(self, nodes: Iterable[Node]) -> "State":
        """The same fit, with its nodes numbered in another order."""
        order = self.network.order_of(nodes)
        return self if order is None else self.among(order)

    def among(self, order: Array) -> "State":
        """The same fit of just the nodes with these numbers, in this order."""
        old = self.network
        network = old.subset(order)
        rows, cols = (old.place[order[members]] for members in network.members)
        traits, sds = ((a[rows], b[cols]) for a, b in (self.traits, self.sds))
        family = self.family.reordered(rows, cols)
        points = rows if old.kind == "undirected" else np.append(rows, old.pairs.shape[0] + cols)
        draws = self.draws and self.draws.take(points)
        return replace(self, network=network, traits=traits, sds=sds, family=family, draws=draws)

    def offsets(self, i: Array, j: Array, pairs: Pairs | None = None) -> Array | None:
        """Give what the terms add to the logits of `gaussians`, if there are terms."""
        if self.effects is None:
            return None
        terms = zip(
            (pairs or self.network.pairs).terms,
            self.effects.coefficients,
            self.effects.centres,
            strict=True,
        )
        return np.asarray(sum(beta * (term(i, j) - centre) for term, beta, centre in terms))

    def offset_sds(self, i: Array, j: Array, pairs: Pairs | None = None) -> Array:
        """Give the standard deviations of `offsets`, from the uncertainty of the coefficients."""
        assert self.effects is not None
        covariance = np.diag(np.nan_to_num(self.effects.std_errors) ** 2)
        if self.draws is not None:
            covariance = np.atleast_2d(np.cov(self.draws.coefficients))
        values = np.moveaxis((pairs or self.network.pairs).term_values(i, j), 0, -1)
        values = values - self.effects.centres
        return np.sqrt(np.maximum((values @ covariance * values).sum(axis=-1), 0))

    def components(self, i: Array, j: Array) -> Array:
        """(2 + terms, pairs): what centrality, matching and each term add to the formula."""
        (v, f) = self.traits
        form = self.form
        parts = [form.deltas[0] * v[i, 0] + form.deltas[1] * f[j, 0]]
        parts += [-np.square(v[i, 1:] - f[j, 1:]) @ form.lambdas]
        if self.effects is not None:
            parts += list(self.effects.coefficients[:, None] * self.network.pairs.term_values(i, j))
        return np.stack(parts)

    def with_few_draws(self) -> "State":
        """Give the fit with just enough of its draws for a sum over many pairs."""
        if self.draws is None:
            return self
        every = max(self.draws.count // _FEW_DRAWS, 1)
        return replace(self, draws=self.draws.some(slice(None, None, every)))

    def one_draw(self, rng: np.random.Generator) -> "State":
        """Take one of the posterior draws, if there are any, as the truth."""
        if self.draws is None:
            return self
        draws = self.draws.only(int(rng.integers(self.draws.count)))
        return replace(self, draws=draws, family=self.family.as_drawn(draws.shape[:, 0]))

    def drawn_predictors(self, i: Array, j: Array) -> Array:
        """(pairs, draws). Twins get the same, as only the sampler's noise parts them."""
        assert self.draws is not None
        pairs = self.network.pairs
        points = np.stack([i, j + len(self.draws.codes) - pairs.shape[1]])
        twins = self.draws.twins
        apart = twins[i] != twins[j] if pairs.square else True
        found = self.draws.predictors(*np.where(apart, self.draws.stand_ins[points], points))
        centres = () if self.effects is None else self.effects.centres
        for term, centre, betas in zip(pairs.terms, centres, self.draws.coefficients, strict=True):
            found += np.outer(term(i, j) - centre, betas).astype(np.float32)
        return found

    def _mean_over_draws(self, value: Callable[[Array], Array], i: Array, j: Array) -> Array:
        assert self.draws is not None
        found = np.empty(len(i))
        for part in cuts(len(i), max(_DRAWN_CELLS // self.draws.count, 1)):
            found[part] = value(self.drawn_predictors(i[part], j[part])).mean(axis=1)
        return found

    def probabilities(self, i: Array, j: Array) -> Array:
        """Give the probabilities of the cells in rows `i` and columns `j`."""
        if self.draws is not None:
            chances = self._mean_over_draws(self.draws.family(self.family).link_chance, i, j)
        else:
            chances = average_probability(self.family, *self.gaussians, i, j, self.offsets(i, j))
        return chances * self.network.pairs.possible(i, j)

    def recorded(self, i: Array, j: Array) -> Array:
        """The chance of a link in the data: in any of the surveys, if there were several."""
        chances = self.probabilities(i, j)
        meetings = self.network.pairs.meetings
        return chances if meetings is None else 1 - (1 - chances) ** meetings(i, j)

    def recorded_weights(self, i: Array, j: Array) -> LinkWeights | None:
        """Give the distribution of a link's weight.

        There is none without weights, or for sums over surveys.
        """
        return self.family.link_weights(self, i, j) if self.network.sightings is None else None

    def log_mean_rate(self, i: Array, j: Array) -> Array:
        """The log of the mean odds, or of the mean count."""
        if self.draws is not None:
            return np.log(self._mean_over_draws(lambda e: np.exp(np.clip(e, -80, 80)), i, j))
        return log_mean_rate(*self.gaussians, i, j, self.offsets(i, j))

    def draw_weights(self, i: Array, j: Array, rng: np.random.Generator) -> Array | None:
        """Draw the weights of links at these cells, if the family has weights."""
        weights = self.family.link_weights(self, i, j)
        return None if weights is None else weights.draw(rng)
