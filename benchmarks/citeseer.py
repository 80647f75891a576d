"""Forecasts of new papers' citations from their words: DEAL's split, then random ones."""

import networkx as nx
import numpy as np
from harness import arguments, figures, header, row, timed
from networks import Pair, add_words, load, rows
from sklearn.metrics import roc_auc_score

import nx_mc


def measure(G: nx.Graph, hidden: list[str], pairs: list[Pair], labels: list[bool]) -> list[str]:
    words, train = nx.get_node_attributes(G, "words"), G.copy()
    train.remove_nodes_from(hidden)
    new = {node: {"words": words[node]} for node in hidden}
    result, seconds = timed(nx_mc.forecast, train, new, "words")
    scores = [result.probability(u, v) for u, v in pairs]
    sizes = [np.sqrt(len(words[u]) * len(words[v])) or 1 for u, v in pairs]
    cosine = [len(words[u] & words[v]) / size for (u, v), size in zip(pairs, sizes, strict=True)]
    return [*figures(roc_auc_score(labels, s) for s in (cosine, scores)), f"{seconds:.0f}"]


if __name__ == "__main__":
    options = arguments(__doc__, [], repeats=2)
    folder, G = options.data / "citeseer", load(options.data, "citeseer")
    add_words(G, folder)
    hidden = [record["node"] for record in rows(folder / "deal_hidden_nodes.csv")]
    test = rows(folder / "deal_test_pairs.csv")
    pairs, labels = [(r["source"], r["target"]) for r in test], [r["label"] == "1" for r in test]
    header("Split", "Word cosine", "Default forecast", "Seconds")
    row("DEAL's", *measure(G, hidden, pairs, labels))
    for repeat in range(options.repeats):
        rng = np.random.default_rng(repeat)
        hidden = rng.choice(list(G), len(hidden), replace=False).tolist()
        others = zip(rng.choice(hidden, 2000), rng.choice(list(G), 2000), strict=True)
        pairs = [*G.edges(hidden), *((u, v) for u, v in others if u != v and not G.has_edge(u, v))]
        row(f"random {repeat + 1}", *measure(G, hidden, pairs, [G.has_edge(*p) for p in pairs]))
