"""`Comparison`: what `compare_predictors` returns."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import stdtrit

from nx_mc.evaluation.measures import CHANCES, TOP
from nx_mc.model.metrics import mean_and_error
from nx_mc.support.arguments import Array
from nx_mc.support.tables import HasRecords, Table, Tabular, counted, shortened

HITS = (10, 50)  # the k of Hits@k, by default
LEAST_SPLITS = 3  # for a standard error
_NAME_WIDTH = 28  # keeps the table within 100 columns
_SOUGHT = {"random": "Hidden", "rare": "Rare", "future": "Future"}
_NON_LINKS = {
    "shared": "{:,} given non-links",
    "own": "their own non-links, {:,} in all",
    "hard": "their own hard non-links, {:,} in all",
}
_LABELS = ("predictor", "fraction", "repeat")


def _mean(values: Array) -> float:
    """Average over the splits that have a value."""
    known = values[~np.isnan(values)]
    return float(known.mean()) if len(known) else np.nan


def _figure(value: float, digits: int = 3) -> str:
    return "" if np.isnan(value) else f"{value:,.{digits}f}"


@dataclass(frozen=True, repr=False)
class Comparison(HasRecords, Tabular):
    """The result of `compare_predictors`.

    Attributes
    ----------
    records : list of dicts
        One for each predictor and split. Measures that start with `linked_` are among the nodes
        that still have a link, which are those that a user's file would list.
    non_links : int
        The number that the hidden links were ranked against.
    sampled : bool
        Whether there were more.
    missing : "random", "rare" or "future"
    calibration : tuple of dicts
        If chances were judged: for each predictor and range of `chance`, the `pairs` of all splits,
        and the links `promised` and `found` among them.
    test_given : bool
        Whether the test links were the user's own. The tables then count every one of them.
    negatives : "all", "shared", "own" or "hard"
        Which non-links they were ranked against.
    """

    records: list[dict[str, Any]]
    non_links: int
    sampled: bool
    missing: str = "random"
    calibration: tuple[dict[str, Any], ...] = ()
    test_given: bool = False
    negatives: str = "all"

    def _values(self, measure: str, fraction: float) -> dict[Any, Array]:
        """List each predictor's values over the splits, the best predictor first."""
        found: dict[Any, list[float]] = {}
        for record in self.records:
            if record["fraction"] == fraction:
                found.setdefault(record["predictor"], []).append(record.get(measure, np.nan))
        values = {name: np.array(splits) for name, splits in found.items()}
        return dict(sorted(values.items(), key=lambda item: -_mean(item[1])))

    def _with_error(self, values: Array) -> tuple[float, float]:
        known = values[~np.isnan(values)]
        least = LEAST_SPLITS if "linked_auc" in self.records[0] else 1  # old pickles keep theirs
        return mean_and_error(known) if len(known) >= least else (_mean(known), np.nan)

    @property
    def means(self) -> list[dict[str, Any]]:
        """A dict for each fraction and predictor, by falling `auc`, with paired differences.

        Standard errors are NaN with fewer than three splits.
        """
        measures = [key for key in self.records[0] if key not in _LABELS]
        rows = []
        for fraction in dict.fromkeys(record["fraction"] for record in self.records):
            values = {measure: self._values(measure, fraction) for measure in measures}
            for name in values["auc"]:
                row = {"fraction": fraction, "predictor": name}
                for measure, by_name in values.items():
                    row[measure] = _mean(by_name[name])
                    if measure.endswith("auc"):
                        key = measure.replace("auc", "difference")
                        best = next(iter(by_name))
                        row[f"{measure}_se"] = self._with_error(by_name[name])[1]
                        row[key], row[f"{key}_se"] = self._with_error(by_name[name] - by_name[best])
                rows.append(row)
        return rows

    def _leader(self, measure: str, fraction: float) -> str:
        """The best predictor, and the next if the splits cannot tell them apart."""
        values = self._values(measure, fraction)
        best, *rest = values
        if rest:
            lead, error = self._with_error(values[best] - values[rest[0]])
            if lead <= 0 or lead <= stdtrit(len(values[best]) - 1, 0.975) * error:
                return f"{best} (or {rest[0]}, within noise)"
        return str(best)

    @property
    def advice(self) -> str:
        """A sentence on which predictor to use, judged among linked nodes at the least fraction."""
        fraction = min(record["fraction"] for record in self.records)
        prefix = judged_by(self)
        has_lists = not np.isnan(self.records[0].get(f"{prefix}ndcg_at_10", np.nan))
        overall = self._leader(f"{prefix}auc", fraction)
        of_the_top = "ndcg_at_10" if has_lists else "average_precision"
        first = self._leader(prefix + (of_the_top if self.negatives == "all" else "mrr"), fraction)
        second = "also" if first == overall else first
        return f"Use {overall} for overall ranking, and {second} for the top of the list."

    def _named(self) -> list[tuple[dict[str, str], dict[str, Any]]]:
        """The first cells of each row, and its means."""
        means = self.means
        judged = f"{judged_by(self)}auc"
        fractions = list(dict.fromkeys(row["fraction"] for row in means))
        means.sort(key=lambda row: (fractions.index(row["fraction"]), -row[judged]))
        return [
            (
                {
                    "hidden": f"{100 * row['fraction']:.3g}%",
                    "predictor": shortened(row["predictor"], _NAME_WIDTH),
                },
                row,
            )
            for row in means
        ]

    def _table(self) -> Table:
        splits = 1 + max(record["repeat"] for record in self.records)
        prefix = judged_by(self)

        def with_error(row: dict[str, Any], key: str) -> str:
            error = _figure(row[f"{prefix}{key}_se"])
            return _figure(row[prefix + key]) + (f" ({error})" if error else "")

        rows = []
        for cells, row in self._named():
            cells |= {"AUC": with_error(row, "auc"), "less the best": with_error(row, "difference")}
            cells["AP"] = _figure(row[f"{prefix}average_precision"])
            cells["P@k"] = _figure(row[f"{prefix}precision_at_k"])
            if self.negatives == "all":
                cells["nDCG@10"] = _figure(row.get(f"{prefix}ndcg_at_10", np.nan))
            if prefix and self.missing == "random":
                cells["all"] = _figure(row["auc"])
            rows.append(cells | {"seconds": _figure(row["seconds"], 2)})
        key = []
        if prefix:
            key.append("Measures are among nodes that still have a link.")
        if "all" in rows[0]:
            key.append("All: the AUC among all nodes.")
        if np.isnan(self.means[0]["auc_se"]):
            key.append("There are too few splits for standard errors, so a lead may be noise.")
        else:
            key.append("In brackets: standard errors, paired for the differences.")
        key.append("AP: average precision. P@k: precision among as many pairs as were hidden.")
        if self.negatives == "all":
            key.append("nDCG@10: each node's ten best.")
        which = "a sample of" if self.sampled else "all"
        against = _NON_LINKS.get(self.negatives, which + " {:,} non-links").format(self.non_links)
        title = f"{_SOUGHT[self.missing]} links ranked against {against}: means of "
        title += counted(splits, "split")
        if self.test_given:
            title = f"Test links ranked against {against}"
        return Table(title, rows, [self.advice, " ".join(key)])

    def _ranks_table(self, hits: list[str]) -> Table:
        prefix = judged_by(self)
        rows = [
            cells
            | {"MRR": _figure(row[f"{prefix}mrr"])}
            | {key.capitalize(): _figure(row[prefix + key]) for key in hits}
            for cells, row in self._named()
        ]
        key = (
            "A link's rank is its place among its non-links, where a tie takes the mean place. "
            "MRR: the mean of 1 / rank. Hits@k: the share of the links whose rank is at most k."
        )
        return Table("The top of the list", rows, [key])

    def _tables(self) -> list[Table]:
        tables = [self._table()]
        hits = [key for key in self.records[0] if key.startswith("hits@")]
        are_usual = hits in ([], [f"hits@{k}" for k in HITS])
        if self.test_given or self.negatives != "all" or not are_usual:
            tables.append(self._ranks_table(hits))
        if CHANCES[0] in self.records[0]:
            tables.append(self._chances_table())
        return tables

    def _chances_table(self) -> Table:
        titles = "log score", "skill", "expected", "were hidden", "promised", "found"
        digits = 4, 3, 1, 1, 1, 1
        rows = [
            cells | dict(zip(titles, map(_figure, map(row.get, CHANCES), digits), strict=True))  # type: ignore[arg-type]
            for cells, row in self._named()
            if not np.isnan(row["log_score"])
        ]
        key = (
            "Log score: the mean log chance of what happened to a pair. Skill: how much better "
            "that is than a constant at the true rate; 0 is no better. Expected: the sum of all "
            f"chances. Promised and found: links among the best {TOP} pairs. The model's "
            "probability is read as it is, though it is the chance of being recorded."
        )
        return Table("Chances, among nodes that still have a link", rows, [key])


def judged_by(comparison: Comparison) -> str:
    """Give the prefix of the measures that the advice rests on. Old pickles have just one sort."""
    aucs = [record.get("linked_auc", np.nan) for record in comparison.records]
    return "" if comparison.test_given or np.isnan(aucs).all() else "linked_"
