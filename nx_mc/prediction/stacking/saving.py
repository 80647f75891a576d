"""What a pickle of `Stacked` holds, and the migration of those that release 0.2 wrote.

Everything learnt is kept as plain arrays. The features are worked out again from the fit.
"""

from dataclasses import asdict
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from nx_mc.model.model import Model
from nx_mc.prediction.stacking import pretrained
from nx_mc.prediction.stacking.attribute_features import Described
from nx_mc.prediction.stacking.chances import Curve
from nx_mc.prediction.stacking.learner import Head, Learner
from nx_mc.prediction.stacking.time_features import TimeFeatures
from nx_mc.prediction.stacking.trees import Trees
from nx_mc.prediction.stacking.view import View
from nx_mc.prediction.unseen import FRACTIONS, Unseen, count_unseen
from nx_mc.support.arguments import Array
from nx_mc.support.errors import StoredFitError

_VERSION = 1
_RELEASED_SLOPES = {"random": 0.87, "rare": 0.75, "future": 0.75}  # of those learners' log odds


class _ReleasedView(View):
    """Has the columns that the learners of release 0.2 take."""

    @cached_property
    def _context(self) -> Array:
        return self.features.context()

    def structure(self, i: Array, j: Array) -> tuple[Array, Array]:
        X, (centre, spread) = self.features(i, j), self.numbers["reference"]
        relative = pretrained.squashed((X - centre) / spread)
        return X, np.hstack([X, relative, np.tile(self._context, (len(X), 1))])


def _learner(plain: dict[str, Any]) -> Learner:
    head = plain["head"] and Head(**plain["head"])
    parts: dict[str, Any] = {"trees": Trees(**plain["trees"]), "head": head}
    return Learner(**plain | parts)


def to_plain(fields: dict[str, Any]) -> dict[str, Any]:
    view = fields["_view"]
    return {
        "version": _VERSION,
        "missing": fields["missing"],
        "fraction": fields["fraction"],
        "model": Model(view.state),
        "numbers": dict(view.numbers),
        "rare": view.rare,
        "opposites": view.opposites,
        "completed": view.completed,
        "described": view.described and dict(vars(view.described)),
        "times": view.times and view.times.plain(),
        "learners": list(map(asdict, fields["_learners"])),
        "examples": fields["_examples"],
        "curve": asdict(fields["_curve"]),
        "unseen": asdict(fields["_unseen"]),
        "n_jobs": fields["_n_jobs"],
    }


def _from_release(old: dict[str, Any]) -> dict[str, Any]:
    """It held its features, scikit-learn's trees, and nothing of the installed learners."""
    view, missing, learners = vars(old["_view"]), old["missing"], []
    if old["_learner"] is not None:
        learner = dict(vars(old["_learner"]))
        learner["trees"] = Trees.of(learner["trees"], learner.pop("edges"))
        learners.append(Learner(**learner))
    file = Path(__file__).with_name(f"released_{'rare' if view['rare'] else 'random'}.npz")
    reference = np.stack([view["inputs"].centre, view["inputs"].spread])
    numbers = {**pretrained.numbers_in(file), "reference": reference}
    extras = {type(extra).__name__: extra for extra in view["extras"]}
    described = getattr(extras.get("AttributeFeatures"), "described", None)
    state, times = view["state"], extras.get("TimeFeatures")
    return {
        "missing": missing,
        "fraction": FRACTIONS[missing],
        "_view": _ReleasedView(state, numbers, view["rare"], described, times),
        "_learners": tuple(learners),
        "_examples": old["_examples"],
        "_curve": Curve.straight(_RELEASED_SLOPES[missing]),
        "_unseen": count_unseen(state.network, None, missing, FRACTIONS[missing]),
        "_n_jobs": old["_n_jobs"],
    }


def from_plain(plain: dict[str, Any]) -> dict[str, Any]:
    """The fields of a `Stacked`."""
    if "version" not in plain:
        return _from_release(plain)
    if plain["version"] > _VERSION:
        raise StoredFitError("This Stacked was pickled by a newer nx_mc. Upgrade, or fit again.")
    state, numbers = plain["model"]._state, plain["numbers"]
    described = plain["described"] and Described(**plain["described"])
    times = plain["times"] and TimeFeatures(state.network.pairs, **plain["times"])
    sort = _ReleasedView if "reference" in numbers else View
    extras = described, times, plain["opposites"], plain["completed"]
    return {
        "missing": plain["missing"],
        "fraction": plain["fraction"],
        "_view": sort(state, numbers, plain["rare"], *extras),
        "_learners": tuple(map(_learner, plain["learners"])),
        "_examples": plain["examples"],
        "_curve": Curve(**plain["curve"]),
        "_unseen": Unseen(**plain["unseen"]),
        "_n_jobs": plain["n_jobs"],
    }
