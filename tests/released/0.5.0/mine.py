import numpy as np


def top(y, s):
    return np.sqrt(np.sort(y**2, axis=1)[:, -s:].sum(axis=1))
