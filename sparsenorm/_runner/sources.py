"""Which notebook a name on the command line means, and where a run may write."""

import difflib
import tempfile
import tomllib
import unicodedata
from collections.abc import Mapping, Sequence
from pathlib import Path

from sparsenorm._storage.ipynb import load

PACKAGE = Path(__file__).resolve().parents[1]
OF_A_SWEEP = ("comparison", "comparison_false_alarms")  # Results of notebook D's sweeps.
_LONGEST = ("A", "Bb", "Ab", "B", "F", "E", "G", "2", "H", "1", "3", "4", "5")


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
    names = (folder / "contents.txt").read_text(encoding="utf-8").split()
    return [folder / name for name in names]


def shown_in(notebook: Path) -> dict[str, str]:
    """For each figure, table and quoted number of an executed notebook, the id of its cell."""
    found: dict[str, str] = {}
    for cell in load(notebook)["cells"]:
        for output in cell.get("outputs", []):
            record = output.get("metadata", {}).get("sparsenorm", {})
            names = [record.get("figure"), *record.get("tables", ()), *record.get("values", ())]
            found |= dict.fromkeys(filter(None, names), cell.get("id", ""))
    return found


def _is_cleared(notebook: Path) -> bool:
    return not any(cell.get("outputs") for cell in load(notebook)["cells"])


def _shows(notebook: Path, name: str) -> bool:
    """Whether its stored outputs have a result of this name, or a sweep of it has."""
    return label(notebook) == "D" if name in OF_A_SWEEP else name in shown_in(notebook)


def _mentions(notebook: Path, name: str) -> bool:
    """Whether its code has the name. Its outputs may be cleared, or come from other parameters."""
    cells = [cell for cell in load(notebook)["cells"] if cell.get("cell_type") == "code"]
    code = "".join(line for cell in cells for line in cell["source"])
    return f'"{name}"' in code or f"{{{name}}}" in code


def _showing(name: str, own: list[Path], held: Mapping[Path, list[str]]) -> Path:
    """The one notebook that shows NAME, or LABEL.NAME. Those that are `held` come first."""
    prefix, _, short = name.rpartition(".")
    meant = [x for x in dict.fromkeys([*held, *own]) if prefix.lower() in ("", label(x).lower())]
    found = [path for path in meant if short in held.get(path, ()) or _shows(path, short)]
    found = found or [path for path in meant if _mentions(path, short)]
    found = [path for path in found if path in held] or found
    if len(found) == 1:
        return found[0]
    if found:
        options = ", ".join(f"{label(path)}.{short}" for path in found)
        raise ValueError(f"several notebooks show {name!r}. Give one of {options}")
    message = (
        f"unknown notebook {name!r}. Give a path, one of {', '.join(map(label, own))}, or the "
        "name of a figure, a table or a number"
    )
    for close in difflib.get_close_matches(short, [x for path in meant for x in shown_in(path)], 1):
        message += f". Did you mean {close}?"
    if any(map(_is_cleared, meant)):
        message += ". Some notebooks have no stored outputs: sparsenorm reproduce restores them"
    raise ValueError(message)


def as_typed(name: str) -> str:
    """The name without the invisible characters that come with text copied from a PDF."""
    return "".join(sign for sign in name if unicodedata.category(sign) != "Cf").strip()


def notebook_called(name: str, own: list[Path]) -> Path | None:
    """The notebook with this path, name or label. None if the name may be that of a result."""
    path = Path(name).expanduser()
    if path.name != name or (path.suffix == ".ipynb" and path.exists()):
        for found in (path, Path(f"{path}.ipynb")):
            if found.is_file():
                return found.parent.resolve() / found.name
        raise ValueError(f"there is no notebook at {name}")
    stem = name.removesuffix(".ipynb").lower()
    return next((path for path in own if stem in (path.stem.lower(), label(path).lower())), None)


def select(
    names: Sequence[str], own: list[Path], held: Mapping[Path, list[str]] | None = None
) -> dict[Path, list[str]]:
    """The notebooks that these names mean, or all of ours. With each, the results that are named.

    A name is a path, the name or label of a notebook, or that of a figure, a table or a number.
    `held` has the tables of each notebook whose run is in the folder already.
    """
    chosen: dict[Path, list[str]] = {}
    for name in names:
        whole = notebook_called(name, own)
        path = whole or _showing(name, own, held or {})
        if any(other.stem == path.stem and other != path for other in chosen):
            raise ValueError(f"two of the notebooks are called {path.name}: run each by itself")
        if whole or chosen.get(path) == []:
            chosen[path] = []
        else:
            chosen[path] = [*chosen.get(path, ()), name.rpartition(".")[2]]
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
