"""Forecasts of fitted nodes by fits that have forgotten them, from which the blend is learnt.

Without the refit, partners' traits would already hold the links to be forecast. Rare partners would
then seem safe to rule out, and small chances would be too small.
"""

from dataclasses import dataclass, replace

import numpy as np

from nx_mc.attributes.bases import Bases
from nx_mc.forecasting.partners import Partners
from nx_mc.inference.estimator import Estimator
from nx_mc.model.state import State
from nx_mc.network.pairs import ROLES, oriented
from nx_mc.support.arguments import Array
from nx_mc.support.errors import InputError

_FOLDS = 5
_TRIED_NODES = 200
_TRIED_CELLS = 4_000_000  # with more, fewer nodes are tried
_LEAST_TRIED = 40


@dataclass(frozen=True, eq=False)
class Trial:
    """Some nodes that are `tried`, and the fit without them.

    `tried`, `peers` and `others` are places in the whole fit: the last two of the peers and the
    partners that are left. `linked`, `reverse` and `counted` are (tried, others).
    """

    partners: Partners
    tried: Array
    peers: Array
    others: Array
    linked: Array
    reverse: Array
    counted: Array
    offsets: list[Array]


def _folds(peers: int, partners: int, rng: np.random.Generator) -> list[Array]:
    count = int(np.clip(_TRIED_CELLS // partners, _LEAST_TRIED, _TRIED_NODES))
    size = min(-(-peers // _FOLDS), count)
    folds = min(max(round(count / size), 1), _FOLDS)
    return np.array_split(rng.permutation(peers)[: folds * size], folds)


def _forgetting(state: State, kept: Array, estimator: Estimator, bases: Bases) -> State | None:
    """Refit the nodes numbered `kept`, if they have links to learn from."""
    rest = replace(state, draws=None).among(kept)
    pairs = rest.network.pairs
    if not len(pairs.observed) or min(pairs.shape) <= len(state.form.lambdas):
        return None
    if state.estimation.method == "ml" or rest.network.sightings is not None:
        return rest  # which would take too long to refit
    places = [state.network.place[kept[members]] for members in rest.network.members]
    bases = {role: bases[role].among(places[role]) for role in ROLES if role in bases}
    try:
        return estimator.refit(rest, bases, "forget")
    except InputError:  # a term may be constant without those nodes
        return rest


def trials_of(
    whole: Partners, estimator: Estimator, bases: Bases, rng: np.random.Generator
) -> list[Trial]:
    state = whole.state
    network = state.network
    pairs = network.pairs
    role = whole.role
    trials = []
    for tried in _folds(len(whole.peers.mean), whole.count, rng):
        kept = np.delete(np.arange(len(network.nodes)), network.members[role][tried])
        refit = _forgetting(state, kept, replace(estimator, seed=rng, progress=False), bases)
        if refit is None:
            continue
        others = np.delete(np.arange(whole.count), tried if pairs.square else [])
        linked = whole.links[tried].toarray()[:, others] > 0
        reverse = np.zeros_like(linked)
        if pairs.kind == "directed":
            reverse = whole.holders[tried].toarray()[:, others] > 0
        trial = Trial(
            partners=Partners(refit, role),
            tried=tried,
            peers=np.delete(np.arange(len(whole.peers.mean)), tried),
            others=others,
            linked=linked,
            reverse=reverse,
            counted=pairs.counted(*oriented(role, tried[:, None], others[None])),
            offsets=Partners(refit, role).offsets(pairs, tried, others),
        )
        trials.append(trial)
    return trials
