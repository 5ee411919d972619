"""Studies give the same table on any machinery, survive a lost worker, and stop when told."""

import os
import signal
import subprocess
import sys
import time
import tracemalloc
from functools import partial
from unittest.mock import Mock

import pandas as pd
import psutil
import pytest
from distributed import LocalCluster
from threadpoolctl import threadpool_info, threadpool_limits

from sparsenorm import covariance, estimators
from sparsenorm.simulation import Cell, Study, _engines, one_blas_thread

POSIX = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")


def cells():
    noises = (covariance.AR1(20_000, 0.5), covariance.Matrix(covariance.Blocks(300, 7).toarray()))
    for noise in noises * 2:
        printed = partial(estimators.norm, s=9, rho=noise.frobenius_norm, sigma=1)
        yield Cell(noise, 9, {"N": printed, "max": lambda y: y.max(axis=1)}, heights=[0, 4, 9])
    for noise in (covariance.Blocks(10**12, 10), covariance.Equicorrelated(10**12, 0.3)):
        told = {"s": 10**7, "rho": noise.frobenius_norm, "variances": noise.variances}
        yield Cell(noise, 10**7, {"N*": partial(estimators.norm, **told)}, heights=[0, 4, 9])


@pytest.fixture(scope="module")
def expected():
    return Study(250, 3).worst_case(cells())


@pytest.mark.parametrize("workers", [2, 3])
def test_local_workers_change_nothing(expected, workers):
    assert set(expected.route) == {"direct", "counts"}
    got = Study(250, 3, workers=workers).worst_case(cells())
    pd.testing.assert_frame_equal(got, expected, check_exact=True)


def deadly_cells(marker):
    def largest(y):
        """The first worker to get here kills itself in the middle of its job."""
        try:
            marker.touch(exist_ok=False)
        except FileExistsError:
            return y.max(axis=1)
        os.kill(os.getpid(), signal.SIGKILL)

    plan = list(cells())
    plan[2].methods["max"] = largest
    return plan


@POSIX
def test_a_killed_local_worker_changes_nothing(expected, tmp_path):
    got = Study(250, 3, workers=2).worst_case(deadly_cells(tmp_path / "killed"))
    assert (tmp_path / "killed").exists()
    pd.testing.assert_frame_equal(got, expected, check_exact=True)


@POSIX
def test_a_job_that_kills_every_worker_ends_the_study():
    cell = Cell(
        covariance.Identity(5), 1, {"crash": lambda y: os.kill(os.getpid(), signal.SIGKILL)}
    )
    with pytest.raises(RuntimeError, match="killed 4 times"):
        Study(5, 0, workers=2).table([cell])


@pytest.mark.slow
@POSIX
def test_a_dask_cluster_changes_nothing_even_if_a_worker_is_killed(expected, tmp_path):
    marker = tmp_path / "killed"
    plan = deadly_cells(marker)
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster:
        got = Study(250, 3, scheduler=cluster.scheduler_address).worst_case(plan)
    assert marker.exists()
    pd.testing.assert_frame_equal(got, expected, check_exact=True)


def test_memory_does_not_grow_with_replications_times_dimension():
    peaks = []
    for replications in (100, 1000):
        tracemalloc.start()
        Study(replications, 0).table([next(cells())])
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]


def wait_for(condition):
    """The limit only keeps a failure from hanging the suite."""
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@POSIX
def test_ctrl_c_leaves_no_process_and_no_file(tmp_path):
    command = subprocess.Popen(
        [sys.executable, "-m", "sparsenorm", "reproduce", "1", "-p", "replications", "5000000"],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    family = partial(psutil.Process(command.pid).children, recursive=True)
    started = []
    try:
        wait_for(lambda: sum("Loky" in " ".join(p.cmdline()) for p in family() if is_alive(p)) == 2)
        started = family()
        os.killpg(command.pid, signal.SIGINT)  # What a terminal does.
        error = command.communicate(timeout=120)[1]
        wait_for(lambda: not any(map(is_alive, started)))
    finally:
        for process in filter(
            is_alive, [*started, *([psutil.Process(command.pid)] if command.poll() is None else [])]
        ):
            process.kill()
    assert command.returncode == 130
    assert error.splitlines()[1:] == ["sparsenorm: interrupted"]
    assert [path for path in tmp_path.rglob("*") if path.is_file() and path.suffix != ".lock"] == []


def test_jobs_in_threads_share_one_blas_limit():
    """A Dask worker's first job may end while its second still runs."""

    def threads():
        return {pool["num_threads"] for pool in threadpool_info()}

    first, second = one_blas_thread(), one_blas_thread()
    with threadpool_limits(2):
        before = threads()
        first.__enter__()
        second.__enter__()
        first.__exit__(None, None, None)
        assert threads() == {1}
        second.__exit__(None, None, None)
        assert threads() == before


def test_a_greeting_that_fails_is_tried_again(monkeypatch):
    answers = [AssertionError(), AssertionError(), "client"]
    monkeypatch.setattr("distributed.Client", Mock(side_effect=answers))
    assert _engines._connected("anywhere") == "client"
