"""What each fitted part earns: its paired gain over the same predictor with that part switched off.

DATA is the folder of public networks, with `corpus`, `surveys` and `ddi` beside it. `--learners`
names the folder that `train_stack.py` and `train_surveys.py` filled, so that nothing is judged on
what it was learnt from. Gains are means over networks, with their standard errors.
"""

import warnings
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

import forecasts
import networkx as nx
import numpy as np
import survey_questions
from harness import arguments, figures, gain, header, row, timed
from joblib import Parallel, delayed
from learners import fold_of, use_held_out_slopes
from missing_links import TIMED, groups_of
from networks import index, load, load_events
from opposites import on_ddi
from public_splits import SEAL
from serving import NEW_NODES, WITHOUT_ATTRIBUTES, prepared, revealed
from splits import Split, in_time, lost

from nx_mc.forecasting.forecast import build_forecaster
from nx_mc.forecasting.settings import ForecastSettings
from nx_mc.prediction.stacking import pretrained
from nx_mc.prediction.stacking.predictor import build_stack
from nx_mc.prediction.stacking.reasons import BASE_RATE, REST
from nx_mc.prediction.stacking.settings import Settings
from nx_mc.prediction.stacking.stack import Stack
from nx_mc.study.fit import fit
from nx_mc.study.resolving import read_study
from nx_mc.surveys.features import POOLED
from nx_mc.surveys.fit import build_surveys
from nx_mc.surveys.pooling import read_surveys
from nx_mc.surveys.settings import Settings as SurveySettings

Gains = dict[str, np.ndarray]  # by part
MEASURES = "AUC", "Average precision", "Skill"
RIGID = 1e12  # a ridge under which a regression learns nothing but its intercept

# For each part, the settings without it.
OF_ANY_STACK = {
    "Shipped networks": Settings(uses_pretrained=False),
    "EASE": Settings(unused_features=("ease",), completes=False),
}
OF_OWN_LEARNER = {
    "Logistic learner": Settings(ridge=RIGID),
    "Boosted trees": Settings(tree_share=0),
    "Calibrator's bends": Settings(bends=False),
}
OF_KNOWN_LINKS = {"Regression on known links": ForecastSettings(learns_from_links=False)}
OF_FORECASTS = {
    "Gaussian process": ForecastSettings(learners=("population", "neighbours")),
    "Blend": ForecastSettings(learns_blend=False),
    **OF_KNOWN_LINKS,
}


def measures(split: Split, chances: np.ndarray) -> np.ndarray:
    return np.array([*split.measures(chances), split.skill(chances)])


def fitted_stack(
    G: nx.Graph, learners: Path, fold: int, settings: Settings, options: Any = (), **question: Any
) -> Stack:
    pretrained.FOLDER = learners.joinpath(*settings.unused_features, str(fold))
    return build_stack(read_study(G, dict(options), "structure", **question), settings)


def stack_gains(split: Split, fit_with: Callable[[Settings], Stack]) -> Gains:
    """A graph that is too small for a learner of its own says nothing of that learner's parts."""
    warnings.simplefilter("ignore")
    whole = fit_with(Settings())
    with_all = measures(split, whole.probabilities(split.pairs))
    return {
        part: with_all - measures(split, fit_with(settings).probabilities(split.pairs))
        for part, settings in (OF_ANY_STACK | (OF_OWN_LEARNER if whole.learners else {})).items()
    }


def on_corpus(data: Path, learners: Path, name: str, seed: int) -> Gains:
    corpus = data.parent / "corpus"
    split = lost(load(corpus, name), 0.15, seed)
    fit_with = partial(fitted_stack, split.train, learners, fold_of(corpus, name), fraction=0.15)
    return stack_gains(split, fit_with)


def on_public(data: Path, learners: Path, name: str, seed: int) -> Gains:
    split = lost(load(data, name), 0.15, seed)
    return stack_gains(split, partial(fitted_stack, split.train, learners, 0, fraction=0.15))


def with_attributes(data: Path, learners: Path, case: str, seed: int) -> Gains:
    G, _, covariates, correlation = forecasts.prepare(data, case)
    split = lost(G, 0.15, seed)
    options = {"covariates": covariates, "correlation": correlation}
    fit_with = partial(fitted_stack, split.train, learners, 0, options=options, fraction=0.15)
    return stack_gains(split, fit_with)


def with_times(data: Path, learners: Path, name: str, seed: int) -> Gains:
    split = in_time(load_events(data, name), 0.2, seed)
    question: dict[str, Any] = {"missing": "future", "time": "time", "options": {"seed": seed}}
    return stack_gains(split, partial(fitted_stack, split.train, learners, 0, **question))


def on_surveys(data: Path, learners: Path, study: str, seed: int) -> Gains:
    warnings.simplefilter("ignore")
    use_held_out_slopes(learners, study)
    surveys = survey_questions.load_surveys(data.parent / "surveys", study)
    rng = np.random.default_rng(seed)
    whole = SurveySettings()

    def gains(task: survey_questions.Task, without: SurveySettings) -> np.ndarray:
        surveyed = read_surveys(task.surveys, None, {"draws": 0})
        with_it, without_it = (
            build_surveys(surveyed, settings).probabilities(task.split.pairs, **task.question)
            for settings in (whole, without)
        )
        return measures(task.split, with_it) - measures(task.split, without_it)

    return {
        "Slopes for more surveys": gains(
            survey_questions.going_back(surveys, rng), replace(whole, slopes={POOLED: 1.0})
        ),
        "Regression for a new survey": gains(
            survey_questions.new_survey(surveys, rng), replace(whole, new_ridge=RIGID)
        ),
        "Regression for missed links": gains(
            survey_questions.filling_one(surveys, rng, True), replace(whole, missed_ridge=RIGID)
        ),
    }


def on_forecasts(data: Path, learners: Path, case: str, seed: int) -> Gains:
    """Forecast nodes in five folds.

    The regression on known links is judged with three of them. It is the only part that has work
    to do where there are no attributes.
    """
    warnings.simplefilter("ignore")
    G, nodes, covariates, correlation = prepared(data, case)
    parts = OF_FORECASTS if case in forecasts.CASES else OF_KNOWN_LINKS
    order = np.random.default_rng(seed).permutation(nodes).tolist()
    variants = {"": ForecastSettings(), **parts}
    triples: dict[tuple[str, int], list[Any]] = {(p, k): [] for p in variants for k in (0, 3)}
    for fold in range(5):
        new = {node: G.nodes[node] for node in order[fold::5][:NEW_NODES]}
        train = G.copy()
        train.remove_nodes_from(new)
        fit(train, draws=0)
        known = revealed(G, train, new, 3, np.random.default_rng(seed))
        for part, settings in variants.items():
            forecaster = build_forecaster(
                train, covariates, correlation=correlation, fit_options={}, settings=settings
            )
            triples[part, 0] += forecaster.forecast(new)
            triples[part, 3] += forecaster.forecast(new, links=chain(*known.values()))

    def measured(part: str, known: int) -> np.ndarray:
        pairs = [triple[:2] for triple in triples[part, known]]
        split = Split(G, pairs, np.array([G.has_edge(*pair) for pair in pairs]))
        return measures(split, np.array([chance for *_, chance in triples[part, known]]))

    counts = {part: 0 if s.learns_from_links else 3 for part, s in parts.items()}
    return {part: measured("", known) - measured(part, known) for part, known in counts.items()}


def completion(data: Path, learners: Path) -> None:
    def with_completion(completes: bool, G: nx.Graph, ebunch: list[Any]) -> list[Any]:
        scores = fitted_stack(G, learners, 0, Settings(completes=completes)).scores(ebunch)
        return [(*pair, score) for pair, score in zip(ebunch, scores, strict=True)]

    stacks = {str(completes): partial(with_completion, completes) for completes in (True, False)}
    header("ogbl-ddi", "With the completion", "Without")
    row("Hits@20", *figures((100 * r["hits@20"] for r in on_ddi(data.parent / "ddi", stacks)), 1))


def guess(data: Path, learners: Path) -> None:
    G = load(data, "astroph")
    nodes = np.random.default_rng(0).permutation(list(G))[:5000].tolist()
    stack = fitted_stack(G, learners, 0, Settings())
    stack.recommend(10, nodes[:100])  # which works out what all pairs share
    lists, seconds = timed(stack.recommend, 10, nodes)
    unguessed = replace(stack, settings=Settings(guess_examples=10**12))
    all_scored, slow_seconds = timed(unguessed.recommend, 10, nodes)
    kept = np.mean([v in dict(lists[u]) for u in nodes for v, _ in all_scored[u]])
    header("Lists of 5,000 nodes of astroph", "Times as fast", "Entries unchanged")
    row("With the guess", f"{slow_seconds / seconds:.1f}", f"{kept:.1%}")


def explained_share(corpus: Path, learners: Path, name: str) -> float:
    """Give the share of the 20 best pairs' log odds above the base rate that named reasons hold."""
    stack = fitted_stack(load(corpus, name), learners, fold_of(corpus, name), Settings())
    reasons = [r for pair in stack.reasons([x[:2] for x in stack.top_links(20)]) for r in pair]
    named = sum(r["log_odds"] for r in reasons if r["reason"] not in (BASE_RATE, REST))
    return named / sum(r["log_odds"] for r in reasons if r["reason"] != BASE_RATE)


def reasons(data: Path, learners: Path) -> None:
    corpus = data.parent / "corpus"
    names = groups_of("random", corpus)["all"][::3]
    shares = Parallel(-1)(delayed(explained_share)(corpus, learners, name) for name in names)
    header("Networks", "Median share of the best pairs' lead that named reasons hold")
    row(len(names), f"{np.median(shares):.0%}")


def gains_table(title: str, by_case: Iterable[list[Gains]]) -> None:
    by_part: dict[str, list[np.ndarray]] = {}
    for runs in by_case:
        for part in dict.fromkeys(part for run in runs for part in run):
            mean = np.mean([run[part] for run in runs if part in run], axis=0)
            by_part.setdefault(part, []).append(mean)
    header(title, "Networks", *MEASURES)
    for part, gains in by_part.items():
        row(part, len(gains), *(gain(column, 4) for column in np.transpose(gains)))


def paired_tasks(data: Path) -> dict[str, tuple[Callable[..., Gains], list[str]]]:
    return {
        "corpus": (on_corpus, groups_of("random", data.parent / "corpus")["all"]),
        "public": (on_public, list(SEAL)),
        "attributes": (with_attributes, list(forecasts.CASES)),
        "times": (with_times, TIMED),
        "surveys": (on_surveys, list(index(data.parent / "surveys"))),
        "forecasts": (on_forecasts, list(forecasts.CASES)),
        "known_links": (on_forecasts, WITHOUT_ATTRIBUTES),
    }


if __name__ == "__main__":
    single_tasks = {"completion": completion, "guess": guess, "reasons": reasons}
    of_stacks = ["corpus", "public", "attributes", "times"]
    names = [*of_stacks, "surveys", "forecasts", "known_links", *single_tasks]
    options = arguments(__doc__, names, repeats=1)
    for task in options.only:
        if task in single_tasks:
            single_tasks[task](options.data, options.learners)
            continue
        measure, cases = paired_tasks(options.data)[task]
        runs = iter(
            Parallel(options.jobs)(
                delayed(measure)(options.data, options.learners, case, seed)
                for case in cases
                for seed in range(options.repeats)
            )
        )
        gains_table(task, ([next(runs) for _ in range(options.repeats)] for _ in cases))
