"""A grid of parameter values: its points, their folders, and their tables gathered into one."""

import hashlib
import math
import re
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

import pandas as pd

from sparsenorm._core import powers
from sparsenorm._runner import _provenance, parameters
from sparsenorm._runner._cells import Notebook
from sparsenorm._runner._folder import Folder, Record, Run
from sparsenorm._runner._jobs import Job
from sparsenorm._storage import ipynb
from sparsenorm._storage.writing import HIDDEN, say
from sparsenorm.compendium import results
from sparsenorm.compendium.export import Shown, comparison

MOST_POINTS = 10_000
_Labels = dict[str, Any]  # The swept values of one point, as the gathered tables show them.


class _Finished(NamedTuple):
    """A point that ran to its end, and its `entry` in the run.json of its own folder."""

    job: Job
    entry: Record

    @property
    def labels(self) -> _Labels:
        """The values that were used. A power of d stays as given, since it names a path."""
        labels = {}
        for name, given in self.job.swept.items():
            value = given if powers.is_power(given) else self.entry["parameters"][name]
            labels[name] = value if isinstance(value, int | float) else str(value)
        return labels

    def read(self) -> results.Results:
        """The results in its executed notebook."""
        return results.read(self.job.folder.path / self.job.source.path.name)


def _distinct(values: Sequence[Any]) -> list[Any]:
    return list({repr(value): value for value in values}.values())


def grid(source: Notebook, sweep: Mapping[str, Sequence[Any]]) -> list[dict[str, Any]]:
    """Every combination of the swept values, converted to their declared types, each once."""
    if (size := math.prod(map(len, sweep.values()))) > MOST_POINTS:
        raise ValueError(f"a sweep may have at most {MOST_POINTS:,} points, and this has {size:,}")
    axes = {}
    declared = ipynb.declared(source.path)
    for name, given in sweep.items():
        try:
            parameters.require_known([source.path], [name])
            values = [parameters.converted(name, declared[name], x, source.is_ours) for x in given]
        except ValueError as error:
            raise ValueError(f"{source.path.stem} cannot be swept over {name}: {error}") from error
        axes[name] = _distinct(values)
        if len(set(map(str, values))) < len(axes[name]):
            raise ValueError(f"two values of {name} differ only in their type, as 1 and '1' do")
    return [dict(zip(axes, point, strict=True)) for point in product(*axes.values())]


def folder_name(point: Mapping[str, Any]) -> str:
    """Such as d=400,s=5. A value that does not suit a file name is shortened, and gets a digest."""
    parts = []
    for name in sorted(point):
        text = str(point[name])
        plain = re.sub(r"[^a-z0-9_.+-]+", "-", text.lower())[:24].rstrip(".")
        if plain != text:
            plain += "-" + hashlib.sha256(text.encode()).hexdigest()[:6]
        parts.append(f"{name}={plain}")
    return ",".join(parts)


def _gathered(frames: list[tuple[_Labels, pd.DataFrame]]) -> pd.DataFrame:
    """One table with a column for each swept parameter in front.

    A table's own column of that name becomes NAME_in_table, unless it only repeats the parameter.
    """
    differing = {
        name
        for point, frame in frames
        for name, value in point.items()
        if name in frame and any(entry != value for entry in frame[name])
    }
    parts = []
    for point, frame in frames:
        own = frame.rename(columns={name: f"{name}_in_table" for name in differing})
        front = pd.DataFrame([point] * len(own), columns=list(point))
        parts.append(front.join(own.drop(columns=list(point), errors="ignore")))
    whole = pd.concat([part for part in parts if len(part)] or parts, ignore_index=True)
    whole.attrs = frames[0][1].attrs
    return whole


def _finished_points(jobs: list[Job], finished: set[Job]) -> list[_Finished]:
    """The jobs that finished, in the order of the grid."""
    stem = jobs[0].source.path.stem
    return [_Finished(job, job.folder.records()[stem]["entry"]) for job in jobs if job in finished]


def _swept_values(jobs: list[Job]) -> dict[str, list[Any]]:
    """The values of each swept parameter, also at the points that did not finish."""
    return {name: _distinct([job.swept[name] for job in jobs]) for name in jobs[0].swept}


def _used_values(points: list[_Finished]) -> dict[str, Any]:
    """Each parameter's value, or the list of its values if the points differ in it."""
    used = {}
    for name in points[-1].entry["parameters"]:
        values = _distinct([point.entry["parameters"][name] for point in points])
        used[name] = values[0] if len(values) == 1 else values
    return used


def _given_values(points: list[_Finished], swept: dict[str, list[Any]]) -> dict[str, Any]:
    """The values that a replay must give."""
    given: dict[str, Any] = {}
    for point in points:
        given |= point.entry["given"]
    for name, values in swept.items():
        given[name] = [_provenance.replayable(value) for value in values]
    return given


def _common_digests(points: list[_Finished]) -> dict[str, str | None]:
    """The digest of each input file. It is None for a file that changed during the sweep."""
    digests: dict[str, str | None] = {}
    for point in points:
        for name, digest in point.entry["digests"].items():
            earlier = digests.setdefault(name, digest)
            if earlier not in (digest, None):
                digests[name] = None
                say(f"{name} changed during the sweep, so the points differ in it: add --resume")
    return digests


def _entry(jobs: list[Job], points: list[_Finished]) -> Record:
    """The sweep's part of run.json, from the entries of the points that finished."""
    swept = _swept_values(jobs)
    used = _used_values(points) | swept
    given = _given_values(points, swept)
    finished = {point.job for point in points}
    return points[-1].entry | {
        "parameters": used,
        "given": {name: value for name, value in given.items() if value != used[name]},
        "digests": _common_digests(points),
        "runs": {point.job.folder.path.name: point.job.swept for point in points},
        "missing": [job.swept for job in jobs if job not in finished],
    }


def _gathered_tables(runs: list[tuple[_Labels, results.Results]], swept: list[str]) -> list[Shown]:
    """Each table that any point has, with the rows of all the points."""
    tables = []
    for name in dict.fromkeys(name for _, run in runs for name in run.tables):
        frames = [(labels, run.tables[name]) for labels, run in runs if name in run.tables]
        tables.append(Shown(name, _gathered(frames), {}, swept))
    return tables


def _as_one_run(jobs: list[Job], points: list[_Finished], formats: list[str]) -> Run:
    """The comparison, the tables, the quoted numbers and the record of the whole sweep."""
    runs = [(point.labels, point.read()) for point in points]
    shown = list(comparison(runs, formats))
    if shown and not shown[0].images:
        say("The sweep has too many panels for one figure, so comparison is only a table")
    shown += _gathered_tables(runs, list(jobs[0].swept))
    values = _gathered([(labels, run.values) for labels, run in runs])
    return Run({}, shown, values, {"entry": _entry(jobs, points)})


def _mention_other_points(out: Folder, jobs: list[Job]) -> None:
    """Name the points that have results in `out`, but are not in this sweep."""
    stem = jobs[0].source.path.stem
    records = out.path.glob(f"*=*/{HIDDEN}/*")
    stored = {record.parents[1].name for record in records if record.stem == stem}
    others = sorted(stored - {job.folder.path.name for job in jobs})
    if others:
        say(
            f"Finished earlier, and not gathered: {'; '.join(others)}. To gather such points, give "
            "all the values in one command, with --resume"
        )


def gather(out: Folder, jobs: list[Job], finished: set[Job], formats: list[str]) -> None:
    """Write one notebook's tables and values to `out`, across those of its runs that finished."""
    points = _finished_points(jobs, finished)
    if not points:
        return
    source = jobs[0].source
    formats = sorted({*formats, *out.formats(source.path.stem)})
    count = f"{len(points)} of {len(jobs)} runs of {source.path.stem}"
    if out.store(source, _as_one_run(jobs, points, formats)):
        say(f"Gathered {count} in {out.path / 'tables'}")
        _mention_other_points(out, jobs)
    else:
        say(f"Only {count} finished, so {out.path / 'tables'} still has the earlier sweep")


def redraw(out: Folder, source: Notebook, swept: list[str], formats: list[str]) -> None:
    """Make the comparison again, from the gathered tables alone."""
    whole = results.read(out.path)
    names = [
        name for name in ("worst_case", "your_experiment", "detection") if name in whole.tables
    ]
    points: dict[Any, dict[str, pd.DataFrame]] = {}
    for name in names:
        for values, rows in whole.tables[name].groupby(swept, sort=False, dropna=False):
            points.setdefault(values, {})[name] = rows.reset_index(drop=True)
    alpha = whole.parameters.get("alpha")
    if isinstance(alpha, dict):  # The notebooks of this folder disagree on it.
        alpha = alpha[source.path.stem]
    runs = []
    for values, tables in points.items():
        labels = dict(zip(swept, values, strict=True))
        runs.append((labels, results.Results({"alpha": alpha} | labels, whole.values, tables)))
    files: dict[str, bytes] = {}
    for shown in comparison(runs, sorted({*formats, *out.formats(source.path.stem)})):
        files |= shown._replace(frame=None).files(shown.name)
    if not files:
        raise ValueError(f"the sweep in {out.path} has too many panels for one figure")
    out.add(source, files)
    say(f"Redrew the comparison in {out.path / 'figures'}, from the tables there")
