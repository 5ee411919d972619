"""What a run records of its inputs: versions, the commit, and the files that are named for it."""

import ast
import json
import re
import subprocess
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from importlib import invalidate_caches, machinery, metadata, util
from pathlib import Path
from typing import Any

from IPython.core.inputtransformer2 import TransformerManager

from sparsenorm import __version__
from sparsenorm._runner.sources import PACKAGE, is_checkout
from sparsenorm._storage.writing import digest


def _git(*arguments: str) -> str:
    command = ["git", "--no-optional-locks", "-C", str(PACKAGE.parent), *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()


def software() -> dict[str, Any]:
    """The versions, and the commit of sparsenorm if it runs from a clone or came from one."""
    versions = {name: metadata.version(name) for name in ("numpy", "scipy")}
    found: dict[str, Any] = {"versions": {"sparsenorm": __version__} | versions, "commit": None}
    with suppress(OSError, KeyError, subprocess.CalledProcessError, metadata.PackageNotFoundError):
        if is_checkout(PACKAGE.parent) and (PACKAGE.parent / ".git").exists():
            found["commit"] = _git("rev-parse", "HEAD")
            changes = _git("status", "--porcelain", "-uno", "sparsenorm", "notebooks")
            found["uncommitted_changes"] = bool(changes)
        else:
            origin = metadata.distribution("sparsenorm").read_text("direct_url.json")
            found["commit"] = json.loads(origin or "{}")["vcs_info"]["commit_id"]
    return found


def installed() -> str | None:
    """One digest of the versions of Python and of every package, and of sparsenorm's code."""
    packages = sorted({f"{x.name}=={x.version}" for x in metadata.distributions()})
    code = [digest(path) for path in sorted(PACKAGE.rglob("*.py"))]
    return digest(json.dumps([sys.version_info, packages, code]).encode())


def replayable(value: Any) -> Any:
    """The value, or its Python text if JSON would change it, as it does a tuple."""
    with suppress(TypeError, ValueError):
        if json.loads(json.dumps(value)) == value:
            return value
    return repr(value)


def nearby(path: Path) -> str:
    """The path from the working directory. Outside that, only the name: the rest is private."""
    here = Path.cwd().resolve()
    return path.relative_to(here).as_posix() if path.is_relative_to(here) else path.name


def _module_files(module: str, *, or_installed: bool) -> Iterator[tuple[str, Path]]:
    """For a.b, the files a/__init__.py and a/b.py, found as a kernel would, without an import."""
    places = [str(Path.cwd())]
    parts = module.split(".")
    for depth, part in enumerate(parts):
        spec = machinery.PathFinder.find_spec(part, places)
        if or_installed and not depth and not (spec and spec.has_location):
            spec = util.find_spec(part) or spec
        places = list((spec and spec.submodule_search_locations) or [])
        if spec and spec.origin and spec.has_location:
            path = Path(spec.origin)
            yield "/".join([*parts[: depth + bool(places)], path.name]), path


@cache
def _imported(cell: str) -> list[str]:
    """The dotted names that a cell imports. Those that are no modules do no harm."""
    # These would hide the code as text.
    found = []
    cell = re.sub(r"(?m)\A%%.*|^%time ", "", cell)
    with suppress(SyntaxError):
        for node in ast.walk(ast.parse(TransformerManager().transform_cell(cell))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                start = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                found += [start + alias.name for alias in node.names]
    return found


def named_files(values: Iterable[Any], cells: Iterable[str]) -> dict[str, Path]:
    """The files and modules that these values name, and the reader's modules that the cells import.

    A value names a file by its path, and a module as module:function or Label=module:function. A
    list, or text with commas, may name several. A module is the reader's if it lies in the working
    directory.
    """
    invalidate_caches()
    found: dict[str, Path] = {}
    for module in (module for cell in cells for module in _imported(cell)):
        found.update(_module_files(module, or_installed=False))
    texts = [x for value in values for x in (value if isinstance(value, list | tuple) else [value])]
    for text in (x.strip() for t in texts if isinstance(t, str) for x in (t, *t.split(","))):
        with suppress(OSError, RuntimeError, ValueError):  # Not all text can be a path.
            if Path(text).expanduser().is_file():
                found[text] = Path(text).expanduser()
            elif named := re.fullmatch(r"(?:.*=\s*)?([^\W\d][\w.]*):[^\W\d]\w*", text):
                found.update(_module_files(named[1], or_installed=True))
    return found
