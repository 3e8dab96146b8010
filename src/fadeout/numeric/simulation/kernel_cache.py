"""Compiling a kernel, and keeping machine code on disk where that is possible.

Numba's own cache fails if no folder is writable or the disk is full, and it loads damaged code that
may then crash. So ours takes its place, and treats every fault as a reason to compile again.
"""

from __future__ import annotations

import functools
import hashlib
import json
import os
import pickle
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import Any

from ...files import write_whole

_LOADING = threading.Lock()
_CHECKSUM_BYTES = hashlib.sha256().digest_size


def kernel_of(source: str) -> Any:
    with _LOADING:
        return _loaded(source)


def cached(dispatcher: Any) -> Any:
    """Decorates a Numba function, in place of its option `cache=True`."""
    if hasattr(dispatcher, "py_func"):  # under NUMBA_DISABLE_JIT it is a plain function
        dispatcher._cache = _DiskCache(dispatcher)
    return dispatcher


@functools.cache
def _loaded(source: str) -> Any:
    name = f"fadeout_kernel_{hashlib.sha256(source.encode()).hexdigest()[:20]}"
    sys.modules[name] = module = ModuleType(name)  # saved code finds its module by name
    exec(compile(source, f"<{name}>", "exec"), vars(module))
    return cached(module.advance)


class _DiskCache:
    """What a Numba function asks of its cache. A file is a checksum, then one compilation."""

    def __init__(self, dispatcher: Any) -> None:
        import numba
        import numpy

        function = dispatcher.py_func
        self._name = function.__name__
        versions = sys.version, numba.__version__, numpy.__version__
        options = json.dumps(dispatcher.targetoptions, default=sorted, sort_keys=True)
        self._origin = function.__module__, options, versions, _sources(function)

    @property
    def cache_path(self) -> Path:
        if chosen := os.environ.get("FADEOUT_CACHE"):
            return Path(chosen)
        return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "fadeout"

    def load_overload(self, signature: Any, context: Any) -> Any:
        from numba.core.compiler import CompileResult

        context.refresh()
        with suppress(Exception):  # unpickling can raise anything
            content = self._path(signature, context).read_bytes()
            checksum, saved = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
            if hashlib.sha256(saved).digest() == checksum:
                return CompileResult._rebuild(context, *pickle.loads(saved))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        from numba.core.serialize import dumps

        with suppress(Exception):  # there may be no home, no permission or no space
            saved = dumps(compiled._reduce())
            self.cache_path.mkdir(parents=True, exist_ok=True, mode=0o700)
            path = self._path(signature, compiled.target_context)
            write_whole({path: hashlib.sha256(saved).digest() + saved}, patience=0)

    def _path(self, signature: Any, context: Any) -> Path:
        key = repr((self._origin, signature, context.codegen().magic_tuple()))
        return self.cache_path / f"{self._name}-{hashlib.sha256(key.encode()).hexdigest()[:32]}"


def _sources(function: Callable[..., Any]) -> str:
    """A digest of its module and those whose Numba functions it can call, with their constants."""
    modules, digest = [function.__module__], hashlib.sha256()
    for name in modules:
        contents = vars(sys.modules[name])
        if file := contents.get("__file__"):  # a kernel has none, and is named after its source
            digest.update(Path(file).read_bytes())
        for label, value in contents.items():
            if isinstance(value, (int, float)):
                digest.update(f"{label}={value}".encode())
            elif hasattr(value, "py_func") and value.py_func.__module__ not in modules:
                modules.append(value.py_func.__module__)
    return digest.hexdigest()
