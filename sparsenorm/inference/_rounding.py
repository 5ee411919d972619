"""Scores that were rounded before we saw them. A p-value must not take the rounding for signal."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from sparsenorm._core.checks import FloatArray
from sparsenorm.inference._setting import Setting

# Scores looked at, and needed.
_PREVIEW = 128
_FEWEST = 20
_DECIMALS = (1e-4, 1e-3, 0.01, 0.1, 1.0)


def _whole(ratio: FloatArray) -> NDArray[np.bool_]:
    """Whether each row holds whole numbers, but for the relative error of single precision."""
    return np.asarray((np.abs(ratio - np.rint(ratio)) <= 2e-7 * ratio).all(axis=-1))


def _grid_step(size: FloatArray) -> FloatArray:
    """For each row of absolute scores, the step of a grid that they lie on, or 0.

    The step is a power of ten, or the smallest score if twice that occurs too.
    """
    least = size.min(axis=-1, keepdims=True)
    if not least.all():
        least = np.min(size, axis=-1, where=size > 0, initial=np.inf, keepdims=True)
    found = np.zeros(size.shape[:-1])
    with np.errstate(all="ignore"):
        # A few scores rule out a grid in the usual case. The finest decimal one holds the others.
        first = size[..., :8]
        if not np.any(_whole(first / least) | _whole(first / _DECIMALS[0])):
            return found
        doubled = np.any(np.abs(size / least - 2) < 1e-6, axis=-1, keepdims=True)
        for step in (*_DECIMALS, np.where(doubled, least, np.nan)):
            ratio = size / step
            fits = _whole(ratio)
            if fits.any():  # Huge ratios are whole by nature.
                fits &= np.median(ratio, axis=-1) < 1e5
            found = np.where(fits, np.reshape(step, np.shape(step)[:-1]), found)
    return np.where(np.isfinite(least[..., 0]), found, 0.0)


def rounding_error(y: NDArray[Any], setting: Setting, *, always: bool = False) -> FloatArray:
    """For each vector, the most that rounding moved a score. It is 0 where that cannot matter.

    With sigma known, a fine grid hardly moves the largest score, and adds only step^2 / 12 to each
    square, so it is ignored unless `always`. Without sigma a quantile stands in for it, and that
    feels the whole error.
    """
    if setting.d < _FEWEST:
        return np.zeros(y.shape[:-1])
    size = np.abs(y[..., :: max(1, setting.d // _PREVIEW)].astype(np.float64))
    if not size.any(axis=-1).all():
        size = np.concatenate([size, np.abs(y).max(axis=-1, keepdims=True)], axis=-1)
    step = _grid_step(size)
    if not step.any():
        return step
    if setting.sigma is None or always:
        return step / 2
    coarseness = np.minimum(step / setting.sigma, 1e100)
    shifts_energy = setting.d * coarseness**2 / 12 > 0.05 * setting.rho
    return np.where(shifts_energy | (coarseness**2 > setting.known.smallest / 64), step / 2, 0.0)
