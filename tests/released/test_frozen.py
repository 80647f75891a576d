"""Pickles, stored fits and command outputs of each release, as `freeze.py` saved them."""

import csv
import gzip
import io
import json
import pickle
import warnings
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import nx_mc
from nx_mc.__main__ import main
from nx_mc.prediction.stacking.attribute_features import AttributeFeatures
from nx_mc.prediction.stacking.features import Features
from nx_mc.prediction.stacking.peers import PeerFeatures
from nx_mc.prediction.stacking.time_features import TimeFeatures
from nx_mc.support.columns import Columns
from nx_mc.surveys import features
from tests.released.values import karate, values_of
from tests.test_project import run

HERE = Path(__file__).parent
RELEASES = ["a82c155", "23913bc", "3c55a52"]
ADDED_SINCE = {  # the public classes that the last release lacks
    "Exceeds", "Forecaster", "MetricEstimates", "NodeEmbedding", "Overlap", "Product",
    "SpuriousLinks", "UnknownNodeError",
}  # fmt: skip
VALUES = {release: json.loads((HERE / release / "values.json").read_text()) for release in RELEASES}
COMMANDS = {
    (release, command): output
    for release in RELEASES[1:]
    for command, output in json.loads((HERE / release / "commands.json").read_text()).items()
}


def saved(pattern):
    paths = [path for release in RELEASES for path in sorted((HERE / release).glob(pattern))]
    return pytest.mark.parametrize("path", paths, ids=lambda p: f"{p.parent.name}-{p.name}")


def expected_of(path):
    return VALUES[path.parent.name][path.name.split(".")[0]]


def unpickled(path):
    content = gzip.decompress(path.read_bytes())
    if b"sklearn" not in content:
        return pickle.loads(content)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # scikit-learn's, of its version
        try:
            return pickle.loads(content)
        except (AttributeError, ImportError, TypeError, ValueError) as error:
            if "nx_mc" in str(error):
                raise
            pytest.skip(f"this scikit-learn or NumPy cannot open its own newer pickles: {error}")


def assert_holds(found, expected, where=""):
    """All that was there is still there; more may have been added."""
    if isinstance(expected, dict):
        for key, value in expected.items():
            assert_holds(found[key], value, f"{where}/{key}")
    elif isinstance(expected, list):
        for number, both in enumerate(zip(found, expected, strict=True)):
            assert_holds(*both, f"{where}/{number}")
    elif isinstance(expected, float):
        assert found == pytest.approx(expected, rel=1e-4, abs=1e-9, nan_ok=True), where
    else:
        assert found == expected, where


@saved("*.pickle.gz")
def test_a_pickle_loads_prints_and_keeps_its_values(path):
    thing = unpickled(path)
    assert repr(thing)
    assert_holds(values_of(thing), expected_of(path))
    again = pickle.dumps(thing)
    assert b"sklearn" not in again
    assert_holds(values_of(pickle.loads(again)), expected_of(path))


def test_every_public_class_of_the_last_release_is_frozen():
    frozen = {type(unpickled(path)) for path in (HERE / RELEASES[-1]).glob("*.pickle.gz")}
    classes = {name for name in nx_mc.__all__ if isinstance(getattr(nx_mc, name), type)}
    assert classes - ADDED_SINCE <= {kind.__name__ for kind in frozen}


def test_a_pickle_that_names_an_old_module_loads_before_any_import(tmp_path):
    path = HERE / "a82c155" / "tree.pickle.gz"
    script = f"import gzip, pickle; print(pickle.load(gzip.open({str(path)!r})))"
    assert run(["-c", script], tmp_path) == "Phylogenetic(a tree with 34 labels)\n"


@saved("*.graphml.gz")
def test_a_stored_fit_opens_whole(path):
    G = nx.read_graphml(path)
    G = nx.relabel_nodes(G, {node: int(node) for node in G if node.isdigit()})
    model = nx_mc.Model.from_graph(G, "run" if path.name.startswith("prefix") else "mc")
    assert_holds(values_of(model), expected_of(path))


@pytest.mark.parametrize(("release", "command"), COMMANDS)
def test_a_command_keeps_its_columns_and_what_no_search_decides(
    release, command, monkeypatch, capsys
):
    monkeypatch.chdir(HERE / release)
    assert main(command.split()) == 0
    found, expected = (
        list(csv.DictReader(io.StringIO(text)))
        for text in (capsys.readouterr().out, COMMANDS[release, command])
    )
    assert len(found) == len(expected)
    assert list(found[0])[: len(expected[0])] == list(expected[0])
    by_model = "fitted" in command and "--predictor model" in command
    if by_model or ("jaccard" in command and "stacked" not in command):
        for row, old in zip(found, expected, strict=True):
            for name in old.keys() - {"seconds"}:
                assert row[name] == old[name] or float(row[name]) == pytest.approx(float(old[name]))
    else:
        keys = ["source", "target"] if "source" in expected[0] else list(expected[0])[:1]
        named = [{tuple(map(row.get, keys)) for row in rows} for rows in (found, expected)]
        assert named[0] & named[1]


@pytest.fixture
def rearranged_features(monkeypatch):
    """Every group of features gains a column, and has its columns in another order."""

    def rearranged(method):
        def call(*arguments):
            columns = method(*arguments)
            added = Columns.of({f"new_in_{method.__qualname__}": np.full(len(columns), 7.0)})
            parts = [added, columns.select(columns.names[::-1])]
            return Columns.side_by_side(parts, columns.values.dtype)

        return call

    def apply():
        for kind in (Features, PeerFeatures, AttributeFeatures, TimeFeatures):
            monkeypatch.setattr(kind, "__call__", rearranged(kind.__call__))
        monkeypatch.setattr(Features, "of_graph", rearranged(Features.of_graph))
        for name in ("from_elsewhere", "from_within"):
            monkeypatch.setattr(features, name, partial(with_a_table, getattr(features, name)))

    def with_a_table(function, *arguments):
        found = function(*arguments)
        return {
            reason: {f"new_{reason}": np.ones((1, 1))} | dict(reversed(tables.items()))
            for reason, tables in found.items()
        }

    return apply


@saved("s[tu][ar][cv]*.pickle.gz")
def test_a_new_feature_breaks_no_released_pickle(path, rearranged_features):
    rearranged_features()
    assert_holds(values_of(unpickled(path)), expected_of(path))


@pytest.mark.usefixtures("brief_fits")
def test_a_new_feature_breaks_no_pickle_of_today(rearranged_features):
    fitted = nx_mc.fit_stacked(karate(), covariates=["age", "club"], time="year")
    pickled, expected = pickle.dumps(fitted), values_of(fitted)
    assert "hidden from this graph" in str(fitted)
    rearranged_features()
    assert_holds(values_of(pickle.loads(pickled)), expected)
