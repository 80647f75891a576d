"""Effective draws a second, beside NumPyro's NUTS on the same model. It needs `numpyro`.

Both run four chains, and are judged by the slowest of the same pairs' log odds. Compilation is not
timed; warming up is.
"""

import time
import warnings
from typing import Any

import numpy as np
from harness import arguments, header, row, timed
from networks import load

import nx_mc
from nx_mc.inference.diagnostics import r_hat_and_ess

NETWORKS = [
    "karate",
    "terrorists_911",
    "tuesday_lake",
    "nava_correhuelas",
    "rocky_mountain_mammals",
    "international_conflicts",
]
WARM_UP, DRAWS = 300, 300
PEER_PAIRS = 2000  # on more, NumPyro takes many minutes


def by_numpyro(pairs: Any, dim: int) -> tuple[float, float]:
    """The least effective sample size, and the seconds."""
    import jax
    import jax.numpy as jnp
    import numpyro
    from numpyro import distributions as d
    from numpyro.infer import MCMC, NUTS

    i, j = pairs.all_where(pairs.counted)
    counted = np.zeros(pairs.shape, dtype=bool)
    counted[i, j] = True
    linked, watched = pairs.adjacency.toarray(), pairs.watched()

    def model() -> None:
        scales = numpyro.sample("scales", d.Exponential(2 * np.sqrt(1 + np.arange(dim))))
        intercept = numpyro.sample("intercept", d.Normal(np.log(linked[i, j].mean()) / 2, 3))
        traits: list[Any] = []
        standard: list[Any] = []
        for role in range(1 if pairs.symmetric else 2):
            y = numpyro.sample(f"u{role}", d.Normal().expand([pairs.shape[role], 1 + dim]))
            if role and pairs.kind == "directed":
                rho = jnp.tanh(numpyro.sample("rho", d.Normal(0, 1.2).expand([1 + dim])))
                y = rho * standard[0] + jnp.sqrt(1 - rho**2) * y
            standard.append(y)
            spread = numpyro.sample(f"spread{role}", d.Exponential(1))
            gamma = numpyro.sample(f"gamma{role}", d.Normal(0, 0.5))
            x = y[:, 1:] * scales
            far = (x**2 - scales**2).sum(axis=1)
            traits.append((intercept + spread * y[:, 0] - (1 - gamma) * far, x))
        (a, x), (b, z) = traits[0], traits[-1]
        logits = a[:, None] + b + 2 * x @ z.T
        numpyro.deterministic("watched", logits[watched])
        numpyro.sample("links", d.Bernoulli(logits=logits).mask(counted), obs=linked)

    sampler = MCMC(
        NUTS(model), num_warmup=WARM_UP, num_samples=DRAWS, num_chains=4, progress_bar=False
    )
    compiling = [0.0]

    def note(event: str, duration_secs: float, **kwargs: Any) -> None:
        compiling[0] += duration_secs * event.startswith("/jax/core/compile")

    jax.monitoring.register_event_duration_secs_listener(note)
    began = time.perf_counter()
    sampler.run(jax.random.PRNGKey(0))
    values = np.asarray(sampler.get_samples(group_by_chain=True)["watched"])
    return float(r_hat_and_ess(values)[1].min()), time.perf_counter() - began - compiling[0]


if __name__ == "__main__":
    import numpyro

    numpyro.set_host_device_count(4)
    warnings.simplefilter("ignore")
    options = arguments(__doc__, NETWORKS, repeats=1)
    nx_mc.fit(load(options.data, "karate"))
    header("Network", "Seconds", "R-hat", "Effective draws", "A second", "NumPyro's", "Ratio")
    for name in options.only:
        fitted, seconds = timed(nx_mc.fit, load(options.data, name), method="mcmc")
        found, state = fitted.diagnostics or {}, fitted._state
        ours = found["ess"] / seconds
        theirs = np.nan
        if state.network.pairs.size <= PEER_PAIRS:
            theirs = np.divide(*by_numpyro(state.network.pairs, len(state.signs)))
        cells = f"{seconds:.1f}", f"{found['r_hat']:.3f}", f"{found['ess']:.0f}"
        row(name, *cells, f"{ours:.0f}", f"{theirs:.1f}", f"{ours / theirs:.0f}")
