"""A sweep of notebook D as one table and one figure, fit for a manuscript."""

import textwrap
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import ScaledTranslation

from sparsenorm.compendium import plots
from sparsenorm.compendium._latex import as_given
from sparsenorm.compendium.results import Results

ALARMS = "false alarms"
MOST_PANELS = 24
_WIDTH = 345 / 72.27  # Of the text of a standard LaTeX article, in inches.

# The swept values of a point, and its rows of `quantity`, `method`, `risk`, `se` and `starred`.
# A star marks a test whose level is not matched, or an error that has no visible worst case.
Point = tuple[dict[str, Any], pd.DataFrame]


def measured(run: Results) -> pd.DataFrame | None:
    """What a run of notebook D found, with the methods in the order given. None for other runs."""
    tests, worst, curves = map(run.tables.get, ("detection", "worst_case", "your_experiment"))
    if tests is not None and {"method", "false_alarms_se", "length_se"} <= set(tests):
        names = {ALARMS: "false_alarms", "length detected / σ": "length"}
        unmatched = tests.get("level", "matched") != "matched"
        tests = tests.assign(starred=unmatched, alpha=run.parameters.get("alpha", np.nan))
        return pd.concat(
            tests.assign(quantity=label, risk=tests[x], se=tests[f"{x}_se"])
            for label, x in names.items()
        )
    if worst is None or curves is None:
        return None
    order = pd.Index([*curves.curve, *worst.method]).unique()
    rows = worst.iloc[np.argsort(order.get_indexer(pd.Index(worst.method)))]
    errors = curves.sort_values("x").groupby("curve").y
    rising = errors.agg(lambda y: y.iloc[-1] > 1.5 * y.iloc[:-1].max())
    starred = rows.method.isin(rising.index[rising.astype(bool)])
    return rows.assign(quantity=f"worst {curves.y_label.iloc[0]}", starred=starred)


def table(points: list[Point], *, alarms: bool = False) -> pd.DataFrame:
    """A row for each point, and for each method a column and its standard error.

    In LaTeX, a method gets a star if it has one at any point.
    """
    rows, starred = [], {}
    for swept, found in points:
        row = dict(swept)
        for x in found[(found.quantity == ALARMS) == alarms].to_dict("records"):
            name = x["method"]
            while name in row or f"{name}_se" in row:
                name += "'"
            if x["starred"] and not alarms:
                starred[name] = f"{name}*"
            row |= {name: x["risk"], f"{name}_se": x["se"]}
        rows += [row] if len(row) > len(swept) else []
    frame = pd.DataFrame(rows)
    frame.attrs["headings"] = starred
    return frame


def _side_by_side(ax: Axes, step: float, starred: set[str]) -> None:
    """Move the curves `step` points apart, so that equal ones do not hide each other; add stars."""
    for i, bars in enumerate(ax.containers):
        inches = step * (i - (len(ax.containers) - 1) / 2) / 72
        for part in bars.get_children():
            part.set_transform(
                ax.transData + ScaledTranslation(inches, 0, ax.figure.dpi_scale_trans)
            )
        bars.set_label(f"{bars.get_label()}*" if bars.get_label() in starred else bars.get_label())
    ax.margins(x=0.12)


def figure(points: list[Point]) -> Figure | None:
    """The axis with the most numbers runs along x. The others, and the quantities, make panels."""
    axes = pd.DataFrame([swept for swept, _ in points])
    along = max(
        map(str, axes),
        key=lambda x: (axes[x].dtype.kind in "fi" and axes[x].nunique() > 1, axes[x].nunique()),
    )
    values, numeric = list(dict.fromkeys(axes[along])), axes[along].dtype.kind in "fi"
    places = np.array(values, float) if numeric else np.arange(len(values))
    rows = pd.concat(
        found.assign(
            x=places[values.index(swept[along])],
            panel="\n".join(f"{k} = {as_given(x)}"[:32] for k, x in swept.items() if k != along),
        )
        for swept, found in points
    )
    rows = rows.assign(method=rows.method.map(plots.plain)).drop_duplicates(
        ["quantity", "panel", "method", "x"]
    )
    groups = [
        (name, part)
        for _, same in rows.groupby("quantity", sort=False)
        for name, part in same.groupby("panel", sort=False)
    ]
    if len(groups) > MOST_PANELS:
        return None
    whole, panels = plots.panels(len(groups), columns=2)
    whole.set_size_inches(_WIDTH, 0.7 + 2.4 * -(-len(groups) // 2))
    first: dict[str, Any] = {}
    for ax, (name, part) in zip(panels, groups, strict=True):
        quantity = part.quantity.iloc[0]
        plots.lines(ax, part, "x", "method")
        # A panel is at least 120 points wide, and a place's markers get under half of its share.
        spacing = min(2 if numeric else 5, 50 / max(3, len(places)) / part.method.nunique())
        _side_by_side(ax, spacing, set(rows.method[rows.starred]))
        for alpha in part.alpha.dropna().unique() if quantity == ALARMS else ():
            plots.guide(ax, "nominal level", y=alpha)
        ax.set(xlabel=along, ylabel=textwrap.fill(quantity.replace(" / ", "\xa0/\xa0"), 22))
        ax.annotate(
            plots.plain(str(name)), (0, 1.03), xycoords="axes fraction", va="bottom", size=8.5
        )
        if first.setdefault(quantity, ax) is not ax:
            ax.sharey(first[quantity])
        risks = rows.risk[(rows.quantity == quantity) & np.isfinite(rows.risk)]
        if 0 < 10 * risks.min() < risks.max():
            ax.set_yscale("log")
            if risks.max() < 3000 * risks.min():
                ax.yaxis.set_major_locator(ticker.LogLocator(subs=(1, 3)))
            ax.yaxis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))  # No small exponents.
        if numeric and 0 < 8 * places.min() <= places.max():
            ax.set_xscale("log")
        step = -(-len(places) // 5)
        ticks = [textwrap.fill(plots.plain(as_given(x)), 20) for x in values]
        ax.set_xticks(
            places[::step], ticks[::step], rotation=0 if sum(map(len, ticks[::step])) < 22 else 30
        )
        ax.minorticks_off()
        ax.tick_params(labelsize=8.5)
        if not numeric:
            ax.set_xlim(-0.5, len(places) - 0.5)
            for bars in ax.containers:
                bars[0].set_linestyle("none")  # Nothing lies between two names.
    return whole
