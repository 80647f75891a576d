import warnings

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_mc
from nx_mc import Phylogenetic

NODES = ["Homo sapiens", "Pan", "Rhéa"]
TREE = "((Homo_sapiens:1,Pan:1):3,Rhéa:4);"


def shared(correlation, nodes=NODES):
    records = nodes if isinstance(nodes, dict) else {node: {} for node in nodes}
    rows = np.arange(len(nodes))
    return correlation._layout(records).similarity(rows, rows, 1)


@pytest.mark.parametrize(
    ("newick", "sisters"),
    [
        (TREE, 0.75),
        ("\ufeff[&R] (('Homo sapiens':1,\r\n Pan[a (note]:1e0)95:3,'Rhéa':4):7;\r\n", 0.75),
        (TREE[:-1], 0.75),
        ("(((Homo_sapiens:1,(Pan:.5,'it''s (x':.5):.5):3,Rhéa:4):9,Outgroup:13);", 0.75),
        ("((Homo_sapiens,Pan),Rhéa);", 0.5),
        ("((Homo_sapiens:0,Pan:0):0,Rhéa:0);", 0.5),
        ("((Homo_sapiens:0,Pan:0):1,Rhéa:1);", 1),
        ("((Homo_sapiens:1,Pan:1):0,Rhéa:1);", 0),
        ("(Homo_sapiens,Pan,Rhéa);", 0),
        ("((Homo_sapiens:3,Pan:8):1,Rhéa:2);", 1 / 6),
    ],
)
def test_newick_as_it_is_written(newick, sisters):
    expected = [[1, sisters, 0], [sisters, 1, 0], [0, 0, 1]]
    np.testing.assert_allclose(shared(Phylogenetic(newick)), expected)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_files(tmp_path, encoding):
    path = tmp_path / "tree.nwk"
    path.write_text(TREE + "\r\n", encoding=encoding)
    assert shared(Phylogenetic(path))[0, 1] == shared(Phylogenetic(str(path)))[0, 1] == 0.75


@pytest.mark.parametrize(
    ("tree", "message"),
    [
        ("(Homo_sapiens,Rhéa);", "lacks 1 of the nodes: 'Pan'"),
        ("((Pan,Homo_sapiens),Pan,Rhéa);", "duplicate tip 'Pan'"),
        (TREE[:24], "truncated"),
        pytest.param("(a,b))", "unbalanced", id="unbalanced"),
        (TREE * 2, "2 trees"),
        ("(a:x,b:1);", "cannot be read"),
        ("absent.nwk", "neither"),
        (b"(a,\x81\x00b);", "UTF-8"),
        ("(a,b)(c,d);", "out of place"),
        (nx.cycle_graph(3), "cycles"),
        (nx.path_graph(5), "root="),
        (7, "Newick text"),
        (" ", "is empty"),
    ],
)
def test_bad_trees(tree, message):
    with pytest.raises(nx_mc.InputError, match=message):
        shared(Phylogenetic(tree))


def test_a_deep_ladder_and_numbered_tips():
    newick = "(" * 2000 + "0" + "".join(f",{k})" for k in range(1, 2001))
    assert shared(Phylogenetic(newick), [0, 1, 2000])[0, 1] == pytest.approx(1999 / 2000)


@given(st.integers(0, 999), st.sampled_from([nx.DiGraph, nx.DiGraph.reverse, nx.Graph]))
def test_networkx_trees_against_common_ancestors(seed, convert):
    rng, T = np.random.default_rng(seed), nx.DiGraph([(0, 1, {"length": 1}), (0, 2, {"length": 2})])
    for node in range(3, 12):
        T.add_edge(int(rng.integers(node)), node, length=rng.uniform(0.1, 2))
    tips = rng.permutation([node for node in T if not T.succ[node]]).tolist()
    depth = nx.shortest_path_length(T, 0, weight="length")
    common = np.array([[depth[nx.lowest_common_ancestor(T, u, v)] for v in tips] for u in tips])
    own = np.sqrt(np.diag(common))
    correlation = Phylogenetic(convert(T), root=0 if convert is nx.Graph else None)
    np.testing.assert_allclose(shared(correlation, tips), common / np.outer(own, own), atol=1e-12)


def test_taxonomy():
    taxa = [
        ("A", "f", "g"),
        ("a ", "F", "g"),
        ("A", "h", "g"),
        ("A", "", ""),
        ("A", "NA", None),
        ("B", "f", "g"),
    ]
    ranks = ["order", "family", "genus"]
    records = {k: dict(zip(ranks, taxon, strict=True)) for k, taxon in enumerate(taxa)}
    matrix = shared(Phylogenetic.from_taxonomy(ranks), records)
    assert list(matrix[0]) == [1, 0.75, 0.25, 0.25, 0.25, 0]
    assert matrix[3, 4] == 0.25


@pytest.mark.parametrize(
    "tip", ["Homo sapiens", '"Homo sapiens"', "'Homo sapiens'", " Homo_sapiens "]
)
def test_tips_with_spaces_and_quotes(tip):
    tree = Phylogenetic(f"(({tip}:1,d'Urville:1):3,0:4);")
    assert list(shared(tree, ["Homo sapiens", "d'Urville", 0.0])[0]) == [1, 0.75, 0]


def test_an_error_shows_a_tip_beside_a_node():
    with pytest.raises(nx_mc.InputError, match=r"tips look like 'b'.*nodes like 'A'"):
        shared(Phylogenetic("(a,b);"), ["A", "B"])


def test_a_windows_code_page_is_read_with_a_warning():
    with pytest.warns(nx_mc.InputWarning, match="Windows-1252"):
        np.testing.assert_array_equal(
            shared(Phylogenetic(TREE.encode("cp1252"))), shared(Phylogenetic(TREE))
        )


def test_nexus_trees_are_averaged():
    text = """#NEXUS [a comment; with (marks)]
    BEGIN TREES; TRANSLATE 1 a, 2 'b; b', 3 c_c;
    TREE one = [&R] ((1:1,2:1):1,3:2); tree * two = ((1:1,3:1):3,2:4);
    END;"""
    with pytest.warns(nx_mc.InputWarning, match="means over 2 trees"):
        trees = Phylogenetic(text)
    assert list(shared(trees, ["a", "b; b", "c c"])[0]) == [1, 0.25, 0.375]
    assert "mean of 2 trees" in repr(trees)


@given(st.text("(),:;'\"[]ab1. #", max_size=25))
def test_any_text_gives_a_tree_or_a_clear_error(text):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", nx_mc.InputWarning)
        try:
            assert "labels" in repr(Phylogenetic(f"({text})"))
        except nx_mc.InputError as error:
            assert "tree" in str(error)


def test_distance_is_the_path_length():
    tree = Phylogenetic("((a:1,b:5):1,c:2);")._layout(dict.fromkeys("abc", None))
    assert tree.distance(np.arange(3), np.arange(3)).tolist() == [[0, 6, 4], [6, 0, 8], [4, 8, 0]]
