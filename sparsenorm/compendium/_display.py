"""The one way out for what a notebook shows. In a script it is printed as plain text."""

import json
import re
from typing import Any

from IPython import get_ipython
from IPython.display import display

from sparsenorm.compendium import _record, _signs


def kernel() -> Any:
    """The notebook's IPython, or None in a script."""
    return get_ipython()


def show(content: dict[str, Any], **record: Any) -> None:
    """Show one output, given in several formats. `record` goes into its metadata."""
    if used := _record.take_settled():
        record["used"] = json.dumps(used, default=str)
    if "text/markdown" in content:
        content = content | {"text/markdown": _signs.as_mathematics(content["text/markdown"])}
    if kernel():
        display(content, raw=True, metadata={"sparsenorm": record} if record else {})
    elif text := content.get("text/plain"):
        print(re.sub(r"(?s)(`{3,})text\n(.*?)\n\1", r"\2", text), end="\n\n")
