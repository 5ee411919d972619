"""Numbers as a notebook prints them, and the way back from that text to numbers."""

import math
import re
from numbers import Integral, Real
from typing import Any, Self

import numpy as np
import pandas as pd

_DIGITS = "-0123456789"
_RAISED = "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"
_DECIMAL = r"-?(?!0\d)(?:\d+\.?\d*(?:e[-+]?\d+)?|inf)"
_PRINTED = re.compile(rf"\(?({_DECIMAL})(?: ± ({_DECIMAL}))?\)?(?: × 10([{_RAISED}]+))?")


class TextOfNumber(str):
    """A printed number, from which `page.conclude` can still save the unrounded one."""

    numbers: tuple[float, float]

    def standing_for(self, value: float, se: float) -> Self:
        """Attach the value and its standard error."""
        self.numbers = float(value), float(se)
        return self


def number(x: Any) -> str:
    """A number to three significant digits, or a table row as its `risk` and `se`."""
    if isinstance(x, pd.Series):
        return with_error(x["risk"], x["se"])
    if isinstance(x, bool | np.bool_):
        return "yes" if x else "no"
    if not isinstance(x, Real):
        return str(x)
    size = float(x)
    if isinstance(x, Integral) and abs(size) < 1e6:
        return str(x)
    return f"{size:.0f}" if 999.5 <= abs(size) < 1e6 else _powers(f"{size + 0.0:.3g}")


def _powers(text: str) -> str:
    """2.5e+07 as 2.5 × 10⁷, and 1e+12 as 10¹²."""
    digits, _, exponent = text.partition("e")
    if not exponent:
        return text
    power = "10" + str(int(exponent)).translate(str.maketrans(_DIGITS, _RAISED))
    return power if digits == "1" else f"{digits} × {power}"


def with_error(estimate: float, se: float) -> str:
    """An estimate, plus or minus its standard error, to the digits that the error justifies."""
    if not np.isfinite(estimate + se) or se < 1e-5 * abs(estimate) or se < 1e-12:
        text = number(estimate)
    elif abs(estimate) >= 1e6 or max(abs(estimate), se) < 1e-4:
        power = int(np.floor(np.log10(max(abs(estimate), se))))
        text = _powers(f"({with_error(estimate / 10.0**power, se / 10.0**power)})e{power}")
    else:
        places = -int(np.floor(np.log10(se / 1.95)))  # Two digits of an error that starts with 1.
        text = " ± ".join(f"{round(float(x), places):.{max(places, 0)}f}" for x in (estimate, se))
    return text


def brief(x: Any) -> str:
    """`number` for a sentence, with three digits at most. A smaller error is rounded up."""
    text = number(x)
    value, se = value_and_error(x) or (0, 0)
    if not (isinstance(x, pd.Series | TextOfNumber) and "±" in text and value):
        return text
    last_digit = 10.0 ** (math.floor(math.log10(abs(value))) - 2)
    if se >= 1.95 * last_digit or "×" in text or last_digit > 1:
        return text
    places = -round(math.log10(last_digit))
    se = math.ceil(se / last_digit) * last_digit
    return f"{value:.{places}f} ± {se:.{places}f}"


def value_and_error(x: Any) -> tuple[float, float] | None:
    """The number behind anything that `number` takes or prints, or None if it is no number.

    The standard error is NaN where there is none.
    """
    if isinstance(x, pd.Series):
        return x["risk"], x["se"]
    if isinstance(x, TextOfNumber):
        return x.numbers
    if not isinstance(x, str):
        is_number = isinstance(x, Real) and not isinstance(x, bool)
        return (x, math.nan) if is_number else None
    found = _PRINTED.fullmatch(re.sub(f"^10(?=[{_RAISED}])", "1 × 10", x))
    if not found:
        return None
    unit = float("1e" + (found[3] or "0").translate(str.maketrans(_RAISED, _DIGITS)))
    return float(found[1]) * unit, float(found[2] or "nan") * unit


def with_errors_joined(frame: pd.DataFrame) -> pd.DataFrame:
    """The table with each standard error printed in its estimate's column, after a ±.

    NAME_se belongs to NAME. A bare `se` belongs to the first of the usual names that the table has.
    """
    numeric = [name for name in frame if frame[name].dtype.kind in "fi"]
    owners = {f"{name}_se": name for name in numeric}
    owners["se"] = next((x for x in ("risk", "growth", "value", "norm", "y") if x in numeric), "")
    joined = frame.copy()
    for error, name in owners.items():
        if error in numeric and error in joined and name in joined:
            texts = list(map(with_error, frame[name], joined.pop(error)))
            joined[name] = pd.Series(texts, frame.index, object).where(frame[name].notna(), "")
    return joined


def as_numbers(frame: pd.DataFrame) -> pd.DataFrame:
    """The table with each column of printed numbers read back. Errors get a column `NAME_se`."""
    columns: dict[str, Any] = {}
    for label, column in frame.items():
        name = str(label)
        while name in columns:
            name += "'"
        columns[name] = column.tolist()
        if name == "method" or pd.api.types.is_numeric_dtype(column):
            continue
        pairs = [(math.nan, math.nan) if str(x) == "" else value_and_error(x) for x in column]
        if pairs and None not in pairs:
            columns[name], errors = np.array(pairs, float).T
            if not np.isnan(errors).all():
                columns["se" if name == "risk" else f"{name}_se"] = errors
    return pd.DataFrame(columns)
