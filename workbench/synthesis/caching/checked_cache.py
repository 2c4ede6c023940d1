"""numba's disk cache, made harmless: what is damaged is compiled again, and what cannot be written is not kept."""

import hashlib
import os
import pickle
import tempfile
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba

_SETTING_FOLDER = threading.Lock()  # Two threads may each be importing a module of kernels.


def cache_in(folder: Path, compiled: Any) -> None:
    """Turn caching on for one numba function. `folder` must be named for the function's source."""
    # numba reads its cache folder only now, so other numba code in the process is unaffected.
    with _SETTING_FOLDER:
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            # These classes are numba's own business. If a release changes them, kernels are compiled at every start.
            with suppress(ImportError, AttributeError, TypeError, RuntimeError, OSError):
                from numba.core.caching import FunctionCache

                cache = FunctionCache(compiled.py_func)
                cache._cache_file.flush  # noqa: B018  It must be there to be replaced.
                cache._cache_file = _CheckedFiles(folder, compiled.py_func.__name__)
                compiled._cache = cache
        finally:
            numba.config.CACHE_DIR = usual


class _CheckedFiles:
    """A file for each signature, named without the source's path or date, so that every install shares it.

    Each has a checksum, since damaged machine code would crash the process rather than raise.
    """

    def __init__(self, folder: Path, function: str) -> None:
        self._folder, self._function = folder, function

    def _path(self, key: Any) -> Path:
        return self._folder / f"{self._function}-{hashlib.sha256(repr(key).encode()).hexdigest()[:16]}.kernel"

    def load(self, key: Any) -> Any:
        with suppress(Exception):  # Unpickling can raise anything.
            stored = self._path(key).read_bytes()
            if stored[:32] == hashlib.sha256(stored[32:]).digest():
                return pickle.loads(stored[32:])
        return None

    def save(self, key: Any, data: Any) -> None:
        with suppress(ImportError, OSError), tempfile.TemporaryDirectory(dir=self._folder) as scratch:
            from numba.core.serialize import dumps

            content = dumps(data)
            Path(scratch, "new").write_bytes(hashlib.sha256(content).digest() + content)
            os.replace(Path(scratch, "new"), self._path(key))  # noqa: PTH105

    def flush(self) -> None:
        """numba calls this to forget stale entries; there are none, as the folder is named for the source."""
