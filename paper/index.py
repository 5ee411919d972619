"""docs/statements.md: each statement of the paper, and each of ours, with where to find it."""

import json
import re
import tomllib
from typing import Any
from urllib.parse import quote

from paper.results import ROOT


def table(header: str, rows: list[str]) -> str:
    """A Markdown table, from cells that are joined by bars."""
    lines = [header, "|".join(["---"] * (header.count("|") + 1)), *rows]
    return "".join(f"| {line} |\n" for line in lines)


def _link(file: str, pattern: str) -> str:
    """To the notebook's first heading that has the pattern, by the anchor that Jupyter gives it."""
    cells = json.loads((ROOT / "notebooks" / file).read_bytes())["cells"]
    text = "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown")
    headings = [x for x in re.findall(r"(?m)^#{2,3} +([^$\n]*)$", text) if re.search(pattern, x)]
    if not headings:
        raise ValueError(f"{file} has no heading, free of mathematics, that matches {pattern}")
    anchor = quote(headings[0].replace(" ", "-"), safe=":,?'")
    return f"[{file.partition('_')[0]}: {headings[0]}](../notebooks/{file}#{anchor})"


def index(data: dict[str, Any]) -> str:
    """The three tables, from the data that the supplement uses."""
    ours = tomllib.loads((ROOT / "paper" / "ours.toml").read_text(encoding="utf-8"))

    def cells(row: dict[str, Any], *last: str) -> str:
        kind, _, number = row["name"].partition(" ")
        named = rf"{kind}s? (\d+(\(\w+\))?,? (and |to )?)*{number}\b"
        file = data["notebooks"][row.get("notebook") or row["notebooks"][0]]["file"]
        found = [f"**{row['name']}**", row["says"].replace("*", r"\*")]
        if "functions" in row:
            found.append(", ".join(f"`{name}`" for name in row["functions"]))
        link = _link(file, re.escape(row["section"]) if "section" in row else named)
        return " | ".join([*found, link, *last])

    header = "statement | what it says | functions | notebook"
    papers = [
        cells(x, re.sub(r"\bE\d\b", r"[\g<0>](#errata)", x["verdict"])) for x in data["statements"]
    ]
    results = [cells(x, f"[{x['proof']}](../paper/{x['proof']}.pdf)") for x in ours["result"]]
    parts = {
        "The paper": table(f"{header} | verdict", papers),
        "Errata": table("erratum | what it says | notebook", list(map(cells, ours["erratum"]))),
        "Our own results": table(f"{header} | proof", results),
    }
    return "\n".join(f"## {title}\n\n{text}" for title, text in parts.items())
