"""Keep BLAS to one thread while any job of a study runs in this process."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache

import numpy as np
from threadpoolctl import ThreadpoolController

# The limit belongs to the whole process, and a Dask worker runs jobs in several threads. So the
# first job to start sets it, and the last to end lifts it.
_lock = threading.Lock()
_limit = ExitStack()
_running = list[None]()


@cache
def prepared_process() -> ThreadpoolController:
    """Once in each process: find the BLAS libraries, and warm up the allocator."""
    # After one large array is freed, glibc keeps smaller ones instead of returning them to the
    # system. Otherwise a fresh worker spends a good part of its time on page faults.
    np.empty(7 * 2**19)
    return ThreadpoolController()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Limit BLAS for the length of one job."""
    with _lock:
        if not _running:
            _limit.enter_context(prepared_process().limit(limits=1))
        _running.append(None)
    try:
        yield
    finally:
        with _lock:
            _running.pop()
            if not _running:
                _limit.close()
