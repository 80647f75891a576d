"""Direction, sides, headers, separators and placeholders, and the options that settle them."""

import io
import random

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import nx_mc
from tests.files.test_roles import links, table
from tests.files.test_tables import new_workbook, read, sides

RETURNED = [(1, 2), (2, 1), (1, 3), (3, 4), (4, 3), (2, 5), (5, 6), (1, 6), (4, 6)]


def rows_of(header, rows):
    return " / ".join([header, *(",".join(map(str, row)) for row in rows)])


def sizes(G):
    return list(map(len, sides(G)))


@pytest.mark.parametrize(
    ("header", "directed", "warning"),
    [
        ("#ID(s) interactor A,ID(s) interactor B", False, None),
        ("protein1,protein2", False, None),
        ("Gene A,Gene B", False, None),
        ("node1,node2", True, "directed=False"),
        ("source,target", True, None),
        ("sender,receiver", True, None),
    ],
)
def test_some_pairs_listed_both_ways(header, directed, warning):
    G = table(rows_of(header, [(f"p{u}", f"p{v}") for u, v in RETURNED]), warning, weight=False)
    assert (G.is_directed(), G.number_of_edges()) == (directed, 9 if directed else 7)


def test_a_direction_is_doubted_where_chance_would_return_some_links(karate):
    rng = random.Random(0)
    shuffled = [rng.sample(edge, 2) for edge in nx.gnm_random_graph(30, 150, 0).edges]
    assert table(rows_of("from,to", shuffled), "no pair is listed both ways").is_directed()
    assert table(rows_of("predator,prey", shuffled)).is_directed()
    assert table(rows_of("source,target", [*karate.edges, (1, 0)]), "directed=False").is_directed()


def test_a_weight_that_comes_back_counts_once():
    rows = [(k, k + 1, k + 0.5) for k in range(12)] + [(k + 1, k, k + 0.5) for k in range(5)]
    G = table(rows_of("source,target,score", rows), "the same weight each way")
    assert (G.is_directed(), G.size("weight")) == (False, 72)


@pytest.mark.parametrize("header", ["node_from,node_to", "plant,pollinator", "source,target"])
def test_one_name_on_both_sides(header):
    rows = [(f"plant{i}", f"fly{j}") for i in range(20) for j in range(25) if (i + j) % 4 == 0]
    G = table(rows_of(header, [*rows, ("Twinia", "fly1"), ("plant2", "Twinia")]), "'Twinia'")
    assert sizes(G) == [21, 26]
    assert G.has_edge("plant2", "Twinia (column)") and "fly1" in G
    assert "1 name got ' (column)'" in G.graph["read_as"]


@pytest.mark.parametrize(
    "text",
    [
        "id,Pick1,Pick2,Pick3 / 1,2,3,4 / 2,1,, / 3,4,5, / 4,1,2,6 / 5,,, / 6,5,3,",
        "id,nom_1,nom_2,nom_3 / 1,2,3,4 / 2,1,0,0 / 3,4,5,0 / 4,1,2,6 / 5,0,0,0 / 6,5,3,0",
        "pupil friend1 friend2 friend3 / 1 2 3 4 / 2 1 / 3 4 5 / 4 1 2 6 / 5 / 6 5 3",
        "Class 4b / id,Pick1,Pick2,Pick3 / 1,2,3,4 / 2,1,, / 3,4,5, / 4,1,2,6 / 5,,, / 6,5,3,",
        "Pick3,Pick1,id,Pick2 / 4,2,1,3 / ,1,2, / ,4,3,5 / 6,1,4,2 / ,,5, / ,5,6,3",
        "who,best,second,third / 1,2,3,4 / 2,1,, / 3,4,5, / 4,1,2,6 / 5,,, / 6,5,3,",
        "age,id,Friend A,Friend B,Friend C / 9,1,2,3,4 / 9,2,1,NA,NA / 8,3,4,5,NA / "
        "9,4,1,2,6 / 8,5,NA,NA,NA / 8,6,5,3,NA",
    ],
)
def test_a_roster(text):
    G = table(text)
    assert (set(G), G.is_directed(), G.number_of_edges()) == (set("123456"), True, 11)
    assert G.nodes["3"] == ({"age": 8} if "age" in text else {})


def test_a_roster_of_names_in_a_data_frame_or_a_workbook():
    rows = [
        ["name", "friend1", "friend2"],
        ["Ana", "Bo", "Cy"],
        ["Bo", "Ana", None],
        ["Cy", "Bo", "Ana"],
    ]
    for G in (
        read(new_workbook(pupils=rows)),
        nx_mc.from_table(pd.DataFrame(rows[1:], columns=rows[0])),
    ):
        assert links(G) == "Ana-Bo Ana-Cy Bo-Ana Cy-Bo Cy-Ana"


PICKS = [("Ana", "Bo", "Cy"), ("Bo", "Ana", "Di"), ("Cy", "Bo", "Ana"), ("Di", "Bo", "Cy")]
ARCS = {(pupil, friend) for pupil, *friends in PICKS for friend in friends}


@pytest.mark.parametrize(
    "header",
    [
        "Name,First choice,Second choice",
        "Your name,Who is your best friend?,Who else?",
        "Wer,Erst,Dann",
    ],
)
def test_a_roster_is_told_by_its_names_under_any_headings(header):
    G = table(rows_of(f"form,{header}", [(f"4{row[0][0]}", *row) for row in PICKS]))
    assert (set(G.edges), G.is_directed(), G.nodes["Bo"]) == (ARCS, True, {"form": "4B"})


@pytest.mark.parametrize("mark", [", ", "; ", "|"])
def test_several_friends_in_one_cell(mark):
    text = rows_of("Name,Friends", [(pupil, f'"{mark.join(rest)}"') for pupil, *rest in PICKS])
    for G in (table(text), table(text, name_sep=mark.strip())):
        assert (set(G.edges), G.is_directed()) == (ARCS, True)
    assert f"Bo{mark}Cy" in table(text, name_sep=False)


def test_several_authors_in_one_cell():
    teams = ["Ng, A.; Ito, B.", "Ito, B.; Roy, C.; Ng, A.", "Roy, C.", "Oz, D.; Ng, A.; Ito, B."]
    frame = pd.DataFrame({"paper": list("pqrs"), "authors": teams, "year": range(2001, 2005)})
    G = nx_mc.from_table(frame)
    assert (sizes(G), G.number_of_edges(), G.edges["q", "Roy, C."]["time"]) == ([4, 4], 9, 2002)


@pytest.mark.parametrize(
    "names",
    [
        ["Ng, Ana", "Ng, Bo", "Roy, Ana", "Ito, Bo", "Ng"],
        ["Salem, OR", "Salem, MA", "Bend, OR", "Lynn, MA", "Salem"],
        ["Abia alba L., 1758", "Abia minor L., 1758", "Bebia sp", "Cebia Kirby, 1802", "Debia"],
    ],
)
def test_a_comma_inside_a_name_parts_nothing(names):
    rows = [(f"plant {k}", f'"{name}"') for k in range(4) for name in names]
    assert sides(table(rows_of("plant,visitor", rows)))[1] == names


def test_signs_are_no_presence():
    G = table("regulator,target,effect / a,b,+ / a,c,- / b,c,- / c,d,+")
    assert dict(nx.get_edge_attributes(G, "effect")).keys() == set(G.edges)
    assert G.number_of_edges() == 4


def test_the_layout_of_movielens_holds_ratings():
    rows = [f"{k % 5}::{k % 7}::{[1, 1, 2, 5][k % 4]}::{978300000 + k}" for k in range(30)]
    assert table(" / ".join(rows), bipartite=True).graph["weight_type"] == "rating"


def sites_by_species(headings, describe, last=False):
    rows = []
    for i in range(14):
        found = [int((i * j + i + j) % 3 == 0) for j in range(8)]
        rows.append([f"s{i}", *found, *describe(i)] if last else [f"s{i}", *describe(i), *found])
    taxa = ",".join(f"Taxon_{letter}" for letter in "abcdefgh")
    return rows_of(f"Sample,{taxa},{headings}" if last else f"Sample,{headings},{taxa}", rows)


@pytest.mark.parametrize(
    ("headings", "describe", "last", "warning"),
    [
        ("Plot_no,Season", lambda i: [i % 7 + 1, "wet"], False, None),
        ("Altitude", lambda i: [100 + i], True, None),
        ("Year", lambda i: [2000 + i % 2], False, None),
        ("Kz", lambda i: [i + 0.5], True, "'Kz' describing"),
        ("No. flowers", lambda i: [40 + i], False, "'No. flowers' is no node"),
    ],
)
def test_a_number_that_describes_the_sites_is_no_species(headings, describe, last, warning):
    text = sites_by_species(headings, describe, last)
    name = headings.split(",")[0]
    G = table(text, warning)
    assert (sizes(G), G.nodes["s1"][name]) == ([14, 8], describe(1)[0])
    assert name in table(text, attributes=False, weight_type="amount")


def test_a_column_far_above_the_counts_is_doubted():
    rows = [
        [f"p{i}", 90 + i, *((i + j) % 4 * (i % 3 == j % 3) for j in range(8))] for i in range(9)
    ]
    text = rows_of("plant,Kz," + ",".join(f"Taxon_{letter}" for letter in "abcdefgh"), rows)
    assert sizes(table(text, "attributes=['Kz']")) == [9, 9]


WEB = ",,ALG,SNA,CRA / Green alga,ALG,0,1,1 / Snail,SNA,1,0,1 / Crab,CRA,0,0,0"


def test_the_names_of_rows():
    G = table(WEB)
    assert (list(G), G.is_directed(), G.number_of_edges()) == (["ALG", "SNA", "CRA"], True, 4)
    assert sides(table(WEB, row_labels=0))[0] == ["Green alga", "Snail", "Crab"]
    split = "Genus,Species,s1,s2,s3 / Apis,sp,1,0,0 / Osmia,rufa,0,2,0 / Musca,alba,0,0,1"
    assert sides(table(split))[0] == ["Apis sp", "Osmia rufa", "Musca alba"]
    assert sides(table(split, row_labels="genus"))[0] == ["Apis", "Osmia", "Musca"]
    assert sizes(table("p,q,r,s,t / 1,0,0,1,0 / 2,1,0,0,0 / 3,0,3,1,1", row_labels=False)) == [3, 5]


@pytest.mark.parametrize(
    ("header", "names"),
    [
        (",V1,V2,V3,V4", "1234"),
        (",X1,X2,X3,X4", "abcd"),
        (",0,1,2,3", "abcd"),
        (",a,b,c,d", "1234"),
    ],
)
def test_a_symmetric_matrix_with_made_up_names_is_one_set(header, names):
    cells = nx.to_numpy_array(nx.path_graph(4), dtype=int).tolist()
    G = table(rows_of(header, [[name, *row] for name, row in zip(names, cells, strict=True)]))
    expected = "1234" if "V" in header else "abcd"
    assert nx.utils.edges_equal(G.edges, nx.path_graph(expected).edges)


def test_predators_among_their_prey_are_one_set():
    G = table(",b,c,d / a,1,1,0 / b,0,1,1 / c,1,0,1 / d,0,0,0")
    assert (list(G), G.is_directed(), G.number_of_edges()) == (list("abcd"), True, 6)


def test_lettered_species_are_no_ends():
    cells = ["770000", "710000", "000102", "022012", "011000", "101700", "002101"]
    header = ",".join(["plant", *(f"Bee {x}" for x in "uvwxyz")])
    assert sizes(table(rows_of(header, [[f"Plant {k}", *row] for k, row in enumerate(cells)]))) == [
        7,
        6,
    ]


VISITS = [(f"flower {a}", f"bee {b}") for a in "abc" for b in "xyz"]


@pytest.mark.parametrize("mark", ["0", "no visitor", "nil", "NA NA", "-9", "None", "???"])
def test_a_placeholder_is_no_visitor(mark):
    text = rows_of("plant,pollinator", [*VISITS, ("flower a", mark), ("flower q", mark)])
    G = table(text, repr(mark))
    assert sizes(G) == [3, 3]
    assert "Dropped 2 rows that lack an end" in G.graph["read_as"]
    assert sizes(table(text, na_values=[mark])) == [3, 3]
    assert mark in table(text, na_values=[])


def test_names_that_only_look_like_placeholders():
    flights = "origin,destination / AAA,BBB / BBB,CCC / NAN,AAA / AAA,NAN / CCC,NAN / DDD,AAA"
    assert table(flights, "na_values=['NAN']").degree["NAN"] == 3
    assert "0" in table("u,v / 0,1 / 1,2 / 2,0")
    assert sizes(table(rows_of("site,species", [(k % 3, f"s{k % 4}") for k in range(9)]))) == [3, 4]
    assert "unknown" in table(
        rows_of("plant,bee", [*VISITS, ("flower a", "unknown")]), "na_values="
    )


def test_na_values_mark_values_too():
    G = table(
        "plant,bee,n / a,x,2 / a,y,-99 / b,0,1 / b,x,0 / b,y,3", "missing", na_values=[0, -99]
    )
    assert (links(G), G.graph["unknown_pairs"]) == ("a-x:2 b-y:3", [("a", "y")])
    assert table(",x,y / a,1,nd / b,0,2", "missing", na_values="nd").graph["unknown_pairs"]


def test_quoted_cells_of_several_lines():
    post = "big news today\n\nsee you; all | there\nbring a hat"
    rows = [(f"u{k}", f"u{(k + 1) % 8}", f'"{post}"') for k in range(8)]
    G = table(rows_of("Vertex 1,Vertex 2,Post", rows))
    assert (len(G), G.edges["u0", "u1"]["Post"]) == (8, post)


@pytest.mark.parametrize(
    ("text", "sep", "expected"),
    [
        ("a:b / b:c", ":", "a-b b-c"),
        ("a -> b / b -> c", " -> ", "a-b b-c"),
        ("a,1 b / b c,2", " ", "a,1-b b-c,2"),
        ("a;x,b / b,c;y", ",", "a;x-b b-c;y"),
        ("a\tb / b\tc", "tab", "a-b b-c"),
    ],
)
def test_a_given_separator(text, sep, expected):
    assert links(table(text, sep=sep, header=False)) == expected


def test_two_separators_that_both_fit():
    assert links(table("a;x,b / a;y,c", "sep=','", header=False)) == "a-x,b a-y,c"


RELATIONS = [
    '*Vertices 3 / 1 a / 2 b / 3 c / *Arcs :1 "likes" / 1 2 / 2 3 / *Arcs :2 "avoids" / 1 3',
    "from,to,tie / a,b,likes / b,c,likes / a,c,avoids",
    "dl n=3 nm=2 / labels: / a b c / matrix labels: / likes avoids / data: / "
    "0 1 0 0 0 1 0 0 0 / 0 0 1 0 0 0 0 0 0",
    "nodedef>name / a / b / c / edgedef>u,v,type / a,b,likes / b,c,likes / a,c,avoids",
]


@pytest.mark.parametrize("text", [*RELATIONS, "a pp b / b pp c / a pd c"])
def test_one_relation_is_kept(text):
    first, second = ("pp", "pd") if " pp " in text else ("likes", "avoids")
    assert list(table(text, relation=first).edges) == [("a", "b"), ("b", "c")]
    assert list(table(text, relation=second).edges) == [("a", "c")]
    assert table(text, relation=[first, second]).number_of_edges() == 3
    with pytest.raises(nx_mc.InputError, match="relation= names 'eats'"):
        table(text, relation="eats")


GML = "graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 ] ]"


@pytest.mark.parametrize(
    ("text", "option"),
    [
        (GML, {"sep": ","}),
        (GML, {"na_values": "0"}),
        (GML, {"row_labels": 0}),
        (GML, {"relation": "likes"}),
        (WEB, {"relation": "likes", "format": "matrix"}),
        (WEB, {"row_labels": "name"}),
        (WEB, {"name_sep": ";"}),
        ("plant,bee / a,x / a,y / b,x", {"name_sep": ";"}),
        ("plant,bee,h / a,x,1 / a,y,2 / b,x,3", {"attributes": "h"}),
    ],
)
def test_an_option_that_cannot_be_obeyed_is_refused(text, option):
    with pytest.raises(nx_mc.InputError, match=f"{next(iter(option))}="):
        table(text, **option)


def test_options_that_a_format_settles_itself():
    table(GML, "leave out header=True", header=True)
    with pytest.raises(nx_mc.InputError, match="sep="):
        nx_mc.from_table(pd.DataFrame({"u": [1], "v": [2]}), sep=",")


@pytest.mark.parametrize("header", ["y", "outcome", "label"])
def test_tested_pairs(header):
    rows = [
        (f"d{i}", f"t{j}", int((i + j) % 3 == 0)) for i in range(8) for j in range(9) if i * j % 4
    ]
    ones = sum(row[2] for row in rows)
    assert table(rows_of(f"drug,target,{header}", rows)).number_of_edges() == ones
    assert table(rows_of("drug,target,class", rows), "weight='class'").number_of_edges() > ones


WHO = ["Abia,sp", "Bebia,sp", "Cebia,sp", "Abia,minor", "Debia,alba"]
SPLIT = [
    (f"flower{i}", who, i + k + 1) for i in range(6) for k, who in enumerate(WHO) if (i + k) % 3
]


@pytest.mark.parametrize("header", ["pollinator_genus,pollinator_species", "Genus,Species"])
def test_a_name_in_two_columns(header):
    text = rows_of(f"plant,{header},visits", SPLIT)
    genus, epithet = header.split(",")
    for G in (table(text), table(text, source="plant", target=[genus, epithet])):
        assert (sizes(G), G.nodes["Abia minor"][genus]) == ([6, 5], "Abia")
    assert sizes(table(text, f"target=['{genus}', '{epithet}']", target=epithet)) == [6, 3]


def test_names_that_merge_ids():
    morphs = "plant,family,insect_species / a,Apidae,sp1 / a,Muscidae,sp1 / b,Apidae,sp2"
    table(morphs, "target=['family', 'insect_species']")
    rows = [(7, "Kim", "chess"), (8, "Kim", "golf"), (9, "Lee", "chess"), (9, "Lee", "golf")]
    text = rows_of("member_id,member_name,club", rows)
    assert sizes(table(text, "source='member_id'")) == [2, 2]
    assert sizes(table(text, source="member_id")) == [3, 2]


@pytest.fixture(scope="module")
def long_table():
    pairs = np.argwhere(np.random.default_rng(0).random((20, 15)) < 0.3).tolist()
    rows = [
        (f"p{i}", f"b{j}", 1 + i % 3, j + 0.5, f"s{(i + j) % 3}", 2015 + i * j % 2)
        for i, j in pairs
    ]
    return pd.DataFrame(rows, columns=["Plant", "Bird", "Lipid_Score", "gape", "site", "year"])


def test_traits_in_a_long_table(long_table):
    G = nx_mc.from_table(long_table)
    assert G.nodes["p4"] == {"bipartite": 0, "Lipid_Score": 2}
    assert G.nodes["b3"] == {"bipartite": 1, "gape": 3.5}
    assert not nx.get_edge_attributes(G, "weight")
    assert "pass survey='site'" in G.graph["read_as"]
    tiny = table("plant,bird,d / a,x,1.5 / a,y,1.5 / b,x,7.25", attributes="d")
    assert (dict(tiny.nodes(data="d")), links(tiny)) == (
        {"a": 1.5, "b": 7.25, "x": None, "y": None},
        "a-x a-y b-x",
    )
    one_set = table("id_1,id_2,age_1,age_2 / a,b,30,40 / b,c,40,50 / a,c,30,50")
    assert dict(one_set.nodes(data="age")) == {"a": 30, "b": 40, "c": 50}


def test_a_survey_of_two_columns(long_table):
    G = nx_mc.from_table(long_table, survey=["site", "year"])
    plant, bird, *_, site, year = long_table.iloc[0]
    assert G.edges[plant, bird]["survey"] == f"{site} {year}"


@pytest.mark.parametrize("header", [True, False])
def test_the_index_of_a_filtered_table_is_no_weight(header):
    whole = pd.DataFrame({"plant": list("aabbccddaa"), "bee": list("xyxzyzxwxy")})
    whole = whole if header else whole.set_axis([0, 1], axis=1)
    for part in (
        whole.drop(index=4),
        whole.sample(9, random_state=0),
        pd.concat([whole[:5], whole[:4]]),
    ):
        assert nx_mc.from_table(part).size("weight") == 9
    if header:
        assert read(whole.drop(index=4).to_csv()).size("weight") == 9


def parquet(frame):
    frame.to_parquet(file := io.BytesIO())
    return file.getvalue()


def test_lists_and_ranges_in_parquet():
    listed = pd.DataFrame({"source": [1, 2], "target": [[2, 3], [3]]})
    nodes = pd.DataFrame({"v": [[0.1, 0.2]] * 3}, pd.RangeIndex(1, 4, name="id"))
    G = read(parquet(listed), nodes=io.BytesIO(parquet(nodes)))
    assert (links(G), G.nodes["3"]) == ("1-2 1-3 2-3", {"v": [0.1, 0.2]})
    assert list(nx_mc.from_table(listed).edges) == [(1, 2), (1, 3), (2, 3)]


GRAPHML = '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">{}<graph>{}</graph></graphml>'


@pytest.mark.parametrize(
    ("text", "nodes", "expected"),
    [
        ("a pp b / b pp a / a pp b / b pp c", "abc", "a-b b-c"),
        (
            "nodedef> name,label VARCHAR,color VARCHAR / 0,\"d'Or\",'1,2,3' / 1,\"b, c\",'1,2,3' / "
            "edgedef> node1,node2 / 0,1",
            ["d'Or", "b, c"],
            "d'Or-b, c",
        ),
        (
            "DL / N=2 / ROW LABELS: / a b / COLUMN LABELS: / x y / DATA: / 1 0 / 0 1",
            "abxy",
            "a-x:1 b-y:1",
        ),
        (
            "dl / format = edgelist1 / n = 4 / labels embedded: / data: / 2 3 / 3 4",
            "2345",
            "2-3 3-4",
        ),
        (
            GRAPHML.format(
                '<key id="k" for="node" attr.name="id" attr.type="string"/>',
                '<node id="n0"><data key="k">a</data></node>'
                '<node id="n1"><data key="k">b</data></node><edge source="n0" target="n1"/>',
            ),
            "ab",
            "a-b",
        ),
    ],
)
def test_what_other_programs_write(text, nodes, expected):
    G = table(text)
    assert (list(G), links(G)) == (list(nodes), expected)


def test_an_empty_default_is_no_value():
    key = '<key id="k" for="node" attr.name="diet" attr.type="string"><default/></key>'
    assert table(GRAPHML.format(key, '<node id="a"/>')).nodes["a"] == {}


def test_an_odd_byte_names_the_option():
    raw = "host,virus\nCercopithèque,a".encode("mac_roman")
    with pytest.raises(nx_mc.InputError, match="encoding='mac_roman'"):
        read(raw)
    assert "Cercopithèque" in read(raw, encoding="mac_roman")


def test_a_field_sheet_with_its_traits(files):
    tables = [files / f"beefun_{side}.csv" for side in ("plants", "pollinators")]
    with pytest.warns(nx_mc.InputWarning) as caught:
        G = nx_mc.read_graph(files / "beefun_visits.csv", nodes=tables)
    assert ["'NA NA'" in str(warning.message) for warning in caught] == [True, False]
    sheet = pd.read_csv(files / "beefun_visits.csv").query("Plant_gen_sp != 'NA NA'")
    visits = sheet.fillna({"Frequency": 1}).groupby(["Plant_gen_sp", "Pollinator_gen_sp"])
    assert {(u, v): w for u, v, w in G.edges(data="weight")} == visits["Frequency"].sum().to_dict()
    families = [G.nodes[node]["family"] for node in ("Anchusa azurea", "Andrena flavipes")]
    assert families == ["Boraginaceae", "Andrenidae"]
