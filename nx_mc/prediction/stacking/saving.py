"""What a pickle of `Stacked` holds.

Everything learnt is kept as plain arrays, with the names of the features that it takes. The
features themselves are worked out again from the fit.
"""

from dataclasses import asdict
from typing import Any, cast

from nx_mc.model.model import Model, require_model
from nx_mc.prediction.calibration import Calibrator
from nx_mc.prediction.stacking.attribute_features import Described
from nx_mc.prediction.stacking.learner import Learner
from nx_mc.prediction.stacking.pretrained import Pretrained
from nx_mc.prediction.stacking.released.stacks import ReleasedStack, released_stack
from nx_mc.prediction.stacking.stack import Stack
from nx_mc.prediction.stacking.time_features import TimeFeatures
from nx_mc.prediction.stacking.trees import Trees
from nx_mc.prediction.stacking.view import View
from nx_mc.support.errors import StoredFitError
from nx_mc.support.logistic import Logistic

_VERSION = 2


def to_plain(stack: Stack) -> dict[str, Any]:
    if isinstance(stack, ReleasedStack):
        return stack.as_pickled
    view = stack.view
    return {
        "version": _VERSION,
        "question": stack.question,
        "options": dict(stack.options),
        "model": Model(view.state),
        "pretrained": view.pretrained and asdict(view.pretrained),
        "rare": view.rare,
        "completed": view.completed,
        "described": view.described and dict(vars(view.described)),
        "times": view.times and view.times.plain(),
        "learners": [asdict(cast(Learner, learner)) for learner in stack.learners],
        "hidden_links": stack.hidden_links,
        "calibrator": asdict(stack.unshifted),
        "unseen": stack.unseen,
        "n_jobs": stack.n_jobs,
        "counted": stack.counted,
    }


def _learner(plain: dict[str, Any]) -> Learner:
    parts: dict[str, Any] = {
        "regression": Logistic(**plain["regression"]),
        "trees": Trees(**plain["trees"]),
    }
    return Learner(**plain | parts)


def from_plain(plain: dict[str, Any]) -> Stack:
    version = plain.get("version", 0)
    if version > _VERSION:
        raise StoredFitError("This Stacked was pickled by a newer nx_mc. Upgrade, or fit again.")
    if version < _VERSION:
        return released_stack(plain)
    state = require_model(plain["model"])
    view = View(
        state=state,
        pretrained=plain["pretrained"] and Pretrained(**plain["pretrained"]),
        rare=plain["rare"],
        described=plain["described"] and Described(**plain["described"]),
        times=plain["times"] and TimeFeatures(state.network.pairs, **plain["times"]),
        completed=plain["completed"],
    )
    return Stack(
        question=plain["question"],
        view=view,
        learners=tuple(map(_learner, plain["learners"])),
        hidden_links=plain["hidden_links"],
        unshifted=Calibrator(**plain["calibrator"]),
        unseen=plain["unseen"],
        n_jobs=plain["n_jobs"],
        options=plain["options"],
        counted=plain["counted"],
    )
