"""The protocol between the noise models and the rest of the package.

A model has private methods that use its structure to save time. Other folders reach them only
through the two classes here, so this file lists all that those folders rely on.
"""

from collections.abc import Sequence

from sparsenorm._core.checks import FloatArray
from sparsenorm.covariance._base import NoiseModel
from sparsenorm.covariance._copula import Copula
from sparsenorm.covariance._grouped import Blocks


class Structure:
    """What any noise model can tell about its correlation matrix R.

    Attributes
    ----------
    unit_variances : bool
        Whether every variance is 1.
    multiply : callable
        `multiply(x)` is R x.
    square_sum : callable
        `square_sum(w)` is the sum of w_i w_j R_ij^2.
    aligned : callable
        `aligned(s)` gives at most s coordinates, and signs, along which the noise moves together.
    require_memory : callable
        `require_memory(n)` refuses, by the model's name, if n vectors would not fit in memory.
    """

    def __init__(self, noise: NoiseModel) -> None:
        self._noise = noise
        self.unit_variances = noise._unit
        self.multiply = noise._multiply
        self.square_sum = noise._square_sum
        self.aligned = noise._aligned
        self.require_memory = noise._require_memory

    def gaussian(self) -> NoiseModel:
        """The Gaussian noise behind a model with other margins, or else the model itself."""
        noise = self._noise
        return (
            Copula(noise._noise, "gaussian", noise.variances)
            if isinstance(noise, Copula)
            else noise
        )

    def eigenvalues(self) -> tuple[FloatArray, FloatArray] | None:
        """The covariance's eigenvalues and how often each occurs, unless that costs too much."""
        return self._noise._eigenvalues


class BlockStructure(Structure):
    """What block noise can tell besides, at a cost that does not grow with d.

    Attributes
    ----------
    runs : list of (int, int)
        The blocks in order, as runs of (size, how many).
    largest : int
        The size of the largest block.
    root : callable
        `root(size)` gives a and b, where the symmetric root of R takes z to a z + b (the block's
        total of z).
    aligned_count : callable
        `aligned_count(s)` is the number of coordinates that `aligned(s)` gives.
    """

    def __init__(self, noise: Blocks) -> None:
        super().__init__(noise)
        self.runs = noise._runs
        self.largest = noise._largest
        self.root = noise._root
        self.aligned_count = noise._aligned_count

    @staticmethod
    def all_ones(d: int, runs: Sequence[tuple[int, int]]) -> Blocks:
        """The noise with blocks of equal values in these runs."""
        return Blocks(d, 1)._lay(runs)
