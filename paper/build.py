"""Rebuild what is derived from the notebooks: the two PDFs, and the marked parts of three pages.

`python -m paper.build` writes them. With `--check` it writes nothing, and fails if one is stale.
"""

import argparse
import json
import re
from pathlib import Path
from typing import Any

import typst

from paper.index import index, table
from paper.results import ROOT, collect
from sparsenorm._runner.sources import own_notebooks
from sparsenorm._storage import ipynb
from sparsenorm._storage.writing import write_whole

_SHARED = {
    "d": "the dimension of the worked example, or the largest of a sweep",
    "s": "the most spikes; `None` follows from `d`, or in C means unknown",
    "noise": "a short name such as `ar1:0.8`, or a file with a matrix",
    "rho": "the bound on the Frobenius norm; `None` is the true norm, or follows from `d`",
    "sigma": "the noise level",
    "eta": "the chance of failure, or the total risk, that is allowed",
    "replications": "draws for each setting",
    "seed": "the seed of all random numbers",
    "workers": "local processes",
    "scheduler": "the address of a Dask scheduler, to use instead",
}


def _pdf(name: str, data: dict[str, Any]) -> bytes:
    source = str(ROOT / "paper" / f"{name}.typ")
    inputs = {"data": json.dumps(data)}
    return typst.compile(source, root=str(ROOT), ignore_system_fonts=True, sys_inputs=inputs)


def _findings(data: dict[str, Any]) -> str:
    """findings.md, with each {label.name} filled in."""
    template = (ROOT / "paper" / "findings.md").read_text(encoding="utf-8")
    return re.sub(r"\{(\w+)\.(\w+)\}", lambda m: data["notebooks"][m[1]]["values"][m[2]], template)


def _parameters() -> str:
    """The parameters that notebooks share."""
    declared = {path.stem.partition("_")[0]: ipynb.declared(path) for path in own_notebooks(ROOT)}
    shared = []
    for name, meaning in _SHARED.items():
        users: dict[str, list[str]] = {}
        for label, found in declared.items():
            if name in found:
                users.setdefault(repr(found[name].default), []).append(label)
        defaults = "; ".join(f"`{value}` in {', '.join(labels)}" for value, labels in users.items())
        shared.append(f"`{name}` | {meaning} | {defaults}")
    return table("name | meaning | default", shared)


def _filled(page: Path, text: str) -> bytes:
    """The page with `text` between its two markers."""
    start = "<!-- written by make paper -->\n"
    end = "<!-- end -->"
    before, _, rest = page.read_text(encoding="utf-8").partition(start)
    return f"{before}{start}\n{text}\n{rest[rest.index(end) :]}".encode()


def derived() -> dict[Path, bytes]:
    """What each derived file should hold."""
    data = collect()
    readme = ROOT / "README.md"
    manual = ROOT / "docs" / "notebooks.md"
    statements = ROOT / "docs" / "statements.md"
    return {
        **{ROOT / "paper" / f"{name}.pdf": _pdf(name, data) for name in ("note", "supplement")},
        readme: _filled(readme, _findings(data)),
        statements: _filled(statements, index(data)),
        manual: _filled(manual, _parameters()),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true")
    check = parser.parse_args().check
    stale = {p: new for p, new in derived().items() if not p.exists() or p.read_bytes() != new}
    if check and stale:
        raise SystemExit(f"stale: {', '.join(path.name for path in stale)}. Run make paper")
    for path, content in stale.items():
        write_whole(path, content)
        print(f"wrote {path.relative_to(ROOT)}")


if __name__ == "__main__":
    main()
