"""Tables 1 to 3 of Zahed and Bayomi, and the stage that is scaled from them."""

import numpy as np
import pytest
from pytest import approx

from centricomp_fit.sizing import summary

# pressure ratio, θ, backsweep, prewhirl: r₁ₛ/r₂, b₂/r₂, M₁ relative, Mᵤ₂, M₂, DF. None stands for a misprint.
TABLES = {
    (1.5, 0.05, 0, 15): (0.506, 0.084, 0.368, 0.672, 0.608, 0.719),
    (1.5, 0.05, 0, 30): (0.507, 0.084, 0.317, 0.672, 0.608, 0.837),
    (1.5, 0.05, 40, 15): (0.480, 0.094, 0.412, 0.793, 0.510, 0.718),
    (1.5, 0.05, 40, 30): (0.485, 0.094, 0.355, 0.793, 0.510, 0.827),
    (1.5, 0.05, 60, 0): (None, 0.103, None, 0.904, 0.445, None),
    (1.5, 0.05, 60, 15): (0.459, 0.103, 0.452, 0.904, 0.445, 0.874),
    (1.5, 0.075, 0, 30): (0.585, 0.125, 0.365, 0.672, 0.608, 0.728),
    (1.5, 0.075, 40, 30): (0.556, 0.140, 0.410, 0.793, 0.510, 0.719),
    (1.5, 0.075, 60, 15): (0.533, 0.155, 0.521, 0.904, 0.445, 0.760),
    (1.5, 0.075, 60, 30): (None, 0.155, 0.451, 0.904, 0.445, 0.881),
    (1.5, 0.1, 60, 15): (0.594, 0.207, 0.578, 0.904, 0.445, 0.700),
    (1.5, 0.1, 60, 30): (0.597, 0.207, 0.501, 0.904, 0.445, 0.796),
    (3, 0.05, 40, 30): (0.415, 0.039, 0.528, 1.373, 0.815, 0.956),
    (3, 0.075, 40, 30): (0.485, 0.059, 0.615, 1.373, 0.815, 0.825),
    (3, 0.1, 40, 30): (0.543, 0.078, 0.688, 1.373, 0.815, 0.750),
    (3, 0.15, 60, 30): (0.629, 0.124, 0.906, 1.565, 0.705, 0.768),
    (5, 0.05, 0, 0): (0.413, 0.025, 0.722, 1.465, 1.182, 0.782),
    (5, 0.075, 0, 15): (0.473, 0.037, 0.742, 1.465, 1.182, 0.766),
    (5, 0.1, 0, 15): (0.53, 0.049, 0.828, 1.465, 1.182, 0.700),
    (5, 0.15, 60, 30): (0.614, 0.074, 1.112, 1.970, 0.829, 0.786),
}
TOLERANCES = {
    "radius_ratio": 0.004,
    "width_ratio": 0.004,
    "inlet_relative_mach_number": 0.002,
    "tip_mach_number": 0.002,
    "exit_mach_number": 0.002,
    "diffusion_factor": 0.015,
}


@pytest.fixture
def as_in_the_paper(starter, design):
    def size(ratio, theta, **choices):
        choices = {
            "backsweep": None,
            "prewhirl": None,
            "slip_factor": 0.85,
            "max_tip_speed": "800 m/s",
        } | choices
        case = starter(
            "zahed", {"pressure_ratio": ratio, "speed": None}, non_dimensional_flow=theta, **choices
        )
        return design(case | {"gas": {"R": "287 J/(kg*K)", "k": 1.4}}).stages[0].sheet

    return size


@pytest.mark.parametrize(("ratio", "theta"), sorted({key[:2] for key in TABLES}))
def test_the_scan_reproduces_the_tables(as_in_the_paper, ratio, theta):
    scan = as_in_the_paper(ratio, theta).tables["scan"]
    for row, angles in enumerate(zip(scan["backsweep"], scan["prewhirl"], strict=True)):
        for name, printed in zip(TOLERANCES, TABLES.get((ratio, theta, *angles), ()), strict=False):
            if printed is not None:
                assert scan[name][row] == approx(printed, abs=TOLERANCES[name]), (angles, name)


@pytest.mark.parametrize("theta", [0.05, 0.075])
def test_the_permissible_designs_are_those_of_table_1(as_in_the_paper, theta):
    scan = as_in_the_paper(1.5, theta).tables["scan"]
    found = set(zip(*(scan[name][scan["permissible"]] for name in ("backsweep", "prewhirl")), strict=True))
    assert found == {key[2:] for key in TABLES if key[:2] == (1.5, theta)}


@pytest.mark.parametrize(
    ("ratio", "theta", "angles"), [(1.5, 0.05, (0, 15)), (1.5, 0.075, (0, 30)), (3, 0.1, (40, 30))]
)
def test_the_chosen_design_is_the_papers(as_in_the_paper, ratio, theta, angles):
    found = as_in_the_paper(ratio, theta).quantities
    assert (found["backsweep"], found["prewhirl"]) == angles


def test_the_inlet_angle_is_the_known_optimum_at_low_mach_number(as_in_the_paper):
    found = as_in_the_paper(1.02, 0.002, backsweep="-40 deg", prewhirl="0 deg").quantities
    assert np.tan(np.radians(found["shroud_relative_flow_angle"])) == approx(0.5**0.5, rel=0.005)


def test_the_scaled_stage_does_the_dutys_work_in_spite_of_prewhirl(starter, design):
    sized = design(starter("zahed", backsweep="40 deg", prewhirl="30 deg"))
    stations, found = sized.flow.stages[0].stations, sized.stages[0].sheet.quantities
    assert sized.flow.work[0] == approx(1004.5 * 288.15 * (1.5 ** (1 / 3.5) - 1) / 0.8, rel=0.002)
    assert (stations[1].flow_angle[0], stations[2].flow_angle[0]) == approx((60, 25), abs=0.02)
    shroud_speed = sized.machine.design.speed * sized.machine.stages[0].impeller.inlet_shroud_diameter / 2
    w1, w2 = (
        np.hypot(stations[1].cm, shroud_speed - stations[1].cu),
        np.sqrt(2 * stations[2].relative_kinetic_energy),
    )
    assert found["relative_velocity_ratio"] == approx(w2[0] / w1[0], rel=1e-3)


def test_a_scan_with_nothing_permissible_is_flagged(starter, design):
    sized = design(starter("zahed", backsweep="0 deg", prewhirl="0 deg"))
    assert any("diffusion factor" in warning for warning in summary.summarise(sized)["warnings"])
