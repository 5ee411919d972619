"""Match the description of the noise to the scores: by size, and by label where both have them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from sparsenorm._core import checks
from sparsenorm._core.arrays import lone_column
from sparsenorm._core.checks import FloatArray
from sparsenorm._core.labels import labels_of, positions, require_one_reading
from sparsenorm.covariance import Matrix, NoiseModel

ANY_CORRELATION = "Nothing is assumed about the correlations."
NOTHING_KNOWN = (
    "Under a named law, with neither sigma nor the dependence, a large p-value and a wide interval "
    "say nothing: most scores could share one noise value. Give sigma or rho, or leave out margins."
)


@dataclass(frozen=True)
class RhoEstimate:
    """An estimate of rho. Wherever a number is needed, it stands for its upper value.

    Attributes
    ----------
    rho : float
        The estimate of the Frobenius norm of the correlation matrix.
    upper : float
        An approximate 95% upper confidence value.
    d : int
        The number of features.
    dof : int
        The number of samples less the number of groups. For one series it is 0.

    Examples
    --------
    >>> import sparsenorm as sn
    >>> fit = sn.estimate_rho(sn.covariance.Identity(100).sample(20, rng=0))
    >>> print(fit.dof, float(fit) == fit.upper)
    19 True
    """

    rho: float
    upper: float
    d: int
    dof: int

    def __float__(self) -> float:
        return float(self.upper)


def require_order(labels: tuple[str, ...] | None, y: Any) -> None:
    """Refuse scores whose labels are not those of the table that a noise model was made from."""
    own = labels_of(y.axes[-1]) if labels and hasattr(y, "axes") else None
    if own and tuple(own) != labels:
        raise ValueError(
            "the labels of y are not those of the noise model, in the same order: pass "
            "y[list(cov.labels)], or give the table itself as cov, which is then aligned"
        )


def aligned(y: Any, cov: Any, *, numbers_are_labels: bool = False) -> tuple[Any, tuple[str, ...]]:
    """`cov` in the order of the scores if both have pandas labels, and a note on any change."""
    y = lone_column(y)
    if isinstance(cov, NoiseModel):
        require_order(cov.labels, y)
    if not (hasattr(cov, "columns") and hasattr(cov, "iloc")):
        return cov, ()
    if not numbers_are_labels:
        require_one_reading(y, -1, "cov", cov)
    rows = [str(x).strip() for x in cov.index]
    columns = [str(x).strip() for x in cov.columns]
    if sorted(rows) == sorted(columns):
        cov = cov.iloc[:, positions(rows, columns, "matrix")]
    offered = labels_of(rows) or labels_of(columns)
    if not hasattr(y, "axes") or cov.shape[0] != cov.shape[1]:
        return cov, ()
    wanted = [str(label).strip() for label in y.axes[-1]]
    if offered is None or labels_of(wanted) is None:
        # Plain numbers are labels too, if both sides have the same ones.
        offered = rows
        if sorted(wanted) != sorted(offered):
            return cov, ()
    order = positions(wanted, offered, "matrix")
    cov = cov.set_axis(offered, axis=0).iloc[order, order]
    if order == list(range(len(offered))):
        return cov, ()
    unused = len(offered) - len(set(order))
    left_out = f", and {unused} of its rows have no score" if unused else ""
    return cov, (f"The matrix was aligned with the scores by label{left_out}.",)


def require_size(cov: Any, d: int) -> None:
    shape = (cov.d, cov.d) if isinstance(cov, NoiseModel) else np.shape(cov)
    if shape != (d, d):
        size = " x ".join(map(str, shape)) or "a single value"
        raise ValueError(f"the matrix cov has the wrong size: it is {size}, for {d} scores")


def without_missing(
    y: FloatArray, rho: float | None, cov: Any, variances: ArrayLike | None
) -> tuple[FloatArray, float | None, Any, ArrayLike | None]:
    """The same arguments, for the finite scores alone."""
    keep = np.flatnonzero(np.isfinite(y))
    if not len(keep):
        raise ValueError(f"y has no scores left: all {len(y)} are missing or infinite")
    if variances is not None:
        variances = checks.as_vector(checks.real_array("variances", variances))
        if variances.shape != y.shape:
            raise ValueError(f"variances must have shape {y.shape}, got {variances.shape}")
        variances = variances[keep]
    elif rho is not None:
        checks.frobenius_bound(rho, checks.diagonal(None, len(y) if rho > len(keep) else len(keep)))
    if rho is not None:  # A bound on the whole matrix also bounds a part of it.
        rho = min(checks.number("rho", rho), checks.diagonal(variances, len(keep)).trace)
    if cov is not None:
        require_size(cov, len(y))
        if isinstance(cov, NoiseModel):
            cov = cov.toarray()
        if hasattr(cov, "iloc"):
            cov = cov.iloc[keep, keep]
        else:
            matrix = (
                scipy.sparse.csr_array(cov)
                if scipy.sparse.issparse(cov)
                else checks.real_array("cov", cov)
            )
            cov = matrix[keep][:, keep]
    return y[keep], rho, cov, variances


def dependence(
    shape: tuple[int, ...], rho: float | None, cov: Any, variances: ArrayLike | None
) -> tuple[float, NoiseModel | None, ArrayLike | None]:
    """The Frobenius bound, the noise model if there is one, and the variances."""
    d = shape[-1]
    if cov is None:
        if rho is None:  # No covariance has a larger norm than its trace.
            checks.require_no_column(shape)
            rho = checks.diagonal(variances, d).trace
        return rho, None, variances
    if rho is not None or variances is not None:
        raise ValueError("cov already determines rho and variances: give either cov or those")
    require_size(cov, d)
    model = cov if isinstance(cov, NoiseModel) else Matrix(cov)
    return model.frobenius_norm, model, model.variances
