"""What `sparsenorm reproduce` does: check the request, run the notebooks, and gather a sweep."""

from argparse import Namespace
from pathlib import Path

from sparsenorm._runner import _jobs, _provenance, _request, _sweep, sources
from sparsenorm._runner._checkout import Checkout
from sparsenorm._runner._folder import Folder
from sparsenorm._runner._jobs import Job
from sparsenorm._runner._request import Task
from sparsenorm._storage.writing import HIDDEN, alone, say

_TRUSTED = (
    "--resume compares the notebook, its parameters, the files and modules that they name, and "
    "the installed versions. It trusts that everything else is unchanged"
)


def _is_plain(args: Namespace, tasks: list[Task]) -> bool:
    """Whether only the compendium's own notebooks were asked for, whole and with no option."""
    options = (args.parameter, args.parameters_file, args.out, args.sweep, args.formats)
    whole = all(task.source.is_ours and not (any(task.part) or task.is_added) for task in tasks)
    return whole and not any(options)


def _jobs_of(task: Task, out: Folder, clone: Checkout | None, installed: str | None) -> list[Job]:
    """One job for each point."""
    if any(task.part):
        left_out = dict.fromkeys(task.source.skipped(task.part).values())
        say(f"Left out of {task.source.path.stem}: {'; '.join(left_out) or 'nothing'}")
    formats = ["pdf"] if clone else task.formats
    jobs = []
    for point in task.points:
        folder = Folder(out.path / _sweep.folder_name(point))
        job = Job(
            source=task.source,
            values=task.values | point,
            swept=point,
            part=task.part,
            with_earlier=task.with_earlier,
            formats=formats,
            folder=folder,
            place=clone or folder,
            installed=installed,
        )
        jobs.append(job)
    return jobs


def _execute(tasks: list[Task], out: Folder, clone: Checkout | None, resume: bool) -> list[str]:
    """Run every job that is needed, gather each sweep, and return the messages of the failures."""
    count = sum(len(task.points) for task in tasks if task.swept)
    names = ", ".join(task.source.path.stem for task in tasks)
    say(f"Running {names} at {count} point(s)" if count else f"Running {names}")
    installed = _provenance.installed()
    jobs = [_jobs_of(task, out, clone, installed) for task in tasks]
    waiting: list[Job] = []
    finished: set[Job] = set()
    for task, its_jobs in zip(tasks, jobs, strict=True):
        for job in its_jobs:
            if resume and job.is_finished():
                finished.add(job)
                continue
            waiting.append(job)
            if task.swept and not resume and not any(task.part):
                job.folder.retire(task.source.path.stem)  # In case this run is cut short.
    if resume:
        say(f"{len(finished)} kept, {len(waiting)} to run. {_TRUSTED}")
    waiting.sort(key=lambda job: sources.turn(job.source.path))
    has_workers = any("workers" in job.values for job in waiting)
    try:
        return _jobs.run_all(waiting, finished, one_at_a_time=has_workers)
    finally:
        for task, its_jobs in zip(tasks, jobs, strict=True):
            if task.swept:
                _sweep.gather(out, its_jobs, finished, task.formats)


def run(args: Namespace) -> None:
    """Run what the options ask for.

    A plain run in a checkout refreshes notebooks/ and figures/. Unless `workers` is given, several
    runs go side by side, each on one core. If a run fails or cannot be stored, the others are
    finished first, and then RuntimeError is raised.
    """
    root = sources.checkout()
    own = sources.own_notebooks(root)
    out = Folder(Path(args.out or "results").expanduser())
    tasks = _request.tasks(args, own, out.path)
    clone = None
    if root and _is_plain(args, tasks):
        sources.require_writable(root, root / "notebooks", root / "figures")
        clone = Checkout(root)
    else:
        sources.require_no_reference(out.path, own)
        sources.require_writable(out.path, out.path / "figures", out.path / "tables")
    with alone((clone or out).path / HIDDEN / "command.lock"):
        for task in (task for task in tasks if task.only_redraws):
            _sweep.redraw(out, task.source, task.swept, task.formats)
        tasks = [task for task in tasks if not task.only_redraws]
        failures = _execute(tasks, out, clone, args.resume) if tasks else []
    if failures:
        more = f". {len(failures) - 3} more are listed above" if len(failures) > 3 else ""
        raise RuntimeError(". ".join(failures[:3]) + more)
