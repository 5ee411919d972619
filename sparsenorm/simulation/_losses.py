"""Losses: each scores a method's outputs, one for each draw, against the truth."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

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


def _typed(output: Any) -> NDArray[Any]:
    """An array. One of Python objects gets the type of its entries."""
    values = np.asarray(output)
    return np.asarray(values.tolist()) if values.dtype.kind == "O" else values


def as_estimates(output: Any) -> FloatArray:
    """A method's output, which must be real numbers."""
    values = _typed(output)
    if values.dtype.kind not in "fiuO":
        given = "True or False" if values.dtype.kind == "b" else values.dtype
        raise ValueError(f"an estimate must be a real number, not {given}")
    return values.astype(np.float64, copy=False)


def squared_error(estimate: FloatArray, truth: Truth) -> FloatArray:
    """Loss: the squared error of an estimate of the norm, in units of sigma^2."""
    return ((as_estimates(estimate) - truth.norm) / truth.sigma) ** 2


def variance_error(estimate: FloatArray, truth: Truth) -> FloatArray:
    """Loss: the absolute relative error of an estimate of sigma^2."""
    return np.abs(as_estimates(estimate) / truth.sigma**2 - 1)


def value(output: FloatArray, truth: Truth) -> FloatArray:
    """Loss: the method's output itself, so that its mean is tabulated."""
    return output


def rejection(result: Any, truth: Truth, alpha: float = 0.05) -> Any:
    """Loss: whether a test rejects.

    The test returns True for a rejection, or p-values, or a result with a `pvalue`. A p-value
    rejects if it is at most `alpha`.
    """
    values = _typed(getattr(result, "pvalue", result))
    if values.dtype.kind == "b":
        return values[()]
    if values.dtype.kind != "f" or np.any(values < 0):
        raise ValueError("a test returns True for a rejection, or p-values as floats from 0 to 1")
    return values <= alpha


LIBRARY_LOSSES = (squared_error, variance_error, value, rejection)
