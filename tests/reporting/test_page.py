import csv
import hashlib
import html
import re
import sys
from xml.etree import ElementTree

import networkx as nx
import pytest

import nx_mc
from nx_mc.__main__ import main
from nx_mc.reporting import analysis, chart_data, sections
from tests.graphs import example, snapshot
from tests.surveys.test_surveys import simulated

HOSTILE = [
    "</script><script>alert(1)</script>",
    '<img src="x" onerror="alert(1)"><b>&amp;',
    "=SUM(A1)",
    "$x$ <!--",
]


def test_the_page_in_a_browser(kind, browser, tmp_path):
    G = nx_mc.matching_centrality_graph(60 * (1 + (kind == "bipartite")), 3, kind=kind, lambdas=2)
    nx.set_node_attributes(G, {node: node % 7 for node in G}, "niche")
    best = nx_mc.fit_stacked(G, dim=3, effort="quick").top_links(9)
    ends = dict.fromkeys(node for link in best for node in link[:2])
    G = nx.relabel_nodes(G, dict(zip(ends, HOSTILE, strict=False)))
    nx.set_node_attributes(G, {node: HOSTILE[k % 2] for k, node in enumerate(G)}, HOSTILE[1])
    options = {"covariates": [HOSTILE[1], "niche"], "dim": 3, "effort": "quick"}
    path = nx_mc.report(G, tmp_path / "page.html", title=HOSTILE[0], **options)
    found, troubles = nx_mc.missing_links(G, 1, **options), []
    page = browser.new_page(viewport={"width": 390 if kind == "bipartite" else 1200, "height": 900})
    page.on("console", lambda message: message.type == "error" and troubles.append(message.text))
    page.on("pageerror", lambda error: troubles.append(error))
    page.on("dialog", lambda dialog: troubles.append(dialog.message) or dialog.dismiss())
    page.on(
        "request", lambda r: r.url.startswith(("blob:", path.as_uri())) or troubles.append(r.url)
    )
    page.set_default_timeout(15_000)
    page.goto(path.as_uri())
    page.wait_for_selector("body[data-ready]")
    assert page.inner_text("h1") == page.title() == HOSTILE[0]
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")

    point = page.locator("#map .scatterlayer .point").last
    point.scroll_into_view_if_needed()
    point.hover(force=True)
    hovered = page.locator("#map .hovertext").text_content()
    point.click(force=True)
    assert page.inner_text("#details h3") == hovered
    assert hovered in map(str, G)

    page.fill("#search", "ONERROR")
    assert page.inner_text("#details h3") == HOSTILE[1]
    missing, links = (
        page.locator("#details ul").nth(k).locator(".node").all_inner_texts() for k in (0, 1)
    )
    assert missing == [str(v) for v, _ in found.stacked.recommend(5, [HOSTILE[1]])[HOSTILE[1]]]
    assert set(links) == set(map(str, G[HOSTILE[1]]))
    page.select_option("select >> nth=0", "niche")
    page.select_option("select >> nth=2", "trait 3")
    assert "trait 3" in page.text_content("#map .ytitle")

    page.click("#links th >> text=Chance")
    cells = page.locator("#links td:nth-child(3)").all_inner_texts()
    chances = [float(text.lstrip("<>")) for text in cells]
    assert chances == sorted(chances) and chances[0] < chances[-1]
    with page.expect_download() as download:
        page.click("#download")
    rows = list(csv.reader(download.value.path().read_text("utf-8-sig").splitlines()))
    assert float(rows[1][2]) == found.records[0]["probability"]
    assert f"About {found.expected_missing:.0f} links are missing" in page.inner_text(".findings")
    assert "'=SUM(A1)" in {cell for row in rows for cell in row}
    assert page.locator("main img, main b").count() == 0
    assert page.locator(".save").count() == page.locator("main table, .chart").count()
    with page.expect_download() as download:
        page.click("#map + .save")
    assert "trait 3" in "".join(ElementTree.parse(download.value.path()).getroot().itertext())
    chance = page.locator("#links td:nth-child(3)").first.bounding_box()
    assert chance["x"] + chance["width"] <= page.viewport_size["width"]
    assert troubles == []


def test_surveys_and_a_search_beyond_the_map(browser, tmp_path, monkeypatch):
    monkeypatch.setattr(chart_data, "MAP_NODES", 5)
    surveys = simulated("bipartite", 4, counts=True)[0]
    rows = [
        f"={label},p{min(u, v)},a{max(u, v)},{w}"
        for label, G in surveys.items()
        for u, v, w in G.edges(data="weight")
    ]
    table = tmp_path / "visits.csv"
    table.write_text("\n".join(["site,plant,animal,visits", *rows]))
    assert main(["report", str(table), "--survey", "site", "-o", str(tmp_path / "page.html")]) == 0
    G = nx_mc.read_graph(table, survey="site")
    fitted, page = nx_mc.fit_surveys(G, weight="weight"), browser.new_page()
    page.goto((tmp_path / "page.html").as_uri())
    page.wait_for_selector("body[data-ready]")
    assert page.locator("#map .scatterlayer .point").count() == 5
    for node in sorted(G, key=G.degree)[:3]:
        page.fill("#search", node)
        assert page.inner_text("#details h3") == node
        assert (
            page.locator("#details .node").first.inner_text()
            == fitted.recommend(1, node)[node][0][0]
        )
    page.select_option("#survey", "=site 2")
    u, v, chance = fitted.top_links(1, "=site 2")[0]
    assert page.locator("#missed td").all_inner_texts()[:3] == [u, v, f"{chance:.2g}"]
    with page.expect_download() as download:
        page.click("table:has(th :text('expected missed')) + .save")
    rows = list(csv.reader(download.value.path().read_text("utf-8-sig").splitlines()))
    assert ["'=site 2", str(surveys["site 2"].number_of_edges())] in [row[:3:2] for row in rows]
    curve = page.evaluate("data.effort")
    assert curve[-1]["links"] == pytest.approx(G.number_of_edges() + fitted.expected_missing)
    assert curve[1]["links"] == pytest.approx(sum(own.size() for own in surveys.values()) / 4)
    assert hashlib.sha256(table.read_bytes()).hexdigest() in page.inner_text("#digests")
    assert "--survey site" in page.inner_text("#call")


def text_of(G, tmp_path, **options):
    before = snapshot(G)
    text = nx_mc.report(G, tmp_path / "page.html", **options).read_text("utf-8")
    assert snapshot(G) == before
    return text[text.index("<main>") : text.index("</main>")]


def test_findings_selections_and_warnings_are_stated(tmp_path, monkeypatch):
    for module in (chart_data, sections):
        monkeypatch.setattr(module, "MAP_NODES", 20)
    G = example("undirected")
    G.nodes[3]["niche"] = None
    with pytest.warns(nx_mc.InputWarning):
        text = text_of(G, tmp_path, covariates="niche", terms={"bulk": nx_mc.Source("size")})
    for said in (
        "The attribute niche explains",
        "The term bulk makes links more likely",
        "Showing 20 of 30 nodes",
        "1 of 30 nodes were dropped",
        nx_mc.__version__,
        "Rohr",
    ):
        assert said in text


@pytest.mark.filterwarnings("ignore::nx_mc.InputWarning")
def test_graphs_too_small_to_test(tmp_path):
    assert "none is missing" in text_of(nx.complete_graph(4), tmp_path)
    assert "could not be tested" in text_of(nx.DiGraph([(0, 1)]), tmp_path)


def test_errors_come_first(karate, tmp_path, monkeypatch):
    with pytest.raises(nx_mc.InputError, match="Did you mean 'club'"):
        nx_mc.report(karate, tmp_path / "page.html", covariates="clubs")
    monkeypatch.setitem(sys.modules, "plotly.offline", None)
    with pytest.raises(nx_mc.MissingExtraError, match=r"nx_mc\[report\]"):
        nx_mc.report(karate, tmp_path / "page.html")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("dim", [0, 1, 3])
@pytest.mark.usefixtures("brief_fits")
def test_sentences_agree_with_their_tables(kind, dim, tmp_path, monkeypatch):
    monkeypatch.setattr(analysis, "_CHECKED_NODES", ((500, 10),))
    G = nx_mc.matching_centrality_graph(60, 3, kind=kind, lambdas=2, mean_degree=10)
    for node, data in G.nodes.items():
        niche = data.get("true_matching_1", data.get("true_out_matching_1"))
        own = {"bipartite": data["bipartite"]} if "bipartite" in data else {}
        data.clear()
        data.update(own, niche=niche, office="ab"[node % 2], name=f"node {node}")
    text = text_of(G, tmp_path, dim=dim, terms={"mates": nx_mc.Same("office")})
    said, rest = html.unescape(text).split("</section>", 1)
    cells = set(re.findall(r"<td[^>]*>([^<]*)</td>", rest))
    assert re.findall("<h3>(.*?)</h3>", said)[1:] == re.findall("<h2>(.*?)</h2>", rest)[:4]
    numbers = re.findall(r"(?:accounts for|to about|most likely between) (-?[\d.e-]*\d%?)", said)
    assert len(numbers) >= 3
    assert all(any(cell.startswith(number) for cell in cells) for number in numbers)
    assert ("hidden matching trait" in said) == ("Matching accounts" in said) == (dim > 0)
    assert ("alike in those" in said) == (dim > 1)
    assert not re.search("R-hat|AUC|p =|coefficient", said)
    assert ("has no clear effect" in said) == (
        "mates</td><td>" not in rest.split("Shares of the")[1].split("</table>")[0]
    )
    assert re.search("attribute name</td><td>left, as it has \\d+ categories", rest)
    assert "attribute niche</td><td>used to explain" in rest
    assert f"dim={dim}, terms={{'mates': nx_mc.Same(attribute='office')}}" in rest
    assert "10.1098/rspb.2015.2702" in rest.split('id="bibtex"')[1]
