"""Sizing with a version that has mechanisms: the duty is met, the shapes are smooth, and checks can fail."""

import numpy as np
import pytest
from pytest import approx

from centricomp_fit.correlations import PHYSICAL
from centricomp_fit.machine import machine_to_toml, parse_machine
from centricomp_fit.meanline import Compressor, Conditions, predict
from centricomp_fit.sizing import METHODS
from centricomp_fit.sizing.summary import summarise

HECC = {"mass_flow": "4.9 kg/s", "speed": "21789 rpm", "pressure_ratio": 4.5}
TURBOCHARGER = {"mass_flow": "0.15 kg/s", "speed": "150000 rpm", "pressure_ratio": 2.2}
PROCESS = {"mass_flow": "3.2 kg/s", "speed": "13000 rpm", "pressure_ratio": 1.6}
NARROW = {"mass_flow": "0.5 kg/s", "speed": "13000 rpm", "pressure_ratio": 1.5}


@pytest.fixture
def sized(design):
    def size(duty, method="aungier", **choices):
        inlet = {"inlet_total_pressure": "101.325 kPa", "inlet_total_temperature": "288.15 K"}
        case = {"method": method, "gas": {"fluid": "air"}, "duty": inlet | duty, "choices": choices}
        return design(case, PHYSICAL)

    return size


def failed(design):
    return {check["name"] for check in summarise(design)["checks"] if not check["passed"]}


@pytest.mark.parametrize("method", METHODS)
def test_the_written_machine_gives_the_pressure_ratio_and_the_work_that_were_sized_for(sized, method):
    design = sized(PROCESS, method)
    machine = parse_machine(machine_to_toml(design.machine))
    point = predict(Compressor(machine, PHYSICAL), Conditions.of(machine.design.model_dump())).columns
    assert point["pressure_ratio"][0] == approx(1.6, rel=5e-4)
    assert point["work_input_coefficient"][0] == approx(design.stages[0].target.work, rel=5e-3)


def test_a_cooled_train_meets_its_duty_and_keeps_its_choke_margin(sized):
    duty = {"mass_flow": "6 kg/s", "flow_coefficient": 0.11, "pressure_ratio": 8}
    cooler = {"outlet_temperature": "35 degC", "pressure_loss_ratio": 0.02}
    design = sized(duty, stages=3, impeller="open", diffuser="vaned", choke_margin=0.08, intercooler=cooler)
    assert design.flow.pressure_ratio[0] == approx(8, rel=1e-3)
    assert summarise(design)["predicted"]["choke_mass_flow"] >= 1.08 * 6


def test_a_blower_of_given_size_and_speed_meets_its_duty_by_its_exit_angle(sized):
    duty = {"mass_flow": "2 kg/s", "speed": "9000 rpm"}
    low, high = (sized(duty | {"pressure_ratio": r}, "colwell", exit_diameter="420 mm") for r in (1.28, 1.32))
    assert [low.flow.pressure_ratio[0], high.flow.pressure_ratio[0]] == approx([1.28, 1.32], rel=5e-4)
    assert low.machine.stages[0].impeller.exit_blade_angle < high.machine.stages[0].impeller.exit_blade_angle
    beyond = sized(duty | {"pressure_ratio": 1.6}, "colwell", exit_diameter="420 mm")
    assert "pressure_ratio_deviation" in failed(beyond)


def test_the_vanes_and_the_volute_meet_the_swirl_that_friction_leaves(sized):
    vaneless = sized(NARROW)
    stage, flow = vaneless.machine.stages[0], vaneless.flow.stages[0]
    two, four = flow.stations[2], flow.stations[4]
    assert four.cu[0] * stage.diffuser.exit_diameter < 0.9 * two.cu[0] * stage.impeller.exit_diameter
    assert stage.exit.design_flow_angle == approx(four.flow_angle[0], abs=0.05)


def test_the_duty_of_hecc_gets_a_wheel_like_nasas(sized):
    (stage,) = sized(HECC, impeller="open", diffuser="vaned", exit="none").machine.stages
    assert stage.impeller.exit_diameter == approx(0.4316, rel=0.1)
    assert stage.impeller.inlet_diameter is None
    assert 12 <= stage.impeller.blades == stage.impeller.splitters <= 17
    assert (stage.diffuser.type, stage.exit) == ("vaned", None)


def test_zaheds_turbocharger_has_usual_angles_and_blades(sized):
    (stage,) = sized(TURBOCHARGER, "zahed").machine.stages
    assert stage.inlet.prewhirl == 0
    assert 40 <= stage.impeller.exit_blade_angle <= 65
    assert 5 <= stage.impeller.blades == stage.impeller.splitters <= 9


@pytest.mark.parametrize(
    ("duty", "choices"),
    [
        (HECC, {"impeller": "open"}),
        (TURBOCHARGER, {"method": "zahed"}),
        (PROCESS, {"inducer": "semi"}),
        (PROCESS, {"exit_slope": "70 deg"}),
        (NARROW, {}),
    ],
)
def test_walls_and_blade_angles_bend_one_way_only(sized, duty, choices):
    sheet = sized(duty, **choices).stages[0].sheet
    for wall in ("hub", "shroud"):
        steps = np.diff(sheet.contours[f"impeller_{wall}"], axis=0)
        turns = np.degrees(np.diff(np.arctan2(steps[:, 1], steps[:, 0])))
        assert turns.min() > -1e-6 and turns.max() < 8
        if "blade_rake" in {check.name for check in sheet.checks} or "method" in choices:
            table = sheet.tables["blade_angles"]
            slopes = np.diff(table[f"{wall}_blade_angle"]) / np.diff(table[f"{wall}_meridional_fraction"])
            assert (np.diff(slopes) < 1e-6).all() or (np.diff(slopes) > -1e-6).all()


def test_the_throat_in_the_file_is_the_gap_between_the_vanes_that_are_drawn(sized):
    (stage,) = sized(PROCESS, diffuser="vaned").stages
    vanes, diffuser = stage.sheet.vanes["diffuser_vane"], stage.stage.diffuser
    outline = vanes.outline @ np.array([1, 1j])
    dense = np.interp(np.linspace(0, len(outline) - 1, 4000), np.arange(len(outline)), outline)
    gap = np.abs(dense - outline[0] * np.exp(2j * np.pi / vanes.count)).min()
    assert diffuser.throat_area == approx(vanes.count * gap * diffuser.inlet_width, rel=0.02)


@pytest.mark.parametrize(
    ("duty", "choices", "name"),
    [
        (HECC | {"pressure_ratio": 3.4}, {"impeller": "covered"}, "tip_speed"),
        (HECC, {"impeller": "open", "material": "steel"}, "tip_speed"),
        (HECC, {"impeller": "open", "material": "aluminium"}, "outlet_temperature"),
        ({"mass_flow": "0.005 kg/s", "flow_coefficient": 0.09, "pressure_ratio": 2}, {}, "passage_width"),
        (PROCESS, {"blade_thickness": "0.1 mm"}, "blade_thickness"),
        (PROCESS, {"impeller": "open", "clearance": "4 mm"}, "clearance_ratio"),
        (PROCESS, {"surge_margin": 0.8}, "surge_margin"),
        (PROCESS, {"head_rise": 0.6}, "head_rise_to_surge"),
        (PROCESS, {"blades": 9}, "blade_loading"),
    ],
)
def test_a_check_fails(sized, duty, choices, name):
    assert name in failed(sized(duty, **choices))


def test_an_ordinary_stage_passes_every_check(sized):
    assert failed(sized(PROCESS, diffuser="vaned", exit="return_channel")) == set()


def test_flow_that_gives_no_head_is_no_choke_margin(sized):
    design = sized({"mass_flow": "1 kg/s", "flow_coefficient": 0.06, "pressure_ratio": 1.03})
    summary = summarise(design)
    (margin,) = (check["value"] for check in summary["checks"] if check["name"] == "choke_margin")
    assert 1 + margin < 0.95 * summary["predicted"]["choke_mass_flow"]
    there = design.compressor.run(
        Conditions.of(design.machine.design.model_dump() | {"mass_flow": 1 + margin})
    )
    assert there.polytropic_head[0] == approx(design.flow.polytropic_head[0] / 2, rel=0.01)


def test_a_key_that_a_version_without_mechanisms_cannot_use_is_named(starter, design):
    assert any(
        "ignores material" in text
        for text in summarise(design(starter("aungier", material="steel")))["warnings"]
    )


def test_a_stage_far_from_every_tested_machine_fails_that_check(workspace, starter):
    def distance(**duty):
        checks = workspace.size(starter("aungier", duty, impeller="open"), models="general", report=False)[
            "checks"
        ]
        return next(check for check in checks if check["name"] == "distance_from_tested_machines")

    assert distance(mass_flow="3.2 kg/s")["passed"]
    assert not distance(mass_flow="0.5 kg/s")["passed"]
