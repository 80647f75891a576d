"""Retrain the stack's shipped learners: `python benchmarks/train_stack.py CORPUS`. Needs PyTorch.

With `--learners FOLDER` it also trains, for each of five folds of families, learners that never saw
that fold. The other scripts take the same option, and then use those on the corpus. With
`--save FOLDER`, the fits are kept there for the next run.
"""

from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
from harness import arguments
from joblib import Memory, Parallel, delayed
from learners import FOLDS, SHIPPED, fold_of
from networks import index
from training_splits import SPLIT_LINKS, lessons

from nx_mc.prediction.stacking import pretrained
from nx_mc.prediction.stacking.examples import Examples, choose
from nx_mc.prediction.stacking.view import View

MEMBERS, LAYERS, EPOCHS, BATCH = 3, (96, 32), 3, 1024
RATE, DECAY = 3e-3, 1e-4
FULL_SHARE = 250  # hidden links, from which a family's lessons of one sort weigh as any other's
TOP_WEIGHT = 0.7  # of the loss at the true rate of links, beside that at the examples' own rate


def usable(corpus: Path, name: str) -> bool:
    """Tell whether what ships may be learnt from a network. Unknown terms say no."""
    return index(corpus)[name]["terms"] in ("open", "unstated")


def examples(corpus: Path, names: list[str], cache: Path | None) -> Examples:
    """Of one family."""
    rng, parts, totals = np.random.default_rng(0), [], Counter[tuple[str, bool]]()
    for lesson in Memory(cache, verbose=0).cache(lessons)(corpus, names):
        view = View(lesson.state, {}, lesson.missing == "rare")
        chosen = choose(lesson.split, view.features, SPLIT_LINKS, rng)
        sort = lesson.missing, lesson.variant
        parts.append((sort, replace(chosen, X=view.structure(*chosen.X.T)[1])))
        totals[sort] += chosen.linked.sum()
    return Examples.joined(
        [replace(part, weight=part.weight / max(totals[sort], FULL_SHARE)) for sort, part in parts]
    )


def member(X: np.ndarray, taught: Examples, seed: int) -> list[np.ndarray]:
    """Weights and biases. The loss at the true rate makes the top of the list come true."""
    import torch

    torch.manual_seed(seed)
    torch.set_num_threads(1)
    sizes = X.shape[1], *LAYERS, 1
    layers = list(map(torch.nn.Linear, sizes[:-1], sizes[1:]))
    network = torch.nn.Sequential(*[x for own in layers for x in (own, torch.nn.ReLU())][:-1])
    scale = 0.1 * len(X) / taught.weight[taught.linked].sum()
    columns = taught.linked, scale * taught.weight, scale * taught.true_weight, taught.rarity
    inputs, table = torch.from_numpy(X), torch.from_numpy(np.stack(columns).astype(np.float32))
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
            top = loss(logits - rarity.log(), linked, true_weight)
            optimiser.zero_grad()
            (loss(logits, linked, weight) + TOP_WEIGHT * top).backward()
            optimiser.step()
            schedule.step()
    return [x.detach().numpy().T for layer in layers for x in (layer.weight, layer.bias)]


def train(families: list[Examples], folder: Path) -> None:
    taught = Examples.joined(families)
    X = taught.X
    numbers = {"low": X.min(axis=0), "high": X.max(axis=0)}
    numbers |= {"centre": X.mean(axis=0, dtype=float), "spread": X.std(axis=0, dtype=float) + 0.05}
    numbers = {name: values.astype(np.float32) for name, values in numbers.items()}
    for part in np.array_split(X, 100):
        part[:] = pretrained.scaled_inputs(numbers, part)
    members = [member(X, taught, seed) for seed in range(MEMBERS)]
    for depth in range(len(LAYERS) + 1):
        numbers[f"weights_{depth}"] = np.stack([m[2 * depth] for m in members]).astype(np.float16)
        numbers[f"biases_{depth}"] = np.stack([m[2 * depth + 1] for m in members])
    folder.mkdir(parents=True, exist_ok=True)
    np.savez_compressed(folder / pretrained.FILE, **numbers)  # type: ignore[arg-type]


if __name__ == "__main__":
    options = arguments(__doc__, [], repeats=1)
    corpus = options.data
    families: dict[str, list[str]] = {}
    for name, row in index(corpus).items():
        if usable(corpus, name):
            families.setdefault(row["family"], []).append(name)
    found = Parallel(options.jobs)(
        delayed(examples)(corpus, names, options.save) for names in families.values()
    )
    print(f"{len(found)} families, {sum(len(own.X) for own in found):,} examples", flush=True)
    folds = [fold_of(corpus, names[0]) for names in families.values()]
    jobs = [(found, SHIPPED)]
    for fold in range(FOLDS if options.learners else 0):
        others = [own for own, its in zip(found, folds, strict=True) if its != fold]
        jobs.append((others, options.learners / str(fold)))
    Parallel(options.jobs, max_nbytes=None)(delayed(train)(*job) for job in jobs)
