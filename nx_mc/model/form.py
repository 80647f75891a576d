"""The paper's constrained form, and the map between it and the axes of the posterior."""

from dataclasses import dataclass

import numpy as np

from nx_mc.support.arguments import Array
from nx_mc.support.pickling import Plain

_NEGLIGIBLE = 1e-10  # a deviation, in logits, that is only rounding error
_WELL_POSED = 1e-3  # least variance of a direction, relative to the largest
_IDLE = 0.01  # a lambda below this moves hardly any logit by 0.1


@dataclass(frozen=True, eq=False)
class Form(Plain):
    """The parameters of the constrained form. Pairs are for the sources and the targets.

    Constrained traits are rows of a centrality and then matching traits. *Free* traits are rows
    of a centrality and a position, as in `Gaussians`; a position is `origin + matching @ axes`.
    Both give the same logits, but only along the free axes are the uncertainties independent.
    """

    lambdas: Array
    deltas: tuple[float, float]
    intercept: float
    origins: tuple[Array, Array]
    axes: tuple[Array, Array]

    @classmethod
    def aligned(cls, lambdas: Array, deltas: tuple[float, float], intercept: float) -> "Form":
        """The form whose free axes are the matching dimensions themselves."""
        origin = np.zeros(len(lambdas))
        axes = np.diag(np.sqrt(np.abs(lambdas)))
        return cls(lambdas, deltas, intercept, (origin, origin), (axes, np.sign(lambdas) * axes))

    @property
    def active(self) -> int:
        """How many of the leading dimensions have not shrunk to nothing."""
        return int(np.sum(np.abs(self.lambdas) >= _IDLE))

    def _surplus(self, role: int, matching: Array, position: Array) -> Array:
        """The free centrality less delta times the constrained one."""
        origin = self.origins[role]
        other = self.origins[1 - role]
        squares = np.square(position).sum(axis=1) - np.square(matching) @ self.lambdas
        return squares - 2 * (position - origin) @ other - origin @ other + self.intercept / 2

    def free(self, role: int, traits: Array) -> Array:
        position = self.origins[role] + traits[:, 1:] @ self.axes[role]
        surplus = self._surplus(role, traits[:, 1:], position)
        return np.column_stack([self.deltas[role] * traits[:, 0] + surplus, position])

    def constrained(self, role: int, free: Array) -> Array:
        inverse = np.linalg.pinv(self.axes[role]) if len(self.lambdas) else self.axes[role]
        matching = (free[:, 1:] - self.origins[role]) @ inverse
        scaled = free[:, 0] - self._surplus(role, matching, free[:, 1:])
        delta = self.deltas[role]
        return np.column_stack([scaled / delta if delta else np.zeros_like(scaled), matching])


def _basis(columns: Array) -> tuple[Array, Array]:
    """Orthonormal vectors that sum to 0, and the centred `columns` in them, whatever the rank."""
    centred = columns - columns.mean(axis=0)
    squares, axes = np.linalg.eigh(centred.T @ centred)
    if len(squares) and squares[0] > _WELL_POSED * squares[-1]:  # several times quicker
        return centred @ (axes / np.sqrt(squares)), (axes * np.sqrt(squares)).T
    Q, R = np.linalg.qr(np.column_stack([np.ones(len(columns)), columns]))
    return Q[:, 1:], R[1:, 1:]


def _standardise(values: Array) -> tuple[Array, float]:
    """A vector of mean 0 and variance 1, and its scale; any such vector if the scale is 0."""
    if len(values) == 1:
        return np.zeros(1), 0.0
    scale = float(values.std())
    if scale < _NEGLIGIBLE:
        values = np.arange(len(values), dtype=float)
        scale = 0.0
    values = values - values.mean()
    return (values - values.mean()) / values.std(), scale


def mirror_signs(sources: Array, targets: Array) -> Array:
    return np.where(np.einsum("pk,pk->k", sources[:, 1:], targets[:, 1:]) < 0, -1, 1)


@dataclass(frozen=True, eq=False)
class Previous:
    """The matching traits that an update started from, by role. New nodes have zeros.

    `trust` has, for each dimension, the share of its change that is not just the search's noise.
    """

    matching: tuple[Array, Array]
    trust: Array

    def followed(self, role: int, matching: Array) -> tuple[Array, Array]:
        """Give new traits that agree with these, and the rotation that went into them."""
        old = self.matching[role]
        left, _, right = np.linalg.svd(matching.T @ old)  # Procrustes
        turn = left @ right
        moved = matching @ turn
        moved -= (1 - self.trust) * (moved - old) * old.any(axis=1, keepdims=True)
        moved -= moved.mean(axis=0)
        # Of all ways to make them uncorrelated again, the symmetric one moves them least.
        variances, axes = np.linalg.eigh(moved.T @ moved / len(moved))
        return moved @ (axes / np.sqrt(np.maximum(variances, _NEGLIGIBLE))) @ axes.T, turn


def constrain(
    sources: Array, targets: Array, symmetric: bool, previous: Previous | None = None
) -> tuple[Form, Array, Array]:
    """The form, and the constrained traits of both sets, for these free traits.

    Dimensions are sorted by the size of lambda, and signed so that the sources' largest value is
    positive. If `symmetric`, the targets are the sources, mirrored where opposites attract.

    With `previous` matching traits, the dimensions follow those instead. The formula then leaves
    out the small products of different dimensions that have arisen since.
    """
    free = sources, targets
    Q1, R1 = _basis(sources[:, 1:])
    Q2, R2 = (Q1, R1 * mirror_signs(sources, targets)) if symmetric else _basis(targets[:, 1:])
    left, singular, right = np.linalg.svd(R1 @ R2.T)
    if symmetric and not np.array_equal(R1, R2):
        singular, left = np.linalg.eigh(R1 @ R2.T)
        order = np.argsort(-np.abs(singular), kind="stable")
        singular = singular[order]
        left = left[:, order]
    v = Q1 @ left * len(sources) ** 0.5
    signs = np.sign(v[np.abs(v).argmax(axis=0), np.arange(v.shape[1])])
    v *= signs
    matching = v, v if symmetric else Q2 @ right.T * len(targets) ** 0.5 * signs
    del Q1, Q2
    lambdas = singular / (len(sources) * len(targets)) ** 0.5
    if previous is not None and len(lambdas):
        (v, source_turn), (f, target_turn) = map(previous.followed, (0, 1), matching)
        matching = v, f
        lambdas = lambdas @ (source_turn * target_turn)
    origins = sources[:, 1:].mean(axis=0), targets[:, 1:].mean(axis=0)
    a, b = (m.T @ traits[:, 1:] / len(m) for m, traits in zip(matching, free, strict=True))
    unscaled = Form(lambdas, (1.0, 1.0), 0.0, origins, (a, b))
    terms = [free[r][:, 0] - unscaled._surplus(r, matching[r], free[r][:, 1:]) for r in (0, 1)]
    (c1, delta1), (c2, delta2) = map(_standardise, terms)
    intercept = float(terms[0].mean() + terms[1].mean())
    form = Form(lambdas, (delta1, delta2), intercept, origins, (a, b))
    return form, np.column_stack([c1, matching[0]]), np.column_stack([c2, matching[1]])
