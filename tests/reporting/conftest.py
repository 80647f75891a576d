import shutil

import pytest

from nx_mc.reporting import analysis


@pytest.fixture(scope="session")
def browser():
    api = pytest.importorskip("playwright.sync_api")
    program = (
        shutil.which("chromium")
        or shutil.which("chromium-browser")
        or shutil.which("google-chrome")
    )
    with api.sync_playwright() as playwright:
        try:
            started = playwright.chromium.launch(executable_path=program)
        except api.Error:
            pytest.skip("there is no browser: install Chromium")
        yield started
        started.close()


@pytest.fixture(autouse=True)
def few_splits(monkeypatch):
    monkeypatch.setattr(analysis, "_SPLITS", ())
    monkeypatch.setattr(analysis, "_LEARNING_LINKS", 0)
    monkeypatch.setattr(analysis, "_COMPLETED", ((5000, 5),))
