"""A stored fit is used while all that it read from the graph is unchanged, and no longer."""

import io

import networkx as nx
import pytest

import nx_mc
from nx_mc.study.options import FitOptions
from nx_mc.study.resolving import has_current_fit

pytestmark = pytest.mark.usefixtures("brief_fits")

# Each option that reads node attributes, with one that it reads.
READERS = [
    ({"covariates": "x"}, "x"),
    ({"covariates": "club"}, "club"),
    ({"covariates": "vector"}, "vector"),
    ({"covariates": "words"}, "words"),
    ({"correlation": nx_mc.Spatial("x", "y")}, "y"),
    ({"correlation": nx_mc.Phylogenetic.from_taxonomy(["club", "genus"])}, "genus"),
    ({"terms": {"kin": nx_mc.Phylogenetic.from_taxonomy(["club", "genus"])}}, "genus"),
    ({"terms": {"far": nx_mc.Spatial("x", "y")}}, "x"),
    ({"terms": {"gap": nx_mc.Difference("x")}}, "x"),
    ({"offset": nx_mc.Difference("x")}, "x"),
]


@pytest.fixture
def described(karate):
    for node, data in karate.nodes(data=True):
        data.update(x=node / 7, y=node * node % 11, genus=f"g{node % 5}", other=node)
        data.update(vector=[node % 3, node / 9], words={f"w{node % 4}", "all"})
    return karate


@pytest.mark.parametrize(("options", "name"), READERS)
@pytest.mark.parametrize("change", ["swap", "delete"])
def test_a_fit_is_stale_once_what_it_read_has_changed(described, options, name, change):
    G = described
    model = nx_mc.fit(G, 1, **options)
    G.nodes[0]["other"] = -1
    assert has_current_fit(G)
    G.nodes[0][name], G.nodes[33][name] = G.nodes[33][name], G.nodes[1][name]
    for data in G.nodes.values() if change == "delete" else ():
        del data[name]
    assert not has_current_fit(G)
    model.annotate(G)
    assert not has_current_fit(G)


def test_it_stays_current_through_a_file_and_another_order(described):
    nx_mc.fit(described, 1, covariates=["x", "club"], correlation=nx_mc.Spatial("x", "y"))
    for data in described.nodes.values():
        del data["vector"], data["words"]
        data["y"] = str(data["y"])
    file, G = io.BytesIO(), nx.Graph()
    nx.write_graphml(described, file)
    read = nx.read_graphml(io.BytesIO(file.getvalue()))
    G.update(read.edges, sorted(read.nodes(data=True)))
    G.graph.update(read.graph)
    assert has_current_fit(G)
    nx_mc.Model.from_graph(G).annotate(G)
    assert has_current_fit(G)
    G.nodes["3"]["y"] = "0"
    assert not has_current_fit(G)


def test_every_option_is_known_to_read_the_graph_or_not():
    of_links = {"kind", "top_nodes", "groups", "self_loops", "weight"}  # see test_storage.py
    blind = {"dim", "method", "penalty", "forbidden", "unknown", "store", "prefix", "sampled"}
    blind |= {"effort", "family", "n_jobs", "seed", "progress", "opposites", "chains", "draws"}
    blind |= {"weight_type"}
    watched = {name for options, _ in READERS for name in options}
    assert FitOptions.__annotations__.keys() == of_links | blind | watched
