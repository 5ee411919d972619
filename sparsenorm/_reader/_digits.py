"""How far the printed digits of a column may be from the numbers behind them."""

import numpy as np

from sparsenorm._core.checks import FloatArray

_MOST_DIGITS = 12


def sample(values: FloatArray, most: int = 20_000) -> FloatArray:
    """Evenly spaced entries, less the missing ones. They are all, if there are no more."""
    spaced = values[:: 1 + len(values) // (most + 1)]
    if not np.isfinite(spaced).any():
        spaced = values
    return np.asarray(spaced[np.isfinite(spaced)])


def _decimals(values: FloatArray) -> float:
    for count in range(_MOST_DIGITS):
        if np.allclose(values.round(count), values, rtol=1e-13, atol=0):
            return count
    return np.inf


def _power_of_ten(values: FloatArray) -> FloatArray:
    with np.errstate(divide="ignore"):
        return np.asarray(10 ** np.floor(np.log10(np.abs(values))))


def slack(values: FloatArray, *columns: FloatArray) -> FloatArray:
    """Half a unit in the last place of each value, if it was printed as these columns were.

    A column has a fixed number of decimals, or of significant digits. The coarser of the two holds.
    """
    seen = np.concatenate([np.r_[sample(x, 2000), np.nanmax(np.abs(x))] for x in columns])
    seen = seen[(np.abs(seen) > 1e-300) & (np.abs(seen) < 1e290)]
    fixed = 10.0 ** -_decimals(seen)
    relative = 10.0 ** -_decimals(seen / _power_of_ten(seen))
    with np.errstate(invalid="ignore"):
        return np.asarray(np.fmax(fixed, relative * _power_of_ten(values)) / 2)
