"""The folder of a run: which files it gets, and which of its files a later run may replace.

OUT/.sparsenorm/ has one record for each notebook, with a digest of every file written for it.
A file is replaced or removed only if it still has that digest. Any other file is set aside.
"""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from sparsenorm._runner import writing
from sparsenorm._runner._cells import Notebook
from sparsenorm._runner.writing import HIDDEN, digest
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

    def store(self, source: Notebook, run: Run) -> None:
        """Replace all that the folder has for this notebook, or leave all of it as it is."""
        stem, files, text, names = source.path.stem, dict(run.files), {}, set[str]()
        with writing.locked(self.path):
            others = {k: x for k, x in self.records().items() if k not in (stem, f"{stem}.failed")}
            used = {Path(file).stem for x in others.values() for file in x["files"] if "/" in file}
            for shown in run.shown:
                name = results.free_name(f"{stem}_" * (shown.name in used) + shown.name, names)
                names.add(name)
                if shown.name in used:
                    writing.say(
                        f"Another notebook has the name {shown.name}, so {stem} uses {name}"
                    )
                files |= shown.files(name)
                if shown.frame is not None:
                    text[name] = text_columns(shown.frame)
            entry = run.record["entry"] | {"tables": list(text)}
            record = run.record | {"entry": entry, "values": packed(run.values), "text": text}
            owners = {"run.summary": (_summary(others | {stem: record}), {}), stem: (files, record)}
            self._commit(source, owners | {f"{stem}.failed": ({}, {})})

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
        with writing.locked(self.path):
            self._commit(source, {owner: ({f"{owner}.ipynb": content}, {})})
        return self.path / f"{owner}.ipynb"

    def _commit(self, source: Notebook, owners: dict[str, tuple[dict[str, bytes], Record]]) -> None:
        """Give each owner these files and this record, in place of its earlier ones.

        A reader's notebook that lies in this folder is never removed. Its own run may replace it,
        since that run keeps the edits. It gets no digest, so that no other run replaces it.
        """
        here = source.path.resolve() == (self.path / source.path.name).resolve()
        mine = {source.path.name: source.digest} if here else {}
        changes: dict[str, bytes | None] = {}
        known: dict[str, str | None] = {}
        records = self.records()
        for owner, (files, facts) in owners.items():
            older, name = records.get(owner, {}).get("files", {}), f"{HIDDEN}/{owner}.json"
            digests = {file: digest(x) for file, x in files.items() if file not in mine}
            record = json.dumps({"format": 1, "files": digests, **facts}, default=str).encode()
            changes |= {file: None for file in older if file not in mine} | files
            changes[name] = record if files or facts else None
            known |= older | {name: digest(self.path / name)}
        writing.replace_together(self.path, changes, known | mine)
