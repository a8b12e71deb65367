"""The units in which a table of points is written."""

from collections.abc import Mapping, Sequence

from centricomp_fit.errors import InputError, suggest
from centricomp_fit.sizing.result import unit_of
from centricomp_fit.units import UnitError, conversion

SYSTEMS = ("si", "metric", "us")
# Each kind of quantity, with its unit in each system.
QUANTITIES = {
    "speed": ("rad/s", "rpm", "rpm"),
    "mass_flow": ("kg/s", "kg/s", "lb/s"),
    "volume_flow": ("m^3/s", "m^3/h", "cfm"),
    "pressure": ("Pa", "bar", "psia"),
    "temperature": ("K", "degC", "degF"),
    "head": ("J/kg", "kJ/kg", "ft-lbf/lbm"),
    "power": ("W", "kW", "hp"),
    "velocity": ("m/s", "m/s", "ft/s"),
    "density": ("kg/m^3", "kg/m^3", "lb/ft^3"),
    "angle": ("deg", "deg", "deg"),
    "efficiency": ("", "", ""),
}
_BY_SI_UNIT = {units[0]: quantity for quantity, units in QUANTITIES.items() if units[0]}


class TableUnits:
    """A system of units, and exceptions to it by quantity.

    >>> TableUnits("us", {"power": "kW"}).of("stage2_power")
    ('kW', 1000.0, 0.0)
    """

    def __init__(self, system: str = "si", exceptions: Mapping[str, str] | None = None) -> None:
        if system.lower() not in SYSTEMS:
            raise InputError(f'There are no units "{system}". {suggest(system, SYSTEMS)}')
        self._units = {
            quantity: units[SYSTEMS.index(system.lower())] for quantity, units in QUANTITIES.items()
        }
        for quantity, unit in (exceptions or {}).items():
            if quantity not in QUANTITIES:
                raise InputError(f'"{quantity}" is not a kind of quantity. {suggest(quantity, QUANTITIES)}')
            try:
                conversion(unit, QUANTITIES[quantity][0])
            except UnitError as error:
                raise InputError(f"For the {quantity}, {error}") from error
            self._units[quantity] = " ".join(unit.split())

    def of(self, column: str) -> tuple[str, float, float]:
        """A column's unit, and the scale and offset that take it to SI."""
        name = column.removesuffix("_low").removesuffix("_high")
        is_efficiency = name.endswith(("efficiency", "efficiency_loss", "mechanism_loss"))
        quantity = "efficiency" if is_efficiency else _BY_SI_UNIT.get(unit_of(name))
        if quantity is None:
            return unit_of(name), 1.0, 0.0
        return self._units[quantity], *conversion(self._units[quantity], QUANTITIES[quantity][0])


def parse_exceptions(pairs: Sequence[str] | None) -> dict[str, str]:
    """Read the command line's `quantity=unit`.

    >>> parse_exceptions(["mass flow = t/h"])
    {'mass_flow': 't/h'}
    """
    exceptions = {}
    for pair in pairs or ():
        quantity, sign, unit = pair.partition("=")
        if not sign:
            raise InputError(f'"{pair}" names no quantity. Write it like "pressure=kPa".')
        exceptions["_".join(quantity.lower().replace("-", " ").split())] = unit.strip()
    return exceptions
