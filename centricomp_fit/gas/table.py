"""A real gas's property table, and the states that it gives from any pair of properties."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.gas.interface import State
from centricomp_fit.gas.surface import Axis, Patch, Surface

BLOCK = 8192  # states evaluated at once, each with 36 coefficients in memory
MAX_STEPS = 25
LONGEST_STEP, LAST_STEP = 8.0, 1e-7  # in cells. Newton's error after the last is its square
_HUGE = 1e100

# A property at a patch, and its derivatives by g and by s.
_Property = Callable[[Patch], tuple[Array, Array, Array]]


@dataclass(frozen=True, eq=False)
class Table:
    """`isobars` holds rough states to start searches from: h, s and T, by pressure and then by entropy.

    All four methods evaluate the same surface, so they are inverses of one another to rounding.
    """

    surface: Surface
    log_pressure: Axis
    isobars: Array

    def at_hs(self, enthalpy: Array, entropy: Array) -> State:
        return _in_blocks(self.surface.state, enthalpy, entropy)

    def at_ph(self, pressure: Array, enthalpy: Array) -> State:
        t_c = self.surface.critical_temperature
        return self._on_isobar(pressure, "enthalpy", enthalpy, lambda at: (at.g + t_c * at.s, 1.0, t_c))

    def at_ps(self, pressure: Array, entropy: Array) -> State:
        return self._on_isobar(pressure, "entropy", entropy, lambda at: (at.s, 0.0, 1.0))

    def at_pt(self, pressure: Array, temperature: Array) -> State:
        def measure(patch: Patch) -> tuple[Array, Array, Array]:
            return self.surface.temperature(patch), *self.surface.temperature_slopes(patch)

        return self._on_isobar(pressure, "temperature", temperature, measure)

    def _on_isobar(self, pressure: Array, name: str, value: Array, measure: _Property) -> State:
        def solve(p: Array, wanted: Array) -> State:
            log_p = np.log(np.maximum(p, 1 / _HUGE))
            state = self.surface.state(
                *self._search(log_p, wanted, measure, self._guess(log_p, name, wanted))
            )
            state.pressure = p
            setattr(state, name, wanted)
            return state

        return _in_blocks(solve, pressure, value)

    def _guess(self, log_p: Array, name: str, wanted: Array) -> tuple[Array, Array]:
        """Enthalpy and entropy on the next isobar below, which is further from condensing."""
        keys, low, span = self._keys[name]
        isobar = self.log_pressure.locate(self.log_pressure.clip(log_p))[0]
        key = isobar + np.clip((wanted - low) / span, 0, 1) / 2
        first = isobar * self.isobars.shape[2]
        index = np.clip(np.searchsorted(keys, key), first, first + self.isobars.shape[2] - 1)
        return self.isobars[0].take(index), self.isobars[1].take(index)

    @cached_property
    def _keys(self) -> dict[str, tuple[Array, float, float]]:
        """For each property, one rising sequence through all the isobars."""
        keys = {}
        for name, values in zip(("enthalpy", "entropy", "temperature"), self.isobars, strict=True):
            low, span = values.min(), np.ptp(values)
            keys[name] = (np.arange(len(values))[:, None] + (values - low) / span / 2).ravel(), low, span
        return keys

    def _search(
        self, log_p: Array, wanted: Array, measure: _Property, start: tuple[Array, Array]
    ) -> tuple[Array, Array]:
        """Newton's method. A point stops once it has converged, so its neighbours never affect it."""
        surface, t_c = self.surface, self.surface.critical_temperature
        g, s, moving = start[0] - t_c * start[1], start[1], np.arange(len(wanted))
        for _ in range(MAX_STEPS):
            at = surface.patch(g[moving], s[moving], full=True)
            with np.errstate(all="ignore"):
                value, by_g, by_s = measure(at)
                miss_p, miss = log_p[moving] - at.f, wanted[moving] - value
                determinant = at.f_g * by_s - at.f_s * by_g
                dg = (miss_p * by_s - miss * at.f_s) / determinant
                ds = (miss * at.f_g - miss_p * by_g) / determinant
                cells = np.hypot(dg * surface.g.stretch(at.g)[0], ds * surface.s.stretch(at.s)[0])
                share = np.minimum(LONGEST_STEP / cells, 1)
                g[moving], s[moving] = surface.g.clip(at.g + share * dg), surface.s.clip(at.s + share * ds)
            moving = moving[cells > LAST_STEP]
            if not moving.size:
                break
        return g + t_c * s, s


def _in_blocks(function: Callable[[Array, Array], State], first: Array, second: Array) -> State:
    """Apply a function of flat arrays to floats, or to arrays of any shapes that broadcast."""
    first, second = np.broadcast_arrays(first, second)
    a, b = (np.fmin(np.fmax(values.ravel(), -_HUGE), _HUGE, dtype=float) for values in (first, second))
    result = np.empty((len(State.__slots__), a.size))
    for start in range(0, a.size, BLOCK):
        block = slice(start, start + BLOCK)
        state = function(a[block], b[block])
        for row, name in zip(result, State.__slots__, strict=True):
            row[block] = getattr(state, name)
    return State(*result.reshape(len(result), *first.shape))
