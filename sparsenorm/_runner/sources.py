"""Which notebook a name on the command line means, and where a run may write."""

import tempfile
import tomllib
from collections.abc import Sequence
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
_LONGEST = ("A", "Bb", "G", "Ab", "B", "E")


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


def select(names: Sequence[str], own: list[Path]) -> list[Path]:
    """The notebooks with these paths, names or labels, or all of the compendium's."""
    chosen: dict[str, Path] = {}
    for name in names:
        path, stem = Path(name).expanduser(), name.removesuffix(".ipynb").lower()
        found = [p for p in own if stem in (p.stem.lower(), label(p).lower())]
        if path.name != name or (path.suffix == ".ipynb" and path.exists()):
            paths = (path, Path(f"{path}.ipynb"))
            found = [p.parent.resolve() / p.name for p in paths if p.is_file()]
            if not found:
                raise ValueError(f"there is no notebook at {name}")
        if not found:
            known = ", ".join(notebook.stem for notebook in own)
            raise ValueError(f"unknown notebook {name!r}. Give a path, or one of {known}")
        if chosen.setdefault(found[0].stem, found[0]) != found[0]:
            raise ValueError(f"two of the notebooks are called {found[0].name}: run each by itself")
    return list(chosen.values()) or own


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
