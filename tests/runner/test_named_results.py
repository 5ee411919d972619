"""`sparsenorm reproduce NAME`, for the name of a figure, a table or a quoted number."""

from pathlib import Path

import pytest
import tiny

from sparsenorm._runner import sources
from sparsenorm.cli import main
from sparsenorm.compendium import results


@pytest.mark.slow
def test_a_name_runs_its_notebook_no_further_than_its_cell(clone):
    last = "open('reached', 'w').close()\npage.conclude('{late}', late=2 * d)\npage.names()"
    path = tiny.write(clone / "notebooks" / "1_tiny.ipynb", [tiny.BODY, last])
    assert main(["reproduce"]) == 0
    stored = path.read_text()
    Path("reached").unlink()
    assert "Figure `line`" in stored
    assert all(f"- `{name}`: " in stored for name in ("risks", "seventh", "late"))
    assert main(["reproduce", "line", "risks", "-p", "d", "300"]) == 0
    assert results.read("results").tables["risks"].risk[0] == 100
    assert not Path("reached").exists()
    assert main(["reproduce", "1.late"]) == 0
    assert results.read("results").values.value.iloc[-1] == 600  # The folder's d.
    assert path.read_text() == stored


def test_names_among_the_compendiums_own(root):
    own = sources.own_notebooks(root)
    (found,) = sources.select(["error_against_rho", "G.price_mean"], own).items()
    assert (found[0].stem, found[1]) == ("G_without_rho", ["error_against_rho", "price_mean"])
    assert sources.select(["price_mean", "G", "price_of_rho"], own) == {found[0]: []}
    with pytest.raises(ValueError, match=r"several notebooks show 'rho'. Give one of 1\.rho, 2"):
        sources.select(["rho"], own)
    with pytest.raises(ValueError, match="Did you mean price_mean"):
        sources.select(["price_maen"], own)
