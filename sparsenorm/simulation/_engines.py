"""Where the pieces of a study run: here, on local processes, or on a Dask cluster."""

import os
import pickle
import sys
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

Result = TypeVar("Result")

_RESTARTS = 3
# The runner sets this variable for notebooks that run side by side, and so have one core each.
ONE_CORE = "SPARSENORM_ONE_CORE"


def ordered_map(
    function: Callable[..., Result], jobs: Iterable[tuple[Any, ...]], workers: int, scheduler: Any
) -> Iterator[Result]:
    """`function(*job)` for each job, in order, with a bounded number of jobs in flight."""
    if scheduler:
        yield from _on_cluster(function, jobs, scheduler)
    elif workers == 1 or os.environ.get(ONE_CORE):
        yield from (function(*job) for job in jobs)
    else:
        yield from _on_processes(function, list(jobs), workers)


def stop_workers() -> None:
    """End the local processes that are kept between studies. The next study starts new ones."""
    from joblib.externals.loky import reusable_executor

    if reusable_executor._executor:  # The public way to it would start one.
        reusable_executor._executor.shutdown()


def _with_warnings(function: Callable[..., Result], *job: Any) -> tuple[Result, set[Any]]:
    """The result and the warnings, which a worker would print past the caller's own settings."""
    with warnings.catch_warnings(record=True) as caught:
        result = function(*job)
    return result, {(str(x.message), x.category, x.filename, x.lineno) for x in caught}


def _on_processes(
    function: Callable[..., Result], jobs: list[tuple[Any, ...]], workers: int
) -> Iterator[Result]:
    """A killed worker takes its pool with it. A new pool goes on from the first missing result."""
    import joblib
    from joblib.externals.loky.process_executor import TerminatedWorkerError

    done = failures = 0
    shown: set[Any] = set()
    while done < len(jobs):
        pool = joblib.Parallel(workers, return_as="generator", batch_size=1, max_nbytes=None)
        try:
            work = (joblib.delayed(_with_warnings)(function, *job) for job in jobs[done:])
            for result, caught in pool(work):
                for warning in sorted(caught - shown, key=str):
                    warnings.warn_explicit(*warning)
                shown |= caught
                done += 1
                yield result
        except TerminatedWorkerError as error:
            failures += 1
            if failures > _RESTARTS:
                raise RuntimeError(
                    f"a worker process was killed {failures} times. It may be out of memory, or "
                    "a method may crash it: try fewer workers"
                ) from error


def nearby_modules() -> list[Any]:
    """The user's own modules: those imported from the working directory, other than sparsenorm."""
    here = Path.cwd()
    found = []
    for name, module in list(sys.modules.items()):
        file = getattr(module, "__dict__", {}).get("__file__")
        path = Path(file or "")
        top = name.partition(".")[0]
        if top != "sparsenorm" and (path == here / f"{top}.py" or path.is_relative_to(here / top)):
            found += [module] if module.__name__ == name else []
    return found


def _packed(work: Any, modules: list[Any]) -> bytes:
    """The work, with the code of these modules: a worker may lack them, or have an old version."""
    import cloudpickle

    added = [m for m in modules if m.__name__ not in cloudpickle.list_registry_pickle_by_value()]
    try:
        for module in added:
            cloudpickle.register_pickle_by_value(module)
        return bytes(cloudpickle.dumps(work))
    except (TypeError, pickle.PicklingError):  # One of them holds a lock, an open file or the like.
        pass
    finally:
        for module in added:
            cloudpickle.unregister_pickle_by_value(module)
    return bytes(cloudpickle.dumps(work))


def _unpack_and_run(packed: bytes) -> Any:
    function, job = pickle.loads(packed)
    return function(*job)


def _connected(address: str) -> Any:
    """A new client. Dask's greeting can fail an assertion if another client comes or goes then."""
    try:
        from distributed import Client
    except ImportError:
        raise ImportError("scheduler needs Dask: install sparsenorm with its dask extra") from None
    for _ in range(_RESTARTS):
        with suppress(AssertionError):
            return Client(address, set_as_default=False)
    return Client(address, set_as_default=False)


def _on_cluster(
    function: Callable[..., Result], jobs: Iterable[tuple[Any, ...]], scheduler: Any
) -> Iterator[Result]:
    own = isinstance(scheduler, str)
    client = _connected(scheduler) if own else scheduler
    window = 8 * max(1, sum(client.nthreads().values()))
    pending: deque[Any] = deque()
    try:
        modules = nearby_modules()
        for job in jobs:
            packed = _packed((function, job), modules)
            pending.append(client.submit(_unpack_and_run, packed, pure=False))
            if len(pending) > window:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        client.cancel(list(pending))
        if own:
            client.close()
