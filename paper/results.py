"""The numbers, tables and figures that the executed notebooks display, read from their outputs."""

import json
import re
import tomllib
from pathlib import Path
from typing import Any

import yaml

from sparsenorm import __version__
from sparsenorm._runner.sources import own_notebooks
from sparsenorm.inference._constants import FITTED

ROOT = Path(__file__).resolve().parents[1]


def _unescaped(entry: str) -> str:
    """A table's entry without the backslashes that Markdown needs."""
    return re.sub(r"\\([_*])", r"\1", entry)


def collect() -> dict[str, Any]:
    """Everything that the supplement and the README may quote, keyed by notebook label."""
    notebooks: dict[str, Any] = {}
    figures = {}
    for path in own_notebooks(ROOT):
        label = path.stem.partition("_")[0]
        found = notebooks[label] = {"file": path.name, "values": {}, "tables": {}}
        cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
        outputs = [output for cell in cells for output in cell.get("outputs", [])]
        if not outputs:
            raise ValueError(f"{path.name} is not executed: run make reproduce")
        started = json.loads(outputs[0]["metadata"]["sparsenorm"]["parameters"])
        found["settings"] = ", ".join(f"{name}={value!r}" for name, value in started.items())
        for output in outputs:
            record = output.get("metadata", {}).get("sparsenorm", {})
            shown = "".join(output.get("data", {}).get("text/plain", ""))
            for name, rows in record.get("tables", {}).items():
                if not all(" | ".join(row) in shown for row in rows):
                    raise ValueError(f"{path.name}: a recorded table differs from the one shown")
                found["tables"][name] = [list(map(_unescaped, row)) for row in rows]
            found["values"] |= record.get("values", {})
            if "figure" in record:
                figures[record["figure"]] = label
    statements = tomllib.loads((ROOT / "paper" / "statements.toml").read_text(encoding="utf-8"))
    for row in statements["statement"]:
        values = {k: v for label in row["notebooks"] for k, v in notebooks[label]["values"].items()}
        decided = all(values[f"{check}_verdict"] == "Holds" for check in row.get("checks", ()))
        values["verdict"] = "Holds" if decided else "Undecided"
        row |= {field: row[field].format(**values) for field in ("constant", "verdict")}
    released = yaml.safe_load((ROOT / "CITATION.cff").read_bytes())["date-released"]
    return {
        "version": __version__,
        "date": f"{released.day} {released:%B %Y}",
        "notebooks": notebooks,
        "constants": {name: f"{value:g}" for name, value in FITTED._asdict().items()},
        "figures": figures,
        "statements": statements["statement"],
    }
