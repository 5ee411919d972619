"""Which notebook a name on the command line means, and where a run may write."""

import difflib
import tempfile
import tomllib
from collections.abc import Sequence
from pathlib import Path

from sparsenorm._runner.parameters import load

PACKAGE = Path(__file__).resolve().parents[1]
_LONGEST = ("A", "Bb", "Ab", "B", "G", "H", "E")


def is_checkout(folder: Path) -> bool:
    """Whether the folder is a clone of sparsenorm."""
    try:
        project = tomllib.loads((folder / "pyproject.toml").read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return False
    named = project.get("project", {}).get("name") == "sparsenorm"
    return named and (folder / "notebooks").is_dir()


def checkout() -> Path | None:
    """The sparsenorm checkout that holds the working directory, if there is one."""
    return next(filter(is_checkout, (Path.cwd(), *Path.cwd().parents)), None)


def label(notebook: Path) -> str:
    """The short name of a notebook, such as 2, 6b or D."""
    return notebook.stem.partition("_")[0]


def turn(notebook: Path) -> int:
    """A key that sorts the longest notebooks first, so that no core waits for one at the end."""
    return [*_LONGEST, label(notebook)].index(label(notebook))


def own_notebooks(root: Path | None) -> list[Path]:
    """The compendium's notebooks in a checkout or in the package, without any reader's copies."""
    folder = PACKAGE / "notebooks"
    if root or not folder.is_dir():
        folder = (root or PACKAGE.parent) / "notebooks"
    if (contents := folder / "contents.txt").exists():
        return [folder / name for name in contents.read_text(encoding="utf-8").split()]
    # A checkout from before version 0.4 has no list. A copy's name is longer than the original's.
    longest_first = sorted(folder.glob("[0-9A-Z]*_*.ipynb"), key=lambda path: -len(path.name))
    return sorted({label(path): path for path in longest_first}.values())


def shown_in(notebook: Path) -> dict[str, str]:
    """For each figure, table and quoted number of an executed notebook, the id of its cell."""
    found: dict[str, str] = {}
    for cell in load(notebook)["cells"]:
        for output in cell.get("outputs", []):
            record = output.get("metadata", {}).get("sparsenorm", {})
            names = [record.get("figure"), *record.get("tables", ()), *record.get("values", ())]
            found |= dict.fromkeys(filter(None, names), cell.get("id", ""))
    return found


def _showing(name: str, own: list[Path]) -> Path:
    """The one notebook that shows NAME, or LABEL.NAME."""
    prefix, _, short = name.rpartition(".")
    shown = {path: shown_in(path) for path in own if prefix.lower() in ("", label(path).lower())}
    found = [path for path in shown if short in shown[path]]
    if len(found) > 1:
        options = ", ".join(f"{label(path)}.{short}" for path in found)
        raise ValueError(f"several notebooks show {name!r}. Give one of {options}")
    if not found:
        close = difflib.get_close_matches(short, [x for names in shown.values() for x in names], 1)
        raise ValueError(
            f"unknown notebook {name!r}. Give a path, one of {', '.join(map(label, own))}, or the "
            "name of a figure, a table or a number" + "".join(f". Did you mean {x}?" for x in close)
        )
    return found[0]


def select(names: Sequence[str], own: list[Path]) -> dict[Path, list[str]]:
    """The notebooks that these names mean, or all of ours. With each, the results that are named.

    A name is a path, the name or label of a notebook, or that of a figure, a table or a number.
    """
    chosen: dict[Path, list[str]] = {}
    for name in names:
        path, stem = Path(name).expanduser(), name.removesuffix(".ipynb").lower()
        found = [p for p in own if stem in (p.stem.lower(), label(p).lower())]
        if path.name != name or (path.suffix == ".ipynb" and path.exists()):
            paths = (path, Path(f"{path}.ipynb"))
            found = [p.parent.resolve() / p.name for p in paths if p.is_file()]
            if not found:
                raise ValueError(f"there is no notebook at {name}")
        path = found[0] if found else _showing(name, own)
        if any(other.stem == path.stem and other != path for other in chosen):
            raise ValueError(f"two of the notebooks are called {path.name}: run each by itself")
        whole = found or chosen.get(path) == []
        chosen[path] = [] if whole else [*chosen.get(path, ()), name.rpartition(".")[2]]
    return chosen or {path: [] for path in own}


def require_no_reference(out: Path, own: list[Path]) -> None:
    """Refuse a folder in which a run would replace the compendium's notebooks or figures."""
    targets = (out.resolve(), (out / "figures").resolve())
    in_checkout = any(t.name in ("notebooks", "figures") and is_checkout(t.parent) for t in targets)
    if in_checkout or targets[0] in {notebook.parent.resolve() for notebook in own}:
        raise ValueError(f"--out {out} would overwrite the reference notebooks or figures")


def require_writable(*folders: Path) -> None:
    """Refuse a folder that cannot be written to, or created. Nothing is left behind."""
    for folder in folders:
        nearest = next(path for path in (folder, *folder.parents) if path.exists())
        try:
            tempfile.TemporaryDirectory(dir=nearest).cleanup()
        except OSError as error:
            raise ValueError(f"cannot write to {folder}: {error.strerror}") from error
