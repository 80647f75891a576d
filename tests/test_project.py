"""The examples, the manual's code, and the package as a whole."""

import ast
import csv
import inspect
import os
import re
import subprocess
import sys
from pathlib import Path

import make_api
import pytest
from outputs import PAGES, agree, code_of, examples, printed

import nx_mc

ROOT = Path(__file__).parents[1]
LAYERS = [
    ["support"],
    ["network", "files"],
    ["attributes", "rules"],
    ["families"],
    ["model"],
    ["density"],
    ["inference"],
    ["study"],
    ["traits"],
    ["prediction", "forecasting"],
    ["surveys"],
    ["missing", "evaluation"],
    ["drawing"],
    ["reporting"],
    ["cli"],
]


def run(arguments, folder, **environment):
    done = subprocess.run(
        [sys.executable, *arguments],
        cwd=folder,
        env={**os.environ, "PYTHONUTF8": "1", **environment},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stderr
    assert not re.search("(Input|Convergence|Runtime)Warning", done.stderr), done.stderr
    return done.stdout


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8").lower(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("example", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.name)
def test_examples_run(example, run_script):
    assert run_script(example.read_text("utf-8"))


@pytest.mark.full_run
@pytest.mark.parametrize("page", [*filter(code_of, PAGES)], ids=lambda path: path.name)
def test_the_manual_shows_what_its_code_prints(page, request):
    files = request.getfixturevalue("files") if page.name == "worked-study.md" else None
    for (code, shown), found in zip(examples(page), printed(page, files), strict=True):
        assert agree(shown, found), f"{code}\nprints\n{found}"


def test_outputs_that_differ_do_not_agree():
    assert agree("Valjean 0.91 of 1,200", "Valjean  0.93 of 1,210")
    assert not agree("Valjean 0.91", "Javert 0.91") and not agree("Valjean 0.91", "Valjean 0.6")


def test_the_manuals_cluster_runs(tmp_path):
    (code,) = [code for page in PAGES for code, _ in examples(page) if "LocalCluster" in code]
    assert "matching_centrality" in run(["-c", code], tmp_path)


def test_the_manual_names_everything_public_and_its_links_work():
    reference = (ROOT / "docs" / "api.md").read_text("utf-8")
    assert reference == make_api.text()
    assert make_api.REFERENCE.read_text("utf-8") == make_api.reference()
    for page in PAGES:
        for name, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text("utf-8")):
            target = page.parent / (name or page.name)
            assert target.exists(), (page, name)
            assert not anchor or anchor in anchors(target), (page, name, anchor)


@pytest.mark.parametrize("name", [name for name in nx_mc.__all__ if name[0].islower()])
def test_a_docstring_has_every_parameter_and_the_result(name):
    function = getattr(nx_mc, name)
    listed, found, _ = inspect.getdoc(function).partition("Parameters\n")[2].partition("Returns\n")
    assert found
    assert set(inspect.signature(function).parameters) - {"options"} <= set(
        re.findall(r"\w+", listed)
    )


def test_results_do_not_depend_on_the_hash_seed(tmp_path):
    script = """
import sys, networkx as nx, nx_mc
G = nx.Graph(nx.davis_southern_women_graph().edges)
for node in G:
    G.nodes[node].update(words=set(node), length=len(node), initial=node[0])
top = {node for node in G if " " in node}
print(list(nx_mc.matching_centrality(G, top_nodes=top)), nx_mc.split_edges(G)[1])
print(list(nx_mc.stacked_matching_centrality(nx.les_miserables_graph()))[:50])
print([record["auc"] for record in nx_mc.compare_predictors(G, repeats=2).records])
print(list(nx_mc.forecast(G, {"E3", "E7", "E9"}, {"words", "length", "initial"}, side=1)))
assert "matplotlib" not in sys.modules
"""
    assert len({run(["-c", script], tmp_path, PYTHONHASHSEED=seed) for seed in "12"}) == 1


def test_the_credits_list_what_the_learners_saw(data):
    from list_networks import LIST, listing

    assert LIST.read_text("utf-8") == listing(data.parent / "corpus")


def test_the_credits_count_the_listed_networks():
    with (ROOT / "docs" / "training-networks.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    credits = (ROOT / "docs" / "credits.md").read_text("utf-8")
    for learners in ("current", "old"):
        terms = [row["terms"] for row in rows if row[f"{learners}_learners"] == "True"]
        stated = re.search(rf"^\| {learners}\b.*\| (\d+)[^|]*\| (\d+) \|$", credits, re.MULTILINE)
        assert tuple(map(int, stated.groups())) == (len(terms), terms.count("restricted"))


def test_imports_point_down():
    level = {name: k for k, names in enumerate(LAYERS) for name in names}
    for path in ROOT.glob("nx_mc/*/**/*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("nx_mc."):
                used, own = node.module.split(".")[1], path.relative_to(ROOT).parts[1]
                assert used == own or level[used] < level[own], (path, node.module)


def test_heavy_libraries_wait_for_their_first_use(tmp_path):
    script = """
import sys, networkx as nx, nx_mc
nx_mc.top_links(nx.karate_club_graph())
print([m for m in ("sklearn", "matplotlib", "pandas", "plotly", "scipy.stats") if m in sys.modules])
"""
    assert run(["-c", script], tmp_path) == "[]\n"
