"""Save what a release makes, for every later one to open.

    PYTHONPATH=CHECKOUT_OF_THE_RELEASE python tests/released/freeze.py tests/released/COMMIT

The graphs are NetworkX's own, with made-up attributes.
"""

import gzip
import json
import pickle
import subprocess
import sys
import warnings
from pathlib import Path

import networkx as nx
import numpy as np
from values import karate, values_of

import nx_mc

COMMANDS = [
    "links karate.csv --predictor model",
    "links karate.csv --predictor model --weight --per-node -k 2 --of 0 33",
    "links karate.csv --predictor jaccard -k 5",
    "links karate.csv --predictor stacked --missing rare",
    "links karate.csv --missing future --time year",
    "links fitted.graphml --predictor model",
    "links fitted.json --predictor model",
    "compare karate.csv --repeats 2 --predictors jaccard degree-product -o -",
    "forecast karate.csv --nodes members.csv --new arrivals.csv -k 5",
]


def directed():
    G = nx.DiGraph(karate())
    G.remove_edges_from([(u, v) for u, v in G.edges if u > v and (u + v) % 3])
    return G


def women():
    G = nx.davis_southern_women_graph()
    G.graph.clear()
    for number, data in enumerate(G.nodes.values()):
        data["age"] = 20 + number * 7 % 30
    return G


def tree():
    clades = (",".join(f"{n}:1" for n in range(first, 34, 4)) for first in range(4))
    return nx_mc.Phylogenetic("(" + ",".join(f"({clade}):2" for clade in clades) + ");")


def similarity():
    return nx_mc.Similarity({(u, v): 0.8 ** abs(u - v) for u in range(34) for v in range(34)})


def fits(later):
    """A graph and the options of its fit, by name."""
    looped, grouped = directed(), karate()
    looped.add_edge(0, 0)
    nx.set_node_attributes(grouped, nx.greedy_color(grouped), "colour")
    found = {
        "undirected": (karate(), {}),
        "directed": (directed(), {}),
        "bipartite": (women(), {}),
        "ml": (karate(), {"method": "ml", "dim": 1, "penalty": 0.25}),
        "no_dimension": (karate(), {"dim": 0}),
        "sampled": (karate(), {"sampled": True, "dim": 2}),
        "self_loops": (looped, {}),
        "groups": (grouped, {"groups": "colour"}),
        "exclusions": (karate(), {"forbidden": [(0, 9)], "unknown": [(0, 33), (2, 33)]}),
        "kind": (karate(), {"kind": "directed"}),
        "prefix": (karate(), {"prefix": "run"}),
    }
    if not later:
        return found
    recipes = {
        "same": nx_mc.Same("club"),
        "gap": nx_mc.Difference("age", log=True),
        "from": nx_mc.Source("x"),
        "to": nx_mc.Target("y"),
        "distance": nx_mc.Spatial("x", "y"),
    }
    table = {(u, v): (u * v) % 7 for u in range(34) for v in range(34)}
    tables = {"ring": nx.cycle_graph(34), "table": table, "kin": tree()}
    taxonomy = nx_mc.Phylogenetic.from_taxonomy(["club", "dojo"])
    return found | {
        "quick": (karate(), {"effort": "quick"}),
        "counts": (karate(), {"weight": "weight"}),
        "sizes": (karate(), {"weight": "hours"}),
        "covariates": (karate(), {"covariates": ["club", "age"]}),
        "correlations": (karate(), {"correlation": [nx_mc.Spatial("x", "y"), taxonomy]}),
        "similarity": (karate(), {"correlation": similarity()}),
        "recipe_terms": (directed(), {"terms": recipes}),
        "table_terms": (karate(), {"terms": tables}),
    }


def stacks():
    G, larger = karate(), nx.powerlaw_cluster_graph(110, 3, 0.5, seed=0)
    words = {node: set(np.random.default_rng(node).choice(60, 9).tolist()) for node in G}
    nx.set_node_attributes(G, words, "words")
    terms = {"same": nx_mc.Same("club"), "kin": tree()}
    return {
        "stack": nx_mc.fit_stacked(karate()),
        "stack_directed": nx_mc.fit_stacked(directed(), effort="quick"),
        "stack_bipartite": nx_mc.fit_stacked(women(), covariates="age"),
        "stack_learner": nx_mc.fit_stacked(larger),
        "stack_rare": nx_mc.fit_stacked(karate(), missing="rare", weight="weight"),
        "stack_future": nx_mc.fit_stacked(karate(), missing="future", time="year"),
        "stack_attributes": nx_mc.fit_stacked(G, covariates=["club", "words"], terms=terms),
    }


def objects(later):
    G = karate()
    model = nx_mc.fit(G, dim=2, store=False)
    new = {"newcomer": {"club": "Officer"}}
    found = {
        "traits": model.sources,
        "comparison": nx_mc.compare_predictors(G, repeats=2),
        "goodness": nx_mc.goodness_of_fit(G, model, samples=20),
        "forecast": nx_mc.forecast(G, new, "club"),
        "validation": nx_mc.validate_forecast(G, "club", regressor="gls", group_size=8),
        "mantel": nx_mc.mantel_test(G, "club", permutations=99),
        "regression": nx_mc.regress(G, "age", "club", correlation=nx_mc.Spatial("x", "y")),
        "regressions": nx_mc.explain_traits(G, "club"),
        "tree": tree(),
        "taxonomy": nx_mc.Phylogenetic.from_taxonomy(["dojo", "belt"]),
        "plane": nx_mc.Spatial("x", "y", nugget=True),
        "globe": nx_mc.Spatial.from_lat_lon("x", "y"),
    }
    for name in nx_mc.__all__:
        if name.endswith(("Error", "Warning")):
            found[name] = getattr(nx_mc, name)("A message.")
    if not later:
        return found
    return found | {
        "similarity_table": similarity(),
        "same": nx_mc.Same("club"),
        "difference": nx_mc.Difference("x", "y", log=True),
        "source": nx_mc.Source("x"),
        "target": nx_mc.Target("y", log=True),
        **stacks(),
    }


def command_outputs(folder):
    G = karate()
    rows = [f"{u},{v},{data['weight']},{data['year']}\n" for u, v, data in G.edges(data=True)]
    (folder / "karate.csv").write_text("".join(["source,target,weight,year\n", *rows]))
    rows = [f"{node},{club}\n" for node, club in G.nodes(data="club")]
    (folder / "members.csv").write_text("".join(["node,club\n", *rows]))
    (folder / "arrivals.csv").write_text("node,club\nnewcomer,Officer\n")

    def run(command):
        words = [sys.executable, "-m", "nx_mc", *command.split()]
        return subprocess.check_output(words, cwd=folder, text=True)

    for suffix in ("graphml", "json"):
        run(f"fit karate.csv --nodes members.csv --term same:club -o fitted.{suffix}")
    return {command: run(command) for command in COMMANDS}


def freeze(folder):
    later = hasattr(nx_mc, "fit_stacked")
    folder.mkdir()
    things = objects(later)
    for name, (G, options) in fits(later).items():
        things[name] = nx_mc.fit(G, **options)
        text = "\n".join(nx.generate_graphml(G))
        (folder / f"{name}.graphml.gz").write_bytes(gzip.compress(text.encode(), mtime=0))
    for name, thing in things.items():
        (folder / f"{name}.pickle.gz").write_bytes(gzip.compress(pickle.dumps(thing), mtime=0))
    values = {name: values_of(thing) for name, thing in things.items()}
    (folder / "values.json").write_text(json.dumps(values))
    if later:
        (folder / "commands.json").write_text(json.dumps(command_outputs(folder), indent=1))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    freeze(Path(sys.argv[1]))
