"""The flow at one station: its velocity triangle, and its static state from compressible continuity."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from centricomp_fit.arrays import Array, clip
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
    flux: Array, trial: Callable[[Array], Station], upstream: State, swirl: Array = None
) -> Station:
    """The station whose ρ·cm is `flux`, on the subsonic branch. `trial` gives the station for a cm.

    `upstream` gives the first guess. Where the total state is fixed, `swirl` is how much cu grows with
    cm, and the steps are Newton's. Without it they are secant steps, which need no derivative.

    The miss, flux/ρ - cm, is convex in cm, so the steps approach the lower root from below, and a
    slope that turns positive proves that there is none. Such a point is marked choked and keeps
    finite values. A point stops moving once it has converged, so its neighbours never affect it.
    """
    stretch = 1.0 if swirl is None else 1 + swirl * swirl
    cm = np.minimum(flux / upstream.density, upstream.sound_speed * (0.5 / stretch**0.5))
    result = trial(cm)
    miss = flux / result.static.density - cm
    slope: Array = -1.0
    passing = np.ones(np.shape(miss), bool)[()]
    for _ in range(MAX_STEPS):
        sound_speed, tolerance = result.static.sound_speed, TOLERANCE * cm
        if swirl is not None:
            slope = (miss + cm) * cm * stretch / (sound_speed * sound_speed) - 1
        passing = passing & ((slope < 0) | (miss <= tolerance))
        moving = (abs(miss) > tolerance) & passing
        if not np.count_nonzero(moving):
            break
        step = clip(miss / np.maximum(-slope, 1e-9), -0.5 * cm, 0.3 * sound_speed) * moving
        cm = cm + step
        result = trial(cm)
        previous, miss = miss, flux / result.static.density - cm
        if swirl is None:
            slope = (miss - previous) / (step + ~moving) - ~moving  # -1 for a point at rest
    result.choked = ~(passing & (abs(miss) < 1e-8 * cm))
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
