"""The test of theta = 0, from a Frobenius bound or from a covariance."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sparsenorm import _checks
from sparsenorm._checks import FloatArray, Seed
from sparsenorm._scores import scores, takes_scores
from sparsenorm.inference import _guaranteed
from sparsenorm.inference._calibration import NullSample
from sparsenorm.inference._inputs import aligned, dependence
from sparsenorm.inference._setting import Setting


@dataclass(frozen=True)
class SignalTest:
    """A p-value for theta = 0, with the batch's shape.

    `pvalue` stops at 2.2e-308 rather than underflow to 0, and `log10_pvalue` goes on. `notes` say
    what limits the test's power on this input.
    """

    pvalue: FloatArray
    log10_pvalue: FloatArray
    notes: tuple[str, ...] = ()


def _result(log_p: FloatArray, notes: tuple[str, ...] = ()) -> SignalTest:
    return SignalTest(np.maximum(np.exp(log_p), np.finfo(float).tiny), log_p / math.log(10), notes)


def _limits_of_unknown_sigma(y: FloatArray, setting: Setting, calibrated: bool) -> tuple[str, ...]:
    notes = [setting.sparsity_assumption()]
    share = setting.correlation_norm / setting.d
    if share > 0.1 and not calibrated:
        notes.append(
            f"With rho / d = {share:.2g}, the noise may have as few as {share**-2:.0f} independent "
            "parts, too few to bound sigma well. The data cannot decide unless a signal stands far "
            "above the rest, so a large p-value says little. Give sigma or the covariance."
        )
    if np.any(np.count_nonzero(y == 0, axis=-1) >= setting.rank):
        notes.append(
            "Most scores are exactly 0, so there is no noise to compare with and the data cannot "
            "decide: the p-value is 1. Give sigma."
        )
    return tuple(notes)


@takes_scores
def signal_test(
    y: ArrayLike,
    *,
    rho: float | None = None,
    cov: Any = None,
    s: int | None = None,
    sigma: float | None = None,
    variances: ArrayLike | None = None,
    n_resamples: int = 9999,
    rng: Seed = None,
) -> SignalTest:
    """Test theta = 0 against sparse and dense signals alike. Give either `rho` or `cov`.

    With `rho`, the p-value is valid in finite samples for every Gaussian covariance whose Frobenius
    norm is at most `rho`. With `cov`, a noise model or a matrix, it is exact: one sample of
    `n_resamples` null draws serves the whole batch. Where no draw reaches the data, the p-value
    from the covariance's Frobenius norm is reported if it is smaller. A pandas `cov` is aligned
    with pandas scores by label.

    Validity never depends on `s`. When sigma is unknown, `s` says how many large scores the
    measure of the noise must withstand, and defaults to a tenth of them.
    """
    data = scores(y)
    cov, notes = aligned(y, cov)
    rho, model, variances = dependence(data.d, rho, cov, variances)
    setting = Setting.of(data.d, rho, s, sigma, variances)
    notes += model.repairs if model else ()
    if setting.sigma is None:
        values = _checks.finite_array("y", data)
        log_p = _guaranteed.with_unknown_sigma(values, setting)
        notes += _limits_of_unknown_sigma(values, setting, model is not None)
    else:
        log_p = _guaranteed.with_known_sigma(data, setting, setting.sigma)
    if model is None:
        return _result(log_p, notes)
    null = NullSample.of_signal_test(model, s=s, sigma=sigma, n_resamples=n_resamples, rng=rng)
    p = null(data)
    beyond = (p < 1.5 / (n_resamples + 1)) & (log_p < np.log(p))
    result = _result(np.where(beyond, log_p, np.log(p)), notes)
    return replace(result, pvalue=np.where(beyond, result.pvalue, p)[()])
