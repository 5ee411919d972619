"""The signals of a study: how tall each spike is, where it sits, and its sign."""

import math
from collections.abc import Callable
from itertools import groupby
from typing import TypeAlias

import numpy as np

from sparsenorm._core.checks import FloatArray, IntArray
from sparsenorm.covariance import NoiseModel, Structure

# Runs of (how many spikes, their relative height). Few runs describe any number of spikes.
Steps: TypeAlias = list[tuple[int, float]]

SHAPES: dict[str, Callable[[int], Steps]] = {
    "equal": lambda s: [(s, 1.0)],
    "decaying": lambda s: [(2**k, 2 ** (-k / 2)) for k in range(s.bit_length())],
    "two heights": lambda s: [(-(-s // 2), 2.0), (s, 1.0)],
    "one tall": lambda s: [(1, math.sqrt(max(1, s - 1))), (s, 1.0)],
    "single": lambda s: [(1, 1.0)],
}

# Each placement, and how a sentence describes it.
PLACEMENTS = {
    "aligned": "where the noise moves together",
    "scattered": "at even distances, with random signs",
    "first": "on the first scores",
    "alternating": "on the first scores, with alternating signs",
    "last": "on the last scores, with negative signs",
}
_SHAPES_IN_WORDS = {
    "equal": "equal spikes",
    "decaying": "spikes of decaying heights",
    "two heights": "spikes of two heights",
    "one tall": "one tall spike and many low ones",
    "single": "a single spike",
}


def in_words(shape: str, placement: str, norm: float) -> str:
    """A signal whose norm over sigma is this, described for a reader."""
    if not norm:
        return "no signal"
    spikes = _SHAPES_IN_WORDS.get(shape, "your signal")
    place = f" {PLACEMENTS[placement]}" if placement in PLACEMENTS else ""
    if shape == "single":
        place = ", negative and on the last score" if placement == "last" else ""
    return f"{spikes}{place}, of length {norm:.3g} σ"


def length(steps: Steps) -> float:
    """The norm of these spikes."""
    return math.sqrt(sum(count * height**2 for count, height in steps))


def steps_of(shape: str | FloatArray, s: int) -> Steps:
    """At most s spikes. A named shape is scaled to the norm of s spikes of height 1."""
    if isinstance(shape, str):
        offered = SHAPES[shape](s)
    else:
        offered = [(len(list(run)), height) for height, run in groupby(shape[shape != 0].tolist())]
    steps = []
    room = s
    for count, height in offered:
        if room:
            steps.append((min(count, room), height))
            room -= steps[-1][0]
    scale = math.sqrt(s) / length(steps) if isinstance(shape, str) else 1.0
    return [(count, scale * height) for count, height in steps]


def scattered(s: int, d: int) -> tuple[IntArray, FloatArray]:
    """s evenly spaced coordinates, and random signs that depend on s alone."""
    rank = np.arange(s)
    return rank * (d // s) + rank * (d % s) // s, np.random.default_rng(s).choice([-1.0, 1.0], s)


def _placed(noise: NoiseModel, s: int, placement: str) -> tuple[IntArray, FloatArray]:
    """The coordinates of the spikes, the tallest first, and their signs."""
    if placement == "aligned":
        return Structure(noise).aligned(s)
    if placement == "scattered":
        return scattered(s, noise.d)
    if placement == "last":
        return noise.d - 1 - np.arange(s), -np.ones(s)
    return np.arange(s), np.resize([1.0, -1.0] if placement == "alternating" else 1.0, s)


def spikes(
    noise: NoiseModel, s: int, shape: str | FloatArray, placement: str
) -> tuple[IntArray, FloatArray]:
    """The support, and the signal on it at height 1 and sigma = 1."""
    if placement == "given":
        return np.flatnonzero(shape), np.asarray(shape)[np.flatnonzero(shape)]
    support, signs = _placed(noise, s, placement)
    counts, heights = zip(*steps_of(shape, len(support)), strict=True)
    support = support[: sum(counts)]
    signs = signs[: sum(counts)]
    return support, np.repeat(heights, counts) * signs * noise.variances[support] ** 0.5
