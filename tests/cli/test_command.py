import csv
import io
import os
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

import nx_mc
from nx_mc.__main__ import main
from nx_mc.inference.estimator import Estimator
from tests.graphs import example
from tests.test_project import run


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs in a folder with a simulated web, its nodes, and new ones."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("USERPROFILE", str(tmp_path))
    G = nx.relabel_nodes(example("bipartite", 16), "=n{}".format)
    links = [(u, v, 1 + k % 3, 2000 + k % 9) for k, (u, v) in enumerate(G.edges)]
    pd.DataFrame(links, columns=["host", "parasite", "n", "year"]).to_csv("web.csv", index=False)
    nodes = pd.DataFrame.from_dict(dict(G.nodes(data=True)), orient="index")
    nodes[["bipartite", "size", "niche"]].to_csv("nodes.csv")
    Path("new.csv").write_text("node;niche\nlow;-1,0\nhigh;1,0")

    def call(line):
        try:
            status = main(line.split())
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return call


def triples(text):
    header, *rows = csv.reader(io.StringIO(text))
    assert header == ["source", "target", "score"]
    return [(u, v, float(score)) for u, v, score in rows]


def test_links_are_those_of_the_library_and_no_formulas(command):
    status, out, err = command("links web.csv -k 3 --dim 1 --weight --predictor model")
    expected = nx_mc.fit(nx_mc.read_graph("web.csv"), 1, weight="weight").top_links(3)
    assert (status, triples(out)) == (0, [(f"'{u}", f"'{v}", p) for u, v, p in expected])
    assert "an edge list: bipartite" in err and "is recorded" in err
    assert (
        len(triples(command("links web.csv -k 2 --per-node --of =n1 =n2 --predictor jaccard")[1]))
        == 4
    )
    assert len(triples(command("links web.csv --missing rare -q")[1])) == 10


def test_the_default_list_is_that_of_missing_links(command):
    expected = nx_mc.missing_links(nx_mc.read_graph("web.csv"), 4, fraction=0.6)
    status, out, err = command("links web.csv -k 4 --fraction 0.6")
    rows = [(f"'{r['source']}", f"'{r['target']}", r["probability"]) for r in expected.records]
    assert (status, triples(out)) == (0, rows)
    assert f"About {expected.expected_missing:.0f} links" in err and "--fraction" in err
    out = command("links web.csv -k 1 --reasons --per-node --of =n1 =n2 --among =n20 =n21 =n22")[1]
    table = pd.read_csv(io.StringIO(out))
    assert list(table) == ["source", "target", "score", "reasons", "against"]
    assert list(table.source) == ["'=n1", "'=n2"] and set(table.target.str[-2]) == {"2"}


@pytest.mark.parametrize("name", ["fitted.graphml", "fitted.json"])
def test_a_saved_fit_opens_and_is_used(command, name):
    status, out, _ = command(f"fit web.csv --nodes nodes.csv --term gap=difference:niche -o {name}")
    model = nx_mc.Model.from_graph(nx_mc.read_graph(name))
    assert (status, out) == (0, f"{model}\n")
    assert model.coefficients["gap"] < 0
    assert triples(command(f"links {name} --predictor model")[1])[0][2] == model.top_links(1)[0][2]


def test_tables_as_terms_and_similarities(command):
    niche = pd.read_csv("nodes.csv", index_col=0).niche
    gaps = pd.DataFrame(abs(niche.to_numpy()[:, None] - niche.to_numpy()), niche.index, niche.index)
    (1 / (1 + gaps)).to_csv("alike.csv")
    gaps.stack().rename_axis(["u", "v"]).to_frame("gap").assign(other=1).to_csv("pairs.csv")
    out = command("fit web.csv --similarity alike.csv --term gap=table:pairs.csv -o fit.json")[1]
    assert "Similarity(a table of 32 nodes)" in out
    assert nx_mc.Model.from_graph(nx_mc.read_graph("fit.json")).coefficients["gap"] < 0


def test_traits_comparisons_and_forecasts(command):
    assert command("fit web.csv --dim 1 -o traits.csv")[0] == 0
    assert list(pd.read_csv("traits.csv")) == ["node", "mc_centrality", "mc_matching_1"]
    out = command(
        "compare web.csv --missing future --fraction 0.3 --predictors model jaccard -o r.csv"
    )[1]
    assert "Future links" in out and len(pd.read_csv("r.csv")) == 2
    found = triples(command("forecast web.csv --nodes nodes.csv --new new.csv --side 0 -k 1")[1])
    niche = pd.read_csv("nodes.csv", index_col=0).niche
    best = {u: niche[v[1:]] for u, v, _ in found}
    assert best["low"] < best["high"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("links absent.csv", "does not exist"),
        ("links", "required"),
        ("links web.csv --dim many", "dim"),
        ("links web.csv --fraction 10", "between 0 and 1"),
        ("links web.csv --reasons --predictor model", "Leave out --predictor"),
        ("links web.csv --term near:x", "--term takes"),
        ("links web.csv --columns x y", "--columns names"),
        ("links web.csv --covariates sise --nodes nodes.csv", "Did you mean 'size'"),
        ("links web.csv -o ./web.csv", "is an input"),
        ("report web.csv --nodes nodes.csv -o nodes.csv", "is an input"),
        ("fit web.csv -o nowhere/fit.graphml", "folder"),
        ("fit web.csv -o fit.docx", "must end in"),
        ("links web.csv -o out.xlsx", ".xlsx"),
        ("fit web.csv --nodes=~/nodes.csv -o ~/nodes.csv", "is an input"),
        ("links web.csv --weight-column m", "--weight-column names 'm'"),
        ("forecast web.csv --new new.csv", "shares no attribute"),
    ],
)
def test_an_error_is_one_line_and_changes_no_file(command, line, message):
    before = {name: Path(name).read_bytes() for name in os.listdir()}
    status, out, err = command(f"{line} -q")
    assert status and not out and err.count("\n") == 1 and message in err
    assert {name: Path(name).read_bytes() for name in os.listdir()} == before


def test_an_interrupted_write_leaves_the_old_file(command, monkeypatch):
    def interrupt(path, content):
        path.write_text("half")
        raise KeyboardInterrupt

    Path("out.csv").write_text("old")
    before = set(os.listdir())
    monkeypatch.setattr(Path, "write_bytes", interrupt)
    assert command("links web.csv --predictor jaccard -o out.csv")[0] == 130
    assert (Path("out.csv").read_text(), set(os.listdir())) == ("old", before)


def test_help(command, tmp_path):
    assert "forecast" in run(["-m", "nx_mc", "--help"], tmp_path)
    assert "--per-node" in command("links --help")[1]


def test_standard_input_is_an_input(command, monkeypatch):
    with open("web.csv") as file:
        monkeypatch.setattr("sys.stdin", file)
        assert "is an input" in command("links - -o web.csv")[2]


def test_what_goes_to_standard_output(command, brief_fits):
    assert command("fit web.csv --dim 0")[1].startswith("Matching-centrality model")
    assert command("report web.csv -o -")[1].startswith("<!DOCTYPE html>")
    assert "-" not in os.listdir()


def test_a_file_keeps_an_attribute_called_id(command):
    Path("ids.csv").write_text("node,id\n" + "".join(f"=n{k},i{k}\n" for k in range(32)))
    command("fit web.csv --nodes nodes.csv ids.csv --dim 0 -o f.json")
    data = nx_mc.read_graph("f.json").nodes["=n3"]
    assert data["id"] == "i3" and "niche" in data


@pytest.mark.parametrize("nodes", ["", "--nodes names.csv"])
@pytest.mark.filterwarnings("ignore::nx_mc.InputWarning")
def test_a_saved_fit_with_unknown_pairs_is_used(command, monkeypatch, nodes):
    Path("m.csv").write_text(",0,1,2,3\n0,0,1,NA,1\n1,1,0,1,0\n2,NA,1,0,0\n3,1,0,0,0")
    Path("names.csv").write_text("node,name\n0,a\n1,b\n2,c\n3,d")
    assert command(f"fit {nodes} m.csv --dim 0 -o f.graphml")[0] == 0
    assert len(triples(command("links f.graphml")[1])) == 3
    monkeypatch.setattr(Estimator, "fit", None)
    assert len(triples(command("links f.graphml --predictor model")[1])) == 3


def test_rules_keep_to_groups_and_tell_what_they_ignore(command):
    Path("e.csv").write_text("a b\nb c\nc d\nd a\na e\ne d")
    Path("g.csv").write_text("node,guild\na,x\nb,y\nc,x\nd,y\ne,z")
    out = command("links e.csv --nodes g.csv --groups guild --predictor jaccard")[1]
    assert {u + v for u, v, _ in triples(out)} == {"be", "ce"}
    with pytest.raises(nx_mc.InputWarning, match="--time is ignored"):
        command("links web.csv --time year --predictor model")


def test_a_report_of_rare_links_without_counts(command, brief_fits):
    web = pd.read_csv("web.csv")
    web.assign(n=web.n + 0.25).to_csv("sizes.csv", index=False)
    with pytest.raises(nx_mc.InputWarning, match="leaves out the test"):
        command("report sizes.csv --missing rare")


def test_links_have_the_files_own_ids(command):
    Path("r.csv").write_text("userId,movieId,rating\n1,1,5\n1,2,3\n2,1,4\n3,3,1\n3,1,2")
    out = command("links r.csv --predictor degree-product --of 2 --among 2")[1]
    assert triples(out) == [("2", "2", 1)]


@pytest.mark.parametrize(
    "text", ["niche,size,host\n1,1,rose\n0,1,mint", "host,Niche\nrose,1\nmint,0"]
)
def test_new_nodes_are_named_by_their_names(command, text, brief_fits):
    Path("new.csv").write_text(text)
    _, out, err = command("forecast web.csv --nodes nodes.csv --new new.csv --side 0 -k 1")
    assert {u for u, *_ in triples(out)} == {"rose", "mint"} and "from 'niche'" in err


@pytest.mark.filterwarnings("ignore::nx_mc.ConvergenceWarning")
def test_a_guess_names_the_flag(command):
    Path("two.csv").write_text("host,flea,visits,count\na,x,1,2\na,y,3,1\nb,x,2,2\nc,z,1,1")
    with pytest.raises(nx_mc.InputWarning, match="--weight-column count"):
        command("fit two.csv")
    assert "counts from 1 to 2" in command("fit two.csv --weight count --dim 0")[2]
