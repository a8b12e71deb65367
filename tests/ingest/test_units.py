import pint
import pytest
from pytest import approx

from centricomp_fit.units import COMMON_UNITS, UnitError, conversion, convert, spelling

# Each common unit that is not a mere spelling of another, as Pint writes it.
AS_PINT = {
    "deg": "rad",
    "m": "cm mm in ft",
    "m^2": "cm^2 mm^2 in^2",
    "rad/s": "rpm krpm rps",
    "kg/s": "kg/min kg/h t/h g/s lb/s lb/min lb/h",
    "m^3/s": "m^3/min m^3/h l/s ft^3/min ft^3/s",
    "Pa": "hPa kPa MPa bar atm psi kgf/cm^2",
    "K": "degC degF degR",
    "J/kg": "kJ/kg ft*lbf/lb",
    "J/(kg*K)": "kJ/(kg*K)",
    "W": "kW MW hp",
}


def test_the_table_of_common_units_agrees_with_pint():
    registry = pint.UnitRegistry()
    for target, units in AS_PINT.items():
        for unit in units.split():
            assert spelling(unit) in COMMON_UNITS[target]
            assert convert(7.0, unit, target) == approx(registry.Quantity(7.0, unit).to(target).m, rel=1e-12)


def test_other_units_go_through_pint():
    assert convert(760.0, "torr", "Pa") == approx(101325)


@pytest.mark.parametrize(("unit", "target"), [("kg", "m"), ("deg", ""), ("psig", "Pa"), ("9**9**9", "m")])
def test_a_unit_that_does_not_fit_is_refused(unit, target):
    with pytest.raises(UnitError):
        conversion(unit, target)
