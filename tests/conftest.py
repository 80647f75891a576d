import gc
import math
import os
from dataclasses import replace
from pathlib import Path

import matplotlib.pyplot as plt
import networkx as nx
import pytest
from hypothesis import HealthCheck, settings

from nx_mc.inference import estimator, sampling, soundness
from nx_mc.inference.schedule import schedule_for
from tests.graphs import KINDS, example
from tests.test_project import run

os.environ["MPLBACKEND"] = "Agg"
os.environ["OPENBLAS_THREAD_TIMEOUT"] = "4"  # idle threads would spin on another worker's core
os.environ["OMP_WAIT_POLICY"] = "PASSIVE"
settings.register_profile(
    "quick",
    max_examples=30,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("quick")


def pytest_collection_finish():
    gc.freeze()  # or each full collection walks through all the libraries


@pytest.fixture(scope="session")
def data():
    """The folder of public networks, which the repository does not hold."""
    folder = Path(os.environ.get("NX_MC_DATA", ""))
    if not (folder / "gls_reference.csv").exists():
        pytest.skip("the public networks are absent: set NX_MC_DATA to their folder")
    return folder


@pytest.fixture(scope="session")
def files(data):
    """Published files, in a folder beside the networks."""
    if not (folder := data.parent / "files").is_dir():
        pytest.skip("the published files are absent: put them in 'files', beside NX_MC_DATA")
    return folder


@pytest.fixture(autouse=True)
def few_draws(request, monkeypatch):
    """The default fit's run is cut short, but for tests whose claims rest on its length."""
    if not request.node.get_closest_marker("full_run"):
        monkeypatch.setattr(sampling, "_SHORT_DRAWS", (30, 30))
        monkeypatch.setattr(sampling, "_MOST_SHORT_WORK", 0)
        monkeypatch.setattr(soundness, "FAR_OFF_R_HAT", math.inf)  # so short a run cannot settle


@pytest.fixture
def brief_fits(monkeypatch):
    """A few steps a fit, for tests whose claims hold however far the search gets."""

    def brief(*arguments):
        return replace(schedule_for(*arguments), length=0.1)

    monkeypatch.setattr(estimator, "schedule_for", brief)
    monkeypatch.setattr(sampling, "_SHORT_DRAWS", (10, 10))
    monkeypatch.setattr(sampling, "_MOST_SHORT_WORK", 0)


@pytest.fixture(params=KINDS)
def kind(request):
    return request.param


@pytest.fixture
def G(kind):
    """A small simulated graph of each kind."""
    return example(kind)


@pytest.fixture
def karate():
    return nx.karate_club_graph()


@pytest.fixture
def run_script(tmp_path, monkeypatch, capsys):
    """Runs code as the main script, in an empty folder, and gives its output."""

    def call(code):
        if "LocalCluster" in code:  # whose workers import the real main script
            return run(["-c", code], tmp_path)
        monkeypatch.chdir(tmp_path)
        exec(code, {"__name__": "__main__"})
        plt.close("all")
        return capsys.readouterr().out

    return call
