"""Learn the slopes for the links that more surveys would find: `train_surveys.py SURVEYS`.

Each study is fitted on half of its surveys, and the other half tells which unseen pairs turn up.
One logistic regression over all studies gives a slope for each reason. With `--learners FOLDER`,
slopes that never saw a study are also written there, for the benchmarks.
"""

import json
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from harness import arguments, figures, header, row
from joblib import Parallel, delayed
from learners import SHIPPED_SLOPES, held_out_slopes, usable
from networks import index
from survey_questions import halves, load_surveys

from nx_mc.prediction.finder import finder_of
from nx_mc.support.batches import thinned
from nx_mc.support.logistic import solve_logistic
from nx_mc.surveys.answers import MoreSurveys
from nx_mc.surveys.features import MEETINGS, POOLED, TRAITS
from nx_mc.surveys.fit import build_surveys
from nx_mc.surveys.pooling import read_surveys
from nx_mc.surveys.settings import Settings

REASONS = POOLED, MEETINGS, TRAITS
NON_LINKS = 3000  # sampled from each trial
FIRST_SEED = 1000  # the benchmarks count from 0


@dataclass(frozen=True)
class Trial:
    """Unseen pairs of one half of a study. Its new links weigh 1 in all."""

    study: str
    X: np.ndarray
    linked: np.ndarray
    weight: np.ndarray


def trial(data: Path, study: str, seed: int) -> Trial:
    warnings.simplefilter("ignore")
    rng = np.random.default_rng(FIRST_SEED + seed)
    made, later = halves(load_surveys(data, study), rng)
    unit_slopes = Settings(slopes=dict.fromkeys(REASONS, 1.0))
    answer = finder_of(build_surveys(read_surveys(made, None, {"draws": 0}), unit_slopes))
    assert isinstance(answer, MoreSurveys)
    i, j = np.nonzero(answer.once)
    linked = np.array([later.has_edge(*p) for p in zip(*answer.network.ends(i, j), strict=True)])
    non_links = thinned(np.flatnonzero(~linked), NON_LINKS, rng)
    rows = np.append(np.flatnonzero(linked), non_links)
    weight = np.where(linked[rows], 1, np.sum(~linked) / len(non_links)) / linked.sum()
    X = np.column_stack([answer.parts[reason][i[rows], j[rows]] for reason in REASONS])
    return Trial(study, X, linked[rows], weight)


def slopes_of(trials: list[Trial]) -> dict[str, float]:
    """Each trial has its own intercept, since a fit gets that from its count."""
    which = np.repeat(np.arange(len(trials)), [len(part.X) for part in trials])
    X = np.hstack([np.vstack([part.X for part in trials]), np.eye(len(trials))[which]])
    linked = np.concatenate([part.linked for part in trials])
    weight = np.concatenate([part.weight for part in trials])
    slopes = solve_logistic(X, linked, weight, ridge=1e-3).coefficients[1 : 1 + len(REASONS)]
    return dict(zip(REASONS, slopes.round(3).tolist(), strict=True))


def write(slopes: dict[str, float], path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(slopes, indent=2) + "\n", "utf-8")


if __name__ == "__main__":
    options = arguments(__doc__, [], repeats=4)
    studies = [name for name in index(options.data) if usable(options.data, name)]
    trials = Parallel(options.jobs)(
        delayed(trial)(options.data, study, seed)
        for study in studies
        for seed in range(options.repeats)
    )
    header("Learnt from", *REASONS)
    write(shipped := slopes_of(trials), SHIPPED_SLOPES)
    row("all studies", *figures(shipped.values()))
    for study in index(options.data) if options.learners else ():
        slopes = slopes_of([part for part in trials if part.study != study])
        write(slopes, held_out_slopes(options.learners, study))
        row(f"all but {study}", *figures(slopes.values()))
