"""Retrain the stack's shipped learners: `python benchmarks/train_stack.py CORPUS`.

With `--learners FOLDER` it also trains, for each of five folds of families, learners that never saw
that fold. The other scripts take the same option, and then use those on the corpus.
"""

import warnings
import zlib
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
from harness import arguments
from joblib import Parallel, delayed
from networks import has_counts, index, load, select
from sklearn.neural_network import MLPClassifier

from nx_mc import InputError
from nx_mc.fitting.doorway import enter
from nx_mc.fitting.estimator import Estimator
from nx_mc.network.hiding import for_ranking
from nx_mc.prediction.stacking import pretrained
from nx_mc.prediction.stacking.examples import choose
from nx_mc.prediction.stacking.features import Features

SHIPPED = pretrained.FOLDER
FOLDS = 5
FRACTIONS = {"random": (0.08, 0.3), "rare": (0.3, 0.7)}
LINKS, MOST_SPLITS = 450, 14  # hidden links taken from a network, and splits to get them
LONER_SPLITS = 0.15  # the share of the splits that have unlinked nodes added
MEMBERS, LAYERS, EPOCHS = 3, (64, 24), 4


def fold_of(corpus: Path, name: str) -> int:
    return zlib.crc32(index(corpus)[name]["family"].encode()) % FOLDS


def use_held_out(learners: Path | None, corpus: Path, name: str) -> None:
    """Make the stack, in this process, use learners that never saw this network's family."""
    if name in index(corpus) and learners is None:
        raise SystemExit(
            "The shipped learners saw the corpus. Pass --learners from train_stack.py."
        )
    unseen = learners is None or name not in index(corpus)
    pretrained.FOLDER = (
        SHIPPED if learners is None or unseen else learners / str(fold_of(corpus, name))
    )


def usable(corpus: Path, name: str) -> bool:
    """Not if its licence forbids commercial use."""
    terms = (corpus / name / "SOURCE.md").read_text("utf-8").lower()
    return "-nc" not in terms and "commercial" not in terms


def with_loners(G: nx.Graph, rng: np.random.Generator) -> nx.Graph:
    """Published networks list linked nodes only, but users' graphs have some that truly have
    none."""
    G, nodes = G.copy(), list(G.nodes(data=True))
    count = 1 + int(rng.uniform(0, 0.3) * len(G))
    G.add_nodes_from((("alone", n), nodes[k][1]) for n, k in enumerate(rng.choice(len(G), count)))
    return G


def examples(corpus: Path, name: str, missing: Any) -> np.ndarray | None:
    """Rows of a label, a weight and the inputs. Every other fit of a weighted network has
    weights."""
    warnings.simplefilter("ignore")
    G, rng = load(corpus, name, weighted=True), np.random.default_rng(zlib.crc32(name.encode()))
    weighted = index(corpus)[name]["weighted"] == "True"
    if missing == "rare" and not has_counts(G):
        return None
    options = {"weight": "weight" if weighted else None}
    networks = [enter(own, options).network for own in (G, with_loners(G, rng))]
    blocks, links = list[np.ndarray](), 0
    while (links < LINKS or len(blocks) < 2) and len(blocks) < MOST_SPLITS:
        network = networks[int(rng.random() < LONER_SPLITS)]
        try:
            split = for_ranking(network, None, missing, rng.uniform(*FRACTIONS[missing]), rng)
        except InputError:
            return None
        train = split.train if len(blocks) % 2 else split.train.bare()
        state = Estimator(seed=rng, effort="normal" if len(blocks) % 3 == 0 else "quick").fit(train)
        chosen, features = choose(split, state, LINKS // 3, rng), Features(state)
        inputs = pretrained.Inputs(features)(features(chosen.i, chosen.j))
        blocks.append(np.column_stack([chosen.linked, chosen.weight, inputs]).astype(np.float32))
        links += int(chosen.linked.sum())
    return np.vstack(blocks)


def train(corpus: Path, tables: dict[str, np.ndarray], path: Path) -> None:
    """Each family weighs about the same, unless it has very few examples."""
    warnings.simplefilter("ignore")
    totals: dict[str, float] = {}
    for name, table in tables.items():
        family = index(corpus)[name]["family"]
        totals[family] = totals.get(family, 0) + float(table[:, 0].sum())
    weight = np.concatenate(
        [t[:, 1] / max(totals[index(corpus)[n]["family"]], LINKS / 2) for n, t in tables.items()]
    )
    table = np.vstack(list(tables.values()))
    X = table[:, 2:]
    numbers = {
        "low": X.min(axis=0),
        "high": X.max(axis=0),
        "centre": X.mean(axis=0),
        "spread": X.std(axis=0) + 0.05,
    }
    X, members = pretrained.squashed((X - numbers["centre"]) / numbers["spread"]), []
    for seed in range(MEMBERS):
        member = MLPClassifier(
            LAYERS, alpha=0.3, batch_size=512, learning_rate_init=2e-3, random_state=seed
        )
        for _ in range(EPOCHS):
            member.partial_fit(X, table[:, 0], weight / weight.mean(), classes=[0, 1])
            member._optimizer.learning_rate_init *= 0.4
        members.append(member)
    for depth in range(len(LAYERS) + 1):
        numbers[f"weights_{depth}"] = np.stack([m.coefs_[depth] for m in members]).astype(
            np.float16
        )
        numbers[f"biases_{depth}"] = np.stack([m.intercepts_[depth] for m in members])
    path.parent.mkdir(parents=True, exist_ok=True)
    np.savez_compressed(path, **numbers)


if __name__ == "__main__":
    options = arguments(__doc__, list(FRACTIONS), repeats=1)
    corpus, parallel = options.data, Parallel(options.jobs)
    for missing in options.only:
        names = select(corpus, lambda r: missing == "random" or r["weighted"] == "True", 4)  # noqa: B023
        names = [name for name in names if usable(corpus, name)]
        found = parallel(delayed(examples)(corpus, name, missing) for name in names)
        tables = {
            name: table for name, table in zip(names, found, strict=True) if table is not None
        }
        if options.save:
            np.savez(options.save / missing, **tables)
        jobs = [(tables, SHIPPED)]
        for fold in range(FOLDS if options.learners else 0):
            jobs.append(
                (
                    {n: t for n, t in tables.items() if fold_of(corpus, n) != fold},
                    options.learners / str(fold),
                )
            )
        parallel(delayed(train)(corpus, own, folder / f"{missing}.npz") for own, folder in jobs)
        print(f"{missing}: {len(tables)} networks, {sum(map(len, tables.values())):,} examples")
