"""Timing and memory helpers. Rivals are timed in turn, so that both meet the same machine."""

import time
import tracemalloc
from collections.abc import Callable

Work = Callable[[], object]
Row = tuple[str, str]  # What was measured, and the result.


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


def faster(name: str, ours: Work, rival: Work, rounds: int = 7) -> Row:
    """How many times faster we are."""
    a, b = seconds(ours, rival, rounds=rounds)
    return name, f"{b / a:.2f} times faster ({1e3 * a:.0f} ms)"


def within(name: str, ours: Work, floor: Work, rounds: int = 7) -> Row:
    """How many times longer we take than work that cannot be avoided."""
    a, b = seconds(ours, floor, rounds=rounds)
    return name, f"{a / b:.2f} times as long ({1e3 * a:.0f} ms)"
