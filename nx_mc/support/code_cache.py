"""One kernel's machine code on disk. Whatever goes wrong there means compiling again."""

import pickle
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba import config
from numba.core.caching import IndexDataCacheFile, NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from nx_mc.support.cache_folder import code_folder


class CodeCache(NullCache):
    """A cache in place of Numba's own, which watches only the kernel's own file.

    Each entry repeats its key and has a checksum. Damaged machine code would crash the process,
    and two processes that save at once can leave an index that points at each other's entries.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__.removeprefix('nx_mc.')}.{function.__qualname__}"
        if config.BOUNDSCHECK:  # type: ignore[attr-defined]
            self._name += ".checked"

    def _files(self, folder: Path) -> Any:
        return IndexDataCacheFile(str(folder), self._name, folder.name)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        target_context.refresh()
        key = sig, target_context.codegen().magic_tuple()
        with suppress(Exception):  # unpickling damaged bytes can raise anything
            saved_key, checksum, code = self._files(code_folder()).load(key)
            if saved_key == key and checksum == zlib.crc32(code):
                return CompileResult._rebuild(target_context, *pickle.loads(code))
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        if cres.library.has_dynamic_globals:  # such addresses hold in this process only
            return
        key = sig, cres.codegen.magic_tuple()
        code = dumps(cres._reduce())
        # Without a home folder, or room on the disk, the code stays in memory.
        with suppress(OSError, RuntimeError):
            folder = code_folder()
            folder.mkdir(parents=True, exist_ok=True)
            files = self._files(folder)
            try:
                files.save(key, (key, zlib.crc32(code), code))
            except Exception:  # the index is damaged, so it is begun anew
                files.flush()
                files.save(key, (key, zlib.crc32(code), code))
