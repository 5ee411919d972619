"""What `--only-mine` saves, and what a search of the class costs."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial

from benchmarks.measure import Row, seconds


def _reproduce(options: str) -> None:
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-m", "sparsenorm", "reproduce", *options.split(), "--out", out]
        subprocess.run(command, check=True, capture_output=True)


def _beside(options: str, more: str) -> list[float]:
    """The times of a run with more options, and without them."""
    return seconds(partial(_reproduce, f"{options} {more}"), partial(_reproduce, options), rounds=1)


def class_search() -> Iterator[Row]:
    """Notebook D with `-p noise worst`, from the command line."""
    for name, options in {
        "its defaults": "",
        "a reader's function": "-p methods sparsenorm.compendium.choices:largest_score",
        "tests at d = 1000": "-p d 1000 -p target test",
        "d = 10¹²": "-p d 1e12 -p s 1000",
    }.items():
        whole, one = _beside(f"D {options}", "-p noise worst")
        yield (
            f"Notebook D over the class, beside one noise: {name}",
            f"{whole / one:.1f} times as long ({whole:.0f} s)",
        )


def only_mine() -> Iterator[Row]:
    """Notebooks 1 to 5 with another s, from the command line."""
    part, whole = _beside("1 2 3 4 5 -p s 30", "--only-mine")
    yield (
        "Notebooks 1 to 5 with `--only-mine`, beside the full run",
        f"{part / whole:.2f} of the time ({part:.0f} s)",
    )
