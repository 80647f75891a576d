"""Why a pair has its chance: the log odds, as facts are revealed one after another.

For each fact, a regression over the unlinked pairs gives the stack's chance as expected from that
fact and the earlier ones alone. A reason is the step from one such expectation to the next, so
facts that go together are not counted twice.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.special import logit

from nx_mc.network.network import Network
from nx_mc.prediction.finder import Reason
from nx_mc.prediction.stacking.facts import Facts
from nx_mc.prediction.stacking.sample import Sample
from nx_mc.prediction.stacking.view import View
from nx_mc.support.arguments import Array
from nx_mc.support.columns import Columns
from nx_mc.support.logistic import Logistic
from nx_mc.support.tables import Table, chance_in_words

BASE_RATE = "base rate"
REST = "other patterns"
_PAIRS = 4000  # behind the regressions
_RIDGE = 0.003  # for each missing link
_WORTH_SAYING = 0.2  # in log odds


def reason(name: str, log_odds: float, evidence: str) -> Reason:
    return {"reason": name, "log_odds": log_odds, "evidence": evidence}


class Reasons:
    """The regressions behind reasons, learnt from the `chances` of the `unlinked` pairs.

    Those add up to `count`. With `of_links`, the pairs are links instead, and the chances are those
    of being false. `counted` is the network with its counts, if the fit ignores those.
    """

    def __init__(
        self,
        view: View,
        unlinked: Sample,
        chances: Array,
        count: float,
        counted: Network | None = None,
        of_links: bool = False,
    ) -> None:
        self.of_links = of_links
        pairs = view.state.network.pairs
        # Likely pairs are drawn more often, as those are the ones that users ask about.
        merits = [np.ones(len(chances)), chances, chances**3]
        sample = unlinked.thinned(_PAIRS, merits, np.random.default_rng(0))
        codes = pairs.code(unlinked.i, unlinked.j)
        chances = chances[np.searchsorted(codes, pairs.code(sample.i, sample.j))]

        self.rate = count / float(unlinked.weight.sum())
        self.base = float(logit(self.rate))
        self.facts = list(Facts(view, sample, counted, of_links))
        blocks = self._blocks(sample.i, sample.j)
        self.regressions = []
        for revealed in range(1, len(blocks) + 1):
            known = Columns.side_by_side(blocks[:revealed])
            regression = Logistic.fit(
                known,
                chances,
                sample.weight,
                _RIDGE * count,
                offset=self.base,
                least_scale=1e-3 * np.abs(known.values.mean(axis=0)) + 1e-9,
            )
            self.regressions.append(regression)

    def _blocks(self, i: Array, j: Array) -> list[Columns]:
        return [fact.columns(i, j).prefixed(f"{k}_") for k, fact in enumerate(self.facts)]

    def __call__(self, i: Array, j: Array, log_odds: Array) -> list[list[Reason]]:
        """List, for each cell, reasons that add up to its `log_odds`."""
        features = Columns.side_by_side(self._blocks(i, j))
        expected = [self.base + regression(features) for regression in self.regressions]
        steps = np.diff(np.column_stack([*expected, log_odds]), prepend=self.base)
        often = f"1 in {1 / self.rate:,.0f}" if self.rate < 0.1 else f"{self.rate:.0%} of"
        noun = "links" if self.of_links else "unlinked pairs"
        sign = -1 if self.of_links else 1  # evidence is worded as for a true link, or against one
        by_cell = []
        for row, col, (*explained, rest) in zip(
            i.tolist(), j.tolist(), steps.tolist(), strict=True
        ):
            reasons = [reason(BASE_RATE, self.base, f"{often} {noun}")]
            for fact, step in zip(self.facts, explained, strict=True):
                reasons.append(reason(fact.reason, step, fact.evidence(row, col, sign * step)))
            by_cell.append([*reasons, reason(REST, rest, "the wider pattern of links")])
        return by_cell


def in_words(reasons: list[Reason]) -> tuple[str, str]:
    """Say what speaks for a link, and what against it, the strongest first."""
    steps = [record for record in reasons if record["reason"] != BASE_RATE]
    steps.sort(key=lambda record: -abs(record["log_odds"]))

    def said(sign: int) -> str:
        """What no fact explains is mentioned only where there is nothing else to say."""
        worth = [record for record in steps if sign * record["log_odds"] > _WORTH_SAYING]
        named = [record for record in worth if record["reason"] != REST]
        return "; ".join(record["evidence"] for record in named or worth)

    return said(1) or "nothing beyond the base rate", said(-1)


def listed_with_reasons(title: str, records: list[dict[str, Any]], notes: Sequence[str]) -> Table:
    """Lay out links with their chances, and below each what speaks for it."""
    rows = [
        {
            "source": str(record["source"]),
            "target": str(record["target"]),
            "chance": chance_in_words(record["probability"]),
            "reasons": in_words(record["reasons"])[0],
        }
        for record in records
    ]
    return Table(title, rows, notes, long_column="reasons")
