import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest
import tiny
from hypothesis import settings

from sparsenorm.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def no_options_for_a_nested_pytest(monkeypatch):
    """With the outer --basetemp, a pytest that a test starts would refuse to run."""
    monkeypatch.delenv("PYTEST_ADDOPTS", raising=False)


@pytest.fixture
def needs():
    """Skip the test if one of these programs is missing, except in CI."""

    def check(*programs):
        if not all(map(shutil.which, programs)) and not os.environ.get("SPARSENORM_REQUIRE_TEX"):
            pytest.skip(f"needs {' and '.join(programs)}")

    return check


@pytest.fixture
def pdflatex(needs):
    """Compile a document in its folder, and return TeX's log."""
    needs("pdflatex")

    def compiled(path, program="pdflatex"):
        command = [program, "-halt-on-error", "-interaction=nonstopmode", path.name]
        done = subprocess.run(command, cwd=path.parent, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout[-2000:]
        return done.stdout

    return compiled


@pytest.fixture(scope="session")
def root():
    return Path(__file__).resolve().parents[1]


@pytest.fixture
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def clone(tmp_path, monkeypatch):
    """A checkout with one small notebook, as the working directory."""
    (tmp_path / "pyproject.toml").write_text('[project]\nname = "sparsenorm"\n')
    (tmp_path / "notebooks").mkdir()
    tiny.write(tmp_path / "notebooks" / "1_tiny.ipynb")
    (tmp_path / "notebooks" / "contents.txt").write_text("1_tiny.ipynb")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def answer(capsys):
    """Run `sparsenorm analyze`, and return its JSON."""

    def run(*arguments):
        status = main(["analyze", *map(str, arguments), "--json"])
        out, err = capsys.readouterr()
        assert status == 0, err
        return json.loads(out, parse_constant=pytest.fail) | {"stderr": err}

    return run


@pytest.fixture
def refusal(capsys):
    """Run `sparsenorm analyze`, and return its one line of error."""

    def run(*arguments):
        assert main(["analyze", *map(str, arguments)]) == 1
        out, err = capsys.readouterr()
        assert (out, err.count("\n")) == ("", 1)
        return err

    return run
