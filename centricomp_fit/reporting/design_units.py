"""The units in which a design is shown."""

from centricomp_fit.arrays import Array
from centricomp_fit.sizing.result import unit_of
from centricomp_fit.units import conversion

_SHOWN = {
    "SI": {"m": "mm", "m^2": "cm^2", "rad/s": "rpm", "Pa": "kPa", "W": "kW", "J/kg": "kJ/kg"},
    "US": {
        "m": "in",
        "m^2": "in^2",
        "m/s": "ft/s",
        "rad/s": "rpm",
        "kg/s": "lb/s",
        "kg/m^3": "lb/ft^3",
        "m^3/s": "cfm",
        "Pa": "psi",
        "K": "degR",
        "W": "hp",
        "J/kg": "ft*lbf/lb",
    },
}
_TON_OF_REFRIGERATION = 3516.8528420667  # W


def shown(name: str, value: Array, system: str) -> tuple[Array, str]:
    """A named value in the system's unit, and that unit.

    >>> shown("exit_width", 0.0254, "US")
    (1.0, 'in')
    """
    if system == "US" and name.endswith("capacity"):
        return value / _TON_OF_REFRIGERATION, "ton"
    unit = unit_of(name)
    target = _SHOWN[system].get(unit, unit)
    if target == unit:
        return value, unit
    return value / conversion(target, unit)[0], target


def header(name: str, system: str) -> str:
    """A column's name with its unit.

    >>> header("radius", "SI"), header("blades", "SI")
    ('radius [mm]', 'blades')
    """
    unit = shown(name, 1.0, system)[1]
    return f"{name} [{unit}]" if unit else name
