"""A simulated web, surveyed at eight sites: the three questions of `fit_surveys`."""

import networkx as nx
import numpy as np

import nx_mc

rng = np.random.default_rng(0)
plants, insects = ([f"{kind} {k}" for k in range(n)] for kind, n in (("plant", 18), ("insect", 30)))
chances = 0.7 * np.exp(-(np.subtract.outer(rng.random(18), rng.random(30)) ** 2) / 0.05)


def survey() -> nx.Graph:
    """Half of the species are present, and some of those have no link."""
    rows, columns = rng.random(18) < 0.5, rng.random(30) < 0.5
    G = nx.Graph()
    G.add_nodes_from(np.compress(rows, plants).tolist(), bipartite=0)
    G.add_nodes_from(np.compress(columns, insects).tolist(), bipartite=1)
    linked = rng.random(chances.shape) < chances * np.outer(rows, columns)
    G.add_edges_from((plants[i], insects[j]) for i, j in np.argwhere(linked))
    return G


fitted = nx_mc.fit_surveys({f"site {k}": survey() for k in range(8)})
print(fitted)

new = survey()
questions: dict[str, dict] = {
    "What would eight more surveys find?": {},
    "What was missed at site 3?": {"survey": "site 3"},
    "What will a new site show?": {"present": list(new)},
}
for question, options in questions.items():
    print(f"\n{question}")
    for u, v, chance in fitted.top_links(3, **options):
        reason = max(fitted.reasons(u, v, **options), key=lambda record: record["log_odds"])
        print(f"  {v} at {u}: {chance:.2f}; {reason['evidence']}")
print(f"Expected there: {fitted.expected_links(new):.0f} links. Seen: {new.number_of_edges()}.")
