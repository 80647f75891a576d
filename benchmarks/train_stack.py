"""Retrain the stack's shipped learners: `python benchmarks/train_stack.py CORPUS`. Needs PyTorch.

They learn from the corpus's networks whose terms allow it, and from simulated ones. With
`--learners FOLDER`, it also trains, for each of five folds of families, learners that never saw
that fold; and, for `ablation.py`, the same without some features. The other scripts take the same
option, and then use those on the corpus. With `--save FOLDER`, the fits are kept for the next run.
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np
from harness import arguments
from joblib import Memory, Parallel, delayed
from learners import ABLATED_FEATURES, FOLDS, SHIPPED, fold_of, usable
from networks import index
from simulated import KINDS
from training_splits import SPLIT_LINKS, FittedSplit, of_family, of_simulations

from nx_mc.prediction.stacking import pretrained
from nx_mc.prediction.stacking.examples import Examples, examples_of
from nx_mc.prediction.stacking.view import View
from nx_mc.support.columns import Columns

MEMBERS = 3
LAYERS = (96, 32)
EPOCHS = 3
BATCH = 1024
RATE = 3e-3
DECAY = 1e-4
TOP_WEIGHT = 0.7  # of the loss at the true rate of links, beside that at the examples' own rate
FULL_SHARE = 250  # hidden links, from which a family's splits of one sort weigh as any other's
SIMULATED_LINKS = 60  # taken from each simulated network
SIMULATED_WEIGHT = 0.3  # of all simulated networks, over that of the real ones


def examples_in(fitted: FittedSplit, most_links: int, rng: np.random.Generator) -> Examples:
    view = View(fitted.state, None, rare=fitted.missing == "rare")

    def describe(i: np.ndarray, j: np.ndarray) -> Columns:
        return view.pretrained_inputs(view.structure(i, j))

    return examples_of(fitted.split, view.features, describe, most_links, rng)


def family_examples(corpus: Path, names: list[str], cache: Path | None) -> Examples:
    """Give one family's examples, weighted so that large families do not rule."""
    rng = np.random.default_rng(0)
    parts = []
    links = Counter[tuple[str, bool]]()
    for fitted in Memory(cache, verbose=0).cache(of_family)(corpus, names):
        examples = examples_in(fitted, SPLIT_LINKS, rng)
        sort = fitted.missing, fitted.is_variant
        parts.append((sort, examples))
        links[sort] += examples.linked.sum()
    return Examples.joined(
        [replace(part, weight=part.weight / max(links[sort], FULL_SHARE)) for sort, part in parts]
    )


def simulated_examples(kind: str, cache: Path | None) -> Examples:
    rng = np.random.default_rng(0)
    splits = Memory(cache, verbose=0).cache(of_simulations)(kind)
    return Examples.joined([examples_in(fitted, SIMULATED_LINKS, rng) for fitted in splits])


def train_member(X: np.ndarray, examples: Examples, seed: int) -> list[np.ndarray]:
    """Give weights and biases. The loss at the true rate makes the top of the list come true."""
    import torch

    torch.manual_seed(seed)
    torch.set_num_threads(1)
    sizes = X.shape[1], *LAYERS, 1
    layers = list(map(torch.nn.Linear, sizes[:-1], sizes[1:]))
    network = torch.nn.Sequential(*[x for layer in layers for x in (layer, torch.nn.ReLU())][:-1])
    scale = 0.1 * len(X) / examples.weight[examples.linked].sum()
    rows = examples.linked, scale * examples.weight, scale * examples.true_weight, examples.rarity
    inputs = torch.from_numpy(X)
    table = torch.from_numpy(np.stack(rows).astype(np.float32))
    optimiser = torch.optim.Adam(network.parameters(), weight_decay=DECAY)
    steps = len(X) // BATCH
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, RATE, EPOCHS * steps, pct_start=0.1, anneal_strategy="linear"
    )
    loss = torch.nn.functional.binary_cross_entropy_with_logits
    for _ in range(EPOCHS):
        for batch in torch.randperm(len(X))[: steps * BATCH].reshape(steps, BATCH):
            linked, weight, true_weight, rarity = table[:, batch]
            logits = network(inputs[batch])[:, 0]
            at_true_rate = loss(logits - rarity.log(), linked, true_weight)
            optimiser.zero_grad()
            (loss(logits, linked, weight) + TOP_WEIGHT * at_true_rate).backward()
            optimiser.step()
            schedule.step()
    return [x.detach().numpy().T for layer in layers for x in (layer.weight, layer.bias)]


def link_weight(parts: Iterable[Examples]) -> float:
    return sum(float(part.weight[part.linked].sum()) for part in parts)


def train(real: list[Examples], simulated: list[Examples], folder: Path, unused: str = "") -> None:
    """Train an ensemble, without the features whose names hold `unused`, and save it."""
    scale = SIMULATED_WEIGHT * link_weight(real) / link_weight(simulated)
    examples = Examples.joined([*real, *(replace(x, weight=scale * x.weight) for x in simulated)])
    names = [name for name in examples.features.names if not unused or unused not in name]
    X = examples.features.select(names).values
    ranges = {
        "low": X.min(axis=0),
        "high": X.max(axis=0),
        "centre": X.mean(axis=0, dtype=float),
        "spread": X.std(axis=0, dtype=float) + 0.05,
    }
    numbers = {name: values.astype(np.float32) for name, values in ranges.items()}
    for part in np.array_split(X, 100):
        part[:] = pretrained.Pretrained(tuple(names), numbers).scaled(part)
    members = [train_member(X, examples, seed) for seed in range(MEMBERS)]
    for depth in range(len(LAYERS) + 1):
        numbers[f"weights_{depth}"] = np.stack([m[2 * depth] for m in members]).astype(np.float16)
        numbers[f"biases_{depth}"] = np.stack([m[2 * depth + 1] for m in members])
    folder.mkdir(parents=True, exist_ok=True)
    np.savez_compressed(folder / pretrained.FILE, names=names, **numbers)  # type: ignore[arg-type]


if __name__ == "__main__":
    options = arguments(__doc__, [], repeats=1)
    corpus = options.data
    families: dict[str, list[str]] = {}
    for name, row in index(corpus).items():
        if usable(corpus, name):
            families.setdefault(row["family"], []).append(name)
    parallel = Parallel(options.jobs)
    real = parallel(delayed(family_examples)(corpus, x, options.save) for x in families.values())
    simulated = parallel(delayed(simulated_examples)(x.__name__, options.save) for x in KINDS)
    print(f"{len(real)} families give {sum(map(len, real)):,} examples", flush=True)
    print(f"Simulations give {sum(map(len, simulated)):,}", flush=True)
    folds = [fold_of(corpus, names[0]) for names in families.values()]
    jobs = [(real, simulated, SHIPPED, "")]
    for unused in ("", *ABLATED_FEATURES) if options.learners else ():
        for fold in range(FOLDS):
            others = [part for part, its in zip(real, folds, strict=True) if its != fold]
            jobs.append((others, simulated, options.learners / unused / str(fold), unused))
    Parallel(options.jobs, max_nbytes=None)(delayed(train)(*job) for job in jobs)
