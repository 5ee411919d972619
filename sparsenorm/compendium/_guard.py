"""In a live notebook, refuse a cell that would mix two settings in one result."""

import ast
from collections.abc import Iterable
from functools import cache
from typing import Any

from IPython.core.error import InputRejected

from sparsenorm.compendium import _modules

_RUN_SETUP = "Run the folded setup cell below the parameters and the cells after it, or Run All."


def _written(cell: ast.AST) -> set[str]:
    """The names that the cell sets."""
    if isinstance(cell, ast.FunctionDef):
        return {cell.name}
    if isinstance(cell, ast.Name) and isinstance(cell.ctx, ast.Store):
        return {cell.id}
    return set().union(*map(_written, ast.iter_child_nodes(cell)))


def _read(cell: ast.AST) -> set[str]:
    """The names that it reads as it runs. Its functions read theirs only when they are called."""
    if isinstance(cell, ast.FunctionDef | ast.Lambda):
        return set()
    if isinstance(cell, ast.Name) and isinstance(cell.ctx, ast.Load):
        return {cell.id}
    return set().union(*map(_read, ast.iter_child_nodes(cell)))


def _is_setup(cell: ast.AST) -> bool:
    calls = (node for node in ast.walk(cell) if isinstance(node, ast.Call))
    return any(ast.unparse(call.func) == "page.watch" for call in calls)


class Guard:
    """IPython shows it each cell before that runs, and tells it afterwards how the cell ended."""

    def __init__(self, shell: Any) -> None:
        self._shell = shell
        self.parameters: Iterable[str] = ()
        self._setting: dict[str, str] = {}  # Each parameter, as the setup cell last saw it.
        self._modules: dict[str, str | None] = {}
        self._ready = False
        self._built: set[str] = set()  # The names that the setup cell set.
        self._derived: set[str] = set()  # Those that later cells computed from the setting.
        self._stale: set[str] = set()  # Those of the derived that belong to an earlier setting.

    def _now(self) -> dict[str, str]:
        return {name: repr(self._shell.user_ns.get(name)) for name in self.parameters}

    def visit(self, cell: ast.AST) -> ast.AST:
        """Pass the cell on, or refuse it."""
        if _is_setup(cell):
            self._ready = False
            return cell
        inputs = _read(cell) - _written(cell)
        if inputs.isdisjoint(self._built | self._derived):
            return cell
        if not self._ready:
            raise InputRejected(f"The setup did not run to its end. {_RUN_SETUP}")
        changed = [name for name, value in self._now().items() if self._setting.get(name) != value]
        if changed := changed + _modules.changed(self._modules):
            raise InputRejected(f"{', '.join(changed)} changed after the setup. {_RUN_SETUP}")
        if stale := sorted(inputs & self._stale):
            raise InputRejected(
                f"{', '.join(stale)} still comes from the earlier setting. Run the cells above "
                "this one first, or Run All."
            )
        return cell

    def after(self, result: Any) -> None:
        """Note what a cell that ran to its end has set."""
        if not (result and result.success):
            return
        cell = ast.parse(self._shell.transform_cell(result.info.raw_cell))
        written = _written(cell) - set(self.parameters)
        if _is_setup(cell):
            self._settle(written)
            return
        self._stale -= written
        if self._follows_setting(cell, written):
            self._derived |= written
        else:
            self._derived -= written

    def _follows_setting(self, cell: ast.AST, written: set[str]) -> bool:
        """A mere copy of a result does not: the reader may keep it, to compare two settings."""
        nodes = list(ast.walk(cell))
        mentioned = {node.id for node in nodes if isinstance(node, ast.Name)} - written
        called = {ast.unparse(node.func) for node in nodes if isinstance(node, ast.Call)}
        is_copy = mentioned <= self._derived and called.isdisjoint(self._derived)
        return not is_copy and not mentioned.isdisjoint(
            {*self.parameters, *self._built, *self._derived}
        )

    def _settle(self, built: set[str]) -> None:
        setting = self._now()
        modules = _modules.loaded()
        if setting != self._setting or modules != self._modules:
            self._stale = self._derived - built
        self._setting = setting
        self._modules = modules
        self._built = built
        self._ready = True


@cache
def of(shell: Any) -> Guard:
    """The guard of this kernel. The first call puts it to work."""
    guard = Guard(shell)
    shell.ast_transformers.append(guard)
    shell.events.register("post_run_cell", guard.after)
    return guard
