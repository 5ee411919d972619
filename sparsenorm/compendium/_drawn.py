"""The numbers behind a figure, read back from what was drawn on it."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection, PolyCollection
from matplotlib.container import BarContainer, ErrorbarContainer
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon, Rectangle

Columns = dict[str, Any]

_ORDER = ["panel", "curve", "x", "y", "value", "se", "low", "high", "x_label", "y_label"]
_MOST = 10_000  # Points of one curve. Only a picture of a long vector has more.


def attach(artist: Artist, **columns: Any) -> None:
    """Leave the numbers on a drawing from which they could not be read back."""
    vars(artist)["numbers_behind"] = columns


def _line(ax: Axes, line: Line2D) -> Columns:
    x, y = np.asarray(line.get_xydata()).T
    if line.get_transform() is ax.get_yaxis_transform():  # A horizontal line has no x.
        return {"y": y[:1]}
    if line.get_transform() is ax.get_xaxis_transform():
        return {"x": x[:1]}
    return {"x": x, "y": y} if type(line) is Line2D else {}


def _ends(bars: ErrorbarContainer) -> Columns:
    """The two ends of each error bar."""
    ends: list[Any] = []
    for segment in bars.lines[2][-1].get_segments() if bars.lines[2] else ():
        ends.append(segment[:, int(bars.has_yerr)] if len(segment) == 2 else [np.nan, np.nan])
    return dict(zip(("low", "high"), np.transpose(ends), strict=False))


def _bars(ax: Axes, bars: BarContainer) -> Columns:
    upright = bars.orientation == "vertical"
    axis = ax.xaxis if upright else ax.yaxis
    places: list[Any] = [
        x.get_x() + x.get_width() / 2 if upright else x.get_y() + x.get_height() / 2 for x in bars
    ]
    if axis.units is not None:  # The axis holds names.
        places = axis.get_major_formatter().format_ticks(places)
    columns = dict(zip("xy" if upright else "yx", (places, bars.datavalues), strict=True))
    return columns | (_ends(bars.errorbar) if bars.errorbar else {})


def _columns(ax: Axes, artist: Artist) -> Columns:
    """The numbers of one artist, or none if it is text, a frame or the like."""
    if attached := vars(artist).get("numbers_behind"):
        return dict(attached)
    if isinstance(artist, Line2D):
        return _line(ax, artist)
    if isinstance(artist, PolyCollection) and artist.get_paths():  # A band between two curves.
        x, y = np.concatenate([path.vertices for path in artist.get_paths()]).T
        band = pd.Series(y).groupby(x)
        return {"x": band.min().index, "low": band.min(), "high": band.max()}
    if isinstance(artist, PathCollection | Polygon):  # A scatter, or a histogram's outline.
        points = artist.get_xy() if isinstance(artist, Polygon) else artist.get_offsets()
        return dict(zip("xy", np.asarray(points).T, strict=True))
    if isinstance(artist, AxesImage) and (pixels := np.asarray(artist.get_array())).ndim == 2:
        y, x = np.indices(pixels.shape).reshape(2, -1)
        return {"x": x, "y": y, "value": pixels.ravel()}
    if isinstance(artist, Rectangle) and artist in ax.patches:  # A shaded range.
        return {"x": [artist.get_x(), artist.get_x() + artist.get_width()]}
    return {}


def _curves(ax: Axes) -> Iterator[tuple[Any, Columns]]:
    """The label and the numbers of each thing on the panel."""
    grouped: set[Artist] = set()
    for group in ax.containers:
        grouped.update(group.get_children())
        if isinstance(group, BarContainer) and len(group):
            own = str(group.get_label())  # `hist` labels its first bar instead.
            yield group[0].get_label() if own.startswith("_") else own, _bars(ax, group)
        elif isinstance(group, ErrorbarContainer) and (line := group.lines[0]):
            yield (
                group.get_label(),
                vars(line).get("numbers_behind") or _line(ax, line) | _ends(group),
            )
    for artist in ax.get_children():
        if artist not in grouped and (columns := _columns(ax, artist)):
            yield artist.get_label(), columns


def numbers_behind(figure: Figure) -> pd.DataFrame:
    """One row for each point drawn, with the columns of `_ORDER` that the figure needs."""
    parts = []
    for place, ax in enumerate(figure.axes, 1):
        panel = {"panel": ax.get_title() or f"panel {place}"} if len(figure.axes) > 1 else {}
        y_label = ax.get_ylabel() or figure.axes[0].get_ylabel()
        for count, (label, columns) in enumerate(_curves(ax), 1):
            points = pd.DataFrame({name: np.asarray(column) for name, column in columns.items()})
            curve = label if label and not label.startswith("_") else f"unlabelled {count}"
            curve = curve.replace(r"\$", "$")
            step = max(1, -(-len(points) // _MOST))
            curve += f" (one point in {step})" if step > 1 else ""
            labels = {"curve": curve, "x_label": ax.get_xlabel(), "y_label": y_label}
            parts.append(points[::step].assign(**panel, **labels))
    whole = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=_ORDER[1:4])
    return whole[[name for name in _ORDER if name in whole]]
