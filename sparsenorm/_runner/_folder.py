"""The folder of a run: which files it gets, and what becomes of those that it has already.

OUT/.sparsenorm/ has one record for each notebook, with a digest of every file written for it.
A file is replaced only if it still has that digest. Any other file in the way is set aside.
`Folder.store` holds the rule for earlier results: a run never takes away what it did not remake.
"""

import json
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from sparsenorm._runner._cells import Notebook
from sparsenorm._storage import writing
from sparsenorm._storage.writing import HIDDEN, digest
from sparsenorm.compendium import results
from sparsenorm.compendium.export import Shown, packed, text_columns, unpacked, written

Record = dict[str, Any]


class Run(NamedTuple):
    """What is stored for a notebook.

    `files` has the executed notebook, if there is one. `shown` has each table and figure.
    `record["entry"]` goes into run.json.
    """

    files: dict[str, bytes]
    shown: list[Shown]
    values: pd.DataFrame
    record: Record


def _summary(records: dict[str, Record]) -> dict[str, bytes]:
    """run.json and values.csv, which cover all the notebooks of a folder."""
    done = {name: record for name, record in sorted(records.items()) if "entry" in record}
    run = {"format": 1, "notebooks": {name: record["entry"] for name, record in done.items()}}
    parts = [unpacked(record["values"]) for record in done.values()]
    parts.sort(key=lambda part: -part.shape[1])  # The columns of a sweep then come first.
    values = pd.concat([part for part in parts if len(part)] or parts)
    text = {name: x for record in done.values() for name, x in record.get("text", {}).items()}
    run["text_columns"] = text | {"values.csv": text_columns(values)}
    listed = json.dumps(run, indent=1, ensure_ascii=False, default=str)
    return {"run.json": f"{listed}\n".encode(), "values.csv": written(values)}


def _listing(files: dict[str, bytes]) -> Record:
    """A record that holds only the digests of these files."""
    return {"format": 1, "files": {name: digest(content) for name, content in files.items()}}


def _made(record: Record) -> set[str]:
    """All that a run made: its files, quoted numbers and methods, and the points of its sweep."""
    numbers = unpacked(record["values"]).get("name", ())
    return {
        *record["files"],
        *numbers,
        *record.get("methods", ()),
        *record["entry"].get("runs", ()),
    }


def _tables(record: Record) -> set[tuple[str, str]]:
    return {(name, x) for name, x in record["files"].items() if name.startswith("tables/")}


def _remakes(new: Record, earlier: Record) -> bool:
    """Whether it made all that the earlier run did. Other code must have got the same tables."""
    codes = [record["entry"].get("code") for record in (new, earlier)]
    is_other = codes[0] != codes[1] and "notebook" not in new["entry"]
    if is_other and not _tables(earlier) <= _tables(new):
        return False
    return _made(earlier) <= _made(new)


def _is_part_of(new: Record, earlier: Record) -> bool:
    """Whether it ran fewer cells of the same run, and got the same tables from them."""
    return (
        new.get("fingerprint", "of a sweep") == earlier.get("fingerprint")
        and set(new["skipped"]) > set(earlier["skipped"])
        and _tables(new) <= _tables(earlier)
    )


def _is_cut_short(new: Record, earlier: Record) -> bool:
    """Whether a sweep with missing points would replace a whole one, or one that got further."""
    if not new["entry"].get("missing") or "runs" not in earlier["entry"]:
        return False
    further = set(earlier["entry"]["runs"]) - set(new["entry"]["runs"])
    return bool(further) or not earlier["entry"]["missing"]


class Folder(NamedTuple):
    """A folder of results."""

    path: Path

    def records(self) -> dict[str, Record]:
        """What is known of the files here, by owner. Files without a record count as edited."""
        found = {}
        for path in (self.path / HIDDEN).glob("*.json"):
            with suppress(OSError, ValueError, KeyError, TypeError):
                if (record := json.loads(path.read_bytes()))["format"] == 1:
                    found[path.stem] = record
        return found

    def formats(self, stem: str) -> set[str]:
        """The vector formats in which this notebook has a figure here, or was asked for one."""
        record = self.records().get(stem, {})
        kinds = {Path(name).suffix.removeprefix(".") for name in record.get("files", ())}
        return (kinds & {"pdf", "svg"}) | set(record.get("formats", ()))

    def store(self, source: Notebook, run: Run) -> bool:
        """Store all of the run or none of it, and take away nothing that it did not remake.

        A part of the earlier run is added to it. A sweep that was cut short is not stored over a
        better one, and then False is returned. Any other run replaces the earlier one. If it has
        not remade all of that, the earlier run is first copied whole to earlier-1, -2, ...
        """
        stem = source.path.stem
        with writing.locked(self.path):
            others = self.records()
            others.pop(f"{stem}.failed", None)
            earlier = others.pop(stem, None)
            files, record = self._laid_out(stem, run, others)
            copies: dict[str, bytes] = {}
            if earlier and _is_cut_short(record, earlier):
                return False
            if earlier and _is_part_of(record, earlier):
                del files[source.path.name], record["files"][source.path.name]
                record = earlier | {"files": earlier["files"] | record["files"]}
            elif earlier and not _remakes(record, earlier):
                place = next(
                    x for k in count(1) if not (self.path / (x := f"earlier-{k}")).exists()
                )
                copies = {f"{place}/{name}": x for name, x in self._read(stem, earlier).items()}
            summary = _summary(others | {stem: record})
            records = {"run.summary": _listing(summary), stem: record, f"{stem}.failed": None}
            self._commit(source, summary | copies | files, records)
        if copies:
            writing.say(
                f"This run of {stem} did not remake all that the earlier one made, so the earlier "
                f"one is kept in {self.path / place}"
            )
        return True

    @staticmethod
    def _laid_out(
        stem: str, run: Run, others: dict[str, Record]
    ) -> tuple[dict[str, bytes], Record]:
        """The run's files, under names that no other notebook has here, and its record."""
        used = {Path(file).stem for x in others.values() for file in x["files"] if "/" in file}
        files = dict(run.files)
        text = {}
        names: set[str] = set()
        methods: set[str] = set()
        for shown in run.shown:
            name = results.free_name(f"{stem}_" * (shown.name in used) + shown.name, names)
            names.add(name)
            if shown.name in used:
                writing.say(f"Another notebook has the name {shown.name}, so {stem} uses {name}")
            files |= shown.files(name)
            if shown.frame is not None:
                text[name] = text_columns(shown.frame)
                methods |= set(map(str, shown.frame.get("method", ())))
        entry = run.record["entry"] | {"tables": list(text)}
        facts = {"entry": entry, "values": packed(run.values), "text": text}
        facts["methods"] = sorted(methods)
        return files, _listing(files) | run.record | facts

    def _read(self, stem: str, record: Record) -> dict[str, bytes]:
        """This run's files as they now are, with a run.json and a values.csv of its own."""
        paths = {name: self.path / name for name in record["files"]}
        files = {name: path.read_bytes() for name, path in paths.items() if path.is_file()}
        return files | _summary({stem: record})

    def add(self, source: Notebook, files: dict[str, bytes]) -> None:
        """Add files that were made from this notebook's stored tables."""
        stem = source.path.stem
        with writing.locked(self.path):
            record = self.records().get(stem)
            if record:
                record["files"] |= _listing(files)["files"]
            self._commit(source, files, {stem: record})

    def retire(self, stem: str) -> None:
        """Keep this notebook's files, but let no --resume take them for a finished run."""
        if not (self.path / HIDDEN).is_dir():
            return
        # A folder that cannot be written to fails later, when it stops no other point.
        with suppress(OSError, KeyError), writing.locked(self.path):
            record = json.dumps(self.records()[stem] | {"fingerprint": None})
            writing.write_whole(self.path / HIDDEN / f"{stem}.json", record.encode())

    def store_failure(self, source: Notebook, content: bytes) -> Path:
        """Keep a notebook that failed. The earlier results stay."""
        owner = f"{source.path.stem}.failed"
        files = {f"{owner}.ipynb": content}
        with writing.locked(self.path):
            self._commit(source, files, {owner: _listing(files)})
        return self.path / f"{owner}.ipynb"

    def _commit(
        self, source: Notebook, files: dict[str, bytes], records: dict[str, Record | None]
    ) -> None:
        """Write the files, and each owner's record. A file that a record no longer lists goes.

        A reader's notebook that lies in this folder is never removed. Its own run may replace it,
        since that run keeps the edits. It gets no digest, so that no other run replaces it.
        """
        here = source.path.resolve() == (self.path / source.path.name).resolve()
        mine = {source.path.name: source.digest} if here else {}
        changes: dict[str, bytes | None] = dict(files)
        known: dict[str, str | None] = {}
        stored = self.records()
        for owner, record in records.items():
            name = f"{HIDDEN}/{owner}.json"
            older = stored.get(owner, {}).get("files", {})
            listed = {k: x for k, x in record["files"].items() if k not in mine} if record else {}
            changes |= {file: None for file in older if file not in listed and file not in mine}
            content = json.dumps(record | {"files": listed}, default=str) if record else None
            changes[name] = content.encode() if content else None
            known |= older | {name: digest(self.path / name)}
        writing.replace_together(self.path, changes, known | mine)
