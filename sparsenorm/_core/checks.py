"""Argument checks. Every failure is a ValueError that names the argument and the cause."""

import math
import mmap
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sparsenorm._core.arrays import as_vector as as_vector
from sparsenorm._core.arrays import finite_array as finite_array
from sparsenorm._core.arrays import observations as observations
from sparsenorm._core.arrays import real_array as real_array
from sparsenorm._core.arrays import require_finite as require_finite
from sparsenorm._core.arrays import require_no_column as require_no_column

FloatArray: TypeAlias = NDArray[np.float64]
IntArray: TypeAlias = NDArray[np.intp]
Seed: TypeAlias = int | np.random.SeedSequence | np.random.Generator | None

# The relative slack that lets rho = sqrt(d) and rho = d pass, even when computed in float32.
ROUNDING = 2e-7


def at_least(name: str, value: ArrayLike, least: float, *, strict: bool = False) -> FloatArray:
    """A finite array with no entry below `least` (nor equal to it, if strict)."""
    array = finite_array(name, value)
    if array.min() < least or (strict and array.min() == least):
        relation = "greater than" if strict else "at least"
        raise ValueError(f"{name} must be {relation} {least:g}, got {array.min():g}")
    return array


def number(name: str, value: Any) -> float:
    """One finite real number."""
    if type(value) in (int, float) and abs(value) < 1e308:
        return float(value)
    if isinstance(value, str) and re.fullmatch(r"[-+]?[\d.]+(e[-+]?\d+)?", value, re.IGNORECASE):
        raise ValueError(
            f"{name} must be a number, but {value!r} arrived as text. Leave out any quotes, and "
            "in a YAML file write 1000 or 1.0e+3 for 1e3"
        )
    if value is None or isinstance(value, bool | np.bool_ | str):
        raise ValueError(f"{name} must be a number, got {value!r}")
    array = finite_array(name, value)
    if array.ndim:
        raise ValueError(f"{name} must be a single number, got shape {array.shape}")
    return float(array)


def positive(name: str, value: Any) -> float:
    """One finite number above zero."""
    result = number(name, value)
    if result <= 0:
        raise ValueError(f"{name} must be positive, got {result:g}")
    return result


def probability(name: str, value: Any) -> float:
    """One number strictly between 0 and 1."""
    result = number(name, value)
    if not 0 < result < 1:
        raise ValueError(f"{name} must lie strictly between 0 and 1, got {result:g}")
    return result


def integer(name: str, value: Any, least: int = 1) -> int:
    """One whole number; 1e4 counts as one."""
    result = number(name, value)
    if not result.is_integer() or result < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, got {result:g}")
    return int(value)


def sparsity(s: Any, d: int) -> int:
    """A number of non-zero coordinates between 1 and d."""
    result = number("s", s)
    if not (result.is_integer() and 1 <= result <= d):
        raise ValueError(f"s must be a whole number between 1 and d = {d}, got {result:g}")
    return int(result)


@contextmanager
def naming_rows(shape: tuple[int, ...]) -> Iterator[None]:
    """If s or rho is refused for a tall table, say which way its scores are taken to run."""
    try:
        yield
    except ValueError as error:
        if (
            len(shape) != 2
            or not shape[0] > shape[1] > 1
            or not str(error).startswith(("s ", "rho"))
        ):
            raise
        raise ValueError(
            f"y has the shape {shape}, and each row is one vector of {shape[1]} scores. If each "
            f"column is a vector, pass y.T. As it is, {error}"
        ) from None


def require_memory(what: str, numbers: float, advice: str = "") -> None:
    """Refuse work that holds more numbers at once than the machine's memory can."""
    if numbers < 2**27:
        return
    # Windows has no sysconf. There, take 64 GiB.
    pages = os.sysconf("SC_PHYS_PAGES") if hasattr(os, "sysconf") else 2**24
    memory = pages * mmap.PAGESIZE
    if 8 * numbers > memory:
        raise ValueError(
            f"{what} would need about {8 * numbers / 1e9:,.0f} GB of memory, and there are "
            f"{memory / 1e9:,.0f}. {advice}".strip()
        )


@dataclass(frozen=True)
class Diagonal:
    """The known variances. A unit diagonal is stored as the single number 1."""

    d: int
    values: FloatArray
    smallest: float
    largest: float
    trace: float
    norm: float

    def part(self, columns: slice | IntArray) -> FloatArray:
        """The variances of some coordinates, ready to broadcast against them."""
        return self.values[columns] if self.values.ndim else self.values


def is_unit(variances: Any, d: int) -> bool:
    """Whether these are a noise model's unit variances: one number that is only viewed d times."""
    if not isinstance(variances, np.ndarray) or variances.dtype != np.float64:
        return False
    return variances.shape == (d,) and variances.strides == (0,) and bool(variances[0] == 1)


def diagonal(variances: ArrayLike | None, d: int, *, allow_zero: bool = False) -> Diagonal:
    """The argument `variances`, checked against the dimension."""
    if variances is None or is_unit(variances, d):
        return Diagonal(d, np.array(1.0), 1.0, 1.0, float(d), math.sqrt(d))
    values = as_vector(at_least("variances", variances, 0, strict=not allow_zero))
    if values.shape != (d,):
        raise ValueError(f"variances must have shape ({d},), got {values.shape}")
    if values.max() == 0:
        raise ValueError("variances are all zero: there is no noise to model")
    # Only extreme units need the scaled copy, which keeps the squares in range.
    unit = 1.0 if 1e-100 < values.max() < 1e100 else float(values.max())
    norm = unit * float(np.linalg.norm(values if unit == 1 else values / unit))
    return Diagonal(d, values, float(values.min()), float(values.max()), float(values.sum()), norm)


def frobenius_bound(rho: Any, known: Diagonal, name: str = "rho") -> float:
    """A bound that some covariance with this diagonal meets, and that is not beyond all of them."""
    result = number(name, rho)
    most = max(known.trace, known.d)
    if result < known.norm * (1 - ROUNDING):
        raise ValueError(
            f"{name} = {result:.8g} is impossible: the diagonal alone has Frobenius norm "
            f"{known.norm:.8g} (sqrt(d) for unit variances; here d = {known.d})"
        )
    if result > most * (1 + ROUNDING):
        raise ValueError(
            f"{name} = {result:.8g} is impossible: the Frobenius norm cannot exceed {most:.8g} "
            "(d for unit variances). Pass the norm, not its square"
            + (". Here d = 1: if y is a column, pass y.ravel()" if known.d == 1 else "")
        )
    return min(max(result, known.norm), most)


def sizes(s: Any, d: Any, rho: Any, *, largest_d: float = math.inf) -> tuple[int, int, float]:
    """The three numbers that define the paper's class, whose variances are 1."""
    d = integer("d", d)
    if d > largest_d:
        raise ValueError(f"d must be at most {largest_d:g}, got {d:g}")
    return sparsity(s, d), d, frobenius_bound(rho, diagonal(None, d))
