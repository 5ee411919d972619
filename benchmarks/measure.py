"""Timing and memory helpers. Rivals are timed in turn, so that both meet the same machine."""

import time
import tracemalloc
from collections.abc import Callable

import numpy as np
from scipy import special

from sparsenorm._core.checks import FloatArray

Work = Callable[[], object]
Row = tuple[str, str]  # What was measured, and the result.


def acat(y: FloatArray) -> FloatArray:
    """The Cauchy combination in plain numpy: what a reader would use instead."""
    statistic = np.mean(np.tan((0.5 - 2 * special.ndtr(-np.abs(y))) * np.pi), axis=-1)
    return np.asarray(0.5 - np.arctan(statistic) / np.pi)


def seconds(*works: Work, rounds: int = 7) -> list[float]:
    """The best time of each piece of work."""
    best = [float("inf")] * len(works)
    for _ in range(rounds):
        for i, work in enumerate(works):
            start = time.perf_counter()
            work()
            best[i] = min(best[i], time.perf_counter() - start)
    return best


def peak_bytes(work: Work) -> int:
    """The most memory that the work allocates at once through Python and numpy."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def _rounded(x: float) -> str:
    """Two digits, which is all that the noise of a timing allows."""
    return f"{float(f'{x:.2g}'):g}"


def faster(name: str, ours: Work, rival: Work, rounds: int = 7) -> Row:
    """How many times faster we are."""
    a, b = seconds(ours, rival, rounds=rounds)
    return name, f"{_rounded(b / a)} times faster ({_rounded(1e3 * a)} ms)"


def within(name: str, ours: Work, floor: Work, rounds: int = 7) -> Row:
    """How many times longer we take than work that cannot be avoided."""
    a, b = seconds(ours, floor, rounds=rounds)
    return name, f"{_rounded(a / b)} times as long ({_rounded(1e3 * a)} ms)"
