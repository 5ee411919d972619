"""Where the pieces of a study run: here, on local processes, or on a Dask cluster."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

Result = TypeVar("Result")


def ordered_map(
    function: Callable[..., Result], jobs: Iterable[tuple[Any, ...]], workers: int, scheduler: Any
) -> Iterator[Result]:
    """`function(*job)` for each job, in order, with a bounded number of jobs in flight."""
    if scheduler:
        yield from _on_cluster(function, jobs, scheduler)
    elif workers == 1:
        yield from (function(*job) for job in jobs)
    else:
        import joblib

        pool = joblib.Parallel(workers, return_as="generator", batch_size=1, max_nbytes=None)
        yield from pool(joblib.delayed(function)(*job) for job in jobs)


def _on_cluster(
    function: Callable[..., Result], jobs: Iterable[tuple[Any, ...]], scheduler: Any
) -> Iterator[Result]:
    try:
        from distributed import Client
    except ImportError:
        raise ImportError("scheduler needs Dask: install sparsenorm with its dask extra") from None
    own = isinstance(scheduler, str)
    client: Any = Client(scheduler, set_as_default=False) if own else scheduler
    window = 8 * max(1, sum(client.nthreads().values()))
    pending: deque[Any] = deque()
    try:
        for job in jobs:
            pending.append(client.submit(function, *job, pure=False))
            if len(pending) > window:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        client.cancel(list(pending))
        if own:
            client.close()
