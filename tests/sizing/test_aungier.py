"""Aungier's method. Expected values are the paper's equations, worked from the finished geometry."""

import math
from itertools import product

import numpy as np
import pytest
from pytest import approx

from centricomp_fit.errors import InputError
from centricomp_fit.sizing import summary


@pytest.fixture
def stage(starter, design):
    """A 400 mm stage at a tip speed of 280 m/s and this flow coefficient."""

    def size(phi, **choices):
        duty = {"mass_flow": None, "speed": None, "volume_flow": f"{phi * math.pi * 0.04 * 280} m^3/s"}
        return design(starter("aungier", duty, flow_coefficient=phi, **choices))

    return size


def work_input(design):
    return design.flow.work[0] / design.flow.stages[0].passage.u2[0] ** 2


def sin(angle):
    return math.sin(math.radians(angle))


def tan(angle):
    return math.tan(math.radians(angle))


@pytest.mark.parametrize(
    ("impeller", "diffuser", "work", "efficiency"),
    [
        ("covered", "vaned", 0.6295, 0.8550),
        ("covered", "vaneless", 0.6295, 0.8391),
        ("open", "vaned", 0.6949, 0.8561),
    ],
)
def test_targets_are_the_papers_and_the_efficiency_gap_shows(stage, impeller, diffuser, work, efficiency):
    sized = stage(0.08, impeller=impeller, diffuser=diffuser)
    target = summary.target(sized)
    assert target["work_input_coefficient"] == approx(work, abs=1e-4)
    assert target["polytropic_efficiency"] == approx(efficiency, abs=1e-4)
    assert sized.flow.polytropic_efficiency[0] < efficiency - 0.03


@pytest.mark.parametrize("phi", [0.01, 0.04, 0.1, 0.2])
def test_every_type_sizes_and_has_the_target_work_input(stage, phi):
    types = product(
        ("covered", "open"), ("full", "semi", "none"), ("vaned", "vaneless"), ("volute", "return_channel")
    )
    for impeller, inducer, diffuser, last in types:
        sized = stage(phi, impeller=impeller, inducer=inducer, diffuser=diffuser, exit=last)
        covered, opened = 0.62 - (phi / 0.4) ** 3 + 0.0014 / phi, 0.68 - (phi / 0.37) ** 3 + 0.002 / phi
        assert work_input(sized) == approx(covered if impeller == "covered" else opened, rel=0.002)
        assert not sized.flow.choked[0]


@pytest.mark.parametrize(("diffuser", "alpha2"), [("vaned", 18.017), ("vaneless", 26.565)])
def test_the_analysis_finds_the_design_angles(stage, diffuser, alpha2):
    flow = stage(0.08, diffuser=diffuser).flow.stages[0]
    uses = flow.passage.uses
    assert flow.stations[1].relative_flow_angle == approx(30, abs=1e-3)
    assert flow.stations[2].flow_angle == approx(alpha2, abs=0.01)
    assert uses["impeller_loss"].inputs["incidence"] == approx(0, abs=1e-3)
    assert uses["return_channel_loss"].inputs["incidence"] == approx(4, abs=0.01)
    if diffuser == "vaned":
        assert uses["vaned_diffuser_loss"].inputs["incidence"] == approx(-0.5, abs=0.01)


def test_the_blade_count_is_the_least_within_the_loading_limit(stage):
    sized = stage(0.08)
    impeller, (_, one, two, *_) = sized.machine.stages[0].impeller, sized.flow.stages[0].stations
    w1, w2 = (math.sqrt(2 * flow.relative_kinetic_energy[0]) for flow in (one, two))
    loading = 2 * math.pi * 0.4 * two.cu[0] / (impeller.blade_length * (w1 + w2))
    assert loading / impeller.blades <= 0.9 < loading / (impeller.blades - 1)


@pytest.mark.parametrize("inducer", ["full", "semi", "none"])
def test_the_contours_agree_with_the_machine_file(stage, inducer):
    sized = stage(0.05, inducer=inducer)
    impeller, contours = sized.machine.stages[0].impeller, sized.stages[0].sheet.contours
    hub, shroud = contours["impeller_hub"], contours["impeller_shroud"]
    eye = math.pi / 4 * (impeller.inlet_shroud_diameter**2 - impeller.inlet_hub_diameter**2)
    (z0, r0), (z1, r1) = contours["leading_edge"]
    assert hub[-1] == approx([0.4 * (0.08 + 1.58 * 0.05), 0.2])
    assert hub[-1, 0] - shroud[-1, 0] == approx(impeller.exit_width)
    assert math.pi * (r0 + r1) * math.hypot(z1 - z0, r1 - r0) == approx(
        eye * (1 if inducer == "full" else 0.95)
    )
    assert np.all(np.diff(shroud[:, 0]) >= 0)


def test_the_hub_angle_holds_the_rake(stage):
    free, fixed = (stage(0.08, hub_angle_parameter=k).stages[0].sheet for k in (None, 0.0))
    angles, (hub, shroud) = free.tables["blade_angles"], free.contours["leading_edge"]
    lead = math.radians(angles["hub_wrap_angle"][-1] - angles["shroud_wrap_angle"][-1])
    spans = (
        math.dist(hub, shroud) / ((hub[1] + shroud[1]) / 2) + math.dist(*free.contours["trailing_edge"]) / 0.2
    )
    assert math.degrees(math.atan(lead / spans)) == approx(free.dimensions["leading_edge_rake"])
    assert free.dimensions["leading_edge_rake"] <= 15 < fixed.dimensions["leading_edge_rake"]


def test_a_passage_that_bends_too_sharply_becomes_mixed_flow(stage):
    sized = stage(0.2, inducer="full", diffuser="vaneless", max_curvature=0.6)
    sheet = sized.stages[0].sheet
    assert sized.machine.stages[0].impeller.exit_slope < 90
    assert next(check for check in sheet.checks if check.name == "passage_curvature").value <= 0.6
    assert sheet.contours["diffuser_hub"][0] == approx(sheet.contours["impeller_hub"][-1])
    assert sheet.contours["diffuser_hub"][-1, 0] == approx(sheet.contours["diffuser_hub"][-2, 0])
    assert work_input(sized) == approx(0.502, rel=0.002)


def test_the_vaneless_diffuser_reaches_its_angle_without_friction(stage):
    sized = stage(0.06, diffuser="vaneless", skin_friction=0.0)
    assert sized.machine.stages[0].diffuser.exit_diameter == approx(0.4 * 1.61)
    assert sized.flow.stages[0].stations[4].flow_angle == approx(31, abs=0.02)
    with_friction = stage(0.06, diffuser="vaneless").machine.stages[0].diffuser
    assert with_friction.exit_width > sized.machine.stages[0].diffuser.exit_width


def test_the_vaned_diffuser_keeps_the_papers_limits(stage):
    sized = stage(0.08)
    d, (*_, two, three, four) = sized.machine.stages[0].diffuser, sized.flow.stages[0].stations
    r3, r4, length = (
        d.inlet_diameter / 2,
        d.exit_diameter / 2,
        sized.stages[0].sheet.dimensions["diffuser_vane_length"],
    )
    opening = r4 * sin(d.exit_vane_angle) - r3 * sin(d.inlet_vane_angle)
    slowing = np.sqrt(2 * three.kinetic_energy) - np.sqrt(2 * four.kinetic_energy)
    assert abs(d.vanes - sized.machine.stages[0].impeller.blades) == 1
    assert r3 / 0.2 == approx(1 + 18.004 / 360 + two.mach_number[0] ** 2 / 15, rel=1e-4)
    assert math.pi * opening / (d.vanes * length) == approx(tan(10.5 / 2), rel=1e-4)
    assert 2 * math.pi * (r3 * three.cu - r4 * four.cu) / (d.vanes * length * slowing) <= 1 / 3
    assert r4 <= 1.63 * 0.2
    outline = sized.stages[0].sheet.vanes["diffuser_vane"].outline
    assert np.hypot(*np.diff(outline, axis=0).T).sum() / 2 == approx(length, rel=0.01)


def test_the_crossover_follows_equations_26_to_28(stage):
    sized = stage(0.06, diffuser="vaneless")
    found = summary.dimensions(sized)
    b4, b6, b8 = (
        found[f"{name}_width"] for name in ("diffuser_exit", "return_channel_inlet", "return_channel_exit")
    )
    bend = max((b4 + b6) / 2, 0.8 * (b8 - b6))
    assert b4 < b6 <= 2 * b4
    assert found["crossover_axial_half_width"] == approx(bend + (b4 + b6) / 2)
    assert found["outer_diameter"] == approx(found["diffuser_exit_diameter"] + 2 * (bend + b4))


@pytest.mark.parametrize(("section", "parameter"), [("elliptical", 1.0), ("rectangular", 1.2)])
def test_the_volute_conserves_angular_momentum(stage, section, parameter):
    sized = stage(0.08, exit="volute", volute_section=section, volute_sizing_parameter=parameter)
    table, four = sized.stages[0].sheet.tables["volute"], sized.flow.stages[0].stations[4]
    swirl = four.cu[0] * sized.machine.stages[0].diffuser.exit_diameter / 2 / table["centre_radius"]
    collected = sized.machine.design.mass_flow * table["angle"] / 360
    assert four.static.density[0] * swirl * table["area"] == approx(parameter * collected, rel=1e-3)


@pytest.mark.parametrize(
    ("diffuser", "last"), list(product(("vaned", "vaneless"), ("volute", "return_channel")))
)
def test_the_stage_fits_its_shaft_and_casing(stage, diffuser, last):
    sized = stage(0.06, diffuser=diffuser, exit=last, casing_diameter="700 mm", shaft_diameter="150 mm")
    radii = np.concatenate([curve[:, 1] for curve in sized.stages[0].sheet.contours.values()])
    assert (radii.min(), radii.max()) == approx((0.075, 0.35), rel=1e-4)


def test_a_pressure_ratio_and_a_flow_coefficient_replace_diameter_and_speed(starter, design):
    first = design(starter("aungier"))
    ratio, phi = (
        summary.target(first)["pressure_ratio"],
        first.flow.stages[0].passage.common["flow_coefficient"][0],
    )
    again = design(
        starter("aungier", {"speed": None, "pressure_ratio": ratio}, exit_diameter=None, flow_coefficient=phi)
    )
    assert again.machine.exit_diameter == approx(0.4)
    assert again.machine.design.speed == approx(13000 * math.pi / 30)


def test_a_transonic_inlet_is_opened_to_keep_its_choke_margin(starter, design):
    duty = {"speed": None, "pressure_ratio": 3.4, "flow_coefficient": 0.12}
    uses = design(starter("aungier", duty, exit_diameter=None, inducer="full")).flow.stages[0].passage.uses
    assert uses["impeller_loss"].inputs["incidence"] > 1
    assert uses["impeller_loss"].inputs["throat_loading"] <= 1 / 1.099


@pytest.mark.parametrize(
    ("phi", "choices", "words"),
    [
        (0.008, {}, 'below 0.01.*"vaneless"'),
        (0.25, {}, "flow coefficient is 0.25, above its limit of 0.2.*Lower the speed"),
        (0.002, {"diffuser": "vaneless"}, "below its limit of 0.003"),
        (0.08, {"casing_diameter": "450 mm"}, "casing"),
        (0.08, {"shaft_diameter": "370 mm"}, "smaller shaft"),
        (0.08, {"max_vane_loading": 0.05}, "vane loading.*exit_flow_angle"),
        (0.08, {"work_input_coefficient": 1.1}, "No exit blade angle"),
        (0.08, {"max_tip_speed": "250 m/s"}, "tip speed is 280 m/s"),
    ],
)
def test_an_impossible_duty_names_its_limit(stage, phi, choices, words):
    with pytest.raises(InputError, match=words):
        stage(phi, **choices)
