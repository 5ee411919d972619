"""The standard errors that arithmetic on tables carries along."""

import pandas as pd
import pytest

from sparsenorm.simulation import tables


def test_a_reciprocal_keeps_the_relative_error():
    found = tables.reciprocal(pd.DataFrame({"risk": [4.0, 0.2], "se": [0.4, 0.01]}))
    assert list(found.risk) == pytest.approx([0.25, 5])
    assert list(found.se / found.risk) == pytest.approx([0.1, 0.05])
