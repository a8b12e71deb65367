"""Curves of one input that are not linear in their coefficients."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Annotated, Any, Literal

import numpy as np
from numpy.polynomial.polynomial import polyval
from pydantic import Field

from centricomp_fit.arrays import Array
from centricomp_fit.correlations.surface import Surface
from centricomp_fit.documents import Section


def _polynomial_source(coefficients: Sequence[str], x: str) -> str:
    powers = ["", f" * {x}", *(f" * {x}**{n}" for n in range(2, len(coefficients)))]
    return " + ".join(c + power for c, power in zip(coefficients, powers, strict=False))


def _monotone_cubic(knots: Sequence[float], values: Array) -> Any:
    from scipy.interpolate import PchipInterpolator

    return PchipInterpolator(knots, values)


_stored_cubic = lru_cache(maxsize=64)(_monotone_cubic)  # building one costs ten times its use


class PowerLaw(Section):
    """a·x^b."""

    kind: Literal["power"] = "power"

    @property
    def names(self) -> list[str]:
        return ["scale", "exponent"]

    def value(self, c: Array, x: Array) -> Array:
        return c[0] * np.maximum(x, 1e-12) ** c[1]

    def gradient(self, c: Array, x: Array) -> list[Array]:
        x = np.maximum(x, 1e-12)
        return [x ** c[1], c[0] * x ** c[1] * np.log(x)]

    def source(self, c: Sequence[str], x: str) -> str:
        return f"{c[0]} * max({x}, 1e-12)**{c[1]}"


class Rational(Section):
    """A polynomial over a polynomial whose constant is 1."""

    kind: Literal["rational"] = "rational"
    numerator: int
    denominator: int

    @property
    def names(self) -> list[str]:
        above = [f"numerator {n}" for n in range(self.numerator + 1)]
        return above + [f"denominator {n + 1}" for n in range(self.denominator)]

    def divisor(self, c: Array, x: Array) -> Array:
        return polyval(x, [1.0, *c[self.numerator + 1 :]])

    def value(self, c: Array, x: Array) -> Array:
        return polyval(x, c[: self.numerator + 1]) / self.divisor(c, x)

    def gradient(self, c: Array, x: Array) -> list[Array]:
        divisor, value = self.divisor(c, x), self.value(c, x)
        above = [x**n / divisor for n in range(self.numerator + 1)]
        return above + [-value * x ** (n + 1) / divisor for n in range(self.denominator)]

    def source(self, c: Sequence[str], x: str) -> str:
        split = self.numerator + 1
        return f"({_polynomial_source(c[:split], x)}) / ({_polynomial_source(['1', *c[split:]], x)})"


class Bucket(Section):
    """Two half parabolas that meet at their common minimum: the stall side and the choke side."""

    kind: Literal["bucket"] = "bucket"

    @property
    def names(self) -> list[str]:
        return ["minimum", "position", "curvature below", "curvature above"]

    def value(self, c: Array, x: Array) -> Array:
        return c[0] + np.where(x < c[1], c[2], c[3]) * (x - c[1]) ** 2

    def gradient(self, c: Array, x: Array) -> list[Array]:
        below, above = np.minimum(x - c[1], 0), np.maximum(x - c[1], 0)
        return [np.ones_like(below), -2 * (c[2] * below + c[3] * above), below**2, above**2]

    def source(self, c: Sequence[str], x: str) -> str:
        return f"{c[0]} + ({c[2]} if {x} < {c[1]} else {c[3]}) * ({x} - {c[1]})**2"


class Spline(Section):
    """A monotone piecewise cubic (PCHIP) through values at fixed knots; straight beyond the end knots."""

    kind: Literal["spline"] = "spline"
    count: int
    knots: tuple[float, ...] = ()  # placed when the form is fitted

    @property
    def names(self) -> list[str]:
        return [f"value at {knot:.4g}" for knot in self.knots] or ["value"] * self.count

    def _cubic(self, c: Array) -> Any:
        return (_stored_cubic if isinstance(c, tuple) else _monotone_cubic)(self.knots, c)

    def value(self, c: Array, x: Array) -> Array:
        """Further columns of `c` give further curves, on the last axis."""
        cubic, inside = self._cubic(c), np.clip(x, self.knots[0], self.knots[-1])
        return cubic(inside) + (cubic(inside, 1).T * np.transpose(x - inside)).T

    def gradient(self, c: Array, x: Array) -> list[Array]:
        step = 1e-6 * (np.abs(c).max() or 1.0)
        moves = step * np.eye(len(c))
        above, below = np.split(self.value(c[:, None] + np.hstack([moves, -moves]), x), 2, axis=-1)
        return list(np.moveaxis((above - below) / (2 * step), -1, 0))

    def source(self, c: Sequence[str], x: str) -> str:
        values = [float(text.strip("()")) for text in c]
        cubic, last = self._cubic(values), self.knots[-1]
        pieces = [(self.knots[0], self.knots[0], [values[0], cubic(self.knots[0], 1)])]
        pieces += zip(self.knots[1:], self.knots, cubic.c[::-1].T, strict=False)

        def piece(start: float, coefficients: Array) -> str:
            return _polynomial_source([repr(float(k)) for k in coefficients], f"({x} - {start!r})")

        inner = "".join(f"{piece(start, k)} if {x} < {end!r} else " for end, start, k in pieces)
        return f"({inner}{piece(last, [values[-1], cubic(last, 1)])})"


Shape = Annotated[PowerLaw | Rational | Bucket | Spline | Surface, Field(discriminator="kind")]
