import csv
import io
import os
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

import nx_mc
from nx_mc.__main__ import main
from tests.graphs import example
from tests.test_project import run


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs in a folder with a simulated web, its nodes, and new ones."""
    monkeypatch.chdir(tmp_path)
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
