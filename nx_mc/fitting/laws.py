"""The one likelihood kernel: minus the log-likelihood of pairs, and its slope in their logits.

    links:   softplus(e) - y e
    counts:  (y + r) softplus(e) - y e + c(y, r),   with e = log(mean / r)

The second is the negative binomial with dispersion r. Where y = 0 it is r times the first.
"""

import numpy as np
from scipy.special import digamma, expit, gammaln

from nx_mc.support.arguments import Array

NEVER = -1e4  # the logit of a pair that does not count
NO_PAIRS = np.empty(0, dtype=np.int64)

# Past these logits exp() overflows, or leaves denormal numbers that slow every later product.
_LOGIT_LIMIT = {np.dtype(np.float32): 40.0, np.dtype(np.float64): 300.0}


def bernoulli(logits: Array, links: Array | slice, excluded: Array, value: bool) -> Array:
    """Overwrite `logits` (draws, pairs) with p - y; return minus each pair's log-likelihood.

    `links` and `excluded` index the pairs. Without `value`, no pair's loss is returned.
    """
    limit = _LOGIT_LIMIT[logits.dtype]
    logits[:, links] *= -1
    logits[:, excluded] = NEVER
    odds = np.exp(np.clip(logits, -limit, limit, out=logits), out=logits)
    total = odds + 1
    odds /= total
    odds[:, links] *= -1
    # log1p is five times slower without AVX-512, and the digits it keeps vanish in the sum.
    return np.log(total, out=total) if value else total[:, :0]


def negative_binomial(
    logits: Array, links: Array | slice, excluded: Array, counts: Array, r: float
) -> tuple[Array, Array]:
    """Overwrite `logits` with the slopes; return each draw's loss, and the part that r
    multiplies."""
    own = logits[:, links].copy()
    zeros = r * bernoulli(logits, NO_PAIRS, excluded, True).sum(axis=1, dtype=float)
    logits *= r
    logits[:, links] -= counts * expit(-own)
    return zeros + np.logaddexp(0, -own) @ counts, zeros


def count_constant(counts: Array, frequencies: Array, r: float) -> tuple[float, float]:
    """The sum of c(y, r) = log(y! Γ(r) / Γ(y + r)) over the links, and its slope in log r."""
    value = gammaln(counts + 1) + gammaln(r) - gammaln(counts + r)
    return float(frequencies @ value), float(r * frequencies @ (digamma(r) - digamma(counts + r)))
