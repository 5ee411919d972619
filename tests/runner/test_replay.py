"""`-f run.json`, and the other files that `-f` takes."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import tiny

from sparsenorm._runner import parameters
from sparsenorm.cli import main
from sparsenorm.compendium import choices, results


def run(command):
    return main(["reproduce", *command.split()])


def test_a_sweep_replays_from_its_record_alone_and_says_what_differs(clone, ran, capsys):
    Path("data.txt").write_text("1")
    assert run("--sweep d 200 300 --sweep flag true -p file data.txt") == 0
    record = Path("results/run.json").read_text()
    Path("cited.txt").write_text(record)
    assert run("-f cited.txt --out again") == 0
    assert "the versions and digests are the same" in capsys.readouterr().err
    assert tiny.contents(Path("again")) == tiny.contents(Path("results"))

    Path("cited.txt").write_text(record.replace(np.__version__, "1.0"))
    Path("data.txt").write_text("2")
    tiny.add_cell(clone / "notebooks" / "1_tiny.ipynb", "pass")
    assert run("-f cited.txt -p d 400 --out other") == 0
    said = capsys.readouterr().err
    assert f"numpy was 1.0 and is {np.__version__}" in said
    assert "data.txt has another digest" in said
    assert "the code of 1_tiny.ipynb has another digest" in said
    assert results.read("other").parameters == {"d": 400, "flag": [True], "file": "data.txt"}


def test_a_readers_notebook_replays_with_its_tuples_even_when_it_is_gone(clone, ran):
    Path("sub").mkdir()
    path = tiny.write(clone / "sub" / "1_tiny.ipynb", "pass", "d = 1\nn = 2 * 3")
    assert main(["reproduce", str(path), "--sweep", "d", "(3, 4)"]) == 0
    assert str(clone) not in Path("results/run.json").read_text()
    assert run("-f results/run.json --out again") == 0
    path.unlink()
    assert run("-f results/run.json --out again") == 0
    assert ran == [(3, 4)] * 3


@pytest.mark.slow
def test_the_record_has_the_values_that_were_used(in_empty_folder):
    np.savetxt("m.txt", np.eye(144), "%g")
    assert run("D -p noise m.txt -p replications 50 -p methods tuned -p workers 1") == 0
    for place in ("results", "results/D_your_experiment.ipynb"):
        used = results.read(place).parameters
        assert [used[name] for name in ("d", "s", "rho")] == [144, 2, 12]
    assert run("-f results/run.json --out again") == run("worst_case -p d 144") == 0
    assert tiny.contents(Path("again/tables")) == tiny.contents(Path("results/tables"))


@pytest.mark.slow
def test_a_record_of_release_0_4_replays(clone, root):
    stored = root / "tests" / "released" / "0.4.0" / "run"
    assert main(["reproduce", "-f", str(stored / "run.json")]) == 0
    pd.testing.assert_frame_equal(*(results.read(x).tables["risks"] for x in ("results", stored)))


@pytest.mark.slow
def test_a_folder_of_release_0_5_replays_and_is_redrawn(root, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(root / "tests" / "released" / "0.5.0", tmp_path / "copy"))
    stored = results.read("run").tables["comparison"]
    assert run("-f run/run.json") == run("comparison --formats svg --out run") == 0
    assert Path("run/figures/comparison.svg").exists()
    kept = tiny.contents(root / "tests" / "released" / "0.5.0" / "run")
    assert {
        x: y for x, y in kept.items() if "figures/comparison" not in x
    }.items() <= tiny.contents(Path("run")).items()
    pd.testing.assert_frame_equal(results.read("run").tables["comparison"], stored)
    again = results.read("results").tables["comparison"]  # It is searched on other draws.
    for method in stored.columns[1::2]:
        errors = (again[f"{method}_se"] ** 2 + stored[f"{method}_se"] ** 2) ** 0.5
        assert ((again[method] - stored[method]).abs() < 4 * errors).all()


def test_a_folder_of_release_0_6_is_read_and_redrawn(root, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(root / "tests" / "released" / "0.6.0", tmp_path / "copy"))
    worst = results.read("run").tables["worst_case"]
    assert worst.unbounded.tolist() == [False, True]
    assert (worst.risk > worst.lower_bound).all()
    assert run("comparison --formats svg --out run") == 0
    assert "unbounded" in Path("run/figures/comparison.svg").read_text("utf-8")


@pytest.mark.parametrize(
    "record",
    [
        {"format": 2, "notebooks": {}},
        {"format": 1, "notebooks": []},
        {"format": 1, "notebooks": {"1_tiny": {}}},
        {"format": 1, "notebooks": {"gone": {"parameters": {}}}},
    ],
)
def test_a_record_that_cannot_serve_is_named(clone, capsys, record):
    Path("run.json").write_text(json.dumps(record))
    assert run("-f run.json") == 1
    assert capsys.readouterr().err.startswith("sparsenorm: error: run.json ")


@pytest.mark.parametrize("line", ["a{k}: &a{k} [{many}]", "a{k}: &a{k} {{<<: [{many}]}}"])
def test_a_file_of_nested_aliases_is_refused(clone, capsys, line):
    lines = [line.format(k=k, many=", ".join([f"*a{k - 1}"] * 9)) for k in range(1, 30)]
    Path("big.yaml").write_text("\n".join(["a0: &a0 {x: 1}", *lines, "d: *a29"]))
    assert run("-f big.yaml") == 1
    assert "big.yaml is too long" in capsys.readouterr().err


def test_a_list_or_an_alias_in_a_parameter_file_is_taken(root, tmp_path):
    (path := tmp_path / "run.yaml").write_text("methods: [tuned, no]\ns: &s 3\ns_told: *s")
    notebook = root / "notebooks" / "D_your_experiment.ipynb"
    values = parameters.resolve([notebook], parameters.from_files([path]))[notebook]
    assert values == {"methods": "tuned,no", "s": 3, "s_told": 3}
    assert choices.names(["tuned", 7]) == choices.names("tuned, 7,") == ["tuned", "7"]
