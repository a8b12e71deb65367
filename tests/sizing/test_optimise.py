"""`optimise`. Results are checked by running the written machine, and against nearby machines."""

import tomllib
from pathlib import Path

import numpy as np
import pytest
import tomli_w
from pytest import approx

from centricomp_fit import Workspace
from centricomp_fit.errors import InputError

CASE = {
    "name": "booster",
    "gas": {"fluid": "air"},
    "duty": {
        "inlet_total_pressure": "1 bar",
        "inlet_total_temperature": "293 K",
        "mass_flow": "3 kg/s",
        "speed": "15000 rpm",
        "pressure_ratio": 1.7,
    },
    "choices": {"impeller": "open"},
}


def efficiency(result):
    return result["predicted"]["polytropic_efficiency"]


def at(workspace, machine, models, mass_flow, speed):
    import pandas as pd

    point = {"speed [rad/s]": [speed], "mass_flow [kg/s]": [mass_flow]}
    point |= {"inlet_total_pressure [bar]": [1.0], "inlet_total_temperature [K]": [293.0]}
    return workspace.predict(machine, pd.DataFrame(point), models).iloc[0]


@pytest.fixture(scope="module")
def optimum(tmp_path_factory):
    return Workspace(tmp_path_factory.mktemp("optimum")).optimise(CASE, models="general")


def test_the_written_machine_meets_the_duty_and_every_check_and_beats_its_start(optimum, workspace):
    point = at(workspace, optimum["paths"]["machine"], "general", 3.0, 15000 * np.pi / 30)
    assert point["pressure_ratio"] == approx(1.7, rel=1e-3)
    assert point["polytropic_efficiency"] == approx(efficiency(optimum))
    assert point["polytropic_efficiency_low"] > optimum["baseline"]["predicted"]["polytropic_efficiency_low"]
    assert all(check["passed"] for check in optimum["checks"])
    gain = optimum["gain"]
    assert gain["polytropic_efficiency"] == approx(efficiency(optimum) - efficiency(optimum["baseline"]))
    assert gain["low"] < gain["polytropic_efficiency"] < gain["high"]
    assert (optimum["objective"], optimum["on_bounds"]) == ("lower_bound", [])


def test_the_result_has_the_keys_of_size_and_the_sized_design(optimum, workspace):
    sized = workspace.size(CASE, models="general", report=False)
    assert set(sized) <= set(optimum)
    assert optimum["baseline"]["dimensions"] == sized["dimensions"]


def test_the_report_shows_the_limits_and_what_range_costs(optimum):
    page = Path(optimum["paths"]["report"]).read_text(encoding="utf-8")
    assert optimum["active_limits"]
    assert all(limit["name"].replace("_", " ") in page for limit in optimum["active_limits"])
    front = [optimum["score"], *optimum["trade_off"]]
    assert len(front) > 1
    assert (np.diff([point["range"] for point in front]) > 0).all()
    assert front[-1]["lower_bound"] < front[0]["lower_bound"]


def test_another_seed_finds_the_same_efficiency_and_shows_its_progress(optimum, cli, tmp_path):
    (tmp_path / "case.toml").write_text(tomli_w.dumps(CASE))
    outcome = cli(
        "optimise", tmp_path / "case.toml", "--models", "general", "--seed", "7", "--no-report", "--json"
    )
    assert efficiency(outcome.json) == approx(efficiency(optimum), abs=0.002)
    assert "from start 2" in outcome.err


def test_with_few_dimensions_free_no_nearby_machine_is_better(workspace, tmp_path):
    fixed = [
        "impeller_inlet_shroud_diameter",
        "impeller_exit_width",
        "impeller_exit_blade_angle",
        "impeller_blades",
    ]
    fixed += ["impeller_inlet_blade_angle", "diffuser_exit_diameter"]
    found = workspace.optimise(CASE | {"optimise": {"fixed": fixed}}, models="physical", report=False)
    assert [found["dimensions"][name] for name in fixed] == approx(
        [found["baseline"]["dimensions"][name] for name in fixed]
    )
    for change in (-1.0, 1.0):
        machine = tomllib.loads(Path(found["paths"]["machine"]).read_text())
        angle, volute = found["dimensions"]["volute_design_flow_angle"], machine["stage"][0]["exit"]
        volute["design_flow_angle"] = f"{angle + change} deg"
        volute["cone_area_ratio"] *= float(np.tan(np.radians(angle)) / np.tan(np.radians(angle + change)))
        (tmp_path / "near.toml").write_text(tomli_w.dumps(machine))
        near = at(workspace, tmp_path / "near.toml", "physical", 3.0, found["duty"]["speed"])
        assert near["polytropic_efficiency"] < efficiency(found)


def test_a_second_duty_pulls_the_design_its_way_and_runs_at_its_own_pressure_ratio(optimum, workspace):
    goal = {"duty": [{"mass_flow": "2.4 kg/s", "pressure_ratio": 1.65, "weight": 4}]}
    found = workspace.optimise(CASE | {"optimise": goal}, models="general", report=False)
    first, second = found["duties"]
    assert (first["weight"], second["weight"]) == approx((0.2, 0.8))
    own, other = (
        at(workspace, each["paths"]["machine"], "general", 2.4, second["speed"]) for each in (found, optimum)
    )
    assert own["pressure_ratio"] == approx(1.65, rel=1e-3)
    assert own["polytropic_efficiency"] > other["polytropic_efficiency"]


def test_the_speed_varies_only_if_allowed_and_within_its_limits(optimum, workspace):
    slow = CASE | {"duty": CASE["duty"] | {"speed": "8000 rpm"}}
    goal = {"vary_speed": True, "max_speed": "9000 rpm", "objective": "expected"}
    found = workspace.optimise(slow | {"optimise": goal}, models="physical", report=False)
    assert found["duty"]["speed"] == approx(9000 * np.pi / 30)
    assert optimum["duty"]["speed"] == approx(15000 * np.pi / 30)


def test_a_train_keeps_one_diameter_its_casing_and_its_pressure_ratio(workspace):
    case = CASE | {"choices": {"stages": 2, "casing_diameter": "600 mm"}}
    found = workspace.optimise(case, models="physical", report=False)
    sizes = found["dimensions"]
    assert sizes["stage1_impeller_exit_diameter"] == sizes["stage2_impeller_exit_diameter"]
    assert max(sizes["stage1_outer_diameter"], sizes["stage2_outer_diameter"]) <= 0.6
    assert found["predicted"]["pressure_ratio"] == approx(1.7, rel=1e-3)
    assert efficiency(found) > efficiency(found["baseline"])


@pytest.mark.parametrize(
    ("models", "goal", "words"),
    [
        ("published", {}, "no mechanisms"),
        ("physical", {"fixed": ["impeller_exit_widht"]}, 'Did you mean "impeller_exit_width"'),
        ("physical", {"max_speed": "9000 rpm"}, "Add vary_speed"),
        ("physical", {"vary_speed": True, "max_speed": "9000 rpm"}, "outside min_speed to max_speed"),
        ("physical", {"weight": 0}, "every weight is 0"),
        ("physical", {"duty": [{"mass_flow": "60 kg/s"}]}, "between surge and choke at every duty"),
    ],
)
def test_what_cannot_be_optimised_is_refused_and_nothing_is_written(workspace, models, goal, words):
    with pytest.raises(InputError, match=words):
        workspace.optimise(CASE | {"optimise": goal}, models=models, report=False)
    assert not list(workspace.path.iterdir())
