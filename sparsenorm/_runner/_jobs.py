"""One run of one notebook, and several of them side by side."""

import base64
import copy
import json
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any

import joblib

from sparsenorm._runner import _cells, _provenance
from sparsenorm._runner._checkout import Checkout
from sparsenorm._runner._folder import Folder, Record, Run
from sparsenorm._runner._kernels import Kernels
from sparsenorm._runner.sources import OF_A_SWEEP
from sparsenorm._storage import writing
from sparsenorm._storage.writing import digest, say
from sparsenorm.compendium import results
from sparsenorm.compendium.export import FORMATS, SWEPT, Shown, record_of

_MOST = 4  # Notebooks at a time. Each takes about half a gigabyte.


def _take_images(output: dict[str, Any]) -> dict[str, bytes]:
    """A figure's files, by format. The vector formats are taken out of the output."""
    if "figure" not in record_of(output):
        return {}
    record = output["metadata"]["sparsenorm"]
    encoded = {kind: record.pop(kind) for kind in ("pdf", "svg") if kind in record}
    encoded["png"] = output["data"]["image/png"]
    return {kind: base64.b64decode(text) for kind, text in encoded.items()}


@dataclass(eq=False)
class Job:
    """A notebook with the reader's `values`, of which those in `swept` are its point in a sweep.

    It runs `part` if that can be added to what `folder` has, and otherwise `with_earlier`. Its
    results go to `place`. If it fails, the notebook goes to `folder`.
    """

    source: _cells.Notebook
    values: dict[str, Any]
    swept: dict[str, Any]
    part: _cells.Part
    with_earlier: _cells.Part
    formats: list[str]
    folder: Folder
    place: Folder | Checkout
    installed: str | None

    def _digests(self) -> dict[str, str | None]:
        values = self.source.defaults | self.values
        inputs = [value for name, value in values.items() if name not in self.source.outputs]
        named = _provenance.named_files(inputs, _cells.code(self.source.cleared))
        return {name: digest(path) for name, path in named.items()}

    def _fingerprint(self, digests: dict[str, str | None]) -> str | None:
        """A digest of all that must be the same for two runs to count as one."""
        given = (self.source.defaults | self.values).items()
        values = {name: repr(x) for name, x in given if name not in self.source.no_effect}
        cells = [cell.source for cell in self.source.cleared.cells]
        return digest(json.dumps([cells, values, digests, self.installed], sort_keys=True).encode())

    def _same_run(self) -> Record | None:
        """The folder's record, if it is of this very setting, and covers `part`."""
        record = self.folder.records().get(self.source.path.stem, {})
        if record.get("fingerprint") != self._fingerprint(self._digests()):
            return None
        return record if set(record["skipped"]) <= set(self.source.skipped(self.part)) else None

    def is_finished(self) -> bool:
        """Whether the folder has the results of this very run, with all of its files."""
        if not (self.folder.path / writing.HIDDEN).is_dir():
            return False
        with writing.locked(self.folder.path):
            record = self._same_run()
            return (
                record is not None
                and set(record["formats"]) >= set(self.formats)
                and all(digest(self.folder.path / name) == x for name, x in record["files"].items())
            )

    def run(self, kernels: Kernels) -> str:
        """Execute the notebook and store the results. Returns the cause of a failure, or ""."""
        source = self.source
        stem = self.source.path.stem
        before = self._digests()
        software = _provenance.software()
        skipped = source.skipped(self.part if self._same_run() else self.with_earlier)
        left_out = list(dict.fromkeys(skipped.values()))
        # A format that the folder has is kept up, so that a manuscript does not lose its figure.
        formats = sorted({*self.formats, *self.folder.formats(stem)})
        notebook = copy.deepcopy(source.cleared)
        _cells.inject(notebook, self.values)
        variables = {FORMATS: " ".join(formats), SWEPT: json.dumps(self.swept, default=str)}
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            failure = kernels.execute(notebook, skipped, scratch, variables)
        _cells.note_left_out(notebook, left_out)
        shown = [
            Shown(x, frame, _take_images(y)) for x, frame, y in results.named_tables(notebook, stem)
        ]
        for record in map(record_of, results.outputs_of(notebook)):
            if "notice" in record:
                say(record["notice"])
        if failure and kernels.stopped:
            return f"{stem} was interrupted"
        if failure:
            kept = self.folder.store_failure(source, _cells.as_bytes(notebook))
            return f"{stem} failed ({failure}). It is kept at {kept}"
        values = results.quoted_values(notebook, stem)
        made = {*OF_A_SWEEP, *(x.name for x in shown), *values.name}
        made.update(x for y in results.outputs_of(notebook) for x in record_of(y).get("values", ()))
        if absent := [name for name in self.part.names if name not in made]:
            return f"{stem} shows no {absent[0]} with these parameters"

        digests = {
            name: x if x == before.get(name) else None for name, x in self._digests().items()
        }
        for name in (name for name in digests if digests[name] is None):
            say(f"{name} changed while {stem} ran, so run.json has no digest for it")
        entry = self._described(notebook) | software | {"digests": digests}
        entry |= {"formats": formats} if formats else {}
        entry |= {"left_out": left_out} if left_out else {}
        record = {"entry": entry, "formats": formats, "skipped": list(skipped)}
        record["fingerprint"] = self._fingerprint(digests)
        files = {source.path.name: _cells.as_bytes(notebook)}
        self.place.store(source, Run(files, shown, values, record))
        return ""

    def _described(self, executed: Any) -> dict[str, Any]:
        """The values that were used, and what a replay needs besides, for run.json."""
        given = self.source.defaults | self.values
        used = results.used_parameters(executed, given)
        replayable = {name: _provenance.replayable(x) for name, x in given.items()}
        entry = {
            "parameters": used,
            "given": {name: x for name, x in replayable.items() if x != used[name]},
            "code": _cells.code_digest(self.source.cleared),
        }
        if not self.source.is_ours:
            entry["notebook"] = _provenance.nearby(self.source.path)
        return entry


def _as_completed(futures: list[Future[Any]]) -> Iterator[Future[Any]]:
    """Wake often, or a Ctrl-C that the system hands to another thread would go unheard."""
    pending = set(futures)
    while pending:
        done, pending = wait(pending, timeout=0.5, return_when=FIRST_COMPLETED)
        yield from done


def run_all(jobs: list[Job], finished: set[Job], *, one_at_a_time: bool) -> list[str]:
    """Add each job that succeeds to `finished`, and return the messages of those that fail."""
    cores = joblib.cpu_count()  # It heeds the process's affinity and a container's quota.
    # In a short list, an odd job would run alone at the end while the other cores stood idle.
    slots = cores + (cores > 1 and len(jobs) in (cores + 1, 2 * cores + 1))
    at_a_time = 1 if one_at_a_time else max(1, min(len(jobs), slots, _MOST))
    kernels = Kernels(
        one_core=at_a_time > 1 or cores == 1, show_cells=at_a_time == 1 and sys.stderr.isatty()
    )

    def timed(job: Job) -> tuple[str, str]:
        began = time.monotonic()
        stem = job.source.path.stem
        try:
            failure = job.run(kernels)
        except Exception as error:  # Whatever it is, the other jobs go on.
            failure = f"{stem} was not written to {job.place.path} ({error})"
        if not failure:
            finished.add(job)
        return failure, f"{time.monotonic() - began:.0f} s, wrote {stem} to {job.place.path}"

    # Only the main thread sees Ctrl-C, so a job that is storing its files can finish with them.
    pool = ThreadPoolExecutor(at_a_time)
    try:
        futures = [pool.submit(timed, job) for job in jobs]
        for count, future in enumerate(_as_completed(futures), 1):
            failure, success = future.result()
            say(f"[{count}/{len(jobs)}] {failure or success}")
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        kernels.stop()
        pool.shutdown()
    return [failure for future in futures if (failure := future.result()[0])]
