"""What a kilogram of a pure refrigerant takes up in the evaporator. Importing this loads CoolProp."""

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.gas import State
from centricomp_fit.gas.fluid import Fluid

_DENSER_THAN_LIQUID = 3.4  # times the critical density


def refrigerating_effect(name: str, suction: State, condenser_pressure: Array) -> Array:
    """The suction enthalpy less the saturated liquid's: Choudhary, eq. 36. NaN where no liquid exists."""
    fluid = Fluid({name: 1.0})
    pressures, temperatures = fluid.saturation_line()
    boiling = np.interp(
        np.log(condenser_pressure), np.log(pressures), temperatures, left=np.nan, right=np.nan
    )
    density = _DENSER_THAN_LIQUID * fluid.critical.density
    for _ in range(30):  # Newton's steps from the dense side stay on the liquid branch
        liquid = fluid.at(density, boiling)
        step = (condenser_pressure - liquid.pressure) / liquid.p_rho
        density = density * np.exp(np.clip(step, -0.1, 0.1))
    effect = fluid.at(suction.density, suction.temperature).enthalpy - liquid.enthalpy
    return np.where(np.abs(step) < 1e-6, effect, np.nan)
