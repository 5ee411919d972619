"""What the runner needs in order to turn a notebook's outputs into files. It is internal."""

from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

import pandas as pd

from sparsenorm.compendium import _comparison, plots
from sparsenorm.compendium._csv import text_columns, written
from sparsenorm.compendium._latex import tabular
from sparsenorm.compendium._private import without_folders
from sparsenorm.compendium._record import FORMATS, SWEPT, packed, record_of, unpacked
from sparsenorm.compendium.results import Results

__all__ = [
    "FORMATS",
    "SWEPT",
    "packed",
    "record_of",
    "text_columns",
    "unpacked",
    "without_folders",
    "written",
]


class Shown(NamedTuple):
    """A table or a figure: its numbers, if it has any, and its images by format."""

    name: str
    frame: pd.DataFrame | None
    images: dict[str, bytes]
    swept: Collection[str] = ()
    fit: bool = False

    def files(self, name: str) -> dict[str, bytes]:
        """Its files under this name, by their paths in a run's folder."""
        files = {f"figures/{name}.{kind}": image for kind, image in self.images.items()}
        if self.frame is not None:
            files[f"tables/{name}.csv"] = written(self.frame)
            printed = _comparison.for_print(self.name, self.frame, self.swept)
            fit = self.fit or printed is not self.frame
            files[f"tables/{name}.tex"] = tabular(printed, self.swept, fit=fit).encode()
        return files


def comparison(runs: list[tuple[dict[str, Any], Results]], formats: list[str]) -> Iterator[Shown]:
    """For the runs of a sweep of notebook D, its summary. Any other notebook has none."""
    points = [(swept, x) for swept, run in runs if (x := _comparison.measured(run)) is not None]
    if points:
        points = _comparison.in_common_terms(points)
        figure = _comparison.figure(points)
        swept = list(points[0][0])
        kinds = dict.fromkeys(["png", "pdf", *formats] if figure else ())
        images = {kind: plots.rendered(figure, kind) for kind in kinds if figure}
        yield Shown("comparison", _comparison.table(points), images, swept, fit=True)
        if len(alarms := _comparison.table(points, alarms=True)):
            yield Shown("comparison_false_alarms", alarms, {}, swept, fit=True)
