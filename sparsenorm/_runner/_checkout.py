"""The reference files of a clone: notebooks/ and figures/."""

import base64
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import nbformat

from sparsenorm._runner import _cells, agreement
from sparsenorm._runner._folder import Run
from sparsenorm._storage import writing
from sparsenorm._storage.writing import digest
from sparsenorm.compendium.export import record_of


class Checkout(NamedTuple):
    """A clone of sparsenorm."""

    path: Path

    def _may_stay(self, fresh: Any, stored: Any) -> bool:
        """Whether the stored output agrees with the fresh one, and still has its figure's files."""
        texts = [output.get("data", {}) | {"image/png": ""} for output in (fresh, stored)]
        if not record_of(fresh) or texts[0] != texts[1] or agreement.difference(fresh, stored):
            return False
        if name := record_of(stored).get("figure"):
            known = digest(base64.b64decode(stored.data["image/png"]))
            png = self.path / "figures" / f"{name}.png"
            return (
                known == digest(png) and str(known).encode() in png.with_suffix(".pdf").read_bytes()
            )
        return True

    def _keep_what_agrees(self, notebook: Any, stored: Any) -> set[str]:
        """Put back each stored output that may stay. Returns the names of those figures."""
        outputs = {cell.get("id"): cell.get("outputs", []) for cell in stored.cells}
        unchanged = set()
        for cell in notebook.cells:
            pairs = zip(cell.get("outputs", []), outputs.get(cell.id, []), strict=False)
            for i, (fresh, old) in enumerate(pairs):
                with suppress(OSError):  # A figure's file may be missing.
                    if self._may_stay(fresh, old):
                        cell.outputs[i] = old
                        unchanged.add(record_of(old).get("figure", ""))
        return unchanged

    def store(self, source: _cells.Notebook, run: Run) -> None:
        """Replace the notebook and its figures, but for outputs that differ only in last digits.

        The notebook's metadata has the digests of its figures' files. A figure with another digest
        is set aside, and so is a notebook that was saved during the run.
        """
        name = source.path.name
        notebook = nbformat.reads(run.files[name], 4)
        stored = nbformat.v4.new_notebook()
        with suppress(OSError, ValueError):
            stored = nbformat.read(source.path, 4)
        known = record_of(stored).get("files", {})
        unchanged = self._keep_what_agrees(notebook, stored)
        files = {}
        digests = {}
        for shown in run.shown:
            for kind, image in shown.images.items():
                file = f"figures/{shown.name}.{kind}"
                if shown.name in unchanged:
                    digests[file] = known.get(file) or digest(self.path / file)
                else:
                    files[file] = image
                    digests[file] = digest(image)
        notebook.metadata["sparsenorm"] = {"files": digests}
        files[f"notebooks/{name}"] = _cells.as_bytes(notebook)
        with writing.locked(self.path):
            writing.replace_together(self.path, files, known | {f"notebooks/{name}": source.digest})
