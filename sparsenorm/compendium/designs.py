"""The grids and noise families that the notebooks share, all derived from the dimension."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq

from sparsenorm._core import checks
from sparsenorm.compendium import datasets
from sparsenorm.covariance import (
    AR1,
    Blocks,
    Equicorrelated,
    Factor,
    Identity,
    NoiseModel,
    Toeplitz,
)

__all__ = [
    "around",
    "bed",
    "dimensions",
    "families",
    "hostile",
    "ladder",
    "matched",
    "sparsities",
    "unequal",
]


def ladder(first: int = 100) -> list[int]:
    """The dimensions 100, 10^4, ..., 10^12, from `first` on. Only the counts route climbs it."""
    return [10**k for k in range(2, 13, 2) if 10**k >= first]


def around(threshold: float) -> list[float]:
    """Heights for a worst-case search: none, many near a threshold, and one far above it."""
    return [float(threshold * x) for x in (0, 0.3, 0.6, 0.75, 0.85, 0.95, 1.05, 1.2, 1.5, 10)]


def dimensions(d: int, count: int = 3, step: int = 4) -> list[int]:
    """Up to `count` dimensions that end at d, each `step` times the last, and none below 100."""
    d = checks.integer("d", d, 100)
    return [d // step**k for k in reversed(range(count)) if d // step**k >= 100]


def sparsities(most: int, count: int = 7) -> list[int]:
    """Up to `count` whole numbers from 1 to `most`, evenly spaced on a log scale."""
    return sorted({round(float(s)) for s in np.geomspace(1, max(most, 1), count)})


def families(d: int) -> dict[str, NoiseModel]:
    """Noise models that differ in kind, from no correlation to a strong common factor."""
    return {
        "independent": Identity(d),
        "blocks of 10": Blocks(d, 10),
        "AR(1), 0.8": AR1(d, 0.8),
        "AR(1), -0.8": AR1(d, -0.8),
        "equicorrelated, 0.2": Equicorrelated(d, 0.2),
    }


def bed(d: int) -> dict[str, NoiseModel]:
    """The noise models on which our own methods are compared with their rivals."""
    return {name: noise for name, noise in families(d).items() if name != "AR(1), -0.8"} | {
        "one block": Blocks(d, [int(3 * d**0.5)]),
        "AR(1), 0.4": AR1(d, 0.4),
        "blocks of 100": Blocks(d, min(100, d // 4)),
        "gene-like (NCI60)": datasets.nci60_noise(d),
    }


def hostile(d: int) -> dict[str, NoiseModel]:
    """Noise models chosen to break a level or a coverage."""
    return {
        "independent": Identity(d),
        "pairs": Blocks(d, 2),
        "one large block": Blocks(d, [d // 3]),
        "ρ = d": Blocks(d, d),
        "AR(1), -0.95": AR1(d, -0.95),
        "negative blocks": Blocks(d, 3, -0.5),
        "equicorrelated, 0.2": Equicorrelated(d, 0.2),
        "gene-like (NCI60)": datasets.nci60_noise(d),
    }


def unequal(d: int) -> NoiseModel:
    """AR(1) noise whose variances fall from 1 to 1/2."""
    return AR1(d, 0.5, variances=np.linspace(1, 0.5, d))


def matched(d: int, size: int) -> dict[str, NoiseModel]:
    """Different noise models with nearly the Frobenius norm of all-ones blocks of this size."""
    blocks = Blocks(d, size)
    rho = blocks.frobenius_norm

    def tuned(model: Callable[[float], NoiseModel]) -> NoiseModel:
        return model(brentq(lambda x: model(x).frobenius_norm - rho, 0, 1, xtol=1e-10))

    angle = 2 * np.pi * np.arange(d) / d
    circle = np.column_stack([np.cos(angle), np.sin(angle)])
    return {
        "many blocks": blocks,
        "one block": Blocks(d, [round(np.sqrt(rho**2 - d))]),
        "AR(1)": tuned(lambda x: AR1(d, x)),
        "banded": tuned(lambda x: Toeplitz(d, np.r_[1, x * np.linspace(1, 0, 3 * size + 1)[1:]])),
        "equicorrelated": tuned(lambda x: Equicorrelated(d, x)),
        "two factors": tuned(lambda x: Factor(x * circle)),
    }
