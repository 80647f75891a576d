"""The stack beside Adamic-Adar, with 500 hard negatives for each of a tenth of the links.

The stack sees the links alone, as the rules do.
"""

from harness import arguments, figures, header, row
from networks import load

import nx_mc

PREDICTORS = {
    "Adamic-Adar": nx_mc.adamic_adar_index,
    "Resource allocation": nx_mc.resource_allocation_index,
    "Stack": nx_mc.stacked_matching_centrality,
}

if __name__ == "__main__":
    options = arguments(__doc__, ["citeseer", "pubmed"], repeats=3)
    header("Network", "Predictor", "MRR", "Hits@10", "Hits@50")
    for name in options.only:
        result = nx_mc.compare_predictors(
            load(options.data, name),
            PREDICTORS,  # type: ignore[arg-type]
            negatives="hard",
            repeats=options.repeats,
            kind="undirected",
        )
        for means in result.means:
            row(name, means["predictor"], *figures(means[k] for k in ("mrr", "hits@10", "hits@50")))
