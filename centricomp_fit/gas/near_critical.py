"""States next to the critical point, where no spline follows the properties, by direct calls."""

import threading
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.gas.interface import State

if TYPE_CHECKING:
    from centricomp_fit.gas.fluid import Fluid, Properties

MAX_STEPS = 20
LONGEST_STEP, LAST_STEP = 0.05, 1e-10  # in ln ρ
SAME_PHASE = 0.2  # a density further than this from the table's, in ln ρ, belongs to another branch


class DirectStates:
    """Corrects a table's states. CoolProp is loaded when the first one needs it."""

    def __init__(self, composition: Mapping[str, float]) -> None:
        self._composition = composition
        self._lock = threading.Lock()  # CoolProp's state object holds the last call's results

    @cached_property
    def _fluid(self) -> "Fluid":
        from centricomp_fit.gas.fluid import Fluid

        return Fluid(self._composition)

    def corrected(self, rough: State, given: tuple[str, str], wanted: Array) -> tuple[State, Array]:
        """The states with the `wanted` ones solved anew for two `given` properties, and where it worked."""
        columns = {name: np.array(getattr(rough, name), float).ravel() for name in State.__slots__}
        rows = np.flatnonzero(wanted)
        start = {name: column[rows] for name, column in columns.items()}
        with self._lock, np.errstate(all="ignore"):
            found = self._solve(start, given)
            exact = found._asdict() | {"sound_speed": np.sqrt(found.bulk_modulus / found.density)}
            sound = (found.p_rho > 0) & (found.cv > 0)
            sound &= np.abs(np.log(found.density / start["density"])) < SAME_PHASE
        for name in columns.keys() - given:
            columns[name][rows[sound]] = exact[name][sound]
        solved, shape = np.zeros(np.size(wanted), bool), np.shape(wanted)
        solved[rows[sound]] = True
        return State(**{name: c.reshape(shape)[()] for name, c in columns.items()}), solved.reshape(shape)

    def _solve(self, start: Mapping[str, Array], given: tuple[str, str]) -> "Properties":
        """Newton's method in ln ρ and ln T. NaN stands where it does not converge."""
        at = self._fluid.at(start["density"], start["temperature"])
        result, moving = np.full(np.shape(at), np.nan), np.arange(len(at.density))
        for _ in range(MAX_STEPS):
            first, second = (start[name][moving] - getattr(at, name) for name in given)
            (a, b), (c, d) = (at.slopes(name) for name in given)
            d_density, d_temperature = np.array([first * d - second * b, second * a - first * c]) / (
                a * d - b * c
            )
            length = np.maximum(np.abs(d_density), 10 * np.abs(d_temperature))
            done, going = length < LAST_STEP, length >= LAST_STEP
            result[:, moving[done]] = np.array(at)[:, done]
            if not going.any():
                break
            share, moving = np.minimum(LONGEST_STEP / length, 1), moving[going]
            density = at.density * np.exp(share * d_density)
            at = self._fluid.at(density[going], (at.temperature * np.exp(share * d_temperature))[going])
        return type(at)(*result)
