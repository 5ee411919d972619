"""The reference files of a clone: notebooks/ and figures/."""

import base64
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import nbformat

from sparsenorm._runner import _cells, agreement, writing
from sparsenorm._runner._folder import Run
from sparsenorm._runner.writing import digest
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
            known, png = (
                digest(base64.b64decode(stored.data["image/png"])),
                self.path / "figures" / f"{name}.png",
            )
            return (
                known == digest(png) and str(known).encode() in png.with_suffix(".pdf").read_bytes()
            )
        return True

    def store(self, source: _cells.Notebook, run: Run) -> None:
        """Replace the notebook and its figures, but for outputs that differ only in last digits.

        A notebook that was saved during the run is set aside.
        """
        name, notebook = source.path.name, nbformat.reads(run.files[source.path.name], 4)
        stored, unchanged = {}, set()
        with suppress(OSError, ValueError):
            stored = {
                x.get("id"): x.get("outputs", []) for x in nbformat.read(source.path, 4).cells
            }
        for cell in notebook.cells:
            for i, pair in enumerate(
                zip(cell.get("outputs", []), stored.get(cell.id, []), strict=False)
            ):
                with suppress(OSError):  # A figure's file may be missing.
                    if self._may_stay(*pair):
                        cell.outputs[i] = pair[1]
                        unchanged.add(record_of(pair[1]).get("figure"))
        drawn = [(x.name, x.images) for x in run.shown if x.name not in unchanged]
        files = {f"figures/{x}.{kind}": images[kind] for x, images in drawn for kind in images}
        with writing.locked(self.path):
            known = {file: digest(self.path / file) for file in files}
            files[f"notebooks/{name}"] = _cells.as_bytes(notebook)
            writing.replace_together(self.path, files, known | {f"notebooks/{name}": source.digest})
