"""`--sweep` and `--only-mine`."""

import json
import shutil
from pathlib import Path

import nbformat
import numpy as np
import pytest
import tiny
from distributed import LocalCluster

from sparsenorm._runner import _cells, _sweep
from sparsenorm.cli import main
from sparsenorm.compendium import results

LOGGED = """
import pandas as pd, mine
from sparsenorm.compendium import page
with open("log", "a") as log:
    log.write(f"{d}\\n")
assert d != 666, "unlucky"
total = mine.f(d) + float(open("data.txt").read())
page.table(pd.DataFrame({"d": [1, 2], "flag": flag, "total": total}), "totals")
page.conclude("{total}", total=total)
"""


def ran():
    """The values of d that were run since the last call."""
    log = Path("log")
    found = sorted(map(int, log.read_text().split())) if log.exists() else []
    log.unlink(missing_ok=True)
    return found


@pytest.fixture
def logged(clone):
    (clone / "mine.py").write_text("from helper import f")
    (clone / "helper.py").write_text("def f(d):\n    return 2 * d")
    (clone / "data.txt").write_text("0.5")
    return tiny.write(clone / "notebooks" / "1_tiny.ipynb", LOGGED)


@pytest.mark.slow
def test_a_grid_is_gathered_and_a_failure_loses_no_other_run(logged, capsys):
    grid = ["--sweep", "d", "100", "666", "1e2", "--sweep", "flag", "false", "true"]
    assert main(["reproduce", *grid]) == 1
    assert ran() == [100, 100, 666, 666]
    report = capsys.readouterr().err
    assert "[4/4]" in report
    assert "results/d=666,flag=" in report.splitlines()[-1]
    run = results.read("results")
    assert run.parameters == {"d": [100, 666], "flag": [False, True], "file": ""}
    assert run.tables["totals"].to_dict("list") == {
        "d": [100] * 4,
        "flag": [False, False, True, True],
        "d_in_table": [1, 2, 1, 2],
        "total": [200.5] * 4,
    }
    assert list(run.values) == ["d", "flag", "notebook", "name", "value", "se"]


def test_values_that_differ_get_folders_that_differ_and_stay_inside():
    values = ["a/b", "a:b", "A:b", "../a", "a" * 300, "a" * 301, "", ".."]
    names = [_sweep.folder_name({"file": value}) for value in values]
    assert len({name.lower() for name in names}) == len(values)
    assert all(Path(name).name == name and len(name) < 50 for name in names)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--sweep", "d"], "--sweep d needs values"),
        (["--sweep", "d", "100", "many"], "parameter d must be a whole number"),
        (["--sweep", "flga", "true"], "Did you mean flag?"),
        (["--sweep", "d", "100", "-p", "d", "200"], "d is given twice"),
        (["--resume"], "needs --sweep"),
        (
            [
                "--sweep",
                "d",
                *map(str, range(100, 1100)),
                "--sweep",
                "file",
                *map(str, range(1000)),
            ],
            "at most 10,000 points, and this has 1,000,000",
        ),
        (["D", "--sweep", "s", "2", "-p", "csv", "a.csv"], "every run would write the same csv"),
        (["D", "-p", "replications", "1e12"], "replications must be at most 10,000,000"),
    ],
)
def test_a_bad_sweep_is_refused_before_any_work(logged, root, capsys, arguments, message):
    if "D" in arguments:
        shutil.copy(root / "notebooks" / "D_your_experiment.ipynb", "notebooks")
        tiny.listed("notebooks")
    assert main(["reproduce", *arguments]) == 1
    assert message in capsys.readouterr().err
    assert ran() == []


@pytest.mark.slow
def test_only_mine_leaves_out_fixed_sections_and_says_so(clone, capsys):
    fixed = ["## Far out", "def helper():\n    return 7", "1 / 0"]
    mine = ["## Yours", tiny.BODY + "assert helper() == 7"]
    notebook = nbformat.read(
        path := tiny.write(clone / "notebooks" / "1_tiny.ipynb", fixed + mine), 4
    )
    notebook.cells[1].metadata["tags"] = [_cells.FIXED_TAG]
    nbformat.write(notebook, path)
    assert main(["reproduce", "--only-mine"]) == 0
    assert "Left out of 1_tiny: Far out" in capsys.readouterr().err
    assert "- Far out" in nbformat.read("results/1_tiny.ipynb", 4).cells[1].source
    entry = json.loads(Path("results/run.json").read_text())["notebooks"]["1_tiny"]
    assert entry["left_out"] == ["Far out"]
    assert main(["reproduce", "results/1_tiny.ipynb"]) == 1  # The code is still there.
    assert "ZeroDivisionError" in capsys.readouterr().err


@pytest.mark.slow
def test_a_sweep_on_a_cluster_uses_the_readers_module_as_it_now_is(tmp_path, monkeypatch):
    with LocalCluster(
        n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        monkeypatch.chdir(tmp_path)  # The worker cannot import from here.
        options = "-p d 200 -p replications 50 -p methods mine:f --sweep s 2 3"
        command = ["reproduce", "D", *options.split()]
        for guess in (1000, 20_000):
            Path("mine.py").write_text(f"def f(y, s):\n    return 0 * y[:, 0] + {guess} * s")
            assert main([*command, "-p", "scheduler", cluster.scheduler_address]) == 0
            risks = (
                results.read("results")
                .tables["your_experiment"]
                .query("x == 0")
                .dropna(subset="se")
                .y
            )
            assert risks.tolist() == [(2 * guess) ** 2, (3 * guess) ** 2]


SMALL = ["reproduce", "D", "-p", "replications", "50", "-p", "methods", "tuned"]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["noise", "signal"])
def test_a_swept_d_that_a_file_overrides_is_refused(in_empty_folder, capsys, name):
    np.savetxt("m.txt", np.eye(150) if name == "noise" else np.r_[3, 4, np.zeros(148)], "%g")
    assert main([*SMALL, "-p", name, "m.txt", "--sweep", "d", "150", "400"]) == 1
    assert "d = 400 cannot be swept" in capsys.readouterr().err.splitlines()[-1]
    assert results.read("results").tables["worst_case"].d.tolist() == [150]


@pytest.mark.slow
def test_a_row_is_labelled_by_the_value_that_was_used(in_empty_folder):
    grid = ["--sweep", "s", "none", "--sweep", "rho", "none", "independent"]
    assert main([*SMALL, "-p", "d", "900", "-p", "noise", "blocks:4", *grid]) == 0
    worst = results.read("results").tables["worst_case"]
    assert worst[["s", "rho"]].to_numpy().tolist() == [[30 / 6, 60], [30 / 6, 30]]
    np.savetxt("theta.txt", np.r_[3, 4, 5, np.zeros(97)], "%g")
    assert main([*SMALL, "-p", "signal", "theta.txt", *grid[:3]]) == 0
    assert results.read("results").tables["worst_case"].s.tolist() == [3]


def test_a_readers_lists_and_tuples_arrive_as_such_and_label_their_rows(clone, ran):
    tiny.write(clone / "mine.ipynb", "pass", "d = 1")
    assert main(["reproduce", "mine.ipynb", "--sweep", "d", "[1, 2]", "(3, 4)"]) == 0
    assert sorted(ran, key=str) == [(3, 4), [1, 2]]
    assert results.read("results").tables["line"].d.tolist() == ["[1, 2]", "[3, 4]"]
