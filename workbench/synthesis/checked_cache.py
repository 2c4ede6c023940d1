"""numba's disk cache, made harmless: what is damaged is compiled again, and what cannot be written is not kept."""

import hashlib
import pickle
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps


def cache_in(folder: Path, compiled: Any) -> None:
    """Turn caching on for one numba function, unless `folder` cannot be written."""
    # numba reads its cache folder only now, so other numba code in the process is unaffected.
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        with suppress(RuntimeError, OSError):
            cache = FunctionCache(compiled.py_func)
            # numba falls back on folders of its own, which are not keyed on the sources and so could be stale.
            if Path(cache.cache_path).is_relative_to(folder):
                cache._cache_file = _CheckedFiles(cache._cache_file)
                compiled._cache = cache
    finally:
        numba.config.CACHE_DIR = usual


class _CheckedFiles:
    """Stores each entry with a checksum, since damaged machine code would crash the process rather than raise."""

    def __init__(self, files: Any) -> None:
        self._files = files

    def load(self, key: Any) -> Any:
        try:
            if (entry := self._files.load(key)) is None:
                return None
            checksum, content = entry
            if checksum == hashlib.sha256(content).digest():
                stored_key, data = pickle.loads(content)
                # Two processes that compile at once can leave the index pointing to another signature's file.
                return data if stored_key == key else None
        except Exception:  # Unpickling damage can raise anything.
            self.flush()
        return None

    def save(self, key: Any, data: Any) -> None:
        content = dumps((key, data))
        with suppress(Exception):
            self._files.save(key, (hashlib.sha256(content).digest(), content))

    def flush(self) -> None:
        with suppress(OSError):
            self._files.flush()
