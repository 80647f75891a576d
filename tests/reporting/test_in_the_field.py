"""A report as an ecologist meets it: on a phone, on paper, and in a spreadsheet."""

import csv
import html
import re
import warnings

import networkx as nx
import numpy as np
import pytest

import nx_mc
from nx_mc.__main__ import main
from nx_mc.model import draws
from nx_mc.reporting import analysis, references, tables
from nx_mc.reporting.words import Words, chance_text, percent
from nx_mc.study.resolving import read_study

SITES = ["1,200", "1200", "-0.5 (dry)"]
LONG_NAME = "x" * 22 + "\U0001f41d bumblebee"


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    """The report of a simulated sheet of 12 plants and about 80 insects, at three sites."""
    folder = tmp_path_factory.mktemp("private_folder")
    rng = np.random.default_rng(0)
    insects = ["Bombus lapidarius", LONG_NAME, *(f"Fly number {k}" for k in range(78))]
    rates = 0.5 * np.exp(-(np.subtract.outer(rng.normal(size=12), rng.normal(size=80)) ** 2))
    rates[:, :2] = 0.5
    with (folder / "visits.csv").open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(["site", "Plant_species", "Pollinator", "visits", "native"])
        for site in SITES:
            counts = rng.poisson(rates)
            cells = np.argwhere(counts).tolist()
            writer.writerows([site, f"Herb {i}", insects[j], counts[i, j], i % 2] for i, j in cells)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(analysis, "_SPLITS", ())
        patch.setattr(analysis, "_COMPLETED", ((5000, 5),))
        patch.setattr(draws, "SETTLED_R_HAT", 0.5)
        flags = ["--survey", "site", "--draws", "40", "-o", str(folder / "page.html")]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            assert main(["report", str(folder / "visits.csv"), *flags]) == 0
    return folder / "page.html"


def opened(browser, path, **device):
    page = browser.new_context(**device).new_page()
    page.goto(path.as_uri())
    page.wait_for_selector("body[data-ready]")
    return page


@pytest.fixture
def page(browser, path):
    page = opened(browser, path, viewport={"width": 1200, "height": 900})
    yield page
    page.context.close()


def downloaded(page, button):
    with page.expect_download() as download:
        page.click(button)
    return download.value.suggested_filename, download.value.path().read_text("utf-8-sig")


def test_the_words_of_the_page(path):
    text = path.read_text("utf-8")
    text = html.unescape(text[text.index("<main>") : text.index("</main>")])
    findings = text[: text.index("</section>")]
    assert re.search(r"12 plants and \d+ pollinators", findings)
    assert (findings.count('class="sought"'), findings.count("Why: ")) == (5, 5)
    assert "R-hat" not in findings and "has not settled" in findings
    assert "There were none" not in text and "pass --method 'mcmc'" in text
    assert not re.search(r"\b(fraction|method|missing|correlation)=", text)
    assert "private_folder" not in text and "nx-mc report visits.csv --survey site" in text
    for part in ("nestedness (NODF)", "Turnover and rewiring", 'id="spurious"'):
        assert part in text
    methods = re.search('class="methods">(.*?)</p>', text)[1]
    for done in (
        "variational fit",
        "trained on other networks",
        "t tests",
        "Monte Carlo exchanges",
    ):
        assert done in methods


def test_a_shortfall_is_told_beside_the_list(karate, tmp_path, monkeypatch):
    def text_with(found):
        row = {"predictor": analysis.STACKED, "AUC": 0.8, "promised": 6.0, "found": found}
        monkeypatch.setattr(tables, "predictors", lambda _: [row, row | {"predictor": "a rule"}])
        return nx_mc.report(karate, tmp_path / "page.html", effort="quick").read_text("utf-8")

    assert text_with(3.0).count("fewer links than promised") == 2
    assert "fewer links than promised" not in text_with(7.0)


def test_no_chance_is_certain():
    assert (chance_text(0.9999), chance_text(0.0234), percent(0.996)) == (
        ">0.99",
        "0.023",
        "over 99%",
    )


def test_the_data_have_their_own_words():
    G = nx.les_miserables_graph()
    assert Words.of(G, read_study(G, {"weight": "weight"}).network).counts == "sightings"
    G = nx.complete_bipartite_graph(2, 3)
    G.graph["read_headings"] = "Host_gen_sp\nButterfly\nn_records"
    words = Words.of(G, read_study(G, {}).network)
    assert (words.nodes, words.counts) == ("hosts and butterflies", "records")


def test_references_have_what_bibtex_requires():
    works = [x for x in vars(references).values() if isinstance(x, references.Reference)]
    assert all(work.doi and (work.volume or work.publisher) for work in works)
    assert all(field in references.SOFTWARE_BIBTEX for field in ("author =", "year ="))


def test_menus_agree_with_the_page_after_coming_back(page):
    def shown():
        first = page.locator("#missed td").all_inner_texts()[:2]
        return (
            page.input_value("#survey"),
            first,
            page.input_value(".controls select >> nth=0"),
            page.text_content("#map .legend"),
        )

    at_first = shown()
    page.select_option("#survey", index=2)
    page.select_option(".controls select >> nth=0", index=0)
    changed = shown()
    assert all(a != b for a, b in zip(at_first, changed, strict=True))
    page.goto("about:blank")
    page.go_back()
    page.wait_for_selector("body[data-ready]")
    assert shown() in (at_first, changed)


def test_a_swipe_on_a_phone_scrolls(browser, path):
    phone = {"viewport": {"width": 390, "height": 800}, "has_touch": True, "is_mobile": True}
    page = opened(browser, path, **phone)
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    page.locator("#map").scroll_into_view_if_needed()
    box = page.locator("#map").bounding_box()
    where = "[scrollY, byId('map')._fullLayout.yaxis.range]"
    top, limits = page.evaluate(where)
    touch = page.context.new_cdp_session(page)
    x, y = box["x"] + 200, box["y"] + 250
    touch.send(
        "Input.dispatchTouchEvent", {"type": "touchStart", "touchPoints": [{"x": x, "y": y}]}
    )
    for step in range(1, 8):
        point = {"x": x - step, "y": y - 20 * step}
        touch.send("Input.dispatchTouchEvent", {"type": "touchMove", "touchPoints": [point]})
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    page.wait_for_function(f"scrollY > {top} + 50", timeout=5000)
    assert page.evaluate(where)[1] == limits
    page.context.close()


def test_all_is_printed(page):
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 680, "height": 900})
    cut = (
        "[...document.querySelectorAll('.scroll')].filter(x => x.scrollHeight > x.clientHeight + 2)"
    )
    assert page.evaluate(f"{cut}.length") == 0
    assert page.locator("#links tbody tr:visible").count() == 100
    ticks = page.locator("#matrix .xtick")
    assert ticks.count() > 70
    assert 400 < ticks.last.evaluate("tick => tick.getBoundingClientRect().right") < 680


def test_searching(page):
    page.locator("#search").press_sequentially("Apis mellifera")
    assert page.inner_text("#details") == "No node is chosen yet."
    page.evaluate("Plotly.relayout('map', {'xaxis.range': [90, 91], 'yaxis.range': [90, 91]})")
    for typed in ("bombus_lapidarius", " Bombus  lapidarius"):
        page.fill("#search", typed)
        assert page.inner_text("#details h3") == "Bombus lapidarius"
    assert page.text_content("#map .annotation-text") == "Bombus lapidarius"
    assert page.evaluate("byId('map')._fullLayout.xaxis.range[0]") < 10
    assert page.evaluate("byId('map').data.at(-1).marker.size") == 16  # it is drawn last


def test_two_values_get_two_colours(page):
    page.select_option(".controls select >> nth=0", "native")
    assert page.locator("#map .colorbar").count() == 0
    assert {"0, plants", "1, plants"} <= set(page.locator("#map .legendtext").all_text_contents())


def test_sorting_and_downloads(page):
    surveys = "table[data-name='The surveys']"
    page.click(f"{surveys} th >> text=links")
    page.click(f"{surveys} th >> text=links")
    links = list(map(int, page.locator(f"{surveys} td:nth-child(3)").all_inner_texts()))
    assert links == sorted(links, reverse=True)
    rows = list(csv.reader(downloaded(page, f"{surveys} + .save")[1].splitlines()))
    assert {row[0] for row in rows[1:]} == {"1,200", "1200", "'-0.5 (dry)"}
    _, predictors = downloaded(page, "table[data-name='Predictors'] + .save")
    assert all(0 < float(row[1]) < 1 for row in csv.reader(predictors.splitlines()[1:]))

    names = set()
    for number in range(3):
        page.click("#missed th >> text=Chance")
        page.select_option("#survey", index=(number + 1) % 3)
        assert page.locator("#missed th[aria-sort]").count() == 0
        names.add(downloaded(page, "div:has(> #missed) + .save")[0])
    assert len(names) == 3
    assert "\U0001f41d" in downloaded(page, "#matrix + .save")[1]


def test_copying(page):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.click(".methods + .copy")
    assert page.evaluate("navigator.clipboard.readText()") == page.inner_text(".methods")
    assert page.locator(".copy").count() == 5


def test_reasons_read_as_facts():
    for G in (nx.davis_southern_women_graph(), nx.les_miserables_graph()):
        found = nx_mc.missing_links(G, 60, effort="quick")
        said = " ".join(r["evidence"] for record in found.records for r in record["reasons"])
        assert not re.search(r"generalist|\b1 (partners|times)|\d of the \d", said)
        for name, count in re.findall(r"(E\d+|Valjean) has (?:just )?(\d+) partner", said):
            assert G.degree[name] == int(count)
        assert "more than any other" in said
