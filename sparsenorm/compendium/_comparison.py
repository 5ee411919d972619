"""A sweep of notebook D as one table and one figure, fit for a manuscript."""

import math
import textwrap
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import ScaledTranslation

from sparsenorm._core.checks import FloatArray
from sparsenorm.compendium import plots
from sparsenorm.compendium._latex import as_given
from sparsenorm.compendium.results import Results

ALARMS = "false alarms"
MOST_PANELS = 24
_WIDTH = 345 / 72.27  # Of the text of a standard LaTeX article, in inches.
UNBOUNDED = " (unbounded)"
_BOUNDS = ["lower_bound", "lower_bound_se", "rate"]
_DETAILS = {
    "worst_case": ["signal", "signal_in_table", "placement", "at length", "route"],
    "detection": ["noise", "noise_in_table", "length_noise"],
}

# The swept values of a point, and its rows of `quantity`, `method`, `risk`, `se`, `mark` and the
# bounds. The mark follows a method's label. It is a star for a test whose level is not matched.
Point = tuple[dict[str, Any], pd.DataFrame]


def _common(labels: "pd.Series[str]") -> "pd.Series[str]":
    """In a sweep over the class and single noises too, the labels agree on "worst found"."""
    scopes = labels.str.extract("(, worst .*)$", expand=False).fillna("")
    if scopes.nunique() <= 1:
        return labels
    return labels.str.replace("(, worst .*)?$", ", worst found", n=1, regex=True)


def _of_tests(tests: pd.DataFrame, alpha: float) -> pd.DataFrame:
    unmatched = tests.get("level", "matched") != "matched"
    tests = tests.assign(mark=np.where(unmatched, "*", ""), alpha=alpha)
    is_searched = "length_noise" in tests and tests.length_noise.notna().all()
    alarms = tests.assign(
        quantity=f"{ALARMS}, worst found in the class" if is_searched else ALARMS,
        risk=tests.false_alarms,
        se=tests.false_alarms_se,
    )
    label = tests.get("length_label", "length detected / σ, worst over signals")
    lengths = tests.assign(quantity=label, risk=tests.length, se=tests.length_se)
    return pd.concat([alarms.drop(columns=_BOUNDS, errors="ignore"), lengths])


def _of_release_05(worst: pd.DataFrame, curves: pd.DataFrame) -> pd.DataFrame:
    """Its tables have no probes, so a star marks a curve that still rises at its end."""
    errors = curves.sort_values("x").groupby("curve").y
    rising = errors.agg(lambda y: y.iloc[-1] > 1.5 * y.iloc[:-1].max())
    marks = np.where(worst.method.isin(rising.index[rising.astype(bool)]), "*", "")
    return worst.assign(quantity=f"{curves.y_label.iloc[0]}, worst over signals", mark=marks)


def measured(run: Results) -> pd.DataFrame | None:
    """What a run of notebook D found, with the methods in the order given. None for other runs."""
    tests, worst, curves = map(run.tables.get, ("detection", "worst_case", "your_experiment"))
    if tests is not None and {"method", "false_alarms_se", "length_se"} <= set(tests):
        return _of_tests(tests, run.parameters.get("alpha", np.nan))
    if worst is None or curves is None:
        return None
    order = pd.Index([*curves.curve.str.removesuffix(UNBOUNDED), *worst.method]).unique()
    worst = worst.iloc[np.argsort(order.get_indexer(pd.Index(worst.method)))]
    if "unbounded" not in worst:
        return _of_release_05(worst, curves)
    return worst.assign(
        quantity=worst.risk_label,
        risk=worst.risk.mask(worst.unbounded, np.inf),
        se=worst.se.mask(worst.unbounded),
        mark=np.where(worst.unbounded, UNBOUNDED, ""),
    )


def in_common_terms(points: list[Point]) -> list[Point]:
    """The points, with one name for a quantity that some have over the class and some do not."""
    labels = pd.Series(list({label for _, found in points for label in found.quantity}))
    names: dict[str, str] = {}
    for _, alike in labels.groupby(labels.str.startswith(ALARMS)):
        names |= dict(zip(alike, _common(alike), strict=True))
    return [(swept, found.assign(quantity=found.quantity.map(names))) for swept, found in points]


def table(points: list[Point], *, alarms: bool = False) -> pd.DataFrame:
    """A row for each point: each method and its standard error, then the lower bound and the rate.

    In LaTeX, a method has a mark if it has one at any point.
    """
    rows = []
    headings = {}
    quantities = []
    for swept, found in points:
        own = found[found.quantity.str.startswith(ALARMS) == alarms]
        row = dict(swept)
        for x in own.to_dict("records"):
            name = x["method"]
            while name in [*row, *_BOUNDS] or f"{name}_se" in row:
                name += "'"
            if x["mark"] and not alarms:
                headings[name] = name + x["mark"]
            row |= {name: x["risk"], f"{name}_se": x["se"]}
        if len(own):
            rows.append(row | own.reindex(columns=_BOUNDS).iloc[0].dropna().to_dict())
            quantities.append(own.quantity.iloc[0])
    frame = pd.DataFrame(rows)
    frame = frame[sorted(frame, key=lambda name: name in _BOUNDS)]
    frame.attrs["headings"] = headings | {"lower_bound": "lower bound for the class"}
    if len(set(quantities)) == 1:
        frame.attrs["title"] = quantities[0]
    elif quantities:
        frame["quantity"] = quantities
    return frame


def for_print(name: str, frame: pd.DataFrame, swept: Collection[str]) -> pd.DataFrame:
    """Notebook D's main tables without the details, so that they fit a page. Others stay."""
    if name not in _DETAILS or "lower_bound" not in frame:
        return frame
    details = _DETAILS[name]
    printed = frame.drop(columns=[x for x in details if x in frame and x not in swept])
    if "unbounded" in printed:
        unbounded = printed.pop("unbounded")
        printed["method"] = printed.method + np.where(unbounded, UNBOUNDED, "")
        printed["risk"] = printed.risk.mask(unbounded, np.inf)
    for label in {"risk_label", "length_label"} & set(printed):
        printed[label] = _common(printed[label])
    printed = printed.dropna(axis="columns", how="all")
    headings = {"lower_bound": "lower bound for the class", "false_alarms": ALARMS}
    printed.attrs["headings"] = headings | {"noise_in_table": "worst noise"}
    return printed


def _bounds(ax: Axes, part: pd.DataFrame, *, joined: bool) -> None:
    """The lower bound and the rate: as curves, or as a stroke at each place."""
    for column, label, style in (
        ("lower_bound", "class's lower bound", "--"),
        ("rate", "rate", ":"),
    ):
        rows = part.dropna(subset=column).drop_duplicates("x").sort_values("x")
        if len(rows) and joined:
            plots.guide(ax, label, rows.x, rows[column], style)
        elif len(rows):
            look: dict[str, Any] = {"color": "0.2", "linestyle": style, "linewidth": 1.1}
            ax.hlines(rows[column], rows.x - 0.4, rows.x + 0.4, label=label, **look)


def _side_by_side(ax: Axes, step: float) -> None:
    """Move the curves `step` points apart, so that equal ones do not hide each other."""
    for i, bars in enumerate(ax.containers):
        inches = step * (i - (len(ax.containers) - 1) / 2) / 72
        for part in bars.get_children():
            part.set_transform(
                ax.transData + ScaledTranslation(inches, 0, ax.figure.dpi_scale_trans)
            )
    ax.margins(x=0.12)


class _Axis(NamedTuple):
    """The swept parameter that runs along x, and its distinct values."""

    name: str
    values: list[Any]
    is_numeric: bool

    @property
    def places(self) -> FloatArray:
        """Where each value lies. Names lie at 0, 1, 2 and so on."""
        return np.array(self.values if self.is_numeric else range(len(self.values)), float)


def _x_axis(points: list[Point]) -> _Axis:
    """The parameter with the most numbers, or else the one with the most values."""
    swept = pd.DataFrame([values for values, _ in points])

    def rank(name: str) -> tuple[bool, int]:
        count = swept[name].nunique()
        return swept[name].dtype.kind in "fi" and count > 1, count

    name = max(map(str, swept), key=rank)
    values = list(dict.fromkeys(swept[name]))
    return _Axis(name, values, is_numeric=swept[name].dtype.kind in "fi" and len(values) > 1)


def _rows_to_draw(points: list[Point], axis: _Axis) -> pd.DataFrame:
    """The rows of all points, each with its place `x` and the heading of its `panel`."""
    parts = []
    for swept, found in points:
        place = axis.places[axis.values.index(swept[axis.name])]
        lines = [f"{name} = {as_given(x)}"[:32] for name, x in swept.items() if name != axis.name]
        parts.append(found.assign(x=place, panel="\n".join(lines)))
    rows = pd.concat(parts)
    rows = rows.assign(method=rows.method.map(plots.plain))
    rows = rows.drop_duplicates(["quantity", "panel", "method", "x"])
    return rows.reindex(columns=rows.columns.union(_BOUNDS, sort=False))


def _by_panel(rows: pd.DataFrame) -> list[pd.DataFrame]:
    """The rows of each panel. The panels of one quantity follow each other."""
    return [
        part
        for _, alike in rows.groupby("quantity", sort=False)
        for _, part in alike.groupby("panel", sort=False)
    ]


def _draw_curves(ax: Axes, part: pd.DataFrame, axis: _Axis, labels: dict[str, str]) -> None:
    """The methods, the bounds, and for false alarms the nominal level."""
    plots.lines(ax, part, "x", "method", labels=labels)
    # A panel is at least 120 points wide, and a place's markers get under half of its share.
    room = 50 / max(3, len(axis.values)) / part.method.nunique()
    _side_by_side(ax, min(2 if axis.is_numeric else 5, room))
    _bounds(ax, part, joined=axis.is_numeric)
    if part.quantity.iloc[0].startswith(ALARMS):
        for alpha in part.alpha.dropna().unique():
            plots.guide(ax, "nominal level", y=alpha, style="-.")


def _label_panel(ax: Axes, part: pd.DataFrame, axis: _Axis) -> None:
    """Name both axes, and put the values of the other swept parameters on top."""
    quantity = part.quantity.iloc[0].replace(" / ", "\xa0/\xa0")
    ax.set(xlabel=axis.name, ylabel=textwrap.fill(quantity, 22))
    heading = plots.plain(part.panel.iloc[0])
    ax.annotate(heading, (0, 1.03), xycoords="axes fraction", va="bottom", size=8.5)


def _scale_y(ax: Axes, rows: pd.DataFrame) -> None:
    """Use a logarithmic scale if these rows span more than a factor of ten."""
    risks = rows[["risk", "lower_bound", "rate"]].stack()
    risks = risks[np.isfinite(risks)]
    if 0 < 10 * risks.min() < risks.max():
        ax.set_yscale("log")
        if risks.max() < 3000 * risks.min():
            ax.yaxis.set_major_locator(ticker.LogLocator(subs=(1, 3)))
        ax.yaxis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))  # No small exponents.


def _scale_x(ax: Axes, axis: _Axis) -> None:
    """Give names equal shares of the width, and numbers that are far apart a logarithmic scale."""
    if not axis.is_numeric:
        ax.set_xlim(-0.5, len(axis.values) - 0.5)
        for bars in ax.containers:
            bars[0].set_linestyle("none")  # Nothing lies between two names.
    elif 0 < 8 * axis.places.min() <= axis.places.max():
        ax.set_xscale("log")


def _set_ticks(ax: Axes, axis: _Axis) -> None:
    """Mark at most five of the values, slanted if they are long."""
    step = math.ceil(len(axis.values) / 5)
    labels = [textwrap.fill(plots.plain(as_given(x)), 20) for x in axis.values[::step]]
    rotation = 0 if sum(map(len, labels)) < 22 else 30
    ax.set_xticks(axis.places[::step], labels, rotation=rotation)
    ax.minorticks_off()
    ax.tick_params(labelsize=8.5)


def figure(points: list[Point]) -> Figure | None:
    """The axis with the most numbers runs along x. The others, and the quantities, make panels."""
    axis = _x_axis(points)
    rows = _rows_to_draw(points, axis)
    parts = _by_panel(rows)
    if len(parts) > MOST_PANELS:
        return None
    marked = {name: name + mark for name, mark in zip(rows.method, rows.mark, strict=True) if mark}
    whole, panels = plots.panels(len(parts), columns=2)
    whole.set_size_inches(_WIDTH, 0.7 + 2.4 * math.ceil(len(parts) / 2))
    first_panel: dict[str, Axes] = {}
    for ax, part in zip(panels, parts, strict=True):
        quantity = part.quantity.iloc[0]
        _draw_curves(ax, part, axis, marked)
        _label_panel(ax, part, axis)
        if first_panel.setdefault(quantity, ax) is not ax:
            ax.sharey(first_panel[quantity])
        _scale_y(ax, rows[rows.quantity == quantity])
        _scale_x(ax, axis)
        _set_ticks(ax, axis)
    return whole
