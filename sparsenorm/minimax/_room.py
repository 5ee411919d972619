"""How many all-ones blocks the class has room for, if the other scores are independent."""

import math


def spare(d: int, rho: float) -> float:
    """What the correlations may add to the squared Frobenius norm. A block of r adds r (r - 1)."""
    return max(0.0, rho**2 * (1 + 1e-15) - d)  # A norm that was rounded down loses no block.


def most_blocks(size: int, room: int, budget: float) -> int:
    """The number of blocks of this size that fit in `room` scores, and in a `spare` budget."""
    return room if size == 1 else min(room // size, int(budget) // (size * (size - 1)))


def largest_block(room: int, budget: float) -> int:
    """The size of the largest one block that does."""
    return min(room, (1 + math.isqrt(1 + 4 * int(max(budget, 0)))) // 2)
