"""The one figure style: colour-blind safe, with labelled axes and error bars.

Figures are only displayed. The runner copies them out of the executed notebook, so a notebook run
by itself writes no file. These functions leave matplotlib's settings as they find them. In a
notebook, `page.start` sets the style for what you draw on the axes yourself.
"""

import base64
import hashlib
import io
import os
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sparsenorm._core.checks import FloatArray
from sparsenorm._storage.writing import write_whole
from sparsenorm.compendium import _display, _style
from sparsenorm.compendium._drawn import attach, numbers_behind
from sparsenorm.compendium._record import FORMATS, packed
from sparsenorm.compendium._style import COLOURS

__all__ = [
    "COLOURS",
    "against_d",
    "curves",
    "figure",
    "guide",
    "histograms",
    "kept",
    "lines",
    "means",
    "one_draw",
    "panels",
    "plain",
    "save",
    "show",
    "show_draw",
    "signal_and_scores",
]

_CLOSE_UP = 80  # Scores.
_MOST_RINGS = 100  # More would cover the picture.
# Dates and versions are left out of each format, so that a rerun gives the same bytes.
_UNSTAMPED = {
    "png": {"Software": None},
    "pdf": {"Creator": None, "Producer": None, "CreationDate": None},
    "svg": {"Creator": None, "Date": None},
}
_MOST_MARKERS = 20_000  # In a vector figure, a larger cloud of points is stored as pixels.


@_style.applied()
def panels(count: int = 1, *, columns: int = 3, **options: Any) -> tuple[Figure, list[Axes]]:
    """A figure with `count` panels, at most `columns` to a row."""
    columns = min(count, columns)
    rows = -(-count // columns)
    figure = Figure((8.4 if columns > 1 else 6.4, 0.8 + 2.5 * rows), layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False, **options).ravel())
    for spare in axes[count:]:
        spare.remove()
    return figure, axes[:count]


def _finish(figure: Figure) -> None:
    """Give short logarithmic axes readable ticks, and all panels one legend."""
    entries: dict[str, Any] = {}
    for ax in figure.axes:
        handles, labels = ax.get_legend_handles_labels()
        entries = entries | dict(zip(labels, handles, strict=True))
        for axis in (ax.xaxis, ax.yaxis):
            low, high = axis.get_view_interval()
            chosen = isinstance(axis.get_major_locator(), ticker.FixedLocator)
            if axis.get_scale() == "log" and not chosen and 1e-4 < low < high < min(200 * low, 5e5):
                crowded = axis is ax.xaxis and high > 1000
                axis.set_major_locator(ticker.LogLocator(subs=(1, 3) if crowded else (1, 2, 5)))
                axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
                axis.set_minor_formatter(ticker.NullFormatter())
    if entries and not figure.legends:
        fit = int(12.5 * figure.get_figwidth() / (max(map(len, entries)) + 6))
        columns = max(1, min(len(entries), 4, fit))
        figure.set_figheight(figure.get_figheight() + 0.17 * ((len(entries) - 1) // columns))
        figure.legend(
            entries.values(), entries, loc="outside lower center", ncols=columns, frameon=False
        )


def plain(text: str) -> str:
    """The text in a form that matplotlib does not take for mathematics."""
    return text.replace("$", r"\$")


@_style.applied()
def rendered(figure: Figure, kind: str, **metadata: str) -> bytes:
    """The finished figure's file."""
    _finish(figure)
    for line in (line for ax in figure.axes for line in ax.lines):
        if np.size(line.get_xdata()) > _MOST_MARKERS:
            line.set_rasterized(True)
    image = io.BytesIO()
    dpi = 130 if kind == "png" else 300
    figure.savefig(image, format=kind, dpi=dpi, metadata=_UNSTAMPED[kind] | metadata)
    return image.getvalue()


def show(figure: Figure, name: str) -> None:
    """Display a figure, with one legend for all panels.

    A run saves the figure as figures/NAME.png, and its numbers as tables/NAME.csv.

    Parameters
    ----------
    figure : matplotlib.figure.Figure
        A figure from `panels`.
    name : str
        The name of the files.
    """
    image = rendered(figure, "png")
    figure.set_layout_engine("none")  # The other formats keep this layout, which saves its time.
    record = {"figure": name, "numbers": packed(numbers_behind(figure))}
    for kind in os.environ.get(FORMATS, "").split():
        # The digest ties a vector figure to the picture in the notebook, which nbval validates.
        vector = rendered(figure, kind, Keywords=hashlib.sha256(image).hexdigest())
        record[kind] = base64.b64encode(vector).decode()
    content = {"image/png": image, "text/plain": f"Figure: {name.replace('_', ' ')}"}
    _display.show(content, **record)
    _display.show({"text/markdown": f"<sub>Figure `{name}`</sub>"})


def save(figure: Figure, path: str | Path) -> None:
    """Write a figure to a file, with one legend for all panels, and with its fonts embedded.

    Parameters
    ----------
    figure : matplotlib.figure.Figure
        A figure from `panels`.
    path : str or pathlib.Path
        A name that ends in .pdf, .svg or .png.
    """
    kind = Path(path).suffix.lower().removeprefix(".")
    if kind not in _UNSTAMPED:
        raise ValueError(f"path must end in .pdf, .svg or .png, got {str(path)!r}")
    write_whole(Path(path), rendered(figure, kind))


@_style.applied()
def lines(
    ax: Axes,
    frame: pd.DataFrame,
    x: str,
    hue: str,
    order: Sequence[Any] = (),
    *,
    by_name: bool = True,
    labels: Mapping[Any, str] | None = None,
) -> None:
    """Draw `risk` against `x` for each value of `hue`, with bars of two standard errors.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    frame : pandas.DataFrame
        With `risk` and `se`. A curve that has several rows at one `x` gets a warning.
    x, hue : str
        The column along the horizontal axis, and the column that tells the curves apart.
    order : sequence, optional
        The curves to draw. They then take the colours and markers in this order.
    by_name : bool
        If `hue` is "method" and there is no `order`, a curve's colour and marker follow from its
        name, unless another curve has that colour. With False they follow the order of the rows.
    labels : mapping, optional
        Other words for some curves in the legend. These are listed even if they have no points.
    """
    levels = list(order) or list(frame[hue].unique())
    named = _style.by_name(levels) if by_name and hue == "method" and not len(order) else {}
    for i, level in enumerate(levels):
        rows = frame[(frame[hue] == level) & np.isfinite(frame.risk)].sort_values(x)
        label = level if isinstance(level, str) else f"{hue} = {level:.4g}"
        if rows[x].duplicated().any():
            warnings.warn(
                f"The curve {label!r} has several rows at one {x}, so its line joins different "
                "settings. Select one value of each other swept parameter first.",
                stacklevel=3,
            )
        if len(rows) or level in (labels or {}):
            label = (labels or {}).get(level, label)
            style = named.get(level) or _style.by_place(i)
            style |= {"markersize": 3.5} | (
                {"linestyle": "--"} if label.startswith("control") else {}
            )
            bars = ax.errorbar(rows[x], rows.risk, 2 * rows.se, label=label, capsize=1.5, **style)
            attach(bars.lines[0], x=rows[x], y=rows.risk, se=rows.se)


def means(ax: Axes, x: Any, curves: Mapping[str, Any]) -> None:
    """Draw each curve's mean against `x`, with bars of two standard errors.

    A curve has one row of simulated values for each `x`.
    """
    parts = []
    for label, rows in curves.items():
        values = pd.DataFrame(np.asarray(rows, float).T)
        parts.append(
            pd.DataFrame({"x": x, "curve": label, "risk": values.mean(), "se": values.sem()})
        )
    lines(ax, pd.concat(parts), "x", "curve")


@contextmanager
def figure(name: str, title: str, xlabel: str, ylabel: str, **axis: Any) -> Iterator[Axes]:
    """One panel to draw on, shown when the block ends. `axis` holds scales and limits."""
    with _style.applied():
        whole, (ax,) = panels()
        yield ax
        ax.set(title=title, xlabel=xlabel, ylabel=ylabel, **axis)
        show(whole, name)


@_style.applied()
def guide(ax: Axes, label: str, x: Any = None, y: Any = None, style: str = "--") -> None:
    """A dark line for reference: a curve, or with only x or only y, a straight line."""
    look: dict[str, Any] = {"color": "0.2", "linestyle": style, "linewidth": 1.1, "label": label}
    if y is None:
        ax.axvline(x, **look)
    elif x is None:
        ax.axhline(y, **look)
    else:
        ax.plot(x, y, **look)


@_style.applied()
def one_draw(ax: Axes, y: FloatArray, theta: FloatArray) -> None:
    """Every score against its position, with the spikes marked."""
    for spiked, label, colour in (
        (False, "noise alone", "0.6"),
        (True, "spike + noise", COLOURS[3]),
    ):
        at = np.flatnonzero((theta != 0) == spiked)
        size = 4.5 if spiked and len(at) < 50 else 2.5
        ax.plot(at, y[at], "o", color=colour, markersize=size, markeredgewidth=0, label=label)


@_style.applied()
def kept(ax: Axes, y: FloatArray, theta: FloatArray, threshold: float) -> None:
    """`one_draw`, with a band over the scores that a threshold drops and rings on the others."""
    one_draw(ax, y, theta)
    if threshold > 0:
        ax.axhspan(-threshold, threshold, color=COLOURS[0], alpha=0.12, label="dropped")
    at = np.flatnonzero(np.abs(y) > threshold)
    if 0 < len(at) <= _MOST_RINGS:
        ax.plot(at, y[at], "o", color="0.1", markersize=9, fillstyle="none", label="kept")


@_style.applied()
def show_draw(y: FloatArray, theta: FloatArray, name: str, title: str) -> None:
    """Show `one_draw`, and beside it a stretch so short that the correlation can be seen."""
    whole, (left, right) = panels(2, sharey=True, width_ratios=[3, 2])
    spiked = np.flatnonzero(theta)
    start = max(0, int(spiked[len(spiked) // 2]) - _CLOSE_UP // 2) if len(spiked) else 0
    stop = min(len(y), start + _CLOSE_UP)
    for ax in (left, right):
        one_draw(ax, y, theta)
    left.axvspan(start, stop, color=COLOURS[0], alpha=0.15, linewidth=0)
    left.set(title=title, xlabel="position", ylabel="score")
    right.plot(np.arange(start, stop), y[start:stop], color="0.8", linewidth=0.7, zorder=1)
    right.set(title="The shaded stretch, close up", xlabel="position", xlim=(start - 1, stop))
    show(whole, name)


@_style.applied()
def signal_and_scores(ax: Axes, y: FloatArray, theta: FloatArray) -> None:
    """A short signal as bars, under its scores."""
    positions = np.arange(1, len(y) + 1)
    ax.bar(positions, theta, 1, color=COLOURS[1], linewidth=0, label="signal")
    ax.plot(positions, y, "o", color=COLOURS[0], label="score: signal + noise")


@_style.applied()
def histograms(ax: Axes, samples: dict[str, FloatArray], bins: Any = 50) -> None:
    """Several samples on the same bins, each scaled to area 1."""
    edges = np.histogram_bin_edges(np.concatenate(list(samples.values())), bins)
    for colour, (label, x) in zip(COLOURS, samples.items(), strict=False):
        sns.histplot(
            x=x,
            bins=edges,
            stat="density",
            element="step",
            alpha=0.3,
            color=colour,
            label=label,
            ax=ax,
        )
        heights = np.histogram(x, edges, density=True)[0]
        attach(ax.collections[-1], x=(edges[:-1] + edges[1:]) / 2, y=heights)
    ax.set_yticks([])


def against_d(frame: pd.DataFrame, name: str, title: str, ylabel: str, **axis: Any) -> None:
    """Show each method's `risk` against the dimension. Those named "control..." are dashed."""
    axis = {"xscale": "log", "yscale": "log"} | axis
    with figure(name, title, "dimension d", ylabel, **axis) as ax:
        lines(ax, frame, "d", "method", by_name=False)


@_style.applied()
def curves(
    frame: pd.DataFrame,
    name: str,
    *,
    x: str,
    hue: str,
    panel: str | None = None,
    reference: tuple[float, str] | None = None,
    sharey: bool = True,
    **axis: Any,
) -> None:
    """Show `lines` in one panel for each value of `panel`. `axis` holds labels and scales.

    `reference` is the height and the label of a dashed horizontal line.
    """
    groups = list(frame.groupby(panel, sort=False)) if panel else [("", frame)]
    figure, axes = panels(len(groups), columns=2 if len(groups) == 4 else 3, sharey=sharey)
    for ax, (title, rows) in zip(axes, groups, strict=True):
        lines(ax, rows, x, hue, list(frame[hue].unique()))
        if reference:
            ax.axhline(reference[0], color="0.25", linestyle="--", linewidth=1, label=reference[1])
        heading = title if isinstance(title, str) else f"{panel} = {title!s}"
        ax.set(**({"xscale": "log", "xlabel": x, "title": heading} | axis))
        spec = ax.get_subplotspec()
        if spec and not spec.is_first_col():
            ax.set_ylabel("")
    show(figure, name)
