"""Execute notebooks through papermill, in kernels that no personal setting reaches."""

import asyncio
import os
import subprocess
from collections.abc import Container
from contextlib import suppress
from typing import Any

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from jupyter_client.provisioning.local_provisioner import LocalProvisioner
from papermill.clientwrap import PapermillNotebookClient
from papermill.engines import NotebookExecutionManager
from papermill.iorw import load_notebook_node

from sparsenorm._storage.writing import say
from sparsenorm.compendium.export import record_of, without_folders
from sparsenorm.simulation import ONE_CORE

_NOT_STARTED = "Kernel died before replying"
_INLINE = "module://matplotlib_inline.backend_inline"  # It puts pyplot's pictures in the notebook.


async def _end(kernel: AsyncKernelManager) -> None:
    """Terminate the kernel and its workers. A kill would leave their semaphores behind."""
    with suppress(OSError, AssertionError):  # It may have ended by itself meanwhile.
        if kernel.provisioner and kernel.provisioner.has_process:
            await kernel.provisioner.terminate()


def _cause(cell: Any) -> str:
    """Why this cell did not run to its end, or "". papermill passes sys.exit(0) and %%capture."""
    errors = [x for x in cell.outputs if x.output_type == "error"]
    if not errors or "raises-exception" in cell.metadata.get("tags", []):
        return (
            f"An error in cell {cell.execution_count}" if cell.metadata.papermill.exception else ""
        )
    notes = [x.strip() for x in errors[0].traceback if x.startswith("It was raised by")]
    reason = ". ".join([errors[0].evalue, *notes[-1:]])
    return f"{errors[0].ename} in cell {cell.execution_count}: {reason}".rstrip(": ")


def _hide_folders(output: Any, scratch: str) -> None:
    """Take this machine's folders out of a warning or a traceback."""
    if output.get("name") == "stderr":
        output.text = without_folders(output.text, scratch)
    if output.output_type == "error":
        output.evalue = without_folders(output.evalue, scratch)
        output.traceback = [without_folders(line, scratch) for line in output.traceback]


class _Client(PapermillNotebookClient):  # type: ignore[misc]
    """Says on the terminal how far a long cell is, and keeps that out of the notebook."""

    def process_message(self, message: dict[str, Any], *arguments: Any) -> Any:
        if text := record_of(message["content"]).get("progress"):
            return say(text)
        return super().process_message(message, *arguments)


class Kernels:
    """Runs notebooks, from several threads if need be, and can stop them all."""

    def __init__(self, *, one_core: bool, show_cells: bool) -> None:
        self._running: set[AsyncKernelManager] = set()
        self.stopped = False
        self._bar = {"leave": False} if show_cells else False
        self._cores = dict.fromkeys((ONE_CORE, "OPENBLAS_NUM_THREADS"), "1") if one_core else {}
        # traitlets imports some classes on first use, and fails if two threads do that at once.
        AsyncKernelManager()
        LocalProvisioner()

    def stop(self) -> None:
        """End the kernels that run. One that is still starting ends before its first cell."""
        self.stopped = True
        for kernel in list(self._running):
            asyncio.run(_end(kernel))

    def execute(
        self, notebook: Any, skipped: Container[str], scratch: str, variables: dict[str, str]
    ) -> str:
        """Fill in the outputs of the cells whose ids are not `skipped`.

        Returns "" if the last cell ran to its end, and otherwise the reason why not.
        """
        failure = self._attempt(notebook, skipped, scratch, variables)
        # Jupyter picks free ports before the kernel binds them, and another program may take one.
        if failure.startswith(_NOT_STARTED) and not self.stopped:
            return self._attempt(notebook, skipped, scratch, variables)
        return failure

    def _attempt(
        self, notebook: Any, skipped: Container[str], scratch: str, variables: dict[str, str]
    ) -> str:
        cells = [cell for cell in notebook.cells if cell.id not in skipped]
        work = load_notebook_node(nbformat.from_dict(notebook | {"cells": cells}))
        variables = variables | self._cores | dict.fromkeys(("TMPDIR", "IPYTHONDIR"), scratch)
        variables |= {"PYTHONSTARTUP": "", "MATPLOTLIBRC": os.devnull, "MPLBACKEND": _INLINE}
        # With no folder to search, the kernel is this interpreter, whatever else is called python3.
        kernel = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))

        async def watch(**_: Any) -> None:
            self._running.add(kernel)
            if self.stopped:
                await _end(kernel)

        manager = NotebookExecutionManager(work, progress_bar=self._bar)
        failure = ""
        client = _Client(manager, km=kernel, on_notebook_start=watch)
        try:
            manager.notebook_start()
            # A cell's errors reach the notebook. The rest is noise from starting and stopping.
            client.execute(cleanup_kc=True, env=os.environ | variables, stderr=subprocess.DEVNULL)
        except RuntimeError as error:  # The kernel died, or never started.
            failure = str(error)
        manager.cleanup_pbar()
        self._running.discard(kernel)
        for cell, result in zip(cells, work.cells, strict=True):
            if cell.cell_type == "code":
                cell.outputs = result.outputs
                cell.execution_count = result.execution_count
                for output in cell.outputs:
                    _hide_folders(output, scratch)
        return next(filter(None, (_cause(x) for x in work.cells if x.cell_type == "code")), failure)
