"""The one table of the ways in which a column of scores and a column of p-values can be related.

A relation has two parts: the kind of statistic, and the form that a tool gave to its p-value.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import special

from sparsenorm._core.checks import FloatArray, IntArray
from sparsenorm._reader._pvalues import PValues, implied
from sparsenorm._reader._score_columns import ScoreColumn

_NEGLIGIBLE = -15  # Many tools stop at a p-value with about this logarithm.
_ROUNDS_TO_ZERO = np.log10(0.05)  # No p-value above this is printed as 0, or serves as a floor.
# The rows of a long file that are looked at.
_EVENLY = 4000
_EXTREME = 500

# From rising log p-values and their ranks, among n, to the adjusted ones. The harshest is last,
# since it would excuse the heaviest tails.
_ADJUSTMENTS: dict[str, Callable[[FloatArray, FloatArray, float], FloatArray]] = {
    "for the false discovery rate": lambda logs, rank, n: _step_up(logs + np.log10(n / rank)),
    "by Bonferroni's rule": lambda logs, rank, n: logs + np.log10(n),
    "by Holm's rule": lambda logs, rank, n: np.maximum.accumulate(logs + np.log10(n + 1 - rank)),
    "for the false discovery rate under dependence": lambda logs, rank, n: _step_up(
        logs + np.log10(n / rank * (special.digamma(n + 1) + np.euler_gamma))
    ),
}


def _step_up(logs: FloatArray) -> FloatArray:
    return np.asarray(np.minimum.accumulate(logs[::-1])[::-1])


def t_to_z(t: FloatArray, dof: FloatArray | float) -> FloatArray:
    """The z-scores with the same tail probabilities as these t-statistics."""
    from sparsenorm import groups  # It is slow to import, and z-scores do not need it.

    return groups.t_to_z(t, dof)


def chi_square_to_z(values: FloatArray, freedom: FloatArray | None) -> FloatArray:
    """The absolute z-scores with the same tails. Where a tail underflows, the root takes over."""
    tail = special.chdtrc(1 if freedom is None else freedom, values)
    return np.asarray(np.where(tail > 1e-300, -special.ndtri(tail / 2), np.sqrt(values)))


class Relation(NamedTuple):
    """The `kind` of statistic, which is empty for z-scores, its p-values' `form`, and z-scores.

    `as_written` says that the column fits as it stands: as z-scores with noise level 1.
    """

    kind: str
    form: str
    z: FloatArray
    as_written: bool
    plain: bool = True  # Whether the p-values are neither adjusted, nor against a threshold.


class _Form(NamedTuple):
    """What z-scores `predict` for p-values of this form, and what is `seen`, both as z-scores."""

    name: str
    predict: Callable[[FloatArray], FloatArray]
    seen: FloatArray
    plain: bool = False  # Neither adjusted, nor from a test against a threshold.
    usual: bool = False  # Plain and two-sided.


def _sample(z: FloatArray, logs: FloatArray) -> tuple[IntArray, FloatArray]:
    """Rows with a score and a p-value, and how many rows of the file each stands for.

    Of a long file, they are those with the strongest evidence in either column, and others
    that are evenly spaced. Each stands for the rows between it and the next larger score.
    """
    rows = np.flatnonzero(np.isfinite(z) & ~np.isnan(logs))
    if len(rows) <= _EVENLY + 2 * _EXTREME:
        return rows, np.ones(len(rows))
    size = np.abs(z[rows])
    evenly = np.linspace(0, len(rows) - 1, _EVENLY).astype(np.intp)
    largest = np.argpartition(size, -_EXTREME)[-_EXTREME:]
    least = np.argpartition(logs[rows], _EXTREME)[:_EXTREME]
    chosen = np.unique(np.r_[evenly, largest, least])
    chosen = chosen[np.argsort(-size[chosen])]
    ranks = len(rows) - np.searchsorted(np.sort(size), size[chosen])
    return rows[chosen], np.diff(ranks, prepend=0).astype(float)


class _Evidence:
    """A sample of the file's p-values. Where one is `bounded`, a score need only reach it."""

    def __init__(self, pvalues: PValues, z: FloatArray) -> None:
        self.rows, self.weights = _sample(z, pvalues.logs)
        logs = pvalues.logs[self.rows]
        given = (logs == -np.inf) | pvalues.censored[self.rows]
        logs[logs == -np.inf] = _ROUNDS_TO_ZERO
        self.least = least = logs.min(where=~given, initial=0)
        # The least p-value is a tool's floor if it repeats, or is a power of ten, or is negligible.
        self.floored = (logs == least) & ~given & (least < _ROUNDS_TO_ZERO)
        round_number = abs(least - round(least)) < 0.005
        self.floored &= self.floored.sum() > 1 or round_number or least < _NEGLIGIBLE
        self.bounded = given | self.floored
        self.two_sided = implied(logs)
        self.one_sided = implied(np.minimum(logs, -1e-4), 1)

    def _adjusted(self, how: str, z: FloatArray) -> FloatArray:
        order = np.argsort(-np.abs(z))
        logs = (special.log_ndtr(-np.abs(z[order])) + np.log(2)) / np.log(10)
        rank = np.cumsum(self.weights[order])
        return implied(np.minimum(_ADJUSTMENTS[how](logs, rank, rank[-1]), 0))[np.argsort(order)]

    def _beyond_margin(self, errors: FloatArray, z: FloatArray) -> FloatArray:
        beyond = (self.two_sided > 0) & ~self.bounded
        margins = ((np.abs(z) - self.two_sided) * errors)[beyond]
        margin = max(0, np.median(margins)) if len(margins) > 1 else 0
        return np.asarray(np.maximum(np.abs(z) - margin / errors, 0))

    def forms(self, errors: FloatArray | None) -> Iterator[_Form]:
        lowest = min(self.one_sided.min(), -2)  # A p-value near 1 has lost its digits.
        yield _Form("two-sided", np.abs, self.two_sided, plain=True, usual=True)
        yield _Form("one-sided", lambda z: np.maximum(z, lowest), self.one_sided, plain=True)
        yield _Form("one-sided", lambda z: np.maximum(-z, lowest), self.one_sided, plain=True)
        yield _Form("one-sided, in the direction of each score", np.abs, self.one_sided, True)
        for how in _ADJUSTMENTS:
            yield _Form(f"adjusted {how}", partial(self._adjusted, how), self.two_sided)
        if errors is not None:
            shifted = partial(self._beyond_margin, errors[self.rows])
            yield _Form("those of a test against a threshold", shifted, self.two_sided)

    def gaps(self, form: _Form, z: FloatArray) -> FloatArray:
        gaps = form.predict(z) - form.seen
        return np.where(self.bounded, np.minimum(gaps, 0), gaps)

    def misfit(self, form: _Form, z: FloatArray, closely: bool) -> float:
        """The sum of squared gaps. It is infinite beyond what rounding or permuting explain."""
        gaps = self.gaps(form, z)
        seen = form.seen
        drift = self.weights @ (gaps * (2 * seen + gaps))  # Of the sum of squares.
        near = np.all(np.abs(gaps) <= (0.25 if closely else 0.5) + 0.05 * np.abs(seen))
        level = abs(drift) <= np.sqrt(self.weights.sum() / 2) + 0.02 * self.weights @ seen**2
        telling = gaps[(seen != 0) | (gaps != 0)]  # Many adjusted p-values are capped at 1.
        close = not (closely and len(telling)) or np.median(np.abs(telling)) <= 0.03
        return float(gaps @ gaps) if near and level and close else np.inf

    def freedom(self, form: _Form, t: FloatArray) -> float | None:
        """The degrees of freedom at which these t-statistics fit, if the p-values can tell."""

        def surplus(dof: float) -> float:
            return float(self.gaps(form, t_to_z(t, dof)) @ form.seen)

        telling = np.count_nonzero(np.unique(form.seen[~self.bounded])) > 1
        if telling and surplus(0.9) < 0 < surplus(1e4):
            from scipy.optimize import brentq  # It is slow to import, and seldom needed.

            return float(brentq(surplus, 0.9, 1e4))
        return None


class _Kind(NamedTuple):
    """A kind of statistic, and the z-scores that it gives in some rows of the file."""

    name: str  # Empty for z-scores.
    convert: Callable[[IntArray | slice], FloatArray]
    as_written: bool = False
    fitted: bool = False  # Whether its degrees of freedom come from the p-values.


def _implied_sigma(z: FloatArray, evidence: _Evidence) -> float | None:
    """The typical ratio of the scores to those that the p-values imply, if any row shows it."""
    size = np.abs(z[evidence.rows])
    seen = evidence.two_sided
    clear = (seen > 0.5) & (size > 0) & ~evidence.bounded
    if not clear.any():
        return None
    return float(np.median(size[clear] / seen[clear]))


def _unsigned_kinds(found: ScoreColumn) -> Iterator[_Kind]:
    """The kinds of statistic that are never negative: chi-squares and ratios."""
    values = found.numbers
    errors = found.standard_errors
    dofs = found.freedom
    if errors is None:
        if found.role != "ratio" and np.nanmin(values) >= 0:
            yield _Kind("a chi-square", lambda at: np.sqrt(values[at]))
            if dofs is not None:
                yield _Kind("a chi-square", lambda at: chi_square_to_z(values[at], dofs[at]))
    elif np.nanmin(values) > 0 and np.nanmin(errors) > 0:
        if found.role != "ratio":
            yield _Kind("an odds ratio", lambda at: np.log(values[at]) / errors[at])
        kind = "a ratio, beside the standard error of the ratio itself"
        yield _Kind(kind, lambda at: np.log(values[at]) * values[at] / errors[at])


def _kinds(
    found: ScoreColumn, z: FloatArray, sigma: float | None, evidence: _Evidence
) -> Iterator[_Kind]:
    """Each kind of statistic that the column could be, but for t with unknown freedom."""
    yield _Kind("", lambda at: z[at], as_written=True)
    if sigma is None:
        sigma = _implied_sigma(z, evidence)
    if sigma is not None and sigma != 1:
        yield _Kind("", lambda at: z[at] / sigma)
    yield from _unsigned_kinds(found)
    dofs = found.freedom
    if dofs is not None and np.all(dofs[np.isfinite(z)] > 0):
        kind = "Student's t, with the file's degrees of freedom"
        yield _Kind(kind, lambda at: t_to_z(z[at], np.minimum(dofs[at], 1e9)))


def _student(z: FloatArray, dof: float) -> _Kind:
    name = f"Student's t, with about {dof:.3g} degrees of freedom"
    return _Kind(name, lambda at: t_to_z(z[at], dof), fitted=True)


def _with_freedom_by_row(pvalues: PValues, t: FloatArray, evidence: _Evidence) -> Relation | None:
    """Each row may be Student's t with degrees of freedom of its own, as in Welch's test."""
    size = np.abs(t[evidence.rows])
    seen = evidence.two_sided
    between = (t_to_z(size, 1.5) - 0.02 <= seen) & (seen <= size + 0.02)
    if len(size) < 5 or evidence.bounded.any() or not between.all():
        return None
    z = np.where(np.isnan(pvalues.logs), np.nan, np.copysign(implied(pvalues.logs), t))
    return Relation("Student's t, with degrees of freedom by row", "two-sided", z, False)


def relation(
    found: ScoreColumn, pvalues: PValues, z: FloatArray, sigma: float | None
) -> Relation | None:
    """The simplest relation that fits these p-values about as well as any.

    The scores `z` have noise level `sigma`. If that is None, they may be in any units.
    """
    evidence = _Evidence(pvalues, z)
    if not len(rows := evidence.rows):
        return Relation("", "", z, as_written=True)
    forms = list(evidence.forms(found.standard_errors))
    usual = np.allclose(np.abs(z[rows]), evidence.two_sided, rtol=0.02, atol=0.1)
    if usual and evidence.misfit(forms[0], z[rows], closely=False) < np.inf:
        return Relation("", forms[0].name, z, as_written=True)

    pairs = [(kind, form) for kind in _kinds(found, z, sigma, evidence) for form in forms]
    for form in evidence.forms(None):  # A threshold as well would be too much to fit.
        if (form.plain or found.role != "z") and (dof := evidence.freedom(form, z[rows])):
            pairs.append((_student(z, dof), form))
    # Only z-scores beside plain p-values may fit loosely.
    misfits = np.array(
        [
            evidence.misfit(form, kind.convert(rows), closely=bool(kind.name) or not form.plain)
            for kind, form in pairs
        ]
    )
    if misfits.min() == np.inf:
        is_like_t = found.errors is not None or found.role == "statistic"
        return _with_freedom_by_row(pvalues, z, evidence) if is_like_t else None
    kind, form = pairs[np.argmax(misfits <= 4 * misfits.min() + 1e-3)]
    name = form.name
    normal = kind.convert(slice(None))
    if np.any((form.predict(kind.convert(rows)) - form.seen)[evidence.floored] > 0.5):
        name += f", and stop at {10**evidence.least:.2g}"
    if kind.fitted and form.usual:  # The sizes that the p-values give rest on no fit.
        floor = evidence.least if evidence.floored.any() else -np.inf
        exact = (pvalues.logs > floor) & ~pvalues.censored & np.isfinite(z)
        normal[exact] = np.copysign(implied(pvalues.logs[exact]), z[exact])
    return Relation(kind.name, name, normal, kind.as_written, form.plain)
