import pint
import pytest
from data_files import MACHINE, READINGS
from pytest import approx

from centricomp_fit.errors import InputError
from centricomp_fit.machine import parse_machine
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


@pytest.mark.parametrize("unit", ["kg/cm2", "kg/cm²", "kg/cm2 (a)", "kg/cm^2 abs"])
def test_a_kilogram_on_a_square_centimetre_is_a_technical_atmosphere(unit):
    assert convert(1.0, unit, "Pa") == approx(98066.5)


@pytest.mark.parametrize(("unit", "pascal"), [("mbarg", 100), ("kg/cm2g", 98066.5), ("hPa (g)", 100)])
def test_any_common_pressure_may_be_a_gauge_pressure(rig, unit, pascal):
    content = f"rpm,mdot [kg/s],p_in [{unit}],PR\n12000,3.5,0.5,1.7\n"
    rows = rig.readings(content, ambient_pressure="1 bar")
    assert rows["inlet_total_pressure"][0] == approx(1e5 + 0.5 * pascal)


@pytest.mark.parametrize("unit", ["ton/h", "Tons/hr", "tph", "MT/h", "Mlb/h", "gal/min"])
def test_an_ambiguous_unit_is_refused(rig, unit):
    with pytest.raises(InputError, match="is ambiguous"):
        rig.readings(f"rpm,mass_flow [{unit}],PR\n12000,12.6,1.7\n")


@pytest.mark.parametrize(
    ("unit", "target", "si"),
    [
        ("t/s", "kg/s", 1000),
        ("short_ton/s", "kg/s", 907.18474),
        ("long_ton/s", "kg/s", 1016.0469088),
        ("US_liquid_gallon/s", "m^3/s", 3.785411784e-3),
        ("imperial_gallon/s", "m^3/s", 4.54609e-3),
    ],
)
def test_the_spellings_that_settle_an_ambiguous_unit_are_read(unit, target, si):
    assert convert(1.0, unit, target) == approx(si)


def test_an_ambiguous_unit_is_refused_in_a_machine_file_but_not_in_stored_text(rig):
    text = MACHINE + '[design]\nmass_flow = "9 ton/h"\n'
    with pytest.raises(InputError, match="is ambiguous"):
        rig.readings(READINGS, machine=rig.file(text, "tons.toml"))
    assert parse_machine(text).design.mass_flow == approx(9 * 907.18474 / 3600)
