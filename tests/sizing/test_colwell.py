"""Colwell's example (chapters 6 and 7) and his two tables.

The example has three slips, so steps that follow one are tested from the inputs that are printed for them.
"""

import numpy as np
import pytest
from pytest import approx

from centricomp_fit.errors import InputError
from centricomp_fit.gas import perfect_gas
from centricomp_fit.sizing import summary
from centricomp_fit.sizing.colwell import ColwellChoices, steps

INCH, FOOT, PSI = 0.0254, 0.3048, 6894.757
HEAD = 9.80665 * FOOT  # J/kg in one foot


@pytest.fixture
def example(starter, design):
    return design(starter("colwell"))


def test_the_example_is_reproduced(example):
    found = example.stages[0].sheet.quantities | summary.dimensions(example)
    printed = {
        "required_head": 1560 * HEAD,
        "specific_speed": 823,
        "inlet_pipe_velocity": 168 * FOOT,  # printed as 163
        "exit_velocity": 250 * FOOT,
        "exit_flow_angle": 34,
        "ideal_head": 1990 * HEAD,
        "impeller_inlet_width": 1.53 * INCH,
        "impeller_exit_width": 0.83 * INCH,
        "tongue_diameter": 17.8 * INCH,
        "volute_velocity": 130 * FOOT,
        "volute_area": 37.3 * INCH**2,
    }
    assert {name: found[name] for name in printed} == approx(printed, rel=0.008)
    assert found["slip_ratio"] == approx(1.177, abs=5e-4)
    assert found["impeller_exit_pressure"] / PSI == approx(501.85, abs=0.06)
    assert found["cone_length"] / INCH == approx(7.79, abs=0.08)  # 7.59 takes 6.92 in for 37.3 in², not 6.89
    assert example.flow.stages[0].stations[1].u[0] / FOOT == approx(139.6, abs=0.05)  # printed as 126


def test_steps_from_their_printed_inputs():
    assert steps.blade_count(7, 15.5, 53.1, 65) == approx(19.5, abs=0.05)
    assert steps.static_head(126, 210, 309, 173) / 32.2 == approx(1460, abs=5)
    assert steps.vane_height(28.89, 7, 20, 0.125, 53.1) == approx(1.53, abs=0.005)
    assert steps.vane_height(35.7, 15.5, 20, 0.25, 65) == approx(0.83, abs=0.005)
    assert steps.blade_pressure_difference(25.8 * 12, 20, (3.5, 7.75), (1.53, 0.83)) == approx(
        0.548, abs=0.001
    )
    assert steps.cone_length(6.92, 7.981, 8) == approx(7.59, abs=0.005)


def test_the_driving_face_velocity_from_its_printed_inputs():
    helium = perfect_gas(386 * HEAD * 1.8, 1.67)
    inlet = helium.at_pt(500 * PSI, 1010 / 1.8)
    velocity = steps.driving_face_velocity(helium, inlet, 163 * FOOT, 309 * FOOT, (501.85 + 0.274) * PSI)
    assert velocity / FOOT == approx(122, rel=0.03)  # the paper rounds a power to 1.0013


def test_the_diameter_is_that_of_equation_34(starter, design):
    sized = design(starter("colwell", exit_diameter=None))
    assert sized.machine.exit_diameter / INCH == approx(15.9, abs=0.03)  # printed as 15.4, from 497 rad/s


def test_a_diameter_with_too_little_head_is_enlarged_or_flagged(starter, design):
    enlarged = design(starter("colwell", exit_diameter=None, head_coefficient=0.7)).stages[0].sheet
    assert 0.8 * enlarged.quantities["ideal_head"] / HEAD == approx(1570, abs=15)
    given = design(starter("colwell", exit_diameter="14.5 in")).stages[0].sheet
    assert [check.name for check in given.checks if not check.passed] == ["head"]


def test_table_1_the_volute(example):
    table = example.stages[0].sheet.tables["volute"]
    diameters = [0, 1.99, 2.82, 3.46, 3.99, 4.46, 4.88, 5.28, 5.64, 5.97, 6.30, 6.62, 6.92]
    areas = [0, 3.1, 6.3, 9.4, 12.5, 15.6, 18.7, 21.9, 25.0, 28.0, 31.2, 34.4, 37.3]
    assert table["angle"] == approx(range(0, 361, 30))
    assert table["radial_width"] / INCH == approx(diameters, abs=0.04)
    assert table["area"] / INCH**2 == approx(areas, abs=0.3)


def test_table_2_the_head_flow_curve():
    phi = np.array([0.1, 0.2, 0.3, 0.4, 0.453, 0.5, 0.6, 0.7, 0.8])
    curve = steps.head_flow(phi, 0.453, 210 / 309, 15.5 / (17.8 + 6.92), ColwellChoices())
    assert curve["input_head_coefficient"] == approx(
        [0.65, 0.62, 0.59, 0.56, 0.54, 0.52, 0.49, 0.46, 0.43], abs=0.006
    )
    assert curve["conversion_loss"] == approx(0.02)
    assert curve["friction_loss"] == approx(
        [0.00098, 0.0039, 0.0088, 0.0156, 0.02, 0.024, 0.035, 0.048, 0.062], rel=0.02
    )
    assert curve["volute_loss"] == approx(
        [0.099, 0.054, 0.019, 0.002, 0, 0.002, 0.019, 0.054, 0.099], abs=0.007
    )
    assert curve["entrance_loss"] == approx(
        [0.006, 0.016, 0.021, 0.013, 0, -0.007, -0.0188, -0.043, -0.079], abs=0.003
    )
    assert curve["head_coefficient"] == approx(
        [0.524, 0.526, 0.521, 0.508, 0.5, 0.481, 0.435, 0.381, 0.328], abs=0.005
    )


def test_surge_is_at_the_peak_of_table_2(example):
    found = example.stages[0].sheet.quantities
    assert found["surge_exit_flow_coefficient"] == approx(0.2, abs=0.05)
    assert found["surge_head_coefficient"] == approx(0.526, abs=0.002)


def test_the_blade_is_one_circular_arc(example):
    sheet, impeller = example.stages[0].sheet, example.machine.stages[0].impeller
    arc, centre = sheet.dimensions["blade_arc_radius"], sheet.dimensions["blade_centre_radius"]
    for diameter, angle in ((7, impeller.inlet_blade_angle), (15.5, 65)):
        radius = diameter * INCH / 2
        assert (radius**2 + arc**2 - centre**2) / (2 * radius * arc) == approx(np.cos(np.radians(angle)))


def test_splitters_are_advised_only_where_the_driving_face_stalls(starter, design):
    def advice(**choices):
        checks = design(starter("colwell", **choices)).stages[0].sheet.checks
        return [check.advice for check in checks if "driving_face" in check.name and not check.passed]

    assert not advice()
    assert "splitters = 7" in advice(blades=7)[0]
    assert not advice(blades=7, splitters=14)


def test_a_fast_inlet_is_refused(starter, design):
    with pytest.raises(InputError, match=r"Mach number is .* limit of 0\.8"):
        design(starter("aungier", {"pressure_ratio": 1.1}, "colwell", exit_diameter=None))
