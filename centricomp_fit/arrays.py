"""The array type that all numerical code shares."""

from typing import Any, TypeAlias

import numpy as np

# One value for each operating point, or a float that holds for all of them. NumPy's own types
# cannot say "either, by broadcasting" without a cast in every formula, so the alias is untyped.
Array: TypeAlias = Any


def first_known(*choices: Array) -> Array:
    """Point by point, the first choice that is not NaN."""
    found = choices[0]
    for choice in choices[1:]:
        found = np.where(np.isnan(found), choice, found)
    return found


def distinct(codes: Array) -> tuple[Array, Array]:
    """The distinct values among some integers from zero up, and each one's place among them."""
    if codes.max(initial=0) > 4 * len(codes) + 1000:
        return np.unique(codes, return_inverse=True)
    present = np.bincount(codes) > 0  # counting is much faster than sorting
    return np.flatnonzero(present), (np.cumsum(present) - 1)[codes]


def clip(value: Array, low: Array, high: Array) -> Array:
    """`np.clip` without its overhead, which is most of the cost for a single point."""
    if isinstance(value, float) and isinstance(low, float) and isinstance(high, float):
        return np.float64(min(max(value, low), high))
    return np.minimum(np.maximum(value, low), high)
