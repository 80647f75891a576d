"""Edge lists, matrices and tables of nodes, as text, workbooks and DataFrames."""

import csv
import datetime
import gzip
import io
import sys
import warnings
import zipfile

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt
from hypothesis import example, given, settings
from hypothesis import strategies as st

import nx_mc

WEB = [
    ["plant", "bee", "fly", "Müller's moth"],
    ["rose", 3, 0, 1],
    ["sage", 0, 2.5, 0],
    ["thyme", 1200, 0, 4],
]
WEB_LINKS = {
    ("rose", "bee"): 3,
    ("rose", "Müller's moth"): 1,
    ("sage", "fly"): 2.5,
    ("thyme", "bee"): 1200,
    ("thyme", "Müller's moth"): 4,
}
TRIANGLE = {("a", "b"): 1, ("a", "c"): 3, ("b", "c"): 2.5}


def read(text, **options):
    return nx_mc.read_graph(io.BytesIO(text.encode() if isinstance(text, str) else text), **options)


def weights(G):
    return {(u, v): weight for u, v, weight in G.edges(data="weight")}


def sides(G):
    return [[node for node, own in G.nodes(data="bipartite") if own == side] for side in (0, 1)]


def as_text(rows, delimiter=",", **options):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, **options).writerows(rows)
    return text.getvalue()


def new_workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def old_workbook(rows):
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("web")
    for i, row in enumerate(rows):
        for j, value in enumerate(row):
            sheet.write(i + 2, j + 1, value)
    book.save(file)
    return file.getvalue()


def zipped(text):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("web.csv", text)
    return file.getvalue()


WEB_FILES = {
    "plain": as_text(WEB),
    "no corner": as_text(WEB).removeprefix("plant"),
    "from R": as_text([WEB[0][1:], *WEB[1:]], " ", quoting=csv.QUOTE_NONNUMERIC),
    "blanks": as_text(WEB, "\t").replace("\t0", "\t"),
    "decimal commas": as_text(WEB, ";").replace(".", ",").replace("1200", "1.200"),
    "Excel's hint": "sep=|\n" + as_text(WEB, "|"),
    "title": "Visits in May, 2024\n\n" + as_text(WEB).replace("sage", ",,,\nsage") + "\n\n",
    "band and units": as_text(
        [["Plants", "Insects", "", ""], WEB[0], ["", "n", "n", "n"], *WEB[1:]]
    ),
    "trailing separators": as_text([[*row, ""] for row in WEB]),
    "byte-order mark": as_text(WEB).encode("utf-8-sig"),
    "UTF-16": as_text(WEB, "\t").encode("utf-16"),
    "gzip": gzip.compress(as_text(WEB).encode(), mtime=0),
    "zip": zipped(as_text(WEB)),
    "xlsx": new_workbook(web=[["Visits"], [], *WEB]),
    "xls": old_workbook(WEB),
}


@pytest.mark.parametrize("form", WEB_FILES)
def test_a_matrix_however_it_was_saved(form):
    G = read(WEB_FILES[form])
    assert weights(G) == WEB_LINKS
    assert sides(G) == [["rose", "sage", "thyme"], WEB[0][1:]]
    assert "a matrix: bipartite, 3 + 3 nodes, 5 links, weights from 1 to 1200" in G.graph["read_as"]


def test_a_windows_code_page():
    with pytest.warns(nx_mc.InputWarning, match="Windows-1252"):
        assert weights(read(as_text(WEB).encode("cp1252"))) == WEB_LINKS


@pytest.mark.parametrize(
    "text",
    [
        "a b 1\nb c 2.5\na c 3",
        "# a comment, with commas\n% another\na\tb\t1\r\nb\tc\t2.5\r\na\tc\t3\r\n",
        "Source;Target;Weight\na;b;1\nb;c;2,5\na;c;3",
        "a b 1,0\nb c 2,5\na c 3,0",
        '"","n","source","target"\n"1",1,"a","b"\n"2",2.5,"b","c"\n"3",3,"a","c"',
        "Survey, 2024, May\nnode1, node2, count\n a , b ,1\nb,c,2.5\na,c,3",
        "a b {'weight': 1}\nb c {'weight': 2.5, 'note': 'x y'}\na c {'weight': 3}",
        "a b 1  # first\nb c 2.5\na c 1\na c 2",
        "a,b,1\nb,a,1\nb,c,2.5\nc,b,2.5\na,c,3\nc,a,3",
        "a b 1\nb c 2.5\na c 3\nb d 0",
        ",a,b,c\na,0,1,3\nb,1,0,2.5\nc,3,2.5,0",
        ",c,b,a\na,3,1,-\nb,2.5,NA,1\nc,,2.5,3",
        ",a,b,c\na,0,,\nb,1,0,\nc,3,2.5,0",
    ],
)
def test_one_weighted_triangle(text):
    G = read(text)
    assert not G.is_directed()
    assert weights(G) == TRIANGLE


@pytest.mark.parametrize(
    ("text", "directed", "sizes", "links"),
    [
        ("% sym unweighted\n1 2\n2 3\n3 1", False, [0, 0], 3),
        ("% asym unweighted\n1 2\n2 3\n3 1", True, [0, 0], 3),
        ("% bip unweighted\n1 1\n1 2\n2 2\n3 1", False, [3, 2], 4),
        ("# Directed graph: x.txt\n# FromNodeId\tToNodeId\n0\t1\n1\t2", True, [0, 0], 2),
        ("Source,Target,Type\na,b,Directed\nb,c,Directed", True, [0, 0], 2),
        ("from,to\na,b\nb,c", True, [0, 0], 2),
        ("a,b\nb,a\nb,c", True, [0, 0], 3),
        ("Plant species,Pollinator species\nrose,bee\nsage,fly", False, [2, 2], 2),
        ("userId,movieId,rating\n1,1,4\n1,2,3\n2,1,5", False, [2, 2], 3),
        ("#a,#b\n#b,#c\n#a,#c", False, [0, 0], 3),
        ("1 2 1\n1 3 5\n2 3 1\n3 4 2\n4 5 1", False, [0, 0], 5),
        (",1,2,3\n1,0,1,0\n2,0,0,1\n3,1,0,0", True, [0, 0], 3),
        (",X1,A.b,c\n1,0,1,0\nA b,0,0,1\nc,1,0,0", True, [0, 0], 3),
        ("site,p,q,r,s\n11,0,2,0,1\n12,1,0,0,0\n13,0,0,3,1", False, [3, 4], 5),
        ("p,q,r,s,t\n0,2,0,1,0\n1,0,0,0,0\n0,0,3,1,1", False, [3, 5], 6),
        ("1 0 0 1 0\n0 1 1 0 0\n1 0 0 0 1", False, [3, 5], 6),
        (",bee,fly\nrose,x,\nsage,X,x", False, [2, 2], 3),
    ],
)
def test_the_kind_is_told(text, directed, sizes, links):
    G = read(text)
    assert (G.is_directed(), list(map(len, sides(G))), G.number_of_edges()) == (
        directed,
        sizes,
        links,
    )


@pytest.mark.parametrize(
    ("text", "times"),
    [
        ("% sym\n1 2 1 10\n2 3 1 20\n2 1 1 30", [10, 30]),
        ("1 2 1700000000\n2 3 1700000005\n1 2 1700000009", [1700000000, 1700000009]),
        (
            "Date;a1;a2\n01.02.2024;1;2\n13.02.2024;2;3\n14.02.2024;1;2",
            ["2024-02-01", "2024-02-14"],
        ),
        (
            new_workbook(
                events=[["u", "v", "when"], *([1, 2, datetime.date(2024, 2, k)] for k in (1, 14))]
            ),
            ["2024-02-01", "2024-02-14"],
        ),
    ],
    ids=["konect", "seconds", "dates", "workbook"],
)
def test_repeated_rows_are_counts_with_their_times(text, times):
    link = read(text).edges["1", "2"]
    assert (link["weight"], link["time"]) == (2, times)


@pytest.mark.parametrize(
    ("text", "message", "expected"),
    [
        (
            ",Hosts sampled,p,q\nx,9,1,0\ny,4,0,2\nTotal,13,1,2",
            "is no node",
            [["x", "y"], ["p", "q"]],
        ),
        (
            ",p,q,r,all\nx,1,0,2,3\ny,0,2,2,4\nz,1,1,1,3",
            "'all' is no node",
            [list("xyz"), list("pqr")],
        ),
        (",p,q\nx,1,0\nx,0,2\ny,1,1", "Repeated row names", [["x", "x (2)", "y"], ["p", "q"]]),
        (",p,x\nx,1,0\ny,0,2\nz,1,1", "bipartite=False", [list("xyz"), ["p", "x (column)"]]),
        (",p,q\nx,1,0\ny,NA,2\n", "marked as missing", [["x", "y"], ["p", "q"]]),
        (",p,q\nx,1,0\ny,0,2\n\nSource: a survey", "notes", [["x", "y"], ["p", "q"]]),
        ("host,parasite\nx,p\n,q\ny,p", "line 3", [["x", "y"], ["p"]]),
        ("Ort,Art\nx,p\nx,q\ny,p\ny,q", "read as the header", [["x", "y"], ["p", "q"]]),
    ],
)
def test_what_is_doubtful_gets_a_warning(text, message, expected):
    with pytest.warns(nx_mc.InputWarning, match=message):
        G = read(text)
    assert sides(G) == expected
    assert G.graph["read_warnings"]


def test_options_settle_the_reading():
    G = read(",altitude,p,q\nx,900,1,0\ny,40,0,2", attributes="altitude")
    assert (G.nodes["x"]["altitude"], len(G)) == (900, 4)
    assert weights(read("k,s,t,n,m\n1,a,b,5,7", columns=["t", "s", "m"], bipartite=False)) == {
        ("b", "a"): 7
    }
    assert weights(read('a,b,"1,250"', decimal=",")) == {("a", "b"): 1.25}
    assert weights(read('a,b,"1,250"', decimal=".")) == {("a", "b"): 1250}
    assert weights(read("a,b\nb,a\nb,c", directed=False)) == {("a", "b"): 2, ("b", "c"): 1}
    assert len(read("1 2 3\n2 3 1\n3 1 2", format="edgelist")) == 3
    assert sides(read("1 2 3\n2 3 1\n3 1 2", format="matrix", bipartite=True))[0] == [
        "row 1",
        "row 2",
        "row 3",
    ]
    assert "Ö" in read("Ö,b".encode("cp850"), encoding="cp850")
    book = new_workbook(web=WEB, more=[["u", "v"], ["a", "b"]])
    assert list(read(book, sheet="more")) == list(read(book, sheet=2)) == ["a", "b"]
    with pytest.warns(nx_mc.InputWarning, match="sheet="):
        assert weights(read(book)) == WEB_LINKS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("# just this\n", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "binary"),
        ("1 2 3\n2 3 1\n3 1 2", "line 1.*format='edgelist'"),
        ("u,v,weight\na,b,1\nb,c,2\nc,", "line 4.*truncated"),
        (as_text(WEB)[:-6], "line 4.*truncated"),
        ('a,b\nc,"d\ne,f', "line 2.*quote"),
        ("u,v\na,b\nc,Smith, J\ne,f", "line 3.*3 cells"),
        ("u,v,weight\na,b,1\nb,c,2\nb,d,many", "line 4.*'many'"),
        (as_text(WEB).replace("2.5", "2.5.1"), "line 3.*'2.5.1'"),
        ('u,v,weight\na,b,"1,250"', "decimal="),
        ("source,target\n", "no links"),
        ("one\ntwo\n", "line 1.*two"),
        ("#NEXUS\nbegin trees;", "Phylogenetic"),
        ("<!DOCTYPE html><p>Not found", "web page"),
        pytest.param(WEB_FILES["xlsx"][:900], "truncated", id="xlsx"),
        pytest.param(WEB_FILES["xls"][:900], "truncated", id="xls"),
        pytest.param(WEB_FILES["gzip"][:-9], "truncated", id="gzip"),
    ],
)
def test_errors_name_the_cause(text, message):
    with pytest.raises(nx_mc.InputError, match=message):
        read(text)


def test_limits_and_extras(tmp_path, monkeypatch):
    with (path := tmp_path / "huge.csv").open("wb") as file:
        file.truncate(10**9)
    with pytest.raises(nx_mc.TooLargeError, match="500,000,000 bytes"):
        nx_mc.read_graph(path)
    with pytest.raises(nx_mc.InputError, match="does not exist"):
        nx_mc.read_graph(tmp_path / "absent.csv")
    for library, form in (("openpyxl", "xlsx"), ("xlrd", "xls")):
        monkeypatch.setitem(sys.modules, library, None)
        with pytest.raises(nx_mc.MissingExtraError, match=r"nx_mc\[excel\]"):
            read(WEB_FILES[form])


def test_a_table_of_nodes():
    nodes = (
        "mass;code;Species;wild\n1,5;007;Homo_sapiens;true\nNA;12;b;FALSE\n2;13;c;\n3;14;alone;true"
    )
    G = read("u,v\nHomo sapiens,b\nb,c", nodes=io.StringIO(nodes))
    assert G.nodes["Homo sapiens"] == {"mass": 1.5, "code": "007", "wild": True}
    assert G.nodes["b"] == {"code": "12", "wild": False}
    assert G.degree["alone"] == 0
    each = [
        pd.DataFrame({"height": [1, 2, 3]}, ["rose", "sage", "thyme"]),
        pd.DataFrame({"id": WEB[0][1:], "wings": 4}),
    ]
    web = read(as_text(WEB), nodes=each)
    assert (web.nodes["sage"], web.nodes["fly"]) == (
        {"bipartite": 0, "height": 2},
        {"bipartite": 1, "wings": 4},
    )
    with pytest.warns(nx_mc.InputWarning, match="no row for '2'"):
        assert read("1 2", nodes=pd.DataFrame({"node": [1], "size": [2]})).nodes["1"] == {"size": 2}
    for table, message in (
        ("node,x\nq,1", "None of its nodes"),
        ("node,x\n1,1\n1,2", "line 3.*second row"),
    ):
        with pytest.raises(nx_mc.InputError, match=message):
            read("1 2", nodes=io.StringIO(table))


def test_data_frames(karate):
    table = pd.DataFrame(WEB[1:], columns=WEB[0])
    indexed = table.set_index("plant")
    for form in (
        table,
        indexed,
        indexed.replace(0, np.nan),
        indexed.astype("Float64").replace(0, pd.NA),
    ):
        assert weights(nx_mc.from_table(form)) == WEB_LINKS
    listed = nx.to_pandas_edgelist(karate)
    for form in (
        listed,
        listed.iloc[::-1],
        listed.set_index(["source", "target"]),
        listed.set_axis(range(3), axis=1),
        nx.to_pandas_adjacency(karate),
        pd.DataFrame(nx.to_numpy_array(karate)),
    ):
        assert nx.utils.edges_equal(
            nx_mc.from_table(form).edges(data="weight"), karate.edges(data="weight")
        )
    with pytest.raises(nx_mc.InputError, match="DataFrame"):
        nx_mc.from_table(WEB)


NAMES = st.text("abZ7é=,;\"'$< |", min_size=1, max_size=6).map(lambda text: f"q{text}q")


@given(
    st.lists(NAMES, min_size=4, max_size=8, unique_by=str.casefold),
    st.sampled_from(",;\t"),
    st.sampled_from(["utf-8", "utf-16"]),
    st.booleans(),
    st.integers(0, 99),
)
def test_what_is_written_is_read(names, delimiter, encoding, as_matrix, seed):
    rng, top, bottom = np.random.default_rng(seed), names[::2], names[1::2]
    values = rng.choice([0, 0.5, 1, 17, 1e-7], (len(top), len(bottom))).tolist()
    values[0][0] = 0.25
    cells = [
        (u, v, x)
        for u, row in zip(top, values, strict=True)
        for v, x in zip(bottom, row, strict=True)
    ]
    matrix = [["", *bottom], *([u, *row] for u, row in zip(top, values, strict=True))]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*how they are typed")
        G = read(
            as_text(matrix if as_matrix else [("host", "parasite", "n"), *cells], delimiter).encode(
                encoding
            )
        )
    assert weights(G) == {(u, v): x for u, v, x in cells if x}


PIECES = [
    "a",
    "b",
    "1",
    "0",
    "2,5",
    ",",
    ",",
    ";",
    " ",
    "\t",
    "\n",
    "\n",
    '"',
    "#",
    "NA",
    "total",
    "source",
    "target",
    "{",
    "1/2/24",
    "²",
]


@settings(max_examples=400)
@example("a\nb\n2,5", None)
@given(
    st.lists(st.sampled_from(PIECES), max_size=30).map("".join),
    st.sampled_from([None, "matrix", "edgelist", "nodes"]),
)
def test_any_text_gives_a_graph_or_a_clear_error(text, how):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", nx_mc.InputWarning)
        try:
            G = read("a b", nodes=io.StringIO(text)) if how == "nodes" else read(text, format=how)
        except nx_mc.InputError as error:
            assert "the file" in str(error)
        else:
            assert len(G) and "" not in G
