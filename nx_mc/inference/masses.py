"""The masses of a trajectory: about the precision along each entry of a position.

That is the variance of the gradient. But dimensions wax and wane, and swap places, so masses that
suit one stretch of a chain do not suit the next. Those of a dimension therefore follow its scale:
the prior's precision, and a multiple of `_information`.
"""

from math import exp, sqrt
from typing import NamedTuple

import numpy as np

from nx_mc.density.posterior import Posterior
from nx_mc.support.arguments import Array
from nx_mc.support.compiled import inlined
from nx_mc.support.lanes import LANES, aligned, load, store
from nx_mc.support.lanes import sqrt as roots

ANCHOR_SD = 0.4  # of a log scale about its anchor
_SATURATION = 0.25  # a squared scale from which a node's partners lie no further from it
_LEAST_MASS = 0.3  # no prior is flatter


class Masses(NamedTuple):
    scales: Array  # one over the root of each mass; 0 for what is not free
    of_points: Array  # the multiples
    of_scale: float
    present: Array  # 1 for the columns that are points
    usual_shape: float  # the log dispersion that the step suits; huge if there is none

    @classmethod
    def of(cls, posterior: Posterior, positions: Array, gradients: Array) -> "Masses":
        squares = np.square(gradients).mean(axis=0)
        variances = np.exp(2 * positions[:, posterior.log_scales])
        information = _information.py_func(variances).mean(axis=0).sum() + 1e-9  # type: ignore[attr-defined]
        surplus = (posterior.traits_of(squares)[1:] - 1).sum(axis=0) / information
        typical = max(surplus.mean(), 0.1)
        of_points, present = aligned(2, posterior.likelihood.stride)
        of_points[: posterior.points] = np.maximum(0.8 * surplus + 0.2 * typical, 0.3 * typical)
        present[: posterior.points] = 1
        scales = (posterior.free / np.sqrt(np.maximum(squares, _LEAST_MASS))).astype(np.float32)
        of_scale = float(squares[posterior.log_scales].sum() / information)
        usual_shape = 1e9
        if posterior.free[posterior.shape]:
            usual_shape = float(positions[:, posterior.shape].mean())
            scales[posterior.shape] = min(scales[posterior.shape], ANCHOR_SD)
        return cls(scales, of_points, of_scale, present, usual_shape)


@inlined
def _information(variance: float) -> float:
    """Estimate how the information about a standardised position grows with its squared scale."""
    return variance * variance / (variance + _SATURATION)


@inlined
def follow(masses: Masses, anchors: Array, first_scale: int) -> None:
    """Set the masses for log scales near these."""
    scales, of_points, of_scale, present, _ = masses
    stride = len(of_points)
    for k in range(len(anchors)):
        information = _information(exp(2 * anchors[k]))
        for at in range(0, stride, LANES):
            root = roots(1 + information * load(of_points, at))
            store(scales, (k + 1) * stride + at, load(present, at) / root)
        scales[first_scale + k] = 1 / sqrt(1 + ANCHOR_SD**-2 + information * of_scale)
