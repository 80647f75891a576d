"""From the pickles of releases 0.2 and 0.3 to a `Stack`."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from nx_mc.model.model import Model, require_model
from nx_mc.prediction.calibration import Calibrator
from nx_mc.prediction.stacking.attribute_features import Described
from nx_mc.prediction.stacking.pretrained import Pretrained, numbers_in
from nx_mc.prediction.stacking.released import names
from nx_mc.prediction.stacking.released.learners import ReleasedLearner, learner_of_0_2
from nx_mc.prediction.stacking.released.views import SecondReleaseView, ThirdReleaseView
from nx_mc.prediction.stacking.stack import Stack
from nx_mc.prediction.stacking.time_features import TimeFeatures
from nx_mc.prediction.stacking.view import View
from nx_mc.prediction.unseen import Unseen, count_unseen
from nx_mc.study.question import FRACTIONS, Question

_SLOPES_0_2 = {"random": 0.87, "rare": 0.75, "future": 0.75}  # which calibrate its log odds


@dataclass(frozen=True, eq=False)
class ReleasedStack(Stack):
    """A stack that pickles again as release 0.3 would, as only that form has its learners."""

    as_pickled: dict[str, Any] = field(default_factory=dict)


def _as_in_0_3(pickled: dict[str, Any]) -> dict[str, Any]:
    """Convert a pickle of release 0.2, which held its features and none of the shipped numbers."""
    view = vars(pickled["_view"])
    missing = pickled["missing"]
    file = Path(__file__).with_name(f"learners_0_2_{'rare' if view['rare'] else 'random'}.npz")
    reference = np.stack([view["inputs"].centre, view["inputs"].spread])
    extras = {type(extra).__name__: extra for extra in view["extras"]}
    attributes = extras.get("AttributeFeatures")
    times = extras.get("TimeFeatures")
    unseen = count_unseen(view["state"].network, None, missing, FRACTIONS[missing])
    return {
        "version": 1,
        "missing": missing,
        "fraction": FRACTIONS[missing],
        "model": Model(view["state"]),
        "numbers": numbers_in(file) | {"reference": reference},
        "rare": view["rare"],
        "opposites": False,
        "completed": False,
        "described": attributes and dict(vars(attributes.described)),
        "times": times and times.plain(),
        "learners": [learner_of_0_2(pickled["_learner"])] if pickled["_learner"] else [],
        "examples": pickled["_examples"],
        "curve": {"knots": np.empty(0), "slopes": np.array([_SLOPES_0_2[missing]])},
        "unseen": dict(vars(unseen)),
        "n_jobs": pickled["_n_jobs"],
    }


def _view(plain: dict[str, Any]) -> View:
    state = require_model(plain["model"])
    fields = {
        "state": state,
        "rare": plain["rare"],
        "described": plain["described"] and Described(**plain["described"]),
        "times": plain["times"] and TimeFeatures(state.network.pairs, **plain["times"]),
        "completed": plain["completed"],
    }
    numbers = plain["numbers"]
    if "reference" in numbers:
        return SecondReleaseView(pretrained=Pretrained(names.PRETRAINED_0_2, numbers), **fields)
    pretrained = Pretrained(names.PRETRAINED_0_3, numbers)
    return ThirdReleaseView(pretrained=pretrained, opposites=plain["opposites"], **fields)


def released_stack(pickled: dict[str, Any]) -> ReleasedStack:
    plain = pickled if "version" in pickled else _as_in_0_3(pickled)
    return ReleasedStack(
        question=Question(plain["missing"], plain["fraction"]),
        view=_view(plain),
        learners=tuple(ReleasedLearner(**learner) for learner in plain["learners"]),
        hidden_links=plain["examples"],
        unshifted=Calibrator(**plain["curve"]),
        unseen=Unseen.from_fields(plain["unseen"]),
        n_jobs=plain["n_jobs"],
        as_pickled=plain,
    )
