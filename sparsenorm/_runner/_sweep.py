"""A grid of parameter values: its points, their folders, and their tables gathered into one."""

import hashlib
import math
import re
from collections.abc import Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any

import pandas as pd

from sparsenorm._runner import parameters
from sparsenorm._runner._folder import Folder, Run
from sparsenorm._runner._jobs import Job
from sparsenorm._runner.writing import HIDDEN, say
from sparsenorm.compendium import results
from sparsenorm.compendium.export import Shown, comparison

MOST_POINTS = 10_000


def _distinct(values: Sequence[Any]) -> list[Any]:
    return list({repr(value): value for value in values}.values())


def grid(source: Path, sweep: Mapping[str, Sequence[Any]], is_ours: bool) -> list[dict[str, Any]]:
    """Every combination of the swept values, converted to their declared types, each once."""
    if (size := math.prod(map(len, sweep.values()))) > MOST_POINTS:
        raise ValueError(f"a sweep may have at most {MOST_POINTS:,} points, and this has {size:,}")
    axes, declared = {}, parameters.declared(source)
    for name, given in sweep.items():
        try:
            parameters.require_known([source], [name])
            values = [parameters.converted(name, declared[name], x, is_ours) for x in given]
        except ValueError as error:
            raise ValueError(f"{source.stem} cannot be swept over {name}: {error}") from error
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


def gather(out: Folder, jobs: list[Job], finished: set[Job]) -> None:
    """Write one notebook's tables and values to `out`, across those of its runs that finished."""
    source, stem, done = (
        jobs[0].source,
        jobs[0].source.path.stem,
        [x for x in jobs if x in finished],
    )
    if not done:
        return
    records = [job.folder.records()[stem] for job in done]
    runs = []
    for job, record in zip(done, records, strict=True):
        labels = {
            k: x if isinstance(x, int | float) else str(x) for k, x in record["labels"].items()
        }
        runs.append((labels, results.read(job.folder.path / source.path.name)))
    formats = out.records().get(stem, {}).get("formats", [])
    shown = list(comparison(runs, [*formats, *jobs[0].formats]))
    if shown and not shown[0].images:
        say("The sweep has too many panels for one figure, so comparison is only a table")
    for name in dict.fromkeys(name for _, run in runs for name in run.tables):
        frames = [(labels, run.tables[name]) for labels, run in runs if name in run.tables]
        shown.append(Shown(name, _gathered(frames), {}, list(jobs[0].swept)))
    entry = records[-1]["entry"] | {"digests": {}}
    for name, known in (pair for record in records for pair in record["entry"]["digests"].items()):
        if entry["digests"].setdefault(name, known) not in (known, None):
            entry["digests"][name] = None
            say(f"{name} changed during the sweep, so the points differ in it: add --resume")
    entry["parameters"] |= {x: _distinct([job.swept[x] for job in jobs]) for x in jobs[0].swept}
    entry["runs"] = {job.folder.path.name: job.swept for job in done}
    entry["missing"] = [job.swept for job in jobs if job not in finished]
    values = _gathered([(labels, run.values) for labels, run in runs])
    out.store(source, Run({}, shown, values, {"entry": entry, "formats": formats}))
    say(f"Gathered {len(done)} of {len(jobs)} runs of {stem} in {out.path / 'tables'}")
    earlier = {x.parents[1].name for x in out.path.glob(f"*=*/{HIDDEN}/*") if x.stem == stem}
    if left := sorted(earlier - {job.folder.path.name for job in jobs}):
        say(
            f"Finished earlier, and not gathered: {'; '.join(left)}. To gather such points, give "
            "all the values in one command, with --resume"
        )
