"""What bounds one sweep of a large fit: its time on one thread, beside two floors.

Arithmetic is its multiply-adds, at the rate of a large matrix product. Fetching is the time that
NumPy takes to gather the traits of every link's far end.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from harness import arguments, header, row, timed
from networks import load
from threadpoolctl import threadpool_limits

import nx_mc
from nx_mc.density.likelihood import in_lanes, point_count, sign_lanes
from nx_mc.density.sampled import SampledLikelihood
from nx_mc.families import family_for
from nx_mc.inference.numbering import Renumbered
from nx_mc.support.lanes import LANES

SIDE = 1024  # of the matrices that are multiplied


def least_seconds(work: Callable[[], Any], repeats: int) -> float:
    return min(timed(work)[1] for _ in range(repeats))


def floors(network: Any, repeats: int) -> list[float]:
    """Seconds of the sweep, of its arithmetic, and of its fetching."""
    rng = np.random.default_rng(0)
    pairs = Renumbered.of(network.pairs, {}, False, rng).pairs
    likelihood = SampledLikelihood(pairs, family_for(network, "auto"), map, rng)
    traits = in_lanes(rng.normal(0, 0.3, (1, point_count(pairs), LANES)))
    signs = sign_lanes(np.ones(LANES - 1))
    sweep = partial(likelihood, traits, signs, likelihood.shared_start, False, in_lanes(traits))

    far_ends = likelihood._arcs.partners.astype(np.intp)
    cells = len(far_ends) + likelihood.partners * point_count(pairs)
    multiply_adds = 2 * LANES * cells  # for the predictor, and for the gradient
    matrix = rng.random((SIDE, SIDE), np.float32)
    rate = SIDE**3 / least_seconds(partial(np.matmul, matrix, matrix), repeats)
    fetch = partial(traits[0].take, far_ends, axis=0)
    return [least_seconds(sweep, repeats), multiply_adds / rate, least_seconds(fetch, repeats)]


if __name__ == "__main__":
    options = arguments(__doc__, ["astroph", "gowalla"], repeats=20)
    header("Network", "Milliseconds: sweep", "Arithmetic", "Fetching", "Sweep / both")
    for name in options.only:
        network = nx_mc.fit(load(options.data, name), effort="quick")._state.network
        with threadpool_limits(1):
            sweep, arithmetic, fetching = floors(network, options.repeats)
        cells = [f"{1000 * seconds:.1f}" for seconds in (sweep, arithmetic, fetching)]
        row(name, *cells, f"{sweep / (arithmetic + fetching):.1f}")
