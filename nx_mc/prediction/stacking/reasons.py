"""Why a pair has its chance: the log odds, as clues are revealed one after another.

For each clue, a regression over the unlinked pairs gives the stack's chance as expected from that
clue and the earlier ones alone. A reason is the step from one such expectation to the next, so
clues that go together are not counted twice.
"""

from typing import Any

import numpy as np
from scipy.special import expit

from nx_mc.prediction.stacking.chances import Calibration
from nx_mc.prediction.stacking.clues import Clues
from nx_mc.prediction.stacking.view import View
from nx_mc.support.arguments import Array
from nx_mc.support.logistic import fit_logistic, linear

BASE_RATE, REST = "base rate", "other patterns"
_PAIRS = 4000  # behind the regressions
_RIDGE = 0.003  # for each missing link
_WORTH_SAYING = 0.2  # in log odds


class Reasons:
    def __init__(self, view: View, calibration: Calibration) -> None:
        pairs, whole = view.state.network.pairs, calibration.sample
        chances = expit(calibration.log_odds)
        merits = [np.ones(len(chances)), chances, chances**3]
        sample = whole.thinned(_PAIRS, merits, np.random.default_rng(0))
        codes = pairs.code(whole.i, whole.j)
        chances = chances[np.searchsorted(codes, pairs.code(sample.i, sample.j))]

        self.rate = calibration.count / float(whole.weight.sum())
        self.base = float(np.log(self.rate / (1 - self.rate)))
        self.clues = list(Clues(view, sample))
        blocks = [clue.columns(sample.i, sample.j) for clue in self.clues]
        X = np.hstack(blocks)
        self.centre = X.mean(axis=0)
        self.spread = X.std(axis=0) + 1e-3 * np.abs(self.centre) + 1e-9
        self.bounds = X.min(axis=0), X.max(axis=0)
        Z, ridge = (X - self.centre) / self.spread, _RIDGE * calibration.count
        self.fits = [
            fit_logistic(Z[:, :width], chances, sample.weight, ridge, self.base).coefficients
            for width in np.cumsum([block.shape[1] for block in blocks])
        ]

    def __call__(self, i: Array, j: Array, log_odds: Array) -> list[list[dict[str, Any]]]:
        """For each cell, records that add up to its `log_odds`."""
        X = np.hstack([clue.columns(i, j) for clue in self.clues])
        Z = (np.clip(X, *self.bounds) - self.centre) / self.spread
        expected = [self.base + linear(Z[:, : len(fit) - 1], fit) for fit in self.fits]
        steps = np.diff(np.column_stack([*expected, log_odds]), prepend=self.base)
        often = f"1 in {1 / self.rate:,.0f}" if self.rate < 0.1 else f"{self.rate:.0%} of"
        found = []
        for row, col, (*own, rest) in zip(i.tolist(), j.tolist(), steps.tolist(), strict=True):
            records = [(BASE_RATE, self.base, f"{often} unlinked pairs")]
            for clue, step in zip(self.clues, own, strict=True):
                records.append((clue.reason, step, clue.evidence(row, col, step)))
            records.append((REST, rest, "the wider pattern of links"))
            found.append([{"reason": r, "log_odds": x, "evidence": e} for r, x, e in records])
        return found


def in_words(reasons: list[dict[str, Any]]) -> tuple[str, str]:
    """What speaks for a link, and what against it, the strongest first."""
    clues = [record for record in reasons if record["reason"] != BASE_RATE]
    clues.sort(key=lambda record: -abs(record["log_odds"]))
    for_it = [record["evidence"] for record in clues if record["log_odds"] > _WORTH_SAYING]
    against = [record["evidence"] for record in clues if record["log_odds"] < -_WORTH_SAYING]
    return "; ".join(for_it) or "nothing beyond the base rate", "; ".join(against)
