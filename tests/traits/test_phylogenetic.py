import sys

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
        pytest.param("(" * 10**5 + "a" + ")" * 10**5, "nesting", id="nesting"),
        (TREE * 2, "2 trees"),
        ("(a:x,b:1);", "cannot be read"),
        ("absent.nwk", "neither"),
        (TREE.encode("latin-1"), "UTF-8"),
        (nx.cycle_graph(3), "cycles"),
        (nx.path_graph(5), "root="),
        (7, "Newick text"),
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


def test_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "dendropy", None)
    with pytest.raises(ImportError, match=r"nx_mc\[phylo\]"):
        Phylogenetic(TREE)
