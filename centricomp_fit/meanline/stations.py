"""The flow at one station: its velocity triangle, and its static state from compressible continuity."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.gas import Gas, State

TOLERANCE = 1e-12
MAX_STEPS = 60


@dataclass(slots=True)
class Station:
    """`cm` and `cu` are the meridional and tangential velocities; `u` is the blade speed."""

    static: State
    cm: Array
    cu: Array
    u: Array = 0.0
    choked: Array = False

    @property
    def kinetic_energy(self) -> Array:
        return 0.5 * (self.cm * self.cm + self.cu * self.cu)

    @property
    def relative_kinetic_energy(self) -> Array:
        wu = self.u - self.cu
        return 0.5 * (self.cm * self.cm + wu * wu)

    @property
    def total_enthalpy(self) -> Array:
        return self.static.enthalpy + self.kinetic_energy

    @property
    def flow_angle(self) -> Array:
        return np.degrees(np.arctan2(self.cm, self.cu))

    @property
    def relative_flow_angle(self) -> Array:
        return np.degrees(np.arctan2(self.cm, self.u - self.cu))

    @property
    def mach_number(self) -> Array:
        return np.sqrt(2 * self.kinetic_energy) / self.static.sound_speed

    @property
    def relative_mach_number(self) -> Array:
        return np.sqrt(2 * self.relative_kinetic_energy) / self.static.sound_speed


def station(gas: Gas, total_enthalpy: Array, entropy: Array, cm: Array, cu: Array, u: Array = 0.0) -> Station:
    """The station that has these velocities."""
    return Station(gas.at_hs(total_enthalpy - 0.5 * (cm * cm + cu * cu), entropy), cm, cu, u)


def solve_continuity(
    flux: Array, trial: Callable[[Array], Station], upstream: State, swirl: Array = 0.0
) -> Station:
    """The station whose ρ·cm is `flux`, on the subsonic branch. `trial` gives the station for a cm.

    `upstream` gives the first guess, and `swirl` is cu/cm where vanes fix it.
    The miss, flux/ρ - cm, is convex in cm, so secant steps approach the lower root from below, and a
    slope that turns positive proves that there is none. Such a point is marked choked and keeps
    finite values. A point stops moving once it has converged, so its neighbours never affect it.
    """
    cm = np.minimum(flux / upstream.density, upstream.sound_speed * (0.5 / np.hypot(1, swirl)))
    result = trial(cm)
    miss = flux / result.static.density - cm
    slope: Array = -1.0
    choked = np.zeros(np.shape(miss), bool)[()]
    for _ in range(MAX_STEPS):
        moving = (np.abs(miss) > TOLERANCE * cm) & ~choked
        if not moving.any():
            break
        step = np.minimum(np.maximum(-miss / slope, -0.5 * cm), 0.3 * result.static.sound_speed) * moving
        cm = cm + step
        result = trial(cm)
        previous, miss = miss, flux / result.static.density - cm
        slope = (miss - previous) / (step + ~moving) - ~moving  # -1 for a point at rest
        choked = choked | (slope >= 0) & (miss > TOLERANCE * cm)
        slope = np.minimum(slope, -1e-9)
    result.choked = choked | ~(np.abs(miss) < 1e-8 * cm)
    return result


def choking_flux(gas: Gas, static: State, kinetic_energy: Array) -> Array:
    """The greatest mass flux, ρ*·a*, that this flow reaches without loss.

    The flux is at a maximum there, so two estimates of the sonic state give it to about 1e-8.
    """
    total, half_rise = static.enthalpy + kinetic_energy, 0.5 * (static.isentropic_exponent - 1)
    state, c_squared = static, 2 * kinetic_energy
    for _ in range(2):
        c_squared = (state.sound_speed**2 + half_rise * c_squared) / (1 + half_rise)
        state = gas.at_hs(total - 0.5 * c_squared, static.entropy)
    return state.density * np.sqrt(c_squared)
