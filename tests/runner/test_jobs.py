"""Jobs that run side by side can always be interrupted."""

import signal
import threading
import time
from unittest.mock import Mock

import pytest
from papermill.clientwrap import PapermillNotebookClient

from sparsenorm._runner import _jobs
from sparsenorm.cli import main


@pytest.mark.skipif(not hasattr(signal, "pthread_kill"), reason="needs POSIX signals")
def test_ctrl_c_is_heard_if_the_system_hands_it_to_another_thread():
    stopped = []

    def run(kernels):
        time.sleep(0.3)
        signal.pthread_kill(threading.get_ident(), signal.SIGINT)
        give_up = time.monotonic() + 20
        while not kernels.stopped and time.monotonic() < give_up:
            time.sleep(0.05)
        stopped.append(kernels.stopped)
        return "interrupted"

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            _jobs.run_all([Mock(run=run)], set(), one_at_a_time=True)
    finally:
        signal.signal(signal.SIGINT, before)
    assert stopped == [True]


@pytest.mark.slow
def test_a_kernel_that_dies_as_it_starts_is_started_again(clone, monkeypatch):
    real, starts = PapermillNotebookClient.execute, []

    def execute(client, **options):
        starts.append(client)
        if len(starts) == 1:
            raise RuntimeError("Kernel died before replying to kernel_info")
        return real(client, **options)

    monkeypatch.setattr(PapermillNotebookClient, "execute", execute)
    assert main(["reproduce"]) == 0
    assert len(starts) == 2
