"""Time, peak memory and held-out AUC beside ALS, ProNE, graph-tool and NetworkX, in one run.

ALS needs `implicit`. PRONE_PYTHON, GRAPH_TOOL_PYTHON and RELEASED_PYTHON name interpreters that
have `nodevectors`, graph-tool and another nx_mc; a contender whose variable is unset is skipped. A
number as a name means a simulated graph of that many nodes. With --repeats, each row is the run of
median time. --save names a picture of AUC against time.
"""

import json
import os
import subprocess
import sys
import tempfile
from operator import itemgetter
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
from harness import arguments, header, row
from networks import load
from scipy.spatial import KDTree
from sklearn.metrics import roc_auc_score

LARGE = ["model", "ALS", "ProNE 128", "ProNE 32", "networkx", "released model"]
STACKS = ["stacked", "released stacked"]
CONTENDERS = {
    "terrorists_911": ["model", "released model", "graph-tool"],
    "usair": ["model", "released model", *STACKS, "graph-tool"],
    "yeast": ["model", "released model", *STACKS],
    "astroph": [*LARGE, *STACKS, "recommend", "released recommend"],
    "gowalla": LARGE,
    "1000000": ["model", "model unstored", "released model"],
}
PYTHONS = {
    "graph-tool": "GRAPH_TOOL_PYTHON",
    "ProNE": "PRONE_PYTHON",
    "released": "RELEASED_PYTHON",
}
PATIENCE = 200  # seconds that a contender gets beyond twice the model's time
NEAREST, RANDOM_SHARE = 50, 0.05


def simulated(n: int, rng: np.random.Generator) -> np.ndarray:
    """Nodes in four dimensions, of uneven activity, that link to near ones and 5% at random.

    The mean degree is 20, or 10 from a million nodes.
    """
    links = n * (5 if n >= 10**6 else 10)
    points, activity = rng.random((n, 4)), rng.lognormal(0, 0.7, n)
    near = KDTree(points).query(points, NEAREST + 1)[1][:, 1:]
    u = rng.choice(n, 2 * links, p=activity / activity.sum())
    v = near[u, rng.integers(NEAREST, size=len(u))]
    v = np.where(rng.random(len(u)) < RANDOM_SHARE, rng.integers(n, size=len(u)), v)
    codes = (np.minimum(u, v) * n + np.maximum(u, v))[u != v]
    first = np.sort(np.unique(codes, return_index=True)[1])[:links]
    return np.column_stack(np.divmod(codes[first], n))


def write_split(data: Path, name: str, folder: Path) -> tuple[int, np.ndarray]:
    """Hide links and sample non-links; give the number of nodes and the pairs' labels."""
    rng = np.random.default_rng(0)
    if name.isdigit():
        n, links = int(name), simulated(int(name), rng)
    else:
        G = nx.convert_node_labels_to_integers(load(data, name))
        n, links = len(G), np.sort(np.array(G.edges), axis=1)
    links = rng.permutation(links)
    count = (
        10_000
        if name.isdigit()
        else round(len(links) * (0.15 if name == "terrorists_911" else 0.1))
    )
    u, v = np.sort(rng.integers(n, size=(2, max(count, 2000))), axis=0)
    codes = np.setdiff1d((u * n + v)[u != v], links[:, 0] * n + links[:, 1])
    pairs = np.vstack([links[:count], np.column_stack(np.divmod(codes, n))])
    np.save(folder / "train.npy", links[count:])
    np.save(folder / "pairs.npy", pairs)
    return n, np.arange(len(pairs)) < count


def run(python: str, contender: str, folder: str, n: int, limit: float) -> dict[str, Any]:
    script = str(Path(__file__).with_name("contender.py"))
    subprocess.run([python, script, contender, folder, str(n)], check=True, timeout=limit)
    return dict(json.loads(Path(folder, "result.json").read_text()))


def draw(points: dict[str, dict[str, tuple[float, float]]], path: Path) -> None:
    import matplotlib.pyplot as plt
    from matplotlib.ticker import LogLocator

    shown = {name: found for name, found in points.items() if "ProNE 128" in found}
    figure, axes = plt.subplots(
        1, len(shown), figsize=(10, 3.8), squeeze=False, layout="constrained"
    )
    for ax, (name, found) in zip(axes[0], shown.items(), strict=True):
        for contender, point in found.items():
            if contender.startswith(("released", "recommend")):
                continue
            ours = contender.startswith(("model", "stacked"))
            ax.scatter(point[0], point[1], color="#0072B2" if ours else "#999999")
            drop = -11 if ours else 5
            ax.annotate(
                contender, point, xytext=(0, drop), textcoords="offset points", size=8, ha="center"
            )
        ax.set(title=name, xscale="log", xlabel="Seconds", ylabel="Held-out AUC")
        ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        ax.xaxis.set_major_formatter("{x:g}")
        ax.minorticks_off()
        ax.margins(0.12)
    figure.savefig(path, dpi=90)


if __name__ == "__main__":
    options = arguments(__doc__, list(CONTENDERS), repeats=1)
    header(
        "Network", "Contender", "Seconds", "Time / model's", "Peak MB", "AUC", "Expected / observed"
    )
    points: dict[str, dict[str, tuple[float, float]]] = {}
    for name in options.only:
        with tempfile.TemporaryDirectory() as folder:
            n, labels = write_split(options.data, name, Path(folder))
            ours = 0.0
            for contender in CONTENDERS.get(name, ["model", "released model"]):
                variable = PYTHONS.get(contender.split()[0])
                python = os.environ.get(variable) if variable else sys.executable
                if python is None:
                    continue
                limit = PATIENCE + 2 * (ours or 10**4)
                try:
                    runs = [
                        run(python, contender, folder, n, limit) for _ in range(options.repeats)
                    ]
                except subprocess.TimeoutExpired:
                    row(name, contender, f"stopped after {limit:.0f}", "", "", "", "")
                    continue
                result = sorted(runs, key=itemgetter("seconds"))[len(runs) // 2]
                ours, auc = ours or result["seconds"], roc_auc_score(labels, result["scores"])
                points.setdefault(name, {})[contender] = result["seconds"], auc
                row(
                    name,
                    contender,
                    f"{result['seconds']:.3g}",
                    f"{result['seconds'] / ours:.3g}",
                    f"{result['megabytes']:.0f}",
                    f"{auc:.4f}",
                    f"{result['calibration']:.2f}" if "calibration" in result else "",
                )
    if options.save:
        draw(points, options.save)
