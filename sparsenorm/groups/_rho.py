"""The Frobenius norm of a correlation matrix, estimated from replicate samples."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from sparsenorm._core.checks import FloatArray
from sparsenorm.groups._samples import within_groups
from sparsenorm.inference import RhoEstimate


def estimate_rho(samples: ArrayLike, *, groups: ArrayLike | None = None) -> RhoEstimate:
    r"""Estimate rho for scores of unit variance, from samples of the same features.

    A guarantee that takes rho as given becomes approximate when rho is estimated. The cost is O(n^2
    d).

    Parameters
    ----------
    samples : array_like of shape (n, d)
        One row for each sample, and one column for each feature.
    groups : array_like of shape (n,), optional
        Each sample's group. Each group's mean is removed first.

    Returns
    -------
    RhoEstimate
        The estimate, between sqrt(d) and d, and an upper value. Pass it to `analyze` as `rho`.

    See Also
    --------
    estimate_series_rho : The same from one stationary series.

    Notes
    -----
    Chance alone gives each sample correlation :math:`r_{ij}` a mean square of :math:`1 / \nu`,
    where :math:`\nu` is the number of samples less the number of groups. That part is removed:

    .. math:: \hat\rho^2 = \frac{\nu \sum_{i,j} r_{ij}^2 - d^2}{\nu - 1}.

    Examples
    --------
    >>> import sparsenorm as sn
    >>> noise = sn.covariance.Blocks(1000, 10)
    >>> round(noise.frobenius_norm), round(sn.estimate_rho(noise.sample(50, rng=0)).rho)
    (100, 100)
    """
    x, means, _ = within_groups(samples, groups)
    return rho_of(x, len(x) - len(means))


def rho_of(x: FloatArray, dof: int) -> RhoEstimate:
    """The same, from columns of residuals that have length 1 and these degrees of freedom."""
    n, d = x.shape
    gram = x @ x.T if n <= d else x.T @ x
    values = np.linalg.eigvalsh(gram)[-min(dof, d) :]
    # The mean of r^2 is 1 / dof at correlation 0, and 1 at correlation 1.
    squared = min(max((dof * np.sum(values**2) - d**2) / (dof - 1), d), d**2)

    # For Gaussian data, tr S^2 has variance near 8 tr Sigma^4 / dof. Chance lifts each eigenvalue
    # by about d / dof, and standardizing damps the variance as the correlations approach 1.
    fourth = max(np.sum((values - d / dof) ** 4) + (dof - len(values)) * (d / dof) ** 4, d)
    damping = (1 - squared / d**2) ** 2 + 1 / dof
    # Treat the estimate as a scaled chi-square with that variance, as it is under one factor.
    # A low draw understates the variance too, so 95% coverage needs the 97.5% point.
    freedom = dof * max(1, squared**2 / (fourth * damping))
    rho = math.sqrt(squared)
    return RhoEstimate(rho, min(d, rho * freedom / float(special.chdtri(freedom, 0.975))), d, dof)
