"""Noise models. Structured ones give their norms and samples without a d x d array.

Each constructor describes a correlation matrix and takes `variances` for its diagonal.
Singular models are allowed.
"""

from sparsenorm.covariance._base import ANY_DIMENSION as ANY_DIMENSION
from sparsenorm.covariance._base import NoiseModel
from sparsenorm.covariance._copula import Copula
from sparsenorm.covariance._grouped import Blocks, Equicorrelated, Factor, Identity
from sparsenorm.covariance._matrix import Matrix
from sparsenorm.covariance._signed import SignedBlocks
from sparsenorm.covariance._stationary import AR1, Toeplitz
from sparsenorm.covariance._structure import BlockStructure as BlockStructure
from sparsenorm.covariance._structure import Structure as Structure

__all__ = [
    "AR1",
    "Blocks",
    "Copula",
    "Equicorrelated",
    "Factor",
    "Identity",
    "Matrix",
    "NoiseModel",
    "SignedBlocks",
    "Toeplitz",
]
