"""`Comparison`: what `compare_predictors` returns."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from nx_mc.model.metrics import mean_and_error
from nx_mc.support.tables import Table, Tabular, counted, shortened

_NAME_WIDTH = 28  # keeps the table within 100 columns
_SOUGHT = {"random": "Hidden", "rare": "Rare", "future": "Future"}


@dataclass(frozen=True, repr=False)
class Comparison(Tabular):
    """The result of `compare_predictors`.

    `records` has a dict for each predictor and split. `non_links` is the number of non-links
    that the hidden links were ranked against, and `sampled` whether there were more.
    """

    records: list[dict[str, Any]]
    non_links: int
    sampled: bool
    missing: str = "random"

    @property
    def means(self) -> list[dict[str, Any]]:
        """A dict for each fraction and predictor, best first, with paired differences in AUC."""
        grouped: dict[float, dict[Any, list[dict[str, Any]]]] = {}
        for record in self.records:
            by_name = grouped.setdefault(record["fraction"], {})
            by_name.setdefault(record["predictor"], []).append(record)
        rows = []
        for fraction, by_name in grouped.items():
            aucs = {name: np.array([r["auc"] for r in runs]) for name, runs in by_name.items()}
            names = sorted(aucs, key=lambda name: -aucs[name].mean())
            for name in names:
                row = {"fraction": fraction, "predictor": name}
                row["auc"], row["auc_se"] = mean_and_error(aucs[name])
                row["difference"], row["difference_se"] = mean_and_error(
                    aucs[name] - aucs[names[0]]
                )
                for key in ("average_precision", "precision_at_k", "ndcg_at_10", "seconds"):
                    row[key] = float(np.mean([run[key] for run in by_name[name]]))
                rows.append(row)
        return rows

    def _leader(self, measure: str, fraction: float) -> str:
        """The best predictor, and the next if the splits cannot tell them apart."""
        values: dict[Any, list[float]] = {}
        for record in (record for record in self.records if record["fraction"] == fraction):
            values.setdefault(record["predictor"], []).append(record[measure])
        best, *rest = sorted(values, key=lambda name: -np.mean(values[name]))
        if rest:
            lead, error = mean_and_error(np.subtract(values[best], values[rest[0]]))
            if lead <= 2 * np.nan_to_num(error):
                return f"{best} (or {rest[0]}, within noise)"
        return str(best)

    @property
    def advice(self) -> str:
        """Which predictor to use, in a sentence; judged at the least fraction hidden."""
        fraction = min(record["fraction"] for record in self.records)
        top = "average_precision" if np.isnan(self.records[0]["ndcg_at_10"]) else "ndcg_at_10"
        overall, first = self._leader("auc", fraction), self._leader(top, fraction)
        second = "also" if first == overall else first
        return f"Use {overall} for overall ranking, and {second} for the top of the list."

    def _table(self) -> Table:
        splits = 1 + max(record["repeat"] for record in self.records)
        which = "a sample of" if self.sampled else "all"

        def with_error(row: dict[str, Any], key: str) -> str:
            error = row[f"{key}_se"]
            return f"{row[key]:.3f}" + f" ({error:.3f})" * bool(error == error)

        rows = [
            {
                "hidden": f"{100 * row['fraction']:.3g}%",
                "predictor": shortened(row["predictor"], _NAME_WIDTH),
                "AUC": with_error(row, "auc"),
                "less the best": with_error(row, "difference"),
                "AP": f"{row['average_precision']:.3f}",
                "P@k": f"{row['precision_at_k']:.3f}",
                "nDCG@10": f"{row['ndcg_at_10']:.3f}",
                "seconds": f"{row['seconds']:.2f}",
            }
            for row in self.means
        ]
        key = (
            "In brackets: standard errors, paired for the differences. AP: average precision. "
            "P@k: precision among as many pairs as were hidden. nDCG@10: each node's ten best."
        )
        return Table(
            f"{_SOUGHT[self.missing]} links ranked against {which} {self.non_links:,} non-links: "
            f"means of {counted(splits, 'split')}",
            rows,
            [self.advice, key],
        )
