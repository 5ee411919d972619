"""The result of an analysis, as text, HTML and plain data."""

import html
import math
import textwrap
from dataclasses import dataclass, field
from typing import Any

_WIDTH = 100
_LISTED = 3  # Scores that a report names.


def format_pvalue(log10_pvalue: float) -> str:
    """A p-value as text, however small it is."""
    if log10_pvalue > -4:
        return f"{10**log10_pvalue:.3g}"
    if log10_pvalue < -1e9:
        return f"10^({log10_pvalue:.4g})"
    exponent = math.floor(log10_pvalue)
    mantissa, _, carry = f"{10 ** (log10_pvalue - exponent):.1e}".partition("e")
    return f"{mantissa}e{exponent + int(carry)}"


def span(interval: tuple[float, float], digits: int = 4) -> str:
    """An interval as text."""
    low, high = interval
    return f"{low:.{digits}g} to " + ("unbounded" if math.isinf(high) else f"{high:.{digits}g}")


@dataclass(frozen=True, repr=False)
class Analysis:
    """What `analyze` or `compare_groups` found. Printing it gives a report.

    Attributes
    ----------
    d : int
        The number of scores used.
    norm : float
        The estimate of the norm of the signal.
    interval : tuple of float
        The interval for the norm.
    alpha : float
        One minus the confidence of the intervals.
    pvalue : float
        The p-value for no signal. It stops at 2.2e-308.
    log10_pvalue : float
        Its logarithm, which goes on.
    sigma : float
        The noise level that was given, or its estimate.
    sigma_estimated : bool
        Whether `sigma` is an estimate.
    rho : float
        The bound on the Frobenius norm that was used.
    s : int or None
        The bound on the number of spikes, if one was given.
    assumptions : tuple of str
        What the numbers rely on.
    notes : tuple of str
        Routine remarks.
    warnings : tuple of str
        Remarks that may change the answer. If another reading has another verdict, it is first.
    pvalue_floor : float or None
        For two groups, the least p-value that permuting can give.
    normal_log10_pvalue : float or None
        For two groups, the logarithm of the p-value that Gaussian scores would give.
    effect : float or None
        For two groups, the root mean square over features of (difference of means) / SD. It is
        None if their tails are so heavy that it would mislead.
    effect_interval : tuple of float or None
        Its approximate interval.
    clear : list or None
        The scores that stand clear of the noise, the largest first: their labels if the scores are
        a pandas Series, and otherwise their positions, from 0. Under the assumptions, the chance
        that any of them is pure noise is at most `alpha`. It is empty unless the test finds a
        signal, and None for two groups.
    clear_values : tuple of float
        Those scores.
    advice : str
        The one argument that would sharpen the result most, if any would.

    Examples
    --------
    >>> import sparsenorm as sn
    >>> result = sn.analyze([0.3, -1.1, 0.7, 9.0], sigma=1)
    >>> result.d, result.rho, result.to_dict()["sigma_estimated"]
    (4, 4.0, False)
    """

    d: int
    norm: float
    interval: tuple[float, float]
    alpha: float
    pvalue: float
    log10_pvalue: float
    sigma: float
    sigma_estimated: bool
    rho: float
    s: int | None
    assumptions: tuple[str, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...] = ()
    pvalue_floor: float | None = None
    normal_log10_pvalue: float | None = None
    effect: float | None = None
    effect_interval: tuple[float, float] | None = None
    clear: list[Any] | None = field(default=None, hash=False)  # A tuple could not index an array.
    clear_values: tuple[float, ...] = ()
    advice: str = ""

    def to_dict(self) -> dict[str, Any]:
        """All fields, as plain numbers, strings and lists."""
        labels = self.clear and [x if isinstance(x, int) else str(x) for x in self.clear]
        fields = vars(self) | {"clear": labels}
        return {k: list(v) if isinstance(v, tuple) else v for k, v in fields.items()}

    def _verdict(self) -> str:
        pvalue = format_pvalue(self.log10_pvalue)
        if self.pvalue <= self.alpha:
            size = f"{self.effect:.3g} SD" if self.effect else f"{self.norm:.3g}"
            return f"There is a signal (p = {pvalue}), of size about {size}."
        return f"No signal was found (p = {pvalue})."

    def _clear(self) -> str:
        pairs = zip((self.clear or ())[:_LISTED], self.clear_values, strict=False)
        named = [
            f"{x!r} is {y:.3g}" if isinstance(x, str) else f"position {x} is {y:.3g}"
            for x, y in pairs
        ]
        more = "; ..." * (len(self.clear_values) > _LISTED)
        return f"{len(self.clear_values)} ({'; '.join(named)}{more})" if named else "none by itself"

    def _rows(self) -> dict[str, str]:
        level = f"{100 * (1 - self.alpha):.10g}% interval"
        norm = {"Size of the signal (norm)": f"{self.norm:.4g}", level: span(self.interval)}
        lead = norm
        rest = {}
        if self.effect is not None and self.effect_interval is not None:
            lead = {"Effect (in SDs)": f"{self.effect:.3g}", level: span(self.effect_interval, 3)}
            rest = {"Norm of the z-scores": f"{self.norm:.4g} ({span(self.interval)})"}
        pvalues = {"p-value for no signal": format_pvalue(self.log10_pvalue)}
        if self.normal_log10_pvalue is not None:
            pvalues["p-value for no signal"] += " (by permutation)"
            pvalues["Normal-theory p-value"] = (
                f"{format_pvalue(self.normal_log10_pvalue)} (unreliable in small or skewed groups)"
            )
        if self.clear is not None and self.pvalue <= self.alpha:
            rest["Scores clear of the noise"] = self._clear()
        origin = " (estimated)" if self.sigma_estimated else ""
        return {
            "Scores": f"{self.d}",
            **lead,
            **pvalues,
            **rest,
            "Noise level (sigma)": f"{self.sigma:.4g}{origin}",
            "Dependence (rho)": f"{self.rho:.4g}" + " (the worst case)" * (self.rho == self.d),
        }

    def _lists(self) -> dict[str, tuple[str, ...]]:
        """What stands below the numbers."""
        lists = {"Assumptions": self.assumptions, "Notes": self.notes}
        return {title: items for title, items in lists.items() if items}

    def _last_line(self) -> list[str]:
        return [f"To sharpen this, give {self.advice}"] if self.advice else []

    def __repr__(self) -> str:
        wrap = textwrap.TextWrapper(_WIDTH, subsequent_indent="  ", break_on_hyphens=False).fill
        top = [self._verdict(), *(wrap(f"Warning: {text}") for text in self.warnings)]
        rows = [f"{label:<27}{value}" for label, value in self._rows().items()]
        below = []
        for title, items in self._lists().items():
            below += [title, *(wrap(f"- {item}") for item in items)]
        return "\n".join([*top, "", *rows, "", *below, *map(wrap, self._last_line())])

    def _repr_html_(self) -> str:
        parts = [f"<p><b>{self._verdict()}</b></p>"]
        parts += [f"<p><b>Warning:</b> {html.escape(text)}</p>" for text in self.warnings]
        row = '<tr><th style="text-align:left;padding-right:1em">{}</th><td>{}</td></tr>'
        rows = "".join(row.format(label, html.escape(x)) for label, x in self._rows().items())
        parts.append(f"<table>{rows}</table>")
        for title, items in self._lists().items():
            entries = "".join(f"<li>{html.escape(item)}</li>" for item in items)
            parts.append(f"<p><b>{title}</b></p><ul>{entries}</ul>")
        parts += [f"<p>{html.escape(line)}</p>" for line in self._last_line()]
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'
