"""The compiled passes over a variational posterior: drawing from it, and an Adam step.

A posterior is one array `(parts, points, width)`: means, log standard deviations and, if the graph
is directed, how much each in-trait moves with the noise of the same node's out-trait. `partner`
leads from a point to its node's other role there, and is 0 elsewhere.
"""

from typing import Any, NamedTuple

from nx_mc.density.prior import (
    CENTRE,
    LOG_SDS,
    MEANS,
    PRECISION,
    PRODUCTS,
    SLOPE,
    SQUARES,
    VARIANCES,
    WEIGHT,
)
from nx_mc.support.arguments import Array
from nx_mc.support.compiled import compiled, inlined
from nx_mc.support.lanes import LANES, exp, if_above, load, repeated, sqrt, store

MEAN, LOG_SD, COUPLING = range(3)
NOISE_PLACES = 2**14  # noise is read at scattered places of one table: drawing it is slow
_TINY = 1e-16


class Buffers(NamedTuple):
    posterior: Array
    first: Array  # Adam's sums of gradients
    second: Array  # and of their squares
    explained: Array  # of a correlated prior; else empty
    diagonal: Array  # likewise
    used: Array  # 1 for the lanes that hold a trait
    noise: Array
    traits: Array  # (draws, points, width)
    gradient: Array  # of the likelihood in those


@inlined
def _noise(table: Array, key: int, draw: int, at: int) -> Any:
    """A negative `key` gives the opposite noise."""
    mixed = (abs(key) + draw + 8 * at) * 0x2545F4914F6CDD1D
    mixed = (mixed ^ (mixed >> 29)) * 0x2545F4914F6CDD1D
    return load(table, (mixed >> 40) & (NOISE_PLACES - 1)) * (1 if key > 0 else -1)


@compiled
def draw(
    buffers: Buffers, first: int, last: int, partner: int, key: int, shift: float, moments: Array
) -> None:
    """Draw the traits of these points, with `shift` added to their centralities.

    Sums over the points go in `moments` (moments, width), for the prior to learn from.
    """
    posterior, _, _, explained, diagonal, used, noise, traits, _ = buffers
    size = posterior[0].size
    width = len(used)
    for k in range(0, width, LANES):
        means = squares = variances = log_sds = products = repeated(0)
        for at in range(first * width + k, last * width, width):
            mean = load(posterior, at)
            log_sd = load(posterior, LOG_SD * size + at)
            sd = exp(log_sd) * load(used, k)
            pull = mean - load(explained, at) if len(explained) else mean
            self_precision = load(diagonal, at) if len(diagonal) else repeated(1)
            means += mean
            squares += mean * pull
            variances += self_precision * sd * sd
            log_sds += log_sd
            other = at + partner * width
            coupling = load(posterior, COUPLING * size + at) if partner < 0 else repeated(0)
            if partner < 0:
                variances += self_precision * coupling * coupling
                products += pull * load(posterior, other)
                products += self_precision * coupling * exp(load(posterior, LOG_SD * size + other))
            for number in range(len(traits)):
                value = mean + sd * _noise(noise, key, number, at)
                if partner < 0:
                    value += coupling * _noise(noise, key, number, other)
                store(traits, number * size + at, value)
        store(moments, MEANS * width + k, means)
        store(moments, SQUARES * width + k, squares)
        store(moments, VARIANCES * width + k, variances)
        store(moments, LOG_SDS * width + k, log_sds)
        store(moments, PRODUCTS * width + k, products)
    for number in range(len(traits)):
        for point in range(first, last):
            traits[number, point, 0] += shift


@inlined
def _adam(
    values: Array, first: Array, second: Array, at: int, gradient: Any, sd: Any, adam: Any
) -> None:
    """Kingma and Ba (2015). A value whose posterior is narrow takes shorter steps."""
    rate, momentum, memory, wide = adam
    rate = rate * if_above(sd, wide, 1, sd * (1 / wide))
    mean = momentum * load(first, at) + gradient
    square = memory * load(second, at) + gradient * gradient + _TINY
    store(first, at, mean)
    store(second, at, square)
    store(values, at, load(values, at) - rate * mean / sqrt(square))


@inlined
def _expected(gradient: Array, noise: Array, key: int, at: int, noise_at: int) -> tuple[Any, Any]:
    """The mean over the draws of a point's gradient, and of that times some point's noise."""
    plain = noisy = repeated(0)
    for number in range(len(gradient)):
        drawn = load(gradient, number * gradient.shape[1] * gradient.shape[2] + at)
        plain += drawn
        noisy += drawn * _noise(noise, key, number, noise_at)
    return plain * (1 / len(gradient)), noisy * (1 / len(gradient))


@compiled
def descend(
    buffers: Buffers,
    first: int,
    last: int,
    partner: int,
    key: int,
    priors: Array,
    adam: tuple[float, float, float, float],
) -> None:
    """Take an Adam step for these points, and for their in-traits.

    `priors` is (roles, parameters, width), and starts with the points' own role.
    """
    posterior, firsts, seconds, explained, diagonal, used, noise, _, gradient = buffers
    size = posterior[0].size
    width = len(used)
    for k in range(0, width, LANES):
        centre = load(priors, CENTRE * width + k)
        precision = load(priors, PRECISION * width + k)
        weight = load(priors, WEIGHT * width + k)
        for at in range(first * width + k, last * width, width):
            sd = exp(load(posterior, LOG_SD * size + at))
            self_precision = load(diagonal, at) if len(diagonal) else repeated(1)
            pull = load(posterior, at) - centre
            if len(explained):
                pull -= load(explained, at)
            in_mean, in_log_sd = _expected(gradient, noise, key, at, at)
            in_mean += pull * precision
            in_log_sd = (in_log_sd + self_precision * sd * precision) * sd - weight
            if partner:
                other = at + partner * width
                prior = priors[0].size + k
                slope = load(priors, prior + SLOPE * width)
                tightness = load(priors, prior + PRECISION * width)
                rest = load(posterior, other) - load(priors, prior + CENTRE * width) - slope * pull
                if len(explained):
                    rest -= load(explained, other)
                loose = (
                    self_precision
                    * (load(posterior, COUPLING * size + other) - slope * sd)
                    * tightness
                )
                in_mean -= rest * tightness * slope
                in_log_sd -= loose * sd * slope
                its_sd = exp(load(posterior, LOG_SD * size + other))
                plain, noisy = _expected(gradient, noise, key, other, other)
                plain += rest * tightness
                noisy = (noisy + self_precision * its_sd * tightness) * its_sd - weight
                loose += _expected(gradient, noise, key, other, at)[1]
                _adam(posterior, firsts, seconds, other, plain, its_sd, adam)
                _adam(posterior, firsts, seconds, LOG_SD * size + other, noisy, repeated(1), adam)
                _adam(posterior, firsts, seconds, COUPLING * size + other, loose, sd, adam)
            _adam(posterior, firsts, seconds, at, in_mean, sd, adam)
            _adam(posterior, firsts, seconds, LOG_SD * size + at, in_log_sd, repeated(1), adam)
