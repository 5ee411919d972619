import base64

import pandas as pd
import pytest
from nbformat.v4 import new_output

from sparsenorm._runner._kernels import Kernels
from sparsenorm.compendium._record import packed


class Log(list):
    """The value of d in each run. `meanwhile` is called while the notebook would run."""

    def meanwhile(self):
        pass


@pytest.fixture
def ran(monkeypatch):
    """In place of a kernel: the last cell shows a figure `line`, whose image and table hold d."""
    log = Log()

    def execute(self, notebook, *_):
        names = {}
        for cell in notebook.cells:
            if cell.metadata.get("tags"):
                exec(cell.source, names)
        log.append(d := names["d"])
        log.meanwhile()
        record = {
            "figure": "line",
            "numbers": packed(pd.DataFrame({"y": [d if isinstance(d, int) else 0]})),
        }
        image = {"image/png": base64.b64encode(str(d).encode()).decode()}
        output = new_output("display_data", image, metadata={"sparsenorm": record})
        notebook.cells[-1].outputs = [output]
        return ""

    monkeypatch.setattr(Kernels, "execute", execute)
    return log
