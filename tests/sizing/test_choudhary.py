"""Choudhary's example (chapter 5) and the tables of his appendix."""

import numpy as np
import pytest
from pytest import approx

from centricomp_fit.errors import InputError
from centricomp_fit.sizing import summary

TON = 3516.85
# Tip diameters in m at pressure ratios of 1.8 to 3.0. Table 2's heading is wrong: these are its speeds.
DIAMETERS = {
    12000: (0.498, 0.522, 0.544, 0.565, 0.584, 0.602, 0.620, 0.637, 0.655, 0.674, 0.689, 0.706, 0.721),
    13000: (0.460, 0.482, 0.503, 0.522, 0.540, 0.556, 0.572, 0.588, 0.605, 0.622, 0.636, 0.652, 0.644),
    14000: (0.427, 0.448, 0.467, 0.484, 0.501, 0.516, 0.531, 0.546, 0.562, 0.578, 0.605, 0.619, 0.633),
    15000: (0.390, 0.410, 0.435, 0.452, 0.467, 0.480, 0.501, 0.518, 0.527, 0.539, 0.552, 0.567, 0.582),
}


def test_the_example_is_reproduced_as_recomputed(starter, design):
    sized = design(starter("choudhary"))
    found = sized.stages[0].sheet.quantities | summary.dimensions(sized)
    recomputed = {
        "outlet_total_temperature": 309.9,
        "impeller_exit_diameter": 0.556,
        "impeller_inlet_hub_diameter": 0.184,
        "impeller_inlet_shroud_diameter": 0.278,
        "hub_inlet_blade_angle": 52.2,
        "shroud_inlet_blade_angle": 40.5,
        "rotor_power": 1040e3,
    }
    assert {name: found[name] for name in recomputed} == approx(recomputed, rel=0.003)
    printed = {
        "diffuser_inlet_diameter": 0.67,
        "diffuser_exit_diameter": 0.7823,
        "cooling_capacity": 2217.8 * TON,
    }
    assert {name: found[name] for name in printed} == approx(printed, rel=0.005)
    assert found["impeller_exit_width"] == approx(0.015, rel=0.08)  # his angle and efficiency are not printed
    assert found["diffuser_inlet_width"] - found["impeller_exit_width"] == approx(0.006)
    stress = next(check for check in sized.stages[0].sheet.checks if check.name == "hoop_stress")
    assert stress.value == approx(0.1 * 7850 * (np.pi * 0.556 * 250) ** 2, rel=0.003)


def test_the_sweep_reproduces_the_diameter_tables(starter, design):
    duty = {"mass_flow": "2 kg/s", "inlet_total_pressure": "1 bar", "inlet_total_temperature": "230 K"}
    sweep = design(starter("choudhary", duty)).stages[0].sheet.tables["sweep"]
    assert sweep["speed"][::13] * 30 / np.pi == approx(list(DIAMETERS))
    assert sweep["pressure_ratio"][:13] == approx(np.arange(18, 31) / 10)
    found, printed = sweep["exit_diameter"].reshape(4, 13), np.array(list(DIAMETERS.values()))
    assert found[:, 2:6] == approx(printed[:, 2:6], rel=0.005)
    assert found == approx(printed, rel=0.051)  # the printed ones drift by up to 5.0 %
    # His F takes the enthalpy in kJ/kg, and is listed in thousandths.
    assert sweep["flow_parameter"][2::13] * 1000**0.5 == approx([2.52, 2.95, 3.43, 3.95], rel=0.01)


def test_the_volute_is_that_of_table_3(starter, design):
    sized = design(starter("choudhary", volute_velocity="70 m/s", volute_width="50 mm"))
    table, density = sized.stages[0].sheet.tables["volute"], 3.15e5 / (489.076 * 301.5)
    rise = table["outer_radius"] - sized.machine.stages[0].diffuser.exit_diameter / 2
    assert rise == approx(6 * np.arange(0, 361, 20) / (360 * density * 70 * 0.05), rel=0.003)


def test_the_vanes_move_outward_to_slow_the_flow(starter, design):
    sized = design(starter("choudhary", max_mach_number=0.7, inlet_mach_number=0.4, eye_ratio=0.47))
    assert sized.machine.stages[0].diffuser.inlet_diameter / sized.machine.exit_diameter == approx(1.35)


@pytest.mark.parametrize(
    ("duty", "choices", "words"),
    [
        ({"pressure_ratio": 6}, {}, "hoop stress.*allowable_stress"),
        ({}, {"eye_ratio": 0.65}, r"relative Mach number is .* limit of 0\.9.*eye_ratio"),
        ({"mass_flow": "12 kg/s"}, {}, "eye cannot pass the flow. Lower the speed"),
    ],
)
def test_an_impossible_duty_names_its_limit(starter, design, duty, choices, words):
    with pytest.raises(InputError, match=words):
        design(starter("choudhary", duty, **choices))
