"""A run.json as input: what was run, and how today's software and files differ from those."""

import json
from pathlib import Path
from typing import Any, NamedTuple

from sparsenorm._runner import _cells, _provenance
from sparsenorm._storage import ipynb
from sparsenorm._storage.writing import digest


class Recorded(NamedTuple):
    """The `entry` that the run.json at `file` has for one notebook."""

    file: Path
    stem: str
    entry: dict[str, Any]

    @property
    def sweep(self) -> dict[str, list[Any]]:
        """The values of each parameter that was swept."""
        points = [*self.entry.get("runs", {}).values(), *self.entry.get("missing", [])]
        return {name: self._given[name] for point in points[:1] for name in point}

    @property
    def _given(self) -> dict[str, Any]:
        return {**self.entry["parameters"], **self.entry.get("given", {})}

    def values(self, notebook: Path) -> dict[str, Any]:
        """The other parameters, where the notebook would not take the same value by itself."""
        defaults = ipynb.current(notebook)
        sweep = self.sweep
        return {
            name: value
            for name, value in self._given.items()
            if name not in sweep and (name not in defaults or defaults[name] != value)
        }

    def allows(self, name: str, value: Any) -> bool:
        """Whether this is the value that the run was given, or the one that it then used."""
        return value in (self._given.get(name), self.entry["parameters"].get(name))

    @property
    def _executed(self) -> list[Path]:
        """The executed copies of the notebook that lie beside the record."""
        folders = [self.file.parent / point for point in ("", *self.entry.get("runs", ()))]
        return [path for folder in folders if (path := folder / f"{self.stem}.ipynb").is_file()]

    def notebook(self, own: list[Path]) -> Path:
        """The compendium's notebook, or the reader's, or else the executed copy of the reader's."""
        name = f"{self.stem}.ipynb"
        if "notebook" in self.entry:
            places = [Path(self.entry["notebook"])]
        else:
            places = [path for path in own if path.name == name]
        for path in (*places, *self._executed, Path(name)):
            if path.is_file():
                return path if path in own else path.parent.resolve() / path.name
        raise ValueError(f"{self.file} is a run of {name}: put that notebook beside it")

    def other_inputs(self, notebook: Path) -> list[str]:
        """A phrase for each named file or module that is not the one that the run read."""
        values = ipynb.current(notebook) | self._given
        now = _provenance.named_files(values.values(), _cells.code(_cells.cleared(notebook)))
        return [
            f"{name} has another digest" if name in now else f"{name} is missing"
            for name, known in self.entry.get("digests", {}).items()
            if name not in now or digest(now[name]) != known
        ]

    def other_software(self, notebook: Path) -> list[str]:
        """A phrase for each version, and for the commit and the notebook's code, if it differs."""
        software = _provenance.software()
        now = software["versions"] | {"the commit": software["commit"]}
        then = self.entry.get("versions", {}) | {"the commit": self.entry.get("commit")}
        found = [
            f"{name} was {then[name]} and is {version}"
            for name, version in now.items()
            if version and then.get(name) not in (version, None)
        ]
        code = self.entry.get("code")
        for copy in () if code else self._executed[:1]:  # Before 0.6, a record had no digest of it.
            code = _cells.code_digest(_cells.cleared(copy))
        if code not in (_cells.code_digest(_cells.cleared(notebook)), None):
            advice = [f" (for the earlier code, name {copy})" for copy in self._executed[:1]]
            found.append(f"the code of {notebook.name} has another digest{''.join(advice)}")
        return found


def is_record(path: Path) -> bool:
    """Whether this file is a run.json, and not a file of parameters."""
    try:
        found = json.loads(path.read_bytes())
    except (ValueError, RecursionError):
        return False
    return isinstance(found, dict) and {"format", "notebooks"} <= set(found)


def read(path: Path) -> dict[str, Recorded]:
    """The entries of a run.json, by the name of the notebook."""
    try:
        run = json.loads(path.read_bytes())
        if run["format"] != 1:
            raise ValueError(f"it has format {run['format']}, so it needs a later sparsenorm")
        found = {stem: Recorded(path, stem, entry) for stem, entry in run["notebooks"].items()}
        for recorded in found.values():
            if not all(isinstance(values, list) for values in recorded.sweep.values()):
                raise ValueError("a swept parameter has no list of values")
            recorded.allows("", None)  # It fails if the entry has no parameters.
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise ValueError(f"{path} cannot be read as the record of a run: {error}") from error
    return found
