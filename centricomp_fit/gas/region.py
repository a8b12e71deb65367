"""Where a real gas is a gas, and where its table can be trusted."""

from dataclasses import dataclass

import numpy as np

from centricomp_fit.arrays import Array

# A fast flow leaves droplets no time to form, so a static state may lie this far below the dew line.
STATIC_SUBCOOLING = 10.0
DEW_TOLERANCE = 0.01  # K: saturated vapour, typed with a rounded temperature, passes
# About the top of the dew line, as shares of its pressure and temperature, and in K below the line.
CRITICAL_PRESSURES, CRITICAL_WARMTH, CRITICAL_SUBCOOLING = (0.6, 2.0), 1.15, 1.0


@dataclass(frozen=True)
class Region:
    """Lines of temperature against rising pressure.

    `dew_line` has rows of pressure and temperature. Above its last pressure no second phase forms,
    and its last temperature parts the dense gas from the liquid. `accuracy` has rows of pressure, the
    coldest accurate total state, the coldest accurate static state, and the hottest state.
    """

    dew_line: Array
    accuracy: Array

    def dew_temperature(self, pressure: Array) -> Array:
        """Zero below the line's first pressure, such as a triple point."""
        return _interpolate(pressure, self.dew_line[0], self.dew_line[1], left=0.0)

    def is_gas(self, pressure: Array, temperature: Array, static: bool) -> Array:
        return temperature >= self.dew_temperature(pressure) - (
            STATIC_SUBCOOLING if static else DEW_TOLERANCE
        )

    def accurate_temperatures(self, pressure: Array, static: bool) -> tuple[Array, Array]:
        pressures, coldest_total, coldest_static, hottest = self.accuracy
        coldest = coldest_static if static else coldest_total
        return _interpolate(pressure, pressures, coldest), _interpolate(pressure, pressures, hottest)

    def has_pressure(self, pressure: Array) -> Array:
        return (pressure >= self.accuracy[0, 0]) & (pressure <= self.accuracy[0, -1])

    def contains(self, pressure: Array, temperature: Array, static: bool) -> Array:
        coldest, hottest = self.accurate_temperatures(pressure, static)
        accurate = self.has_pressure(pressure) & (temperature >= coldest) & (temperature <= hottest)
        return accurate & self.is_gas(pressure, temperature, static)

    def is_near_critical(self, pressure: Array, temperature: Array) -> Array:
        """Where the fluid exists as one phase, but changes too steeply for the table."""
        low, high = (share * self.dew_line[0, -1] for share in CRITICAL_PRESSURES)
        near = (temperature < CRITICAL_WARMTH * self.dew_line[1, -1]) & (pressure > low) & (pressure < high)
        if not np.any(near):
            return near
        near &= self.has_pressure(pressure) & (temperature < self.accurate_temperatures(pressure, False)[0])
        return near & (temperature > self.dew_temperature(pressure) - CRITICAL_SUBCOOLING)


def _interpolate(pressure: Array, pressures: Array, temperatures: Array, left: float | None = None) -> Array:
    return np.interp(np.log(np.maximum(pressure, 1e-300)), np.log(pressures), temperatures, left=left)
