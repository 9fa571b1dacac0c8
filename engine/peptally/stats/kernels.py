"""Compiled kernels, run in fixed blocks so that results do not depend on the number of threads.

numba's own `parallel=True` aborts the process under its workqueue layer when two visitors compute
at once, so kernels release the GIL and an ordinary thread pool runs them.
"""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.registry import CPUDispatcher
from numba.core.runtime import rtsys
from threadpoolctl import ThreadpoolController

from peptally.progress import Progress, silent

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Block = TypeVar("_Block")


class _OptionalCache(FunctionCache):  # type: ignore[misc]
    """A cache only saves time, so a full disk or a damaged entry just means compiling again."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            # numba would first import all that it needs to compile, which takes 0.3 s. Compiled
            # code needs only the runtime, and compiling does those imports for itself.
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        except Exception:  # unpickling raises any kind
            self._forget()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except OSError:
            self._forget()

    def _forget(self) -> None:
        """numba writes the index first, so that it may now point to an earlier version's code."""
        with suppress(OSError):
            Path(self.cache_path, f"{self._impl.filename_base}.nbi").unlink()


class _Kernel(CPUDispatcher):  # type: ignore[misc]
    def enable_caching(self) -> None:
        with suppress(RuntimeError):  # no folder to cache in
            self._cache = _OptionalCache(self.py_func)


def kernel(function: _Function) -> _Function:
    """Compile on first use. Kernels that call each other must share a file, or caches go stale."""
    return _compiled(function)


def summing_kernel(function: _Function) -> _Function:
    """A kernel that may add in any order: sums are faster, and their rounding is the machine's."""
    return _compiled(function, fastmath={"reassoc", "contract"})


def _compiled(function: _Function, **options: Any) -> _Function:
    if numba.config.DISABLE_JIT:
        return function
    options |= {"nopython": True, "nogil": True, "error_model": "numpy"}
    compiled = _Kernel(function, targetoptions=options)
    compiled.enable_caching()
    return cast(_Function, compiled)


def available_threads() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def block_rng(seed: int, *block: int) -> np.random.Generator:
    """The random stream that belongs to one block of one run."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=block))


class _SerialBlas:
    """While any blocks run, BLAS has one thread. Its own would spin beside ours, at half speed."""

    def __init__(self) -> None:
        self._lock, self._users = threading.Lock(), 0

    @cached_property
    def _blas(self) -> Any:
        return ThreadpoolController().select(user_api="blas")

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                self._limit = self._blas.limit(limits=1)
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._limit.restore_original_limits()


serial_blas = _SerialBlas()


def map_blocks(
    work: Callable[[int], _Block],
    n_blocks: int,
    *,
    threads: int | None = None,
    progress: Progress = silent,
    text: str = "",
) -> Iterator[_Block]:
    """Yield `work(0)`, `work(1)`, … in order, computing a few ahead on a thread pool."""
    workers = threads or available_threads()
    pool = ThreadPoolExecutor(workers)
    ahead: deque[Future[_Block]] = deque()
    with serial_blas:
        try:
            for done in range(n_blocks):
                progress(done / n_blocks, text)
                while len(ahead) < 2 * workers and done + len(ahead) < n_blocks:
                    ahead.append(pool.submit(work, done + len(ahead)))
                yield ahead.popleft().result()
            progress(1.0, text)
        finally:
            pool.shutdown(cancel_futures=True)
