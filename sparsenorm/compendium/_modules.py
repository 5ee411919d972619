"""A reader's modules, imported as their files now are. Python would keep the first version."""

import importlib.util
import site
import sys
import sysconfig
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from types import ModuleType

from sparsenorm._storage.writing import digest
from sparsenorm.simulation import nearby_modules, stop_workers

_INSTALLED = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
_earlier: set[str] = set()  # The modules that there were before a reader's function was loaded.
_digests: dict[str, str | None] = {}  # Of the reader's files, when they were last imported.


def _readers(names: Iterable[str]) -> dict[str, ModuleType]:
    """Those of these modules that are imported from a source file which was not installed."""
    found = {}
    for name in names:
        module = sys.modules.get(name)
        file = Path(getattr(module, "__dict__", {}).get("__file__") or "")
        installed = any(file.is_relative_to(folder) for folder in _INSTALLED)
        ours = name.partition(".")[0] in ("sparsenorm", "__main__")
        if module and file.suffix == ".py" and not installed and not ours:
            found[name] = module
    return found


def loaded() -> dict[str, str | None]:
    """The digest of each of the reader's files that is imported as it now is."""
    return {file: known for file, known in _digests.items() if digest(Path(file)) == known}


def changed(digests: Mapping[str, str | None]) -> list[str]:
    """The names of those files that now have another digest."""
    return [Path(file).name for file, known in digests.items() if digest(Path(file)) != known]


def _imported() -> dict[str, ModuleType]:
    """The reader's modules: those in the working directory, and those that came with a function."""
    nearby = {module.__name__ for module in nearby_modules()}
    return _readers(nearby | (set(sys.modules) - _earlier))


def current(name: str) -> ModuleType:
    """Import the module. If any of the reader's files has changed, all are read afresh."""
    if not _earlier:
        _earlier.update(sys.modules)
    _earlier.discard(name)
    modules = _imported()
    files = {str(module.__file__) for module in modules.values()}
    if changed(_digests) or not files <= set(_digests):
        for key, module in modules.items():
            del sys.modules[key]
            with suppress(OSError):  # Python trusts it after an edit within the same second.
                Path(importlib.util.cache_from_source(str(module.__file__))).unlink()
    stop_workers()  # They keep modules of their own, even some that this process never imports.
    importlib.invalidate_caches()
    try:
        return importlib.import_module(name)
    finally:
        _digests.clear()
        for module in _imported().values():
            _digests[str(module.__file__)] = digest(Path(str(module.__file__)))
