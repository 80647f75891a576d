"""In-sample AUC and true positive rate of `method="ml"`, beside the paper's Table S1."""

from harness import arguments, header, row, timed
from networks import load

import nx_mc

PAPER = {  # AUC and true positive rate, in one dimension and in two
    "karate": [(0.9824, 0.8205), (0.9996, 0.9615)],
    "terrorists_911": [(0.9702, 0.7237), (0.9977, 0.9145)],
    "international_conflicts": [(0.9845, 0.6798), (0.9982, 0.8916)],
    "tuesday_lake": [(0.9948, 0.9204), (1, 1)],
    "nava_correhuelas": [(0.9756, 0.8571), (0.9977, 0.9610)],
    "rocky_mountain_mammals": [(0.9963, 0.9636), (1, 1)],
}

if __name__ == "__main__":
    options = arguments(__doc__, list(PAPER), repeats=1)
    header("Network", "dim", "Paper", "nx_mc", "Seconds")
    for name in options.only:
        for dim, paper in enumerate(PAPER[name], 1):
            for seed in range(options.repeats):
                model, seconds = timed(
                    nx_mc.fit, load(options.data, name), dim, method="ml", seed=seed
                )
                ours = model.auc, model.true_positive_rate
                row(name, dim, *(f"{a:.4f} / {b:.4f}" for a, b in (paper, ours)), f"{seconds:.0f}")
