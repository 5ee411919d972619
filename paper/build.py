"""Rebuild what is derived from the notebooks: the PDF, and the marked parts of two pages.

`python -m paper.build` writes them. With `--check` it writes nothing, and fails if one is stale.
"""

import argparse
import json
import re
from pathlib import Path
from typing import Any

import typst

from paper.results import ROOT, collect
from sparsenorm.compendium import parameters
from sparsenorm.compendium.runner import write_whole


def _pdf(data: dict[str, Any]) -> bytes:
    source, inputs = str(ROOT / "paper" / "supplement.typ"), {"data": json.dumps(data)}
    return typst.compile(source, root=str(ROOT), ignore_system_fonts=True, sys_inputs=inputs)


def _findings(data: dict[str, Any]) -> str:
    """findings.md, with each {label.name} filled in."""
    template = (ROOT / "paper" / "findings.md").read_text(encoding="utf-8")
    return re.sub(r"\{(\w+)\.(\w+)\}", lambda m: data["notebooks"][m[1]]["values"][m[2]], template)


def _parameters() -> str:
    sections = []
    for path in sorted(ROOT.glob("notebooks/*.ipynb")):
        lines = [f"### {path.stem}", "", "| name | type | default | meaning |", "|---|---|---|---|"]
        for name, (kind, default, meaning) in parameters.declared(path).items():
            lines.append(f"| `{name}` | {kind} | `{default!r}` | {meaning} |")
        sections.append("\n".join(lines) + "\n")
    return "\n".join(sections)


def _filled(page: Path, text: str) -> bytes:
    """The page with `text` between its two markers."""
    start, end = "<!-- written by make paper -->\n", "<!-- end -->"
    before, _, rest = page.read_text(encoding="utf-8").partition(start)
    return f"{before}{start}\n{text}\n{rest[rest.index(end) :]}".encode()


def derived() -> dict[Path, bytes]:
    """What each derived file should hold."""
    data, readme, manual = collect(), ROOT / "README.md", ROOT / "docs" / "notebooks.md"
    return {
        ROOT / "paper" / "supplement.pdf": _pdf(data),
        readme: _filled(readme, _findings(data)),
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
