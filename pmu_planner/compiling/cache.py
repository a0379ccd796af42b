"""Keeping compiled kernels between runs.

Numba's own cache trusts its files, fails where it cannot write, compiles in silence, and does not
notice an edit to a function that a kernel calls in another file. This one takes its place.
"""

import hashlib
import pickle
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba  # noqa: F401  # First, or a second thread that imports it could deadlock with this one.
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps
from numba.core.sigutils import normalize_signature
from numba.core.types.containers import BaseNamedTuple, BaseTuple

from pmu_planner.compiling.fingerprint import fingerprint
from pmu_planner.compiling.store import Store, open_store

_opening = threading.Lock()
_store: Store | None = None


def kernel_store() -> Store:
    """The one store of this process."""
    global _store
    with _opening:
        _store = _store or open_store(fingerprint())
        return _store


class KernelCache(NullCache):
    """Numba asks this for a kernel before it compiles one, and hands it the result afterwards."""

    def __init__(self, function: Callable[..., Any], store: Store) -> None:
        self._function, self._store = function, store

    @property
    def cache_path(self) -> str:
        return str(self._store.folder)

    def load_overload(self, signature: Any, context: Any) -> CompileResult | None:
        context.refresh()
        name = self._file_name(signature)
        self._store.need(name)
        if (data := self._store.read(name)) is not None:
            # A sound file can still name a class that has moved since, among much else.
            with suppress(Exception):
                return CompileResult._rebuild(context, *pickle.loads(data))
        self._store.say_once("Compiling the solver for this computer. This takes a minute or two.")
        return None

    def save_overload(self, signature: Any, compiled: CompileResult) -> None:
        # Code that holds an address of this process is of no use to another.
        if not compiled.library.has_dynamic_globals:
            self._store.write(self._file_name(signature), dumps(compiled._reduce()))

    def _file_name(self, signature: Any) -> str:
        arguments, _ = normalize_signature(signature)
        key = self._function.__module__, self._function.__qualname__, [*map(_layout, arguments)]
        return f"{self._function.__name__}-{hashlib.sha256(repr(key).encode()).hexdigest()[:16]}"


def _layout(kind: Any) -> object:
    """A type in full. Its name leaves out the fields of a named tuple, whose order matters."""
    if isinstance(kind, BaseNamedTuple):
        record = kind.instance_class
        return record.__module__, record.__qualname__, kind.fields, [*map(_layout, kind)]
    return [*map(_layout, kind)] if isinstance(kind, BaseTuple) else str(kind)
