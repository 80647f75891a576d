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

FEW_DRAWS = {"draws": 12}  # all the draws of every fit would take 10 MB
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
COMMANDS_OF_FORMAT_3 = [
    "links karate.csv",
    "links karate.csv --reasons --missing random --fraction 0.2 --of 0 33",
    "links karate.csv --per-node -k 2 --of 0 33 --among 1 9 14 16 20 31",
    "links rounds.csv --survey round",
    "links fitted.graphml",
    "fit karate.csv --weight --family poisson --dim 1 -o -",
    "models karate.csv --model flat=--dim=0 --model full= --folds 2 -o -",
    "compare karate.csv --repeats 2 --predictors stacked jaccard --chances -o -",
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


def rounds(G):
    """Simulated surveys of a graph, with counts and an effort that differ between them."""
    found = {}
    for number in range(4):
        seen = nx_mc.split_edges(G, 0.5, seed=number)[0]
        for place, (*_, data) in enumerate(seen.edges(data=True)):
            data["weight"] = 1 + (place + number) % 3
        nx.set_node_attributes(seen, 1.0 + number, "hours")
        found[f"round {number}"] = seen
    return found


def with_opposites():
    """Dense, and with links mostly between unlike nodes."""
    chances = [[0.02, 0.6, 0.1], [0.6, 0.02, 0.4], [0.1, 0.4, 0.02]]
    return nx.Graph(nx.stochastic_block_model([25] * 3, chances, seed=0).edges)


def tree():
    clades = (",".join(f"{n}:1" for n in range(first, 34, 4)) for first in range(4))
    return nx_mc.Phylogenetic("(" + ",".join(f"({clade}):2" for clade in clades) + ");")


def similarity():
    return nx_mc.Similarity({(u, v): 0.8 ** abs(u - v) for u in range(34) for v in range(34)})


def fits(format):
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
    if format == 1:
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
    found |= {
        "quick": (karate(), {"effort": "quick"}),
        "counts": (karate(), {"weight": "weight"}),
        "sizes": (karate(), {"weight": "hours"}),
        "covariates": (karate(), {"covariates": ["club", "age"]}),
        "correlations": (karate(), {"correlation": [nx_mc.Spatial("x", "y"), taxonomy]}),
        "similarity": (karate(), {"correlation": similarity()}),
        "recipe_terms": (directed(), {"terms": recipes}),
        "table_terms": (karate(), {"terms": tables}),
    }
    if format == 2:
        return found
    plain = nx.Graph(women().edges)
    return found | {
        "mcmc": (karate(), {"method": "mcmc", "chains": 2, "draws": 40}),
        "no_draws": (karate(), {"draws": 0, "seed": 7}),
        "thorough": (karate(), {"effort": "thorough", "dim": 1, "draws": 16}),
        "poisson": (karate(), {"weight": "weight", "family": "poisson"}),
        "bernoulli": (karate(), {"weight": "weight", "family": "bernoulli"}),
        "lognormal": (karate(), {"weight": "weight", "family": "lognormal"}),
        "offset": (karate(), {"weight": "weight", "offset": nx_mc.Source("age", log=True)}),
        "opposites": (with_opposites(), {"opposites": True}),
        "reciprocal": (directed(), {"terms": {"returned": nx_mc.Reciprocity()}}),
        "top_nodes": (plain, {"top_nodes": [node for node in plain if " " in node]}),
    }


def later_stacks():
    """With the features, and the lists, that came with format 3."""
    timed = women()
    for number, (*_, data) in enumerate(timed.edges(data=True)):
        data["day"] = number * 37 % 89
    distance = nx_mc.Spatial("x", "y")
    return {
        "stack_completed": nx_mc.fit_stacked(with_opposites(), opposites=True),
        "stack_spectral": nx_mc.fit_stacked(with_opposites(), opposites=True, missing="rare"),
        "stack_correlation": nx_mc.fit_stacked(karate(), correlation=distance, fraction=0.3),
        "stack_future_bipartite": nx_mc.fit_stacked(timed, missing="future", time="day"),
        "stack_directed_learner": nx_mc.fit_stacked(directed(), covariates="age"),
        "missing_links": nx_mc.missing_links(karate(), 5),
    }


def surveys():
    hours = nx_mc.Source("hours", log=True)
    return {
        "surveys": nx_mc.fit_surveys(rounds(women()), **FEW_DRAWS),
        "surveys_counts": nx_mc.fit_surveys(
            rounds(karate()), weight="weight", covariates="club", offset=hours, **FEW_DRAWS
        ),
        "surveys_one": nx_mc.fit_surveys({"only": directed()}, **FEW_DRAWS),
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


def objects(format):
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
    if format == 1:
        return found
    found |= {
        "similarity_table": similarity(),
        "same": nx_mc.Same("club"),
        "difference": nx_mc.Difference("x", "y", log=True),
        "source": nx_mc.Source("x"),
        "target": nx_mc.Target("y", log=True),
        **stacks(),
    }
    if format == 2:
        return found
    return found | {"reciprocity": nx_mc.Reciprocity(), **later_stacks(), **surveys()}


def command_outputs(folder, format):
    G = karate()
    rows = [f"{u},{v},{data['weight']},{data['year']}\n" for u, v, data in G.edges(data=True)]
    (folder / "karate.csv").write_text("".join(["source,target,weight,year\n", *rows]))
    rows = [f"{node},{club}\n" for node, club in G.nodes(data="club")]
    (folder / "members.csv").write_text("".join(["node,club\n", *rows]))
    (folder / "arrivals.csv").write_text("node,club\nnewcomer,Officer\n")
    if format > 2:
        rows = [f"{name},{u},{v}\n" for name, own in rounds(women()).items() for u, v in own.edges]
        (folder / "rounds.csv").write_text("".join(["round,woman,event\n", *rows]))

    def run(command):
        words = [sys.executable, "-m", "nx_mc", *command.split()]
        return subprocess.check_output(words, cwd=folder, text=True)

    for suffix in ("graphml", "json"):
        run(f"fit karate.csv --nodes members.csv --term same:club -o fitted.{suffix}")
    commands = COMMANDS + COMMANDS_OF_FORMAT_3 if format > 2 else COMMANDS
    return {command: run(command) for command in commands}


def freeze(folder):
    probe = karate()
    nx_mc.fit(probe, dim=0)
    format = probe.graph["mc_format"]
    folder.mkdir()
    things = objects(format)
    for name, (G, options) in fits(format).items():
        is_sampled = format > 2 and name not in ("ml", "sampled", "quick")
        if is_sampled and name != "undirected":
            options = FEW_DRAWS | options
        things[name] = nx_mc.fit(G, **options)
        text = "\n".join(nx.generate_graphml(G))
        (folder / f"{name}.graphml.gz").write_bytes(gzip.compress(text.encode(), mtime=0))
    for name, thing in things.items():
        (folder / f"{name}.pickle.gz").write_bytes(gzip.compress(pickle.dumps(thing), mtime=0))
    values = {name: values_of(thing) for name, thing in things.items()}
    (folder / "values.json").write_text(json.dumps(values))
    if format > 1:
        outputs = command_outputs(folder, format)
        (folder / "commands.json").write_text(json.dumps(outputs, indent=1))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    freeze(Path(sys.argv[1]))
