"""Graph files as other programs write them, and damaged ones."""

import bz2
import json
import warnings

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nx_mc
from tests.files.test_formats import PROJECT
from tests.files.test_roles import links, table
from tests.files.test_tables import read, sides

GRAPHML = (
    '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    '<key id="w" for="edge" attr.name="weight" attr.type="int"/>'
    '<graph edgedefault="directed"><node id="a"/><node id="b">{}</node>'
    '<edge source="a" target="b"><data key="w">2</data></edge>'
    '<edge source="b" target="a"><data key="w">3</data></edge></graph></graphml>'
)
INNER = '<graph><node id="c"/><node id="d"/><edge source="c" target="d"/></graph>'
GEXF = (
    '<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2"><graph defaultedgetype="undirected">'
    '<attributes class="node"><attribute id="0" title="size" type="float">{}</attribute>'
    '</attributes><nodes><node id="a" label="a"/><node id="b" label="b"><attvalues>'
    '<attvalue for="0" value="7"/></attvalues></node></nodes>'
    '<edges><edge id="0" source="a" target="b"/></edges></graph></gexf>'
)
GDF = "nodedef>name VARCHAR,age INT\na,7\nb,8\nedgedef>node1,node2,weight DOUBLE\na,b,2"
DL = "dl format=edgelist1 n=3\nlabels embedded\ndata:\na b\nb c"
DL_MATRIX = "DL N=3 FORMAT=FULLMATRIX\nLABELS:\na,b,c\nDATA:\n0 2 0\n2 0 1\n0 1 0"
SYMMETRIC = "%%MatrixMarket matrix coordinate integer symmetric\n2 2 2\n1 1 4\n2 1 3"
PATH = nx.Graph([("a", "b"), ("b", "c")])


def node_link(nodes, links):
    links = [dict(zip(["source", "target", "weight"], link, strict=False)) for link in links]
    return json.dumps({"nodes": nodes, "links": links})


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            'graph [ node [ id 0 label "a" ] node [ id 1 label "b" ] '
            "edge [ source 0 target 1 weight 1e-05 ] ]",
            "a-b:1e-05",
        ),
        (node_link([{"name": "a"}, {"name": "b"}], [("a", "b")]), "a-b"),
        (node_link([{"id": "a"}, {"id": "b"}], [(0, 1)]), "a-b"),
        (node_link([{"id": "a"}, {"id": "b"}], [("a", "b", 2), ("a", "b", 3)]), "a-b:5"),
        ('[{"source":"a","target":"b"},{"source":"b","target":"c"}]', "a-b b-c"),
        (json.dumps(nx.adjacency_data(PATH)), "a-b b-c"),
        (json.dumps(nx.cytoscape_data(PATH)), "a-b b-c"),
        (GDF, "a-b:2"),
        (DL, "a-b b-c"),
        (DL_MATRIX, "a-b:2 b-c:1"),
    ],
)
def test_dialects(text, expected):
    G = table(text)
    assert links(G) == expected
    assert not list(nx.isolates(G))


def test_graphml_nested_or_without_directions():
    assert table(GRAPHML.format(""), directed=False).size("weight") == 5
    assert table(GRAPHML.format(INNER)).has_edge("c", "d")


def test_attributes_and_their_defaults():
    sizes = [
        dict(table(GEXF.format(default)).nodes(data="size"))
        for default in ("<default>2.5</default>", "<default/>")
    ]
    assert sizes == [{"a": 2.5, "b": 7}, {"a": None, "b": 7}]
    assert dict(table(GDF).nodes(data="age")) == {"a": 7, "b": 8}


def test_pajeks_relations_keep_their_names():
    G = table('*Vertices 2\n*Arcs :1 "likes"\n1 2\n*Arcs :2 "hates"\n1 2', "'hates'")
    assert G.edges["1", "2"]["relation"] == ["likes", "hates"]


def test_square_matrices_with_two_sides():
    G = table(SYMMETRIC, bipartite=True)
    assert (list(map(len, sides(G))), G.size("weight")) == ([2, 2], 10)
    G = table("*Vertices 2\n*Matrix\n1 0\n1 1", bipartite=True)
    assert (list(map(len, sides(G))), G.size()) == ([2, 2], 3)


def test_each_nexus_block_has_its_own_translation():
    block = "BEGIN TREES; TRANSLATE 1 {}, 2 b, 3 {}; TREE t = (({}:1,2:1):1,{}:2); END;\n"
    with pytest.warns(nx_mc.InputWarning, match="2 trees"):
        tree = nx_mc.Phylogenetic("#NEXUS\n" + block.format(*"ac13") + block.format(*"ca31"))
    assert tree._layout({node: {} for node in "abc"}).mean[0].tolist() == [1, 0.5, 0]


def test_any_block_size_of_bzip2():
    assert links(read(bz2.compress(b"a b\nb c", 1))) == "a-b b-c"


@pytest.mark.parametrize(
    ("name", "options", "nodes", "count", "most"),
    [
        ("galFiltered.sif", {}, 330, 358, 2),
        ("string_interactions.tsv", {}, 21, 156, 0.999),
        ("biogrid_tab3.txt", {}, 99, 50, 1),
        ("globi_greenland.tsv", {}, 153, 369, 4),
        ("sample_movielens_ratings.txt", {"bipartite": True}, 130, 1501, 5),
    ],
)
def test_published_lists(files, name, options, nodes, count, most):
    G = nx_mc.read_graph(files / name, **options)
    assert (len(G), nx.Graph(G).number_of_edges()) == (nodes, count)
    assert max(weight for *_, weight in G.edges(data="weight", default=1)) == most
    assert bool(sides(G)[0]) == bool(options)


SAMPLES = [
    PROJECT,
    GDF,
    DL,
    DL_MATRIX,
    SYMMETRIC,
    GRAPHML.format(INNER),
    GEXF.format("<default>2</default>"),
    "A pp B\nA pd C D\nB pp C\nE",
    "a b c d\nb c\nc d",
    node_link([{"id": "a"}, {"id": "b"}], [("a", "b", 2), (0, 1, 3)]),
    json.dumps(nx.cytoscape_data(PATH)),
    json.dumps(nx.adjacency_data(PATH)),
    '[{"source":"a","target":"b","n":1},{"source":"b","target":"c","n":2}]',
    'plant;bee;n;day;month;year\n"sage";b1;2;30;5;2020\nivy;b1;4,5;2;6;2020\nivy;b2;NA;2;6;2021',
    "Title\n,x,y,Total\na,1,0,1\nb,2,NA,2\nTotal,3,0,3",
    "id,age,Pick1,Pick2,Pick3\n1,9,2,3,4\n2,8,1,0,0\n3,9,4,NA,\n4,7,1,2,3",
    'plant,genus,species,h,y,note\na,Abia,sp,1,1,"x\ny"\na,Bebia,sp,1,0,\nb,0,,2,1,\nb,Abia,sp,2,1,',
    "Site,Plot_no,Season,V1,V2,V3\n1,4,wet,0,1,0\n2,5,dry,1,0,1\n3,6,wet,0,1,0",
    "dl n=2 nm=2\nmatrix labels:\npp pd\ndata:\n0 1 0 0\n0 0 1 0",
    "% bip unweighted\n1 1 1 900000000\n1 2 1 900000001\n2 2 3 900000002",
]
OPTIONS = [
    *[{}] * 4,
    {"bipartite": True},
    {"bipartite": False},
    {"directed": False},
    {"sep": ","},
    {"na_values": ["0", "1"]},
    {"relation": "pp"},
    {"row_labels": 1},
    {"row_labels": False},
    {"attributes": ["age"]},
    {"attributes": False},
    {"source": [0, 1]},
    {"survey": [2, 3]},
    {"format": "adjlist", "header": True},
]
PIECES = [*'\n\t ,;:"#*{}[]<>=-.019ae', "", "1e999", "99999999999999999999", "null", "NaN", "²"]


@settings(max_examples=600)
@given(
    st.sampled_from(SAMPLES),
    st.lists(st.tuples(st.floats(0, 1), st.integers(0, 6), st.sampled_from(PIECES)), max_size=4),
    st.sampled_from(OPTIONS),
)
def test_a_mutated_file_gives_a_graph_or_an_input_error(text, edits, options):
    for where, length, piece in edits:
        start = int(where * len(text))
        text = text[:start] + piece + text[start + length :]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", nx_mc.InputWarning)
        try:
            assert len(read(text, **options))
        except nx_mc.InputError as error:
            assert "the file" in str(error)
