"""`python -m docs.site [FOLDER]` builds the README, manual, notebooks and API as offline pages."""

import re
import shutil
import sys
import tempfile
from pathlib import Path
from urllib.parse import unquote

from myst_parser.mdit_to_docutils.base import default_slugify
from sphinx.cmd.build import build_main

from sparsenorm._runner.sources import label, own_notebooks

ROOT = Path(__file__).resolve().parents[1]
# The notebooks of each track, by label, in the order of the README.
TRACKS = {
    "The paper, section by section": "1 2 3 4 5 6a 6b",
    "Our new results": "G E F H",
    "Your own data or estimator": "C D A Ab B Bb",
}
MANUAL = "statements methods files notebooks results symbols studies performance extending"
LIBRARY = (
    "minimax estimators rates covariance simulation simulation.tables inference groups baselines "
    "lower_bounds exact gaussian"
)
FOR_NOTEBOOKS = (
    "results page plots rivals designs datasets examples experiments brackets levels "
    "small_studies choices report"
)
REFERENCE = {
    "Reference": LIBRARY,
    "Reference: what notebooks import": " ".join(f"compendium.{x}" for x in FOR_NOTEBOOKS.split()),
}
MAIN = (
    "analyze estimate_norm signal_test norm_interval compare_groups estimate_sigma estimate_rho "
    "estimate_series_rho"
)


def _trees() -> str:
    """The site's table of contents."""
    stems = {label(path): path.stem for path in own_notebooks(ROOT)}
    pages = {name: [f"notebooks/{stems[x]}" for x in TRACKS[name].split()] for name in TRACKS}
    pages["Manual"] = [f"docs/{name}" for name in MANUAL.split()] + ["CHANGELOG"]
    pages |= {name: [f"api/{x}" for x in REFERENCE[name].split()] for name in REFERENCE}
    pages["Reference"].insert(0, "api/main")
    return "".join(
        f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n" + "\n".join(names) + "\n```\n"
        for caption, names in pages.items()
    )


def _reference(folder: Path) -> None:
    """One page for the main functions, and one for each module."""
    folder.mkdir()
    main = "".join(f"\n.. autofunction:: sparsenorm.{name}\n" for name in MAIN.split())
    (folder / "main.rst").write_text(f"The main functions\n==================\n{main}")
    for name in " ".join(REFERENCE.values()).split():
        page = f"{name}\n{'=' * len(name)}\n\n.. automodule:: sparsenorm.{name}\n   :members:\n"
        if name in ("inference", "groups"):
            page += f"   :exclude-members: {', '.join(MAIN.split())}\n"
        (folder / f"{name}.rst").write_text(page)


def _with_site_anchors(text: str) -> str:
    """Links into notebooks have Jupyter's anchors. The site's drop case and punctuation."""
    return re.sub(r"(?<=\.ipynb#)[^)]+", lambda found: default_slugify(unquote(found[0])), text)


def _stage(source: Path) -> None:
    """Copy the pages with their relative places unchanged, so that their links keep working."""
    patterns = (
        "docs/*.md",
        "notebooks/*.ipynb",
        "figures/*.png",
        "paper/*.pdf",
        "CHANGELOG.md",
        "LICENSE",
        "*.cff",
    )
    for path in (path for pattern in patterns for path in ROOT.glob(pattern)):
        copy = source / path.relative_to(ROOT)
        copy.parent.mkdir(exist_ok=True)
        shutil.copy(path, copy)
    (source / "index.md").write_bytes((ROOT / "README.md").read_bytes() + _trees().encode())
    for page in [*source.glob("**/*.md"), *source.glob("**/*.ipynb")]:
        page.write_text(_with_site_anchors(page.read_text("utf-8")), "utf-8")
    _reference(source / "api")


if __name__ == "__main__":
    target = sys.argv[1] if len(sys.argv) > 1 else str(ROOT / "site")
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch, "source")
        built = Path(scratch, "built")
        source.mkdir()
        _stage(source)
        options = ["-q", "-W", "-c", str(ROOT / "docs"), "-d", str(Path(scratch, "cache"))]
        if status := build_main([*options, str(source), str(built)]):
            raise SystemExit(status)
        shutil.copytree(built, target, dirs_exist_ok=True)
    print(f"Open {Path(target, 'index.html')}")
