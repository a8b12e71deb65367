"""A fluid as one smooth function, ln p(h, s). Every other property is a derivative of it.

So dh = T ds + dp/ρ holds exactly, whatever the error of the table. The function is a quintic spline
over s and g = h - T꜀·s. A line of constant g meets the two-phase dome only once, even where the dome
overhangs, as it does for heavy refrigerants. Both axes are finest at the critical point.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from math import comb, factorial

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.gas.interface import State

ORDER = 6  # coefficients along each side of a cell
# Uniform B-splines of degree 5 down to 0, each times the factorial of its degree: the Eulerian numbers.
_SPLINES_AT_A_NODE = ((1, 26, 66, 26, 1), (1, 11, 11, 1), (1, 4, 1), (1, 1), (1,), (1,))


@dataclass(frozen=True)
class Axis:
    """Nodes at the whole values of Σ weight·asinh((value - centre) / width).

    Each row of `scales` has a centre, a width and a weight, and crowds the nodes about its centre.
    """

    scales: Array
    nodes: Array

    @classmethod
    def spanning(cls, low: float, high: float, scales: Array) -> "Axis":
        axis = cls(np.array(scales, float), np.array([low, high]))
        wanted = np.arange(np.floor(axis._count(low)), np.ceil(axis._count(high)) + 1)
        trials = np.linspace(low, high, 100_000)
        nodes = np.interp(wanted, axis._count(trials), trials)
        for _ in range(5):
            nodes += (wanted - axis._count(nodes)) / axis.stretch(nodes)[0]
        return replace(axis, nodes=nodes)

    @property
    def cells(self) -> int:
        return len(self.nodes) - 1

    def clip(self, value: Array) -> Array:
        """NaN goes to an end too."""
        return np.fmin(np.fmax(value, self.nodes[0]), self.nodes[-1])

    def locate(self, value: Array) -> tuple[Array, Array]:
        """The cell of a value on the axis, and how far through the cell it is."""
        position = self._count(value) - self._first
        cell = np.minimum(position.astype(np.intp), self.cells - 1)
        return cell, position - cell

    def stretch(self, value: Array) -> tuple[Array, Array]:
        """The first and second derivatives of the position by the value."""
        slope = bend = 0.0
        for centre, width, weight in self.scales.tolist():
            offset = value - centre
            square = offset * offset + width * width
            term = weight / np.sqrt(square)
            slope, bend = slope + term, bend - term * offset / square
        return slope, bend

    def _count(self, value: Array) -> Array:
        return sum(
            weight * np.arcsinh((value - centre) / width) for centre, width, weight in self.scales.tolist()
        )

    @cached_property
    def _first(self) -> float:
        return round(self._count(self.nodes[0]))


@dataclass(slots=True)
class Patch:
    """f = ln p and its derivatives at (g, s). The last two are found on request."""

    g: Array
    s: Array
    f: Array
    f_g: Array
    f_gg: Array
    f_s: Array
    f_gs: Array = None
    f_ss: Array = None


@dataclass(frozen=True)
class Surface:
    """`weights` are the coefficients of uniform B-splines, by g and then by s.

    `edges` has the lowest and the highest entropy at which the fluid exists, for each node of g.
    """

    critical_temperature: float
    g: Axis
    s: Axis
    weights: Array
    edges: Array

    @cached_property
    def _polynomials(self) -> Array:
        """Coefficients by the power along s, the power along g, and the cell."""
        polynomials = np.empty((ORDER, ORDER, self.g.cells, self.s.cells))
        for power, along_s in enumerate(_powers(self.weights.T)):
            polynomials[power] = _powers(np.ascontiguousarray(along_s.T))
        return polynomials.reshape(ORDER, ORDER, -1)

    def patch(self, g: Array, s: Array, *, full: bool = False) -> Patch:
        """Where the fluid cannot exist, this is the patch at its edge."""
        g = self.g.clip(g)
        column, x = self.g.locate(g)
        low, high = (edge.take(column) + x * np.diff(edge).take(column) for edge in self.edges)
        s = np.fmin(np.fmax(s, low), high)
        row, y = self.s.locate(s)
        cell = self._polynomials.take(column * self.s.cells + row, axis=2, mode="clip")
        along_s = _taylor(cell, y, 3 if full else 2)
        (x_g, x_gg), (y_s, y_ss) = self.g.stretch(g), self.s.stretch(s)
        f, f_x, half_f_xx = _taylor(along_s[0], x, 3)
        f_y = _taylor(along_s[1], x, 2 if full else 1)
        f_g = np.maximum(f_x * x_g, 1e-9)
        patch = Patch(g, s, f, f_g, 2 * half_f_xx * x_g * x_g + f_x * x_gg, f_y[0] * y_s)
        if full:
            patch.f_gs = f_y[1] * x_g * y_s
            patch.f_ss = 2 * _taylor(along_s[2], x, 1)[0] * y_s * y_s + f_y[0] * y_ss
        return patch

    def temperature(self, patch: Patch) -> Array:
        return np.maximum(self.critical_temperature - patch.f_s / patch.f_g, 1.0)

    def temperature_slopes(self, patch: Patch) -> tuple[Array, Array]:
        """The temperature's derivatives by g and by s, from a full patch."""
        ratio = patch.f_s / patch.f_g
        return (ratio * patch.f_gg - patch.f_gs) / patch.f_g, (ratio * patch.f_gs - patch.f_ss) / patch.f_g

    def state(self, enthalpy: Array, entropy: Array) -> State:
        patch = self.patch(enthalpy - self.critical_temperature * entropy, entropy)
        pressure, f_g = np.exp(patch.f), patch.f_g
        sound_speed = 1 / np.sqrt(np.maximum(f_g + patch.f_gg / f_g, 0.005 * f_g))
        return State(pressure, self.temperature(patch), enthalpy, entropy, pressure * f_g, sound_speed)


def _powers(weights: Array) -> Array:
    """From B-splines along the first axis to each cell's polynomial, by power.

    Differences are taken first: they are exact, and keep the slopes continuous to rounding.
    """
    cells, powers = len(weights) - ORDER + 1, []
    for power, values in enumerate(_SPLINES_AT_A_NODE):
        share = comb(ORDER - 1, power) / factorial(ORDER - 1)
        powers.append(sum(share * value * weights[k : k + cells] for k, value in enumerate(values)))
        weights = np.diff(weights, axis=0)
    return np.array(powers)


def _taylor(coefficients: Array, x: Array, terms: int) -> Array:
    """A polynomial's value, slope and half its curvature, as far as asked. It overwrites its input."""
    scratch = np.empty_like(coefficients[0])
    for term in range(terms):
        for power in range(ORDER - 2, term - 1, -1):
            coefficients[power] += np.multiply(coefficients[power + 1], x, out=scratch)
    return coefficients[:terms]
