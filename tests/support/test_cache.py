"""The machine code on disk, through installs, upgrades and damage. Each run is a new process."""

import ast
import importlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import platformdirs
import pytest
from platformdirs.macos import MacOS
from platformdirs.unix import Unix
from platformdirs.windows import Windows

import nx_mc
from nx_mc.support import cache_folder

# It prints the best place, and whether the kernel came from the disk.
CALL = (
    "import numpy, nx_mc.support.selection as s;"
    "print(s.best_of(numpy.arange(3.0), 1)[0], sum(s._select.stats.cache_hits.values()))"
)
COMPILED, LOADED = "2 0", "2 1"


class Installation:
    def __init__(self, folder, name="site"):
        self.folder = folder
        self.package = folder / name / "nx_mc"
        ignored = shutil.ignore_patterns("__pycache__", "*.npz")
        shutil.copytree(Path(nx_mc.__file__).parent, self.package, ignore=ignored)

    def start(self, code=CALL, **more):
        environment = {name: x for name, x in os.environ.items() if not name.startswith("NUMBA")}
        environment |= {"PYTHONPATH": str(self.package.parent), "PYTHONDONTWRITEBYTECODE": "1"}
        environment |= {"NUMBA_CACHE_DIR": str(self.folder / "cache")} | more
        return subprocess.Popen(
            [sys.executable, "-c", code], cwd=self.folder, env=environment, stdout=-1, text=True
        )

    def run(self, code=CALL, **more):
        return self.start(code, **more).communicate()[0].strip()

    def edit(self, file):
        with (self.package / file).open("a") as source:
            source.write("# an edit\n")


@pytest.fixture
def installed(tmp_path):
    return Installation(tmp_path)


def code_folders(tmp_path):
    return set((tmp_path / "cache" / "nx-mc").iterdir())


def test_code_is_kept_outside_the_package_until_a_compiled_source_changes(installed, tmp_path):
    assert installed.run() == COMPILED
    assert not list(installed.package.rglob("*.nb?"))
    before = code_folders(tmp_path)
    installed.edit("cli/flags.py")
    assert installed.run() == LOADED
    installed.edit("support/lanes.py")
    assert installed.run() == COMPILED
    assert len(code_folders(tmp_path) - before) == len(code_folders(tmp_path)) == 1


def test_two_versions_keep_their_code_while_they_are_installed(installed, tmp_path):
    other = Installation(tmp_path, "other")
    other.edit("support/lanes.py")
    assert [installed.run(), other.run(), installed.run()] == [COMPILED, COMPILED, LOADED]
    shutil.rmtree(other.package)
    installed.edit("support/compiled.py")
    assert installed.run() == COMPILED
    assert len(code_folders(tmp_path)) == 1


def test_an_upgrade_removes_the_code_that_lay_inside_the_package(installed):
    old = installed.package / "support" / "__pycache__" / "selection._select-12.py311.nbi"
    old.parent.mkdir()
    old.write_bytes(b"old")
    assert installed.run() == COMPILED
    assert not old.parent.exists()


def flipped(content):
    middle = len(content) // 2
    return content[:middle] + bytes(x ^ 255 for x in content[middle:][:64]) + content[middle + 64 :]


@pytest.mark.parametrize(
    ("pattern", "damage"),
    [("*.nbi", lambda _: b""), ("*.nbc", lambda content: content[:999]), ("*.nbc", flipped)],
    ids=["empty index", "cut code", "flipped code"],
)
def test_a_damaged_cache_is_mended(installed, tmp_path, pattern, damage):
    installed.run()
    (file,) = (tmp_path / "cache").rglob(pattern)
    file.write_bytes(damage(file.read_bytes()))
    assert [installed.run(), installed.run()] == [COMPILED, LOADED]


@pytest.mark.skipif(sys.platform == "win32", reason="it has no limit on the size of files")
def test_a_full_disk_means_compiling_again(installed):
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (200, 200));"
    assert [installed.run(full + CALL), installed.run()] == [COMPILED, COMPILED]


@pytest.mark.parametrize("writable", [True, False])
def test_two_processes_compile_at_once_with_or_without_a_cache(installed, tmp_path, writable):
    if not writable:
        (tmp_path / "cache").touch()  # a file in the way stops even root
    both = [installed.start() for _ in range(2)]
    assert [process.communicate()[0][0] for process in both] == ["2", "2"]
    assert any(tmp_path.rglob("*.nbi")) == writable


@pytest.mark.parametrize(
    ("system", "expected"),
    [(Unix, ".cache/nx-mc"), (MacOS, "Library/Caches/nx-mc"), (Windows, "Local/nx-mc/Cache")],
)
def test_each_system_has_its_usual_folder(system, expected, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("USERPROFILE", str(tmp_path))
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    monkeypatch.setattr("platformdirs.windows.get_win_folder", lambda _: str(tmp_path / "Local"))
    monkeypatch.setattr(platformdirs, "PlatformDirs", system)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    assert cache_folder._root() == tmp_path / expected


def test_compiled_code_reads_nothing_from_a_file_that_the_digest_leaves_out():
    sources = cache_folder.compiled_sources()
    watched = {
        ".".join(p.relative_to(cache_folder.PACKAGE.parent).with_suffix("").parts) for p in sources
    }
    kernels = 0
    for name in watched:
        tree = ast.parse(Path(importlib.import_module(name).__file__).read_text("utf-8"))
        foreign = {
            alias.asname or alias.name
            for node in tree.body
            if isinstance(node, ast.ImportFrom) and node.module.startswith("nx_mc")
            for alias in node.names
            if not {node.module, f"{node.module}.{alias.name}"} & watched
        }
        for node in ast.walk(tree):
            marks = {getattr(mark, "id", "") for mark in getattr(node, "decorator_list", ())}
            if marks & {"compiled", "inlined"} or getattr(node, "name", "") == "loss":
                kernels += 1
                read = {getattr(part, "id", "") for line in node.body for part in ast.walk(line)}
                assert not read & foreign, (name, node.name)
    assert kernels > 30


def test_disabled_compilation_is_named_where_it_cannot_work(installed):
    code = (
        "import networkx as nx, nx_mc; G = nx.path_graph(6)\n"
        "print(*nx_mc.jaccard_coefficient(G, [(0, 2)]))\n"
        "try: nx_mc.fit(G)\n"
        "except nx_mc.InputError as error: print(error)"
    )
    score, error = installed.run(code, NUMBA_DISABLE_JIT="1").splitlines()
    assert score == "(0, 2, 0.5)"
    assert "NUMBA_DISABLE_JIT" in error
