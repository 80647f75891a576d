"""The stack's lists on large graphs: their time, and how much of the full ranking they recall."""

import numpy as np
from harness import arguments, header, row, timed
from networks import load

import nx_mc

PAIRS, LEAST_NODES = 4_000_000, 50  # that are all scored, to compare

if __name__ == "__main__":
    options = arguments(__doc__, ["astroph", "gowalla"], repeats=1)
    header(
        "Network",
        "Seconds: `fit_stacked`",
        "`top_links(100)`",
        "`recommend(10)`, 2,000 nodes",
        "Recall of the ten best",
    )
    for name in options.only:
        G = load(options.data, name)
        nodes = np.random.default_rng(0).permutation(list(G))[:2000].tolist()
        stacked, fitting = timed(nx_mc.fit_stacked, G)
        top, (lists, seconds) = (
            timed(stacked.top_links, 100)[1],
            timed(stacked.recommend, 10, nodes),
        )
        checked = nodes[: max(PAIRS // len(G), LEAST_NODES)]
        exact = {node: dict(stacked.recommend(10, [node])[node]) for node in checked}
        recall = np.mean(
            [partner in dict(lists[node]) for node, own in exact.items() for partner in own]
        )
        row(name, *(f"{x:.0f}" for x in (fitting, top, seconds)), f"{recall:.0%}")
