"""Which column of a list has which role. Rows are written with " / " between them."""

import csv
import datetime
import io
import random
import warnings
from collections import Counter

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

import nx_mc
from tests.files.test_tables import read, sides, weights


def table(text, warning=None, **options):
    """The graph, which must come with just that warning, or with none."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        G = read(text.replace(" / ", "\n"), **options)
    said = " ".join(str(own.message) for own in caught)
    assert warning in said if warning else not said
    return G


def links(G):
    return " ".join(
        f"{u}-{v}" + ("" if w is None else f":{w:g}") for u, v, w in G.edges(data="weight")
    )


@pytest.mark.parametrize(
    ("text", "expected", "time"),
    [
        ("u,v,timestamp / a,b,10 / a,b,30 / a,c,20 / b,c,40", "a-b:2 a-c:1 b-c:1", [10, 30]),
        ("u,v,created_at / a,b,10 / a,b,30 / a,c,20 / b,c,40", "a-b:2 a-c:1 b-c:1", [10, 30]),
        ("u,v,day,month,year / a,b,30,5,2020 / a,c,2,6,2020 / b,c,9,1,2021", "", "2020-05-30"),
        (
            "u,v,Year,Month,Day / a,b,2020,May,30 / a,c,2020,June,2 / b,c,2021,Jan,9",
            "",
            "2020-05-30",
        ),
        (
            "u,v,date,time / a,b,2020-05-01,16:00 / a,c,2020-05-02,09:00 / b,c,2020-05-02,11:00",
            "",
            "2020-05-01T16:00:00",
        ),
        ("u,v,month / a,b,2020-04 / a,c,2020-11 / b,c,2021-01", "", "2020-04-01"),
    ],
)
def test_times(text, expected, time):
    G = table(text)
    assert links(G) == (expected or "a-b a-c b-c")
    assert G.edges["a", "b"]["time"] == time
    assert nx_mc.split_edges(G, 0.3, missing="future", time="time")[1] == [("b", "c")]


def test_a_time_before_the_ends():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        G = read("20 7 9\n40 7 9\n60 7 8\n80 7 9\n100 8 9")
    assert links(G) == "7-9:3 7-8:1 9-8:1"
    rng = np.random.default_rng(0)
    rows = [(20 * (t // 3), *sorted(rng.choice(60, 2, False))) for t in range(3000)]
    G = table(" / ".join("{} {} {}".format(*row) for row in rows))
    assert (len(G), G.size("weight")) == (60, 3000)


RATINGS = "userId,movieId,rating / 1,1,5 / 1,2,3 / 2,1,4"


def test_the_same_ids_on_both_sides():
    G = table(RATINGS, nodes=io.StringIO("movieId,title\n1,Up\n2,Jaws"))
    users, movies = ([G.nodes[node].get("title") for node in side] for side in sides(G))
    assert (users, movies) == ([None, None], ["Up", "Jaws"])
    G = table("1 1 5 881250949 / 1 2 3 881250950 / 2 1 4 881250951", "bipartite=False")
    assert list(map(len, sides(G))) == [2, 2]
    G = table("1::1::5 / 1::2::3 / 2::1::4", bipartite=True)
    assert (list(map(len, sides(G))), G.size("weight")) == ([2, 2], 12)


@pytest.mark.parametrize(
    ("text", "expected", "warning"),
    [
        ("A pp B / A pd C / B pp C / C pp D E", "A-B A-C B-C C-D C-E", None),
        ("drug,target,source / d1,P1,KEGG / d1,P2,TTD / d2,P1,KEGG", "d1-P1 d1-P2 d2-P1", None),
        (
            "person,club,from,to / p,A,1990,1995 / p,B,1995,1999 / q,A,1992,1995",
            "p-A p-B q-A",
            None,
        ),
        (
            "site,host,species / s1,vole,flea / s1,rat,tick / s2,rat,flea",
            "vole-flea rat-flea rat-tick",
            None,
        ),
        ("#ID,Interactor A,Interactor B / 103,P,Q / 117,P,R / 183,Q,R", "P-Q P-R Q-R", None),
        (
            "Site,Round,Plant_gen_sp,Pollinator_gen_sp / s1,1,sage,bee / "
            "s1,2,sage,fly / s2,1,ivy,bee",
            "sage-bee sage-fly ivy-bee",
            None,
        ),
        (
            "protein1 protein2 fusion database textmining combined_score / A B 0 0 400 450 / "
            "A C 0 900 0 900",
            "A-B:450 A-C:900",
            None,
        ),
        (
            "ENTITYA;TYPEA;ENTITYB;TYPEB;RESIDUE;SEQUENCE;NOTES / A;protein;B;protein;;; / "
            "B;protein;C;protein;;;",
            "A-B B-C",
            None,
        ),
        ('"","a","b" / "1",10,20 / "2",10,30 / "3",20,30', "10-20 10-30 20-30", None),
        ("V1,V2,V3 / 0,1,1 / 1,0,0 / 1,0,0", "V1-V2:1 V1-V3:1", None),
        (
            "Site,Species,N,flea,tick,mite / s1,vole,5,3,0,2 / s1,rat,4,0,4,0 / s2,mole,1,0,0,1",
            "vole-flea:3 vole-mite:2 rat-tick:4 mole-mite:1",
            "'N' is no node",
        ),
        ("a b c d / b c / c d", "a-b a-c a-d b-c c-d", None),
        ("plant,bee,n / sage,b1,2 / plant,bee,n / ivy,b1,4", "sage-b1:2 ivy-b1:4", None),
        (
            "plant,bee,temperature / sage,b1,21.5 / sage,b1,19 / ivy,b1,24",
            "sage-b1:2 ivy-b1:1",
            None,
        ),
        (
            "plant,bee,abundance,visits / sage,b1,90,2 / sage,b2,90,1 / ivy,b1,40,4",
            "sage-b1:2 sage-b2:1 ivy-b1:4",
            None,
        ),
        ("drug,target,binds / d1,P1,yes / d1,P2,no / d2,P2,yes", "d1-P1 d2-P2", None),
        (
            "site,species,presence,depth / s1,cod,1,20 / s1,eel,0,20 / s2,eel,1,35",
            "s1-cod s2-eel",
            None,
        ),
        (
            "from,to,count / a,b,1.500 / a,c,250 / b,c,12.000",
            "a-b:1500 a-c:250 b-c:12000",
            "'count'",
        ),
        ("u,v / 1,2.0 / 2,3.0 / 3,1.0", "1-2 1-3 2-3", "'2.0'"),
        ("u,v / 5,1e+05 / 100000,7 / 7,5", "5-100000 5-7 100000-7", "1e+05"),
        ("u,v / a,b / a,#N/A / b,c / c,NULL / nan,a / c,(blank)", "a-b b-c", "#N/A"),
        (
            "gene1,gene2 / TP53,2-Sep / TP53,MDM2 / 1-Mar,MDM2",
            "TP53-2-Sep TP53-MDM2 MDM2-1-Mar",
            "'2-Sep'",
        ),
        ('source,target,note / a,b,"seen / # twice" / b,c,"x"', "a-b b-c", None),
        (f'source,target,note / a,b,"{"x" * 140_000}" / b,c,y', "a-b b-c", None),
        ("% sym posweighted / 1 2 1900 / 2 3 2000", "1-2:1900 2-3:2000", None),
    ],
    ids=lambda value: str(value)[:40],
)
def test_ends_and_weights(text, expected, warning):
    assert sorted(links(table(text, warning)).split()) == sorted(expected.split())


def test_a_pair_marked_as_missing_is_unknown():
    G = table("Var1,Var2,value / a,x,3 / a,y,NA / b,x,0 / b,y,2", "unknown=")
    assert (links(G), G.graph["unknown_pairs"]) == ("a-x:3 b-y:2", [("a", "y")])


def test_roles_by_name_and_position():
    text = "a,b,c,count,when,site / p,q,x,5,3,s1 / q,r,y,2,4,s2 / p,q,x,1,9,s2"
    assert links(table(text, columns=["a", "b"])) == "p-q:6 q-r:2"
    G = table(text, source="c", target=0, weight=False, time=3, survey="Site")
    assert links(G) == "x-p:2 y-q:1"
    assert [G.edges["x", "p"][name] for name in ("time", "survey")] == [[5, 1], ["s1", "s2"]]
    assert "'b'" in G.graph["read_as"].partition("Not used")[2]
    with pytest.raises(nx_mc.InputError, match="weight= names 'n', but the columns are 'a'"):
        table(text, weight="n")


def test_the_dots_of_r_match_spaces():
    nodes = io.StringIO("plant,h\nPoa annua,1\nUlex,5")
    assert table("plant,bee / Poa.annua,b1 / Ulex,b1", nodes=nodes).nodes["Poa.annua"]["h"] == 1


def workbook(rows, change=lambda sheet: None):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    change(book.active)
    book.save(file)
    return file.getvalue()


def test_cells_of_workbooks():
    rows = [["plant", "bee", "n"], ["sage", "b1", 2], [None, "b2", 3], ["ivy", "b1", 4]]
    G = read(workbook(rows, lambda sheet: sheet.merge_cells("A2:A3")))
    assert links(G) == "sage-b1:2 sage-b2:3 ivy-b1:4"
    for name in ("=B2", "#N/A"):
        rows[2][0] = name
        with pytest.warns(nx_mc.InputWarning) as caught:
            assert links(read(workbook(rows))) == "sage-b1:2 ivy-b1:4"
        assert ("formula" if name == "=B2" else "lack one end") in str(caught[0].message)
    with pytest.warns(nx_mc.InputWarning) as caught:
        read(workbook([[None, "x", "y"], ["a", '=IF(1,5,"")', 1], ["b", 1, 0]]))
    assert "B2" in str(caught[0].message)
    rows = [["source", "target"], *([f"a{k}", f"a{k + 1}"] for k in range(7000))]
    G = read(workbook(rows, lambda sheet: sheet.cell(1, 16384, "a note")))
    assert G.number_of_edges() == 7000


@pytest.mark.parametrize("form", [np.array, sparse.csr_array, sparse.coo_matrix])
def test_arrays_are_matrices(form):
    square = np.array([[0, 2, 0], [2, 0, 1], [0, 1, 0]])
    assert nx.utils.edges_equal(
        nx_mc.from_table(form(square)).edges(data=True),
        nx.from_numpy_array(square).edges(data=True),
    )
    G = nx_mc.from_table(form(square[:2] + 1))
    assert (list(map(len, sides(G))), G.size("weight")) == ([2, 3], 11)


@pytest.mark.parametrize("suffix", ["parquet", "ods"])
def test_parquet_and_ods(suffix, tmp_path):
    frame = pd.DataFrame({"plant": ["sage", "sage", "ivy"], "bee": list("xyx"), "n": [2, 3, 4]})
    path = tmp_path / f"web.{suffix}"
    frame.to_parquet(path) if suffix == "parquet" else frame.to_excel(path, index=False)
    assert weights(nx_mc.read_graph(path)) == {("sage", "x"): 2, ("sage", "y"): 3, ("ivy", "x"): 4}


HEADINGS = {
    "ends": [("plant", "pollinator"), ("Host", "Parasite"), ("source", "target"), ("sp_a", "sp_b")],
    "weight": ["count", "Visits", "n", "frequency", "weight"],
    "time": ["date", "Date", "observed_on", "sampling date"],
    "survey": ["site", "Locality", "survey"],
}
DATE_FORMS = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%b-%Y", "%B %d, %Y"]
IRRELEVANT = {
    "temperature": lambda rng, k: round(rng.uniform(5, 30), 1),
    "observer": lambda rng, k: rng.choice(["AB", "CD"]),
    "record_id": lambda rng, k: 1000 + k,
    "notes": lambda rng, k: rng.choice(["", "wet, cold", "late"]),
    "elevation": lambda rng, k: rng.randrange(300, 900),
    "zq": lambda rng, k: rng.randrange(9),
}


@settings(max_examples=150)
@given(
    st.integers(0, 10**6),
    st.fixed_dictionaries({role: st.sampled_from(own) for role, own in HEADINGS.items()}),
    st.sets(st.sampled_from(list(IRRELEVANT))),
    st.sampled_from(",;\t|"),
    st.sampled_from(DATE_FORMS),
)
def test_a_long_table_is_read_back_or_its_doubts_are_told(seed, names, extra, delimiter, form):
    rng, rows = random.Random(seed), []
    for _ in range(rng.randrange(8, 60)):
        date = datetime.date(2020, 1, 1) + datetime.timedelta(rng.randrange(400))
        ends = f"p{rng.randrange(5)}", f"q{rng.randrange(7)}"
        rows.append((*ends, rng.randrange(1, 9), date, f"s{rng.randrange(3)}"))
    header = [*names["ends"], names["weight"], names["time"], names["survey"], *sorted(extra)]
    order, text = rng.sample(range(len(header)), len(header)), io.StringIO()
    writer = csv.writer(text, delimiter=delimiter)
    writer.writerow([header[k] for k in order])
    for number, (u, v, count, date, site) in enumerate(rows):
        cells = [u, v, count, date.strftime(form), site]
        cells += [IRRELEVANT[name](rng, number) for name in sorted(extra)]
        writer.writerow([cells[k] for k in order])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        G = read(text.getvalue(), survey=names["survey"])
    for warning in caught:  # only the order of day and month can be in doubt
        assert repr(names["time"]) in str(warning.message)
    found = Counter()
    for u, v, data in G.edges(data=True):
        events = [data.get("row_weights", data["weight"]), data["time"], data["survey"]]
        for count, date, site in zip(*map(np.atleast_1d, events), strict=True):
            found[*sorted([u, v]), count, None if caught else date, site] += 1
    assert found == Counter(
        (u, v, count, None if caught else date.isoformat(), site)
        for u, v, count, date, site in rows
    )
