"""First guesses for the forms that are not linear in their coefficients."""

from collections.abc import Mapping

import numpy as np
from numpy.polynomial.polynomial import polyfit, polyval, polyvander

from centricomp_fit.arrays import Array
from centricomp_fit.correlations import Form
from centricomp_fit.correlations.shapes import Bucket, PowerLaw, Rational, Spline


def starting_values(form: Form, inputs: Mapping[str, Array], values: Array) -> list[Array]:
    """One or more whole sets of coefficients. Added terms start at zero."""
    x = inputs[form.shape_input]
    match form.shape:
        case PowerLaw():
            starts = _power(x, values)
        case Rational(numerator=above, denominator=below):
            starts = _rational(x, values, above, below)
        case Bucket():
            starts = _bucket(x, values)
        case Spline(knots=knots):
            hats = np.column_stack([np.interp(x, knots, unit) for unit in np.eye(len(knots))])
            starts = [_linear(hats, values)]
    return [np.concatenate([start, np.zeros(len(form.terms))]) for start in starts]


def _linear(design: Array, values: Array) -> Array:
    scale = np.maximum(np.abs(design).max(axis=0), 1e-300)
    return np.linalg.lstsq(design / scale, values)[0] / scale


def _power(x: Array, y: Array) -> list[Array]:
    """A straight line through the logarithms. A power law has no value at negative x."""
    if (x <= 0).any() or np.ptp(x) == 0:
        return []
    level, exponent = polyfit(np.log(x), np.log(np.maximum(np.abs(y), 1e-300)), 1)
    return [np.array([np.sign(y.mean()) * np.exp(level), exponent])]


def _rational(x: Array, y: Array, above: int, below: int) -> list[Array]:
    """The linear fit of y·Q = P, and each reweighting of it by 1/Q (Sanathanan and Koerner)."""
    design = np.hstack([polyvander(x, above), -y[:, None] * polyvander(x, below)[:, 1:]])
    starts = [_linear(design, y)]
    for _ in range(4):
        divisor = np.maximum(np.abs(polyval(x, [1.0, *starts[-1][above + 1 :]])), 1e-9)
        starts.append(_linear(design / divisor[:, None], y / divisor))
    return [starts[0], starts[-1]]


def _bucket(x: Array, y: Array) -> list[Array]:
    """The best of a row of positions for the minimum. For each, the rest is linear."""
    tried = []
    for position in np.linspace(x.min(), x.max(), 11)[1:-1]:
        design = np.column_stack(
            [np.ones_like(x), np.minimum(x - position, 0) ** 2, np.maximum(x - position, 0) ** 2]
        )
        c = _linear(design, y)
        tried.append((np.sum((design @ c - y) ** 2), [c[0], position, c[1], c[2]]))
    return [np.array(min(tried)[1])]
