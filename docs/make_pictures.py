"""Draw the pictures of the README and of the report's page. This needs the `test` extra."""

import shutil
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import networkx as nx
from playwright.sync_api import sync_playwright

import nx_mc

HERE = Path(__file__).parent


def traits_and_links(G: nx.Graph) -> None:
    missing = [(u, v) for u, v, _ in nx_mc.missing_links(G, 5)]
    nx_mc.fit(G, dim=2)
    figure, ax = plt.subplots(figsize=(9, 4.6), layout="constrained")
    named = ["Valjean", "Myriel", "Fantine", "Cosette", "Marius", "Javert", "Brujon", "Gavroche"]
    nx_mc.draw_traits(G, labels=[*named, "Claquesous", "MmeHucheloup"], ax=ax)
    places = nx_mc.trait_layout(G)
    for u, v in missing:
        (line,) = ax.plot(*zip(places[u], places[v], strict=True), "--", color="#b2182b", lw=2)
    ax.legend([line], ["the five likeliest missing links"], frameon=False)
    ax.set_aspect("auto")
    figure.savefig(HERE / "traits_and_links.png", dpi=100)


def report(G: nx.Graph) -> None:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        path = nx_mc.report(G, Path(folder, "report.html"), title="Les Misérables")
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1120, "height": 730})
        page.goto(path.as_uri())
        page.screenshot(path=HERE / "report.png")


if __name__ == "__main__":
    traits_and_links(nx.les_miserables_graph())
    report(nx.les_miserables_graph())
