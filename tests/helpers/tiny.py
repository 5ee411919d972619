"""A notebook that runs in a moment, for the tests of `sparsenorm reproduce`."""

from pathlib import Path

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell

PARAMETERS = 'd: int = 100  # dimension\nflag: bool = False  # a switch\nfile: str = ""  # text'
BODY = """
import pandas as pd
from sparsenorm.compendium import page, plots
assert d != 666, "unlucky"
page.start(d=d, flag=flag, file=file)
figure, (ax,) = plots.panels()
ax.plot([0, d], label="rising")
plots.show(figure, "line")
page.table(pd.DataFrame({"method": ["a & b"], "risk": [d / 3], "se": [0.5]}), "risks")
page.conclude("A seventh is {seventh}.", seventh=page.with_error(d / 7, 0.25))
"""


def write(path, body=BODY, parameters=PARAMETERS):
    """`body` is the source of one cell, or a list. Sources that start with ## are Markdown."""
    cells = [new_code_cell(parameters, metadata={"tags": ["parameters"]})]
    for source in [body] if isinstance(body, str) else body:
        cells.append((new_markdown_cell if source.startswith("##") else new_code_cell)(source))
    kernel = {"name": "python3", "language": "python", "display_name": "Python 3"}
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}), path)
    return path


def add_cell(path, source, place=None):
    notebook = nbformat.read(path, 4)
    notebook.cells.insert(len(notebook.cells) if place is None else place, new_code_cell(source))
    nbformat.write(notebook, path)


def contents(folder):
    """Every file below the folder, but for the runner's hidden records."""
    files = (path for path in folder.rglob("*") if path.is_file())
    return {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for path in files
        if ".sparsenorm" not in path.parts
    }


def listed(folder):
    """Count every notebook in the folder among the checkout's own."""
    names = sorted(path.name for path in Path(folder).glob("*.ipynb"))
    Path(folder, "contents.txt").write_text("\n".join(names))
