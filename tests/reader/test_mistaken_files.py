"""Files that hold something other than what they seem to."""

import gzip
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from command import said, save
from scipy import stats

pytestmark = pytest.mark.usefixtures("in_empty_folder")
NOISE = np.random.default_rng(0).standard_normal((200, 3))
OPTIONS = ("--groups", "group", "--resamples", 99)


@pytest.mark.parametrize("name", ["epoch", "segment"])
def test_a_column_that_numbers_epochs_is_no_feature(answer, name):
    table = pd.DataFrame(NOISE, columns=["Fz", "Cz", "Pz"])
    table[name] = np.arange(200) // 10
    table.assign(group=np.where(table[name] < 10, "a", "b")).to_csv("t.csv", index=False)
    got = answer("t.csv", *OPTIONS)
    assert got["d"] == 3
    assert f"Column {name!r} repeats within the groups" in said(got, "notes")


def test_counts_that_separate_the_groups_stay_features(answer):
    counts = np.random.default_rng(0).integers(3, size=200) + 5 * (np.arange(200) < 100)
    table = pd.DataFrame(NOISE, columns=list("uvw")).assign(
        n=counts, group=np.repeat(["a", "b"], 100)
    )
    table.to_csv("t.csv", index=False)
    assert answer("t.csv", *OPTIONS)["d"] == 4


def test_a_table_in_long_form_is_named(refusal):
    rows = [(f"P{i}", "ab"[i % 2], f"r{j}") for i in range(20) for j in range(10)]
    table = pd.DataFrame(rows, columns=["subject", "group", "region"]).assign(value=NOISE[:, 0])
    table.to_csv("t.csv", index=False)
    assert "one column for each 'region'" in refusal("t.csv", *OPTIONS)


def test_a_nifti_image_is_named(refusal):
    header = (348).to_bytes(4, "little") + bytes(340) + b"n+1\0"
    Path("z.nii.gz").write_bytes(gzip.compress(header + NOISE.tobytes()))
    assert "NIfTI image. Save the voxels" in refusal("z.nii.gz", "--sigma", 1)


def test_a_z_that_disagrees_with_the_effects_is_a_stop(answer, refusal):
    table = pd.DataFrame({"z": 3 * NOISE[:, 1], "beta": 0.3 * NOISE[:, 0], "se": 0.3})
    table.to_csv("t.csv", index=False)
    assert "Give --column z, or --column beta --se se" in refusal("t.csv", "--sigma", 1)
    table.assign(z=-NOISE[:, 0].round(2)).to_csv("t.csv", index=False)
    assert answer("t.csv", "--sigma", 1)["warnings"] == []


@pytest.mark.parametrize("other", ["0.5", "NA"])
def test_a_tiny_pvalue_written_in_full_is_not_zero(answer, other):
    name = save(f"p\n0.000000000000000000012\n0.3\n0.8\n{other}\n")
    got = answer(name, "--sigma", 1, "--drop-missing", "--pvalues", "p", "--s", 1)
    expected = answer(
        save(f"{stats.norm.isf(0.6e-20)}\n0.1\n0.2\n" + "0.3\n" * (other != "NA")), "--sigma", 1
    )
    assert got["log10_pvalue"] == pytest.approx(expected["log10_pvalue"])
