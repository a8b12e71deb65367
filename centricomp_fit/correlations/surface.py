"""A smooth function of two inputs, for curves that change from one speed line to the next."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, Literal

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.documents import Section

DEGREE = 3
# What an exported module needs to work out `Surface.source`.
SOURCE = '''
def _basis(knots, x):
    """The cubic B-splines on these knots, with the end knots repeated. Beyond those they go on straight."""
    if len(knots) == 1:
        return [1.0]
    t = [knots[0]] * 3 + list(knots) + [knots[-1]] * 3
    inside = min(max(x, t[0]), t[-1])
    span = max(i for i in range(len(t) - 4) if t[i] <= inside)
    values = [float(i == span) for i in range(len(t) - 1)]
    for degree in (1, 2, 3):
        parts = [v / (t[i + degree] - t[i]) if v else 0.0 for i, v in enumerate(values)]
        pairs = list(enumerate(zip(parts, parts[1:])))
        values = [(inside - t[i]) * a + (t[i + degree + 1] - inside) * b for i, (a, b) in pairs]
    return [value + 3 * (a - b) * (x - inside) for value, (_, (a, b)) in zip(values, pairs)]


def _surface(x, y, x_knots, y_knots, coefficients):
    """The coefficients run along x first."""
    along, across = _basis(x_knots, x), _basis(y_knots, y)
    return sum(c * w for c, w in zip(coefficients, (a * b for b in across for a in along)))
'''


def _padded(knots: Sequence[float]) -> Array:
    return np.pad(np.asarray(knots, float), DEGREE, mode="edge")


def basis(knots: Sequence[float], x: Array) -> Array:
    """The cubic B-splines at x, on the last axis. They go on straight beyond the end knots.

    >>> basis([0.0, 1.0], 0.5).tolist(), basis([2.0], 7.0).tolist()
    ([0.125, 0.375, 0.375, 0.125], [1.0])
    """
    if len(knots) == 1:
        return np.ones((*np.shape(x), 1))
    splines, inside = _splines(tuple(knots)), np.clip(x, knots[0], knots[-1])
    values, beyond = splines(inside), np.asarray(x - inside)[..., None]
    return values + splines(inside, 1) * beyond if beyond.any() else values


@lru_cache(maxsize=64)
def _splines(knots: tuple[float, ...]) -> Any:
    from scipy.interpolate import BSpline

    return BSpline(_padded(knots), np.eye(len(knots) + DEGREE - 1), DEGREE)


def sites(knots: Sequence[float]) -> Array:
    """Where each coefficient acts. A curve rises, falls and bends no more than its coefficients do there."""
    if len(knots) == 1:
        return np.asarray(knots, float)
    return np.convolve(_padded(knots)[1:-1], np.ones(DEGREE) / DEGREE, "valid")


class Surface(Section):
    """Cubic B-splines in the form's input, whose coefficients are cubic B-splines in the input `across`.

    They are smoothed, and so have only `freedom` degrees of freedom between them.
    """

    kind: Literal["surface"] = "surface"
    knots: tuple[float, ...]
    across: str
    across_knots: tuple[float, ...]
    freedom: float | None = None

    @property
    def names(self) -> list[str]:
        return [f"near {x:.4g}, {y:.4g}" for y in sites(self.across_knots) for x in sites(self.knots)]

    def value(self, c: Array, x: Array, y: Array) -> Array:
        across = basis(self.across_knots, y)
        return (across @ np.reshape(c, (across.shape[-1], -1)) * basis(self.knots, x)).sum(axis=-1)

    def gradient(self, c: Array, x: Array, y: Array) -> list[Array]:
        return list(np.moveaxis(self.design(x, y), -1, 0))

    def design(self, x: Array, y: Array) -> Array:
        """The weight of each coefficient, on the last axis."""
        products = basis(self.across_knots, y)[..., :, None] * basis(self.knots, x)[..., None, :]
        return products.reshape(*products.shape[:-2], -1)

    def source(self, c: Sequence[str], x: str, y: str) -> str:
        return f"_surface({x}, {y}, {list(self.knots)}, {list(self.across_knots)}, [{', '.join(c)}])"
