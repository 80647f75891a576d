"""Formats made for graphs, and published files."""

import io
import json
import warnings

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import io as scipy_io
from scipy import sparse

import nx_mc
from tests.files.test_tables import read, sides, weights
from tests.graphs import small_graphs

PROJECT = """% a comment
*Partition guild
*Vertices 3
1
2
1
*Network web
*Vertices 3
1 "sea grass" 0.1 0.2
2 snail
*Arcs :1 "eats"
1 2 2.5 c Blue
*Edges
2 3 4
"""
MARKET = "%%MatrixMarket matrix coordinate real symmetric\n% note\n3 3 2\n2 1 0.5\n3 2 4\n"
WRITERS = {
    "graphml": nx.generate_graphml,
    "gml": nx.generate_gml,
    "gexf": nx.generate_gexf,
    "pajek": nx.generate_pajek,
    "json": lambda G: [json.dumps(nx.node_link_data(G, edges="links"))],
}


@given(small_graphs(), st.sampled_from(list(WRITERS)))
def test_what_networkx_writes_is_read(G, form):
    G = nx.relabel_nodes(G, "node {} é".format)
    nx.set_edge_attributes(G, {edge: k + 0.5 for k, edge in enumerate(G.edges)}, "weight")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Node attribute")  # that Pajek has no place for
        text = "\n".join(WRITERS[form](G))
    back = read(text)
    assert (back.is_directed(), list(back), weights(back)) == (G.is_directed(), list(G), weights(G))


@pytest.mark.parametrize("form", [sparse.coo_array, np.array])
@pytest.mark.parametrize(
    "A",
    [[[0, 2, 0], [1, 0, 3]], [[0, 2, 1], [2, 0, 0], [1, 0, 0]], [[0, 2, 0], [1, 0, 3], [4, 0, 0]]],
)
def test_what_scipy_writes_is_read(A, form):
    scipy_io.mmwrite(file := io.BytesIO(), form(A))
    G = read(file.getvalue())
    assert nx.to_numpy_array(G)[: len(A), -3:].tolist() == A
    assert G.is_directed() == (A[-1][0] == 4)


def test_pajek():
    G = read(PROJECT)
    assert weights(G) == {("sea grass", "snail"): 2.5, ("snail", "3"): 4, ("3", "snail"): 4}
    assert G.nodes["snail"] == {"guild": 2}
    assert sides(read("*Vertices 3 1\n*Edgeslist\n1 2 3")) == [["1"], ["2", "3"]]
    assert weights(read("*Vertices 3 1\n*Matrix\n0 7")) == {("1", "3"): 7}
    with pytest.warns(nx_mc.InputWarning, match="labels repeat"):
        assert dict(read('*Vertices 2\n1 "a"\n2 "a"\n*Edges\n1 2').nodes(data="label")) == {
            "1": "a",
            "2": "a",
        }


def test_igraphs_names_and_types():
    G = nx.path_graph(["n0", "n1", "n2"])
    for node, name, side in zip(G, "xyz", [False, True, False], strict=True):
        G.nodes[node].update(name=name, type=side)
    assert sides(read("\n".join(nx.generate_graphml(G)))) == [["x", "z"], ["y"]]


def test_gml_with_repeated_labels_and_edges():
    nodes = 'node [ id 1 label "é" ] node [ id 2 label "é" ]'
    G = read(f'Creator "x"\ngraph\n[ {nodes} {"edge [ source 1 target 2 value 3 ] " * 2}]')
    assert list(G.edges(data="weight")) == [("1", "2", 3)] * 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("*Vertices 1000000000\n*Edges\n1 2", "limited to"),
        (MARKET.replace("3 3 2", "1000000000 1000000000 2"), "limited to"),
        (MARKET[:-6], "line 3.*truncated"),
        (MARKET.replace("3 2 4", "4 2 4"), "outside"),
        (PROJECT[:-5], "line 14.*truncated"),
        (PROJECT.replace("2 3 4", "2 9 4"), "line 14.*no vertex 9"),
        ("\n".join(nx.generate_graphml(nx.path_graph(3)))[:-30], "truncated.*line"),
        ('<!DOCTYPE x [<!ENTITY a "b">]><graphml/>', "entities"),
    ],
)
def test_errors_name_the_cause(text, message):
    with pytest.raises(nx_mc.InputError, match=message):
        read(text)


@settings(max_examples=300)
@given(
    st.sampled_from([PROJECT, MARKET]),
    st.lists(
        st.tuples(
            st.integers(0, 150),
            st.integers(0, 4),
            st.sampled_from(["", "\n", " ", "0", "-1", "*", '"', "x", "nan", "*Matrix\n"]),
        ),
        max_size=3,
    ),
)
def test_a_damaged_file_gives_a_graph_or_a_clear_error(text, edits):
    for start, length, piece in edits:
        text = text[: start % len(text)] + piece + text[start % len(text) + length :]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", nx_mc.InputWarning)
        try:
            assert len(read(text))
        except nx_mc.InputError as error:
            assert "the file" in str(error)


@pytest.mark.parametrize(
    ("name", "understood", "warning"),
    [
        ("A_HP_002.csv", "bipartite, 18 + 24 nodes, 96 links", "hosts sampled"),
        ("M_PL_006.csv", "bipartite, 17 + 61 nodes, 146 links, counts", None),
        ("Chesapeake.paj", ": directed, 39 nodes, 177 links", None),
        ("polblogs.net", "undirected, 1,490 nodes", "labels repeat"),
        ("lesmis.graphml", "undirected, 77 nodes, 254 links, counts", None),
        ("out.moreno_train", "undirected, 64 nodes, 243 links, counts", None),
        ("Sociogram8.csv", ": directed, 55 nodes, 88 links", None),
        ("soc-dolphins.mtx", "undirected, 62 nodes, 159 links, no weights", None),
    ],
)
def test_published_files(files, name, understood, warning):
    with pytest.warns(nx_mc.InputWarning, match=warning) if warning else warnings.catch_warnings():
        assert understood in nx_mc.read_graph(files / name).graph["read_as"]


def test_a_published_nexus_file(files):
    with pytest.warns(nx_mc.InputWarning, match="means over 100 trees"):
        assert "100 trees" in repr(nx_mc.Phylogenetic(files / "mammals2.nex"))
