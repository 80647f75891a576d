"""Small questions and whole files, each as a ratio to a peer in the same run."""

import subprocess
import sys
import tempfile
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
from harness import arguments, header, row, timed
from networks import load

import nx_mc


def race(
    name: str, ours: Callable[[], Any], peer: str, theirs: Callable[[], Any], repeats: int
) -> None:
    seconds = [timed(work)[1] for work in (ours, theirs) * repeats]
    a, b = min(seconds[::2]), min(seconds[1::2])
    row(name, f"{a:.3g}", peer, f"{b:.3g}", f"{a / b:.2f}")


def python(*words: Any) -> None:
    subprocess.run([sys.executable, *words], check=True, capture_output=True)


def pair_by_pair(predictor: Any, G: nx.Graph, pairs: list[Any]) -> None:
    for pair in pairs:
        list(predictor(G, [pair]))


def refits(G: nx.Graph) -> None:
    for node in G:
        nx_mc.fit(G.subgraph(set(G) - {node}).copy(), store=False)


def calls(G: nx.Graph, repeats: int) -> None:
    pairs = np.random.default_rng(0).choice(list(G), (1000, 2)).tolist()
    one_pair = (
        partial(pair_by_pair, nx_mc.jaccard_coefficient, G, pairs),
        "NetworkX",
        partial(pair_by_pair, nx.jaccard_coefficient, G, pairs),
    )
    race("Jaccard, 1,000 calls of one pair", *one_pair, repeats)
    model, fit = nx_mc.fit(G), partial(nx_mc.fit, G)
    race("The same, with a stored fit", *one_pair, repeats)
    race("`model.recommend(10)`", model.recommend, "a fit", fit, repeats)
    quick = partial(nx_mc.stacked_matching_centrality, G, pairs * 20, effort="quick")
    race("The quick stack, 20,000 pairs", lambda: list(quick()), "a fit", fit, repeats)
    karate = nx.karate_club_graph()
    race(
        "`validate_forecast`, karate club",
        partial(nx_mc.validate_forecast, karate, "club"),
        "its 34 fits",
        partial(refits, karate),
        repeats,
    )
    libraries = partial(python, "-c", "import networkx, scipy.sparse")
    for line in ("import nx_mc", "from nx_mc import fit"):
        race(
            f"`{line}`",
            partial(python, "-c", line),
            "NetworkX and `scipy.sparse`",
            libraries,
            repeats,
        )


def files(data: Path, folder: Path, repeats: int) -> None:
    ends = np.random.default_rng(0).integers(200_000, size=(10**6, 2))
    np.savetxt(path := folder / "edges.txt", ends, "%d")
    race(
        "`read_graph`, a million lines",
        partial(nx_mc.read_graph, path, directed=False),
        "`nx.read_edgelist`",
        partial(nx.read_edgelist, path),
        repeats,
    )
    header("Report on", "Seconds", "MB")
    for source in (data.parent / "files" / "M_PL_006.csv", data / "astroph" / "edges.csv"):
        seconds = timed(python, "-m", "nx_mc", "report", source, "-o", folder / "page.html")[1]
        row(
            source.relative_to(data.parent),
            f"{seconds:.1f}",
            f"{(folder / 'page.html').stat().st_size / 1e6:.1f}",
        )


if __name__ == "__main__":
    options = arguments(__doc__, ["calls", "files"], repeats=3)
    warnings.simplefilter("ignore", nx_mc.InputWarning)
    header("Call", "Seconds", "Peer", "Its seconds", "Ratio")
    if "calls" in options.only:
        calls(load(options.data, "astroph"), options.repeats)
    if "files" in options.only:
        with tempfile.TemporaryDirectory() as scratch:
            files(options.data, Path(scratch), options.repeats)
