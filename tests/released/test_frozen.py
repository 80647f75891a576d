"""Pickles, stored fits and command outputs of each release, as `freeze.py` saved them."""

import csv
import gzip
import io
import json
import pickle
import warnings
from pathlib import Path

import networkx as nx
import pytest

import nx_mc
from nx_mc.__main__ import main
from tests.released.values import values_of
from tests.test_project import run

HERE = Path(__file__).parent
RELEASES = ["a82c155", "23913bc", "3c55a52"]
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
    assert classes <= {kind.__name__ for kind in frozen}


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
