import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sparsenorm._core.roots import root


@given(st.floats(1e-6, 199), st.sampled_from([0.1, 1, 7]), st.floats(-30, 30))
def test_the_root_of_a_falling_function_is_found_from_above(place, power, log_scale):
    def function(x):
        return math.exp(log_scale) * (place**power - x**power)

    found = root(function, 0, 200, 1e-12)
    assert found == pytest.approx(place, abs=1e-11)
    assert function(found) <= 0
