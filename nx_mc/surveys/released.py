"""The migration of the pickles of `Surveys` that release 0.3 wrote. No new fit uses it."""

from typing import Any

import numpy as np

from nx_mc.prediction.stacking.stacked import stack_of
from nx_mc.study.question import about_surveys
from nx_mc.support.logistic import Logistic
from nx_mc.surveys.learning import SiteModels


def _of_both_ends(*names: str) -> list[str]:
    return [f"{part}_{name}" for name in names for part in ("sum", "gap")]


# Its regressions take their features by position, in these orders. The lists never change.
_NEW = (
    "starting_log_odds", "in_like_surveys", "was_seen", "times_seen", "times_unseen", "never_met",
    "usual_weight", "sum_dependence", "gap_dependence", "model", "model_if_unseen",
    *_of_both_ends("usual_degree", "occurrence", "is_unseen"),
    *_of_both_ends("expected_partners", "any_partner", "best_partner"), "sources", "targets",
)  # fmt: skip
_MISSED = (
    "starting_log_odds", "was_seen", "times_seen", "times_unseen", "start_if_seen",
    *_of_both_ends("degree", "is_isolated", "is_leaf", "surplus", "strength"), "density",
    "three_step_paths", "sum_votes", "product_votes", "common_neighbours", "reverse_link",
)  # fmt: skip
_SLOPES = {"pooled links": 0.7, "meetings": 0.35, "model": 0.75}


class Chances:
    """Receives a regression's `intercept`, `slopes`, `centre` and `bounds`."""


class Learnt:
    """Receives the fits `whole` and `folds`, and the regressions `new` and `missed`."""


def _regression(old: Any, names: tuple[str, ...]) -> Logistic:
    """Convert a regression.

    Its first slope includes the 1 of the starting log odds, which had no bounds.
    """
    count = len(old.slopes)
    bounds = old.bounds - old.centre
    bounds[:, 0] = -np.inf, np.inf
    coefficients = np.append(old.intercept - old.centre[0], old.slopes - np.eye(count)[0])
    return Logistic(names[:count], old.centre, np.ones(count), bounds, coefficients)


def _site_models(old: Any) -> SiteModels:
    return SiteModels(
        whole=old.whole,
        folds=old.folds,
        new=_regression(old.new, _NEW),
        missed=_regression(old.missed, _MISSED),
        slopes=dict(_SLOPES),
    )


def migrated(old: dict[str, Any]) -> dict[str, Any]:
    """Give the fields of today's `Surveys`."""
    kept = "labels", "_state", "_sightings", "_stacked", "_unseen", "_graph"
    question = stack_of(old["_stacked"]).question  # which stands if there is just one survey
    if old["_learnt"] is not None:
        question = about_surveys(question, "survey", old["fraction"])
    return {name: old[name] for name in kept} | {
        "_question": question,
        "_options": old["_informing"],
        "_site_models": old["_learnt"] and _site_models(old["_learnt"]),
    }
