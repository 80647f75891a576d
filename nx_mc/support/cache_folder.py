"""The folder that keeps the package's machine code, and the removal of outdated ones.

The folder lies outside the package, where pip would leave it behind. Its name is a digest of all
that the machine code depends on, so no edit or upgrade can run old code. Each installation that
uses a folder signs it, and a folder goes once no installation is left that signed it.
"""

import hashlib
import re
import shutil
import sys
import sysconfig
from contextlib import suppress
from functools import cache
from pathlib import Path

import llvmlite
import numba
import numpy as np
import platformdirs

from nx_mc import __version__

PACKAGE = Path(__file__).resolve().parents[1]
_NAME = "nx-mc"  # a folder called nx_mc could be imported in place of the package
_DIGEST_LENGTH = 16  # short, as Windows limits the length of a path
_SIGNATURE_PREFIX = "used-by-"
_NAMES_THE_COMPILER = re.compile(rb"nx_mc\.support\.(compiled|lanes)\b")


def compiled_sources() -> dict[Path, bytes]:
    """Read the files that hold compiled code, or decide how it is compiled.

    Compiled code may read constants from these files only, which a test enforces.
    """
    sources = {path: path.read_bytes() for path in sorted(PACKAGE.rglob("*.py"))}
    return {
        path: source
        for path, source in sources.items()
        if path.name == "compiled.py" or _NAMES_THE_COMPILER.search(source)
    }


def _digest(*parts: bytes) -> str:
    return hashlib.sha256(b"\0".join(parts)).hexdigest()[:_DIGEST_LENGTH]


def _code_digest() -> str:
    versions = __version__, numba.__version__, llvmlite.__version__, np.__version__
    interpreter = sys.implementation.cache_tag
    return _digest(repr((versions, interpreter)).encode(), *compiled_sources().values())


# It is taken at import, so that it describes the code that this process runs.
_CODE_DIGEST = _code_digest()


def _root() -> Path:
    if chosen := numba.config.CACHE_DIR:  # type: ignore[attr-defined]
        return Path(chosen, _NAME).absolute()
    return Path(platformdirs.user_cache_dir(_NAME, appauthor=False))


def _is_installed(signature: Path) -> bool:
    """Tell whether the environment and the package that wrote a signature still exist."""
    paths = signature.read_text("utf-8", "surrogateescape").splitlines()
    return all(Path(path).exists() for path in paths)


def _remove_unused_folders(current: Path, own_signature: str) -> None:
    for folder in current.parent.iterdir():
        if folder == current or not re.fullmatch(f"[0-9a-f]{{{_DIGEST_LENGTH}}}", folder.name):
            continue
        with suppress(OSError):
            (folder / own_signature).unlink(missing_ok=True)
            if not any(map(_is_installed, folder.glob(f"{_SIGNATURE_PREFIX}*"))):
                shutil.rmtree(folder)


def _remove_code_inside(package: Path) -> None:
    """Remove the machine code that release 0.3 kept in its own folder, and the folders it held."""
    for file in list(package.glob("**/__pycache__/*.nb[ic]")):
        with suppress(OSError):
            file.unlink()
            for folder in file.parents[: len(file.relative_to(package).parts)]:
                folder.rmdir()  # which fails at the first one that is not empty


@cache
def code_folder() -> Path:
    """Give the folder for this code. At an installation's first use, clear away older ones.

    Raises `OSError` if there is no such folder and none can be made.
    """
    folder = _root() / _CODE_DIGEST
    installation = f"{sys.prefix}\n{PACKAGE / '__init__.py'}".encode("utf-8", "surrogateescape")
    signature = folder / f"{_SIGNATURE_PREFIX}{_digest(installation)}"
    if not signature.exists():
        for package in {PACKAGE, Path(sysconfig.get_path("purelib"), "nx_mc")}:
            _remove_code_inside(package)
        folder.mkdir(parents=True, exist_ok=True)
        with suppress(OSError):  # a full or read-only folder can still be read
            _remove_unused_folders(folder, signature.name)
            signature.write_bytes(installation)
    return folder
