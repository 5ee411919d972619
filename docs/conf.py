"""Sphinx settings. The notebooks are shown as committed, never executed."""

import re
from typing import Any

from sparsenorm import __version__

project = "sparsenorm"
release = __version__
html_theme = "furo"
html_show_copyright = False
html_static_path = ["static"]
html_css_files = ["wide.css"]
extensions = ["myst_nb", "sphinx.ext.autodoc", "numpydoc", "sphinx-mathjax-offline"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
nb_execution_mode = "off"
nb_render_markdown_format = "myst"
highlight_language = "python"
default_role = "code"
numpydoc_show_class_members = False
autodoc_typehints = "none"
autodoc_member_order = "bysource"
suppress_warnings = ["myst-nb.lexer"]


def _escape(app: Any, what: str, name: str, obj: Any, options: Any, lines: list[str]) -> None:
    """In a docstring's prose, bars and stars outside backquotes are mathematics, not markup."""
    in_formula = False
    for i, line in enumerate(lines):
        in_formula = ".. math::" in line or (in_formula and line[:1] in ("", " "))
        if not (in_formula or line.lstrip().startswith((">>>", "**"))):
            lines[i] = re.sub(r"(`[^`]*`)|([|*])", lambda m: m[1] or f"\\{m[2]}", line)


def _skip(app: Any, what: str, name: str, obj: Any, skip: bool, options: Any) -> bool:
    """The fields of a named tuple are described under Attributes."""
    return skip or str(obj.__doc__).startswith("Alias for field number")


def setup(app: Any) -> None:
    app.connect("autodoc-process-docstring", _escape, priority=400)  # Before numpydoc's markup.
    app.connect("autodoc-skip-member", _skip)
