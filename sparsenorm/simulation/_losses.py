"""Losses: each scores a method's outputs, one for each draw, against the truth."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from sparsenorm._core.checks import FloatArray


class Truth(NamedTuple):
    """What a loss may compare a method's output with.

    Attributes
    ----------
    norm : float
        The true norm of the signal.
    sigma : float
        The true noise level.
    """

    norm: float
    sigma: float


Loss: TypeAlias = Callable[[Any, Truth], Any]


def squared_error(estimate: FloatArray, truth: Truth) -> FloatArray:
    """Loss: the squared error of an estimate of the norm, in units of sigma^2."""
    return ((estimate - truth.norm) / truth.sigma) ** 2


def variance_error(estimate: FloatArray, truth: Truth) -> FloatArray:
    """Loss: the absolute relative error of an estimate of sigma^2."""
    return np.abs(estimate / truth.sigma**2 - 1)


def value(output: FloatArray, truth: Truth) -> FloatArray:
    """Loss: the method's output itself, so that its mean is tabulated."""
    return output


def rejection(result: Any, truth: Truth, alpha: float = 0.05) -> Any:
    """Loss: whether a p-value, or the `pvalue` of a result, is at most `alpha`."""
    return getattr(result, "pvalue", result) <= alpha
