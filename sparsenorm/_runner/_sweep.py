"""A grid of parameter values: its points, their folders, and their tables gathered into one."""

import hashlib
import math
import re
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import pandas as pd

from sparsenorm._core import powers
from sparsenorm._runner import _provenance, parameters
from sparsenorm._runner._cells import Notebook
from sparsenorm._runner._folder import Folder, Run
from sparsenorm._runner._jobs import Job
from sparsenorm._storage import ipynb
from sparsenorm._storage.writing import HIDDEN, say
from sparsenorm.compendium import results
from sparsenorm.compendium.export import Shown, comparison

MOST_POINTS = 10_000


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


def _gathered(frames: list[tuple[dict[str, Any], pd.DataFrame]]) -> pd.DataFrame:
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


def _entry(jobs: list[Job], entries: dict[Job, dict[str, Any]]) -> dict[str, Any]:
    """The sweep's part of run.json, from the entries of the points that finished.

    A parameter that is swept, or that follows from a swept one, has the list of its values.
    """
    last = [*entries.values()][-1]
    used: dict[str, Any] = {}
    given: dict[str, Any] = {}
    for name in last["parameters"]:
        values = _distinct([entry["parameters"][name] for entry in entries.values()])
        used[name] = values[0] if len(values) == 1 else values
    for entry in entries.values():
        given |= entry["given"]
    for name in jobs[0].swept:
        used[name] = _distinct([job.swept[name] for job in jobs])
        given[name] = list(map(_provenance.replayable, used[name]))
    digests: dict[str, str | None] = {}
    for name, known in (pair for entry in entries.values() for pair in entry["digests"].items()):
        if digests.setdefault(name, known) not in (known, None):
            digests[name] = None
            say(f"{name} changed during the sweep, so the points differ in it: add --resume")
    return last | {
        "parameters": used,
        "given": {name: x for name, x in given.items() if x != used[name]},
        "digests": digests,
        "runs": {job.folder.path.name: job.swept for job in entries},
        "missing": [job.swept for job in jobs if job not in entries],
    }


def gather(out: Folder, jobs: list[Job], finished: set[Job], formats: list[str]) -> None:
    """Write one notebook's tables and values to `out`, across those of its runs that finished."""
    source = jobs[0].source
    stem = jobs[0].source.path.stem
    entries = {job: job.folder.records()[stem]["entry"] for job in jobs if job in finished}
    if not entries:
        return
    runs = []
    for job, entry in entries.items():
        used = {name: entry["parameters"][name] for name in job.swept}
        used |= {name: x for name, x in job.swept.items() if powers.is_power(x)}  # It names a path.
        labels = {name: x if isinstance(x, int | float) else str(x) for name, x in used.items()}
        runs.append((labels, results.read(job.folder.path / source.path.name)))
    formats = sorted({*formats, *out.formats(stem)})
    shown = list(comparison(runs, formats))
    if shown and not shown[0].images:
        say("The sweep has too many panels for one figure, so comparison is only a table")
    for name in dict.fromkeys(name for _, run in runs for name in run.tables):
        frames = [(labels, run.tables[name]) for labels, run in runs if name in run.tables]
        shown.append(Shown(name, _gathered(frames), {}, list(jobs[0].swept)))
    values = _gathered([(labels, run.values) for labels, run in runs])
    count = f"{len(entries)} of {len(jobs)} runs of {stem}"
    if not out.store(source, Run({}, shown, values, {"entry": _entry(jobs, entries)})):
        say(f"Only {count} finished, so {out.path / 'tables'} still has the earlier sweep")
        return
    say(f"Gathered {count} in {out.path / 'tables'}")
    earlier = {x.parents[1].name for x in out.path.glob(f"*=*/{HIDDEN}/*") if x.stem == stem}
    if left := sorted(earlier - {job.folder.path.name for job in jobs}):
        say(
            f"Finished earlier, and not gathered: {'; '.join(left)}. To gather such points, give "
            "all the values in one command, with --resume"
        )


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
