"""Keep this machine's folders out of the warnings and errors that a notebook stores."""

import re
import sys
import tempfile
import warnings
from functools import cache
from pathlib import Path
from typing import Any


def without_folders(text: str, *more: str) -> str:
    """The text with each file named from the working directory, Python's path, or else from ~."""
    home = Path.home()
    folders = {Path(x).absolute() for x in (*sys.path, *more, ".", tempfile.gettempdir())}
    folders |= {folder.resolve() for folder in folders}
    # IPython writes a folder below home with a ~.
    folders |= {"~" / x.relative_to(home) for x in folders if home in x.parents}
    for folder in sorted(folders | {home}, key=lambda x: -len(str(x))):
        if folder != folder.parent:
            start = r"(?:(?<![\w.~/\\])|(?<=\dm))"  # Of a path, which may follow a colour's code.
            text = re.sub(rf"{start}{re.escape(str(folder))}[/\\]", "~/" * (folder == home), text)
    return text


@cache
def hide_folders(shell: Any) -> None:
    """From now on, pass this kernel's warnings and tracebacks through `without_folders`."""
    format_warning = warnings.formatwarning
    show_error = shell._showtraceback

    def warning(*arguments: Any, **options: Any) -> str:
        return without_folders(format_warning(*arguments, **options))

    def error(kind: type, value: BaseException, lines: list[str]) -> None:
        show_error(kind, without_folders(str(value)), list(map(without_folders, lines)))

    warnings.formatwarning = warning
    shell._showtraceback = error  # IPython's own hook for front ends: ipykernel sends from it.
