"""From the command's options to what must be run: each notebook, its values and its points."""

from argparse import Namespace
from pathlib import Path
from typing import Any, NamedTuple

from sparsenorm._runner import _replay, _sweep, parameters, sources
from sparsenorm._runner._cells import Notebook, Part
from sparsenorm._runner._replay import Recorded
from sparsenorm._storage.writing import say


class Task(NamedTuple):
    """One notebook, with its `values`, at each of the `points`. Without a sweep that is [{}].

    `part` is what was asked for. `with_earlier` has that and all that the folder holds already.
    """

    source: Notebook
    values: dict[str, Any]
    points: list[dict[str, Any]]
    part: Part
    with_earlier: Part
    formats: list[str]
    is_added: bool = False  # Whether it has taken the setting of a run in the folder.

    @property
    def swept(self) -> list[str]:
        """The names of the parameters that are swept."""
        return list(self.points[0])

    @property
    def only_redraws(self) -> bool:
        """Whether all that was asked for can be made from the folder's gathered tables."""
        names = set(self.part.names)
        return self.is_added and bool(names) and names <= set(sources.OF_A_SWEEP)


def _typed_sweep(args: Namespace) -> dict[str, list[str]]:
    sweep = {}
    for name, *values in args.sweep:
        if not values:
            raise ValueError(f"--sweep {name} needs values, as in --sweep s 5 20 80")
        if name in dict(args.parameter) or name in sweep:
            raise ValueError(f"{name} is given twice: put all of its values after one --sweep")
        sweep[name] = values
    return sweep


def _as_recorded(task: Task, recorded: Recorded, sweep: dict[str, list[Any]]) -> Task:
    """The task with the record's values and sweep, wherever the command gives none."""
    source = task.source
    values = {k: x for k, x in recorded.values(source.path).items() if k not in source.no_effect}
    axes = {k: x for k, x in recorded.sweep.items() if k not in task.values} | sweep
    ours = [source.path] if source.is_ours else []
    values = parameters.resolve([source.path], values, ours)[source.path] | task.values
    values = {name: x for name, x in values.items() if name not in axes}
    formats = sorted({*task.formats, *recorded.entry.get("formats", ())})
    return task._replace(values=values, points=_sweep.grid(source, axes), formats=formats)


def _replayed(task: Task, recorded: Recorded, sweep: dict[str, list[Any]]) -> Task:
    """What the record describes, or the named results of it."""
    path = task.source.path
    differences = recorded.other_software(path) + recorded.other_inputs(path)
    found = "; ".join(differences) or "the versions and digests are the same"
    say(f"Against the record of {path.stem}: {found}")
    if not task.part.names:
        part = Part.that_left_out(recorded.entry.get("left_out", []))
        part = part._replace(only_mine=part.only_mine or task.part.only_mine)
        task = task._replace(part=part, with_earlier=part)
    return _as_recorded(task, recorded, sweep)


def _added(task: Task, held: Recorded) -> Task:
    """A run by name, in a folder that has results of this notebook: it takes their setting."""
    source = task.source
    folder = held.file.parent
    others = [
        f"{name} is {held.entry['parameters'].get(name)!r} there, not {value!r}"
        for name, value in task.values.items()
        if name not in source.no_effect and not held.allows(name, value)
    ]
    no_effect = {k: x for k, x in task.values.items() if k in source.no_effect}
    same = _as_recorded(task._replace(values=no_effect), held, {})
    points = [set(map(_sweep.folder_name, x.points)) for x in (task, same)]
    if task.swept and points[0] != points[1]:
        others.append("it was not swept over these points")
    same = same._replace(formats=task.formats, is_added=True)
    if not same.only_redraws:
        others += held.other_inputs(source.path)
    if others:
        raise ValueError(
            f"a result that is named is added to the run of {source.path.stem} in {folder}, but "
            f"{'; '.join(others)}. Give another --out"
        )
    if same.only_redraws:
        return same
    setting = [f"{name} = {x!r}" for name, x in same.values.items()]
    setting += [f"the sweep over {name}" for name in same.swept]
    say(
        f"From the run in {folder}, {source.path.stem} takes {', '.join(setting) or 'the defaults'}"
    )
    if differences := held.other_software(source.path):
        say(f"Since that run: {'; '.join(differences)}")
    if not task.part.names:
        return same
    earlier = Part.that_left_out(held.entry.get("left_out", []))
    return same._replace(with_earlier=source.widened(earlier, task.part.names))


def _require_possible(task: Task, *, resume: bool) -> None:
    source = task.source
    source.skipped(task.part)
    if resume and not task.swept:
        raise ValueError("--resume keeps the finished points of a sweep, so it needs --sweep")
    for name in task.part.names:
        if name in sources.OF_A_SWEEP and not task.swept:
            raise ValueError(
                f"{name} sums up a sweep of notebook D. Give the sweep's folder after --out, or "
                "a new sweep, such as --sweep s 5 20 80"
            )
    for name in source.outputs:
        if task.swept and name not in task.swept and (source.defaults | task.values)[name]:
            raise ValueError(f"every run would write the same {name}: see OUT/tables instead")


def tasks(args: Namespace, own: list[Path], out: Path) -> list[Task]:
    """What these options ask for. A mistake in them is a ValueError."""
    records = [path for path in args.parameters_file if _replay.is_record(path)]
    if len(records) > 1:
        raise ValueError("give one run.json at a time")
    replayed = _replay.read(records[0]) if records else {}
    files = [path for path in args.parameters_file if path not in records]
    given = parameters.from_files(files) | dict(args.parameter)
    sweep = _typed_sweep(args)

    names = [sources.as_typed(name) for name in args.notebooks]
    by_name = [name for name in names if sources.notebook_called(name, own) is None]
    held = _replay.read(out / "run.json") if by_name and (out / "run.json").exists() else {}
    known = (replayed or held) if by_name or not names else {}
    tables = {x.notebook(own): x.entry.get("tables", []) for x in known.values()}
    chosen: dict[Path, list[str]] = {path: [] for path in tables}
    if names or not records:
        chosen = sources.select(names, own, tables)
    have_names = sources.select(by_name, own, tables) if by_name else {}

    found = []
    for path, values in parameters.resolve(list(chosen), given, own).items():
        source = Notebook(path, is_ours=path in own)
        part = Part(args.only_mine, chosen[path])
        task = Task(source, values, _sweep.grid(source, sweep), part, part, args.formats)
        if records and path.stem not in replayed:
            raise ValueError(f"{records[0]} has no run of {path.stem}")
        if records:
            task = _replayed(task, replayed[path.stem], sweep)
        if path in have_names and path.stem in held:
            task = _added(task, held[path.stem])
        _require_possible(task, resume=args.resume)
        found.append(task)
    return found
