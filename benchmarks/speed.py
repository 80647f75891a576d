"""Time, peak memory and held-out AUC beside graph-tool, PecanPy and NetworkX, in one run.

GRAPH_TOOL_PYTHON and PECANPY_PYTHON name interpreters that have those libraries; a peer whose
variable is unset is skipped. A number as a name means a simulated graph of that many nodes.
With --repeats, each row is the run of median time.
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

CONTENDERS = {
    "karate": ["model"],
    "terrorists_911": ["model", "graph-tool", "networkx"],
    "usair": ["model", "graph-tool", "networkx"],
    "facebook": ["model", "exact", "stacked", "networkx"],
    "pubmed": ["model", "stacked", "networkx"],
    "astroph": ["model", "stacked", "pecanpy", "networkx"],
    "10000": ["model", "networkx"],
    "100000": ["model", "networkx"],
}
PYTHONS = {"graph-tool": "GRAPH_TOOL_PYTHON", "pecanpy": "PECANPY_PYTHON"}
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


def run(python: str, contender: str, folder: str, n: int) -> dict[str, Any]:
    script = str(Path(__file__).with_name("contender.py"))
    subprocess.run([python, script, contender, folder, str(n)], check=True)
    return dict(json.loads(Path(folder, "result.json").read_text()))


if __name__ == "__main__":
    options = arguments(__doc__, list(CONTENDERS), repeats=1)
    header(
        "Network", "Contender", "Seconds", "Time / model's", "Peak MB", "AUC", "Expected / observed"
    )
    for name in options.only:
        with tempfile.TemporaryDirectory() as folder:
            n, labels = write_split(options.data, name, Path(folder))
            ours = None
            for contender in CONTENDERS.get(name, ["model"]):
                python = (
                    os.environ.get(PYTHONS[contender]) if contender in PYTHONS else sys.executable
                )
                if python is None:
                    continue
                runs = [run(python, contender, folder, n) for _ in range(options.repeats)]
                result = sorted(runs, key=itemgetter("seconds"))[len(runs) // 2]
                ours = ours or result["seconds"]
                row(
                    name,
                    contender,
                    f"{result['seconds']:.3g}",
                    f"{result['seconds'] / ours:.3g}",
                    f"{result['megabytes']:.0f}",
                    f"{roc_auc_score(labels, result['scores']):.3f}",
                    f"{result['calibration']:.2f}" if "calibration" in result else "",
                )
