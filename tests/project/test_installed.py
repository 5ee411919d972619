"""The package runs its notebooks when installed away from the checkout."""

import os
import shutil
import subprocess
import sys
import tarfile

import pytest

pytestmark = pytest.mark.slow


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_notebooks_ship_with_the_package(route, root, tmp_path):
    source, target, elsewhere = (tmp_path / name for name in ("source", "target", "elsewhere"))
    elsewhere.mkdir()
    for name in ("sparsenorm", "notebooks"):
        shutil.copytree(root / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(root / name, source)
    for name in ("notebooks/patients.csv", "notebooks/D_mine.ipynb", "sparsenorm/a.csv", "b.csv"):
        (source / name).write_text("private")
    if route == "wheel":
        run(sys.executable, "-m", "build", "--no-isolation", source)
        (package,) = source.glob("dist/*.whl")
        with tarfile.open(next(source.glob("dist/*.tar.gz"))) as archive:
            assert not [name for name in archive.getnames() if name.endswith(".csv")]
    else:
        identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        for arguments in (["init"], ["add", "."], [*identity, "commit", "-m", "test"]):
            run("git", *arguments, cwd=source)
        package = f"git+{source.as_uri()}"
    offline = ["--no-deps", "--no-index", "--no-build-isolation"]
    run(sys.executable, "-m", "pip", "install", *offline, "--target", target, package)
    shutil.rmtree(source)

    away = {"cwd": elsewhere, "env": os.environ | {"PYTHONPATH": str(target)}}
    where = run(sys.executable, "-c", "import sparsenorm; print(sparsenorm.__file__)", **away)
    assert where.startswith(str(target))
    shipped = {path.name for path in target.glob("sparsenorm/notebooks/*")}
    ours = (root / "notebooks" / "contents.txt").read_text().split()
    assert shipped == {*ours, "contents.txt", "publication.yaml"}
    assert not list(target.rglob("*.csv"))
    small = ["-p", "d", 200, "-p", "replications", 100, "-p", "workers", 1]
    run(target / "bin" / "sparsenorm", "reproduce", "6a", *small, **away)
    assert "d=200" in (elsewhere / "results" / "6a_gaussian_lemmas.ipynb").read_text()
    assert (elsewhere / "results" / "figures" / "lemma2.png").exists()
