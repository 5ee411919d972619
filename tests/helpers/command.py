"""What the tests of `sparsenorm analyze` share. Their fixtures are in conftest.py."""

from pathlib import Path

import numpy as np


def save(content, name="scores.txt"):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return name


def assert_same(got, expected, rtol=1e-9):
    assert got["d"] == expected.d
    np.testing.assert_allclose(
        [got["norm"], *got["interval"], got["log10_pvalue"], got["rho"]],
        [expected.norm, *expected.interval, expected.log10_pvalue, expected.rho],
        rtol=rtol,
    )


def said(got, kind="warnings"):
    return " ".join(got[kind])


def warnings_on_reading(got):
    """All but the warning on the noise's shape, which Gaussian scores get now and then too."""
    return [text for text in got["warnings"] if not text.startswith("If the noise")]
