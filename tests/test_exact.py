import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sparsenorm import covariance as cv
from sparsenorm import estimators, exact, rates


@pytest.mark.parametrize(
    "noise",
    [
        cv.AR1(20, -0.9, variances=np.linspace(1, 0.4, 20)),
        cv.Blocks(20, 4),
        cv.Equicorrelated(20, 0.3),
    ],
)
@pytest.mark.parametrize("s", [4, 20])
@pytest.mark.parametrize("height", [0, 7])
def test_exact_risk_against_simulation(noise, s, height):
    s = max(s, int(noise.frobenius_norm)) if height == 0 else s  # Null exceedances must be common.
    theta = height * np.r_[1, -1, 0.5, 2, np.zeros(16)]
    y = theta + 2 * noise.sample(400_000, 0)
    q = estimators.squared_norm(
        y, s=s, rho=noise.frobenius_norm, sigma=2, variances=noise.variances
    )
    loss = (q - theta @ theta) ** 2
    expected = exact.squared_norm_mse(theta, noise, s=s, sigma=2)
    assert abs(loss.mean() - expected) < 4 * loss.std() / len(loss) ** 0.5
    assert exact.squared_norm_mse(theta, noise.toarray(), s=s, sigma=2) == pytest.approx(expected)


@settings(max_examples=40)
@given(st.integers(1, 60), st.integers(1, 60), st.floats(0, 15))
def test_theorem_1_holds_with_the_explicit_constant(s, size, height):
    noise, theta = cv.Blocks(60, size), np.r_[np.full(s, height), np.zeros(60 - s)]
    bound = rates.theorem1_squared_norm_bound(
        s,
        noise.frobenius_norm,
        norm=height * s**0.5,
        max_eigenvalue=size,
        constant=exact.SQUARED_NORM_CONSTANT,
    )
    assert exact.squared_norm_mse(theta, noise, s=s) <= bound
