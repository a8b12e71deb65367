"""Calibration from synthetic readings, where the true machine is known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from synthetic import (
    TRUTH,
    VANED,
    as_frame,
    duties,
    loss_points,
    machine,
    machine_file,
    readings,
    recipe,
    refit_points,
    store,
    with_coefficients,
)

from centricomp_fit.meanline import Compressor
from centricomp_fit.meanline.limits import find_limits

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
BETWEEN = duties([1000, 1400], np.linspace(0.065, 0.095, 4))


def refit(workspace, table, described=None, **options):
    store(workspace, table, described=described, **options)
    return workspace.refit("rig", report=False)


def assert_predicts(workspace, described=None, tolerance=0.004, points=BETWEEN, models=TRUTH):
    found = workspace.predict(machine_file(workspace.path, described), as_frame(points), "rig")
    true = Compressor(described or machine(), models).run(points)
    assert found["pressure_ratio"].to_numpy() == pytest.approx(true.pressure_ratio, rel=tolerance)
    assert found["polytropic_efficiency"].to_numpy() == pytest.approx(
        true.polytropic_efficiency, abs=tolerance
    )


def test_overall_readings_calibrate_and_report_what_they_determine(workspace):
    result = refit(workspace, readings())
    assert (result["path"], result["current"]) == ("calibration", True)
    assert_predicts(workspace)
    slip, impeller = (result["correlations"][name] for name in ("slip_factor", "impeller_loss"))
    assert "1" not in slip["at_prior"]
    assert "throat_loading^20" in impeller["at_prior"]  # no reading is near choke
    assert (impeller["r2"], bool(impeller["reasons"]["r2"])) == (None, True)


def test_pressure_ratios_and_efficiencies_need_no_pairing(workspace):
    ratios = readings().drop(columns="isentropic_efficiency")
    efficiencies = readings(points=duties(flow_coefficients=np.linspace(0.062, 0.098, 5))).drop(
        columns="pressure_ratio"
    )
    refit(workspace, pd.concat([ratios, efficiencies]))
    assert_predicts(workspace)


def test_head_and_power_calibrate_as_well(workspace):
    flow = Compressor(machine(), TRUTH).run(points := duties())
    measured = {"polytropic_head [J/kg]": flow.polytropic_head, "power [W]": flow.work * points.mass_flow}
    refit(workspace, as_frame(points).assign(**measured))
    assert_predicts(workspace)


def test_a_cooled_train_calibrates_from_its_flanges(workspace):
    first = machine(intercooler={"outlet_temperature": 310.0, "pressure_loss_ratio": 0.02}).stages[0]
    train = machine().model_copy(
        update={"stages": (first, machine(impeller={"exit_width": 0.017}).stages[0])}
    )
    flow = Compressor(train, TRUTH).run(points := duties())
    refit(
        workspace,
        as_frame(points).assign(
            **{"pressure_ratio": flow.pressure_ratio, "power [W]": flow.work * points.mass_flow}
        ),
        train,
    )
    assert_predicts(workspace, train, 0.006)


@pytest.mark.parametrize("path", ["auto", "reduction"])
def test_a_diffuser_inlet_pressure_separates_the_diffuser_from_the_impeller(workspace, path):
    recipe(workspace, f'path = "{path}"')
    result = refit(workspace, readings(inner=True, noise=0.0002))
    assert result["path"] == {"auto": "calibration"}.get(path, path)
    assert result["correlations"]["impeller_loss"]["covers"] == ["impeller", "vaneless_entry"]
    found = workspace.evaluate("rig", "vaneless_diffuser_loss", {"flow_angle": [20, 25]})["values"]
    assert found == pytest.approx(
        TRUTH["vaneless_diffuser_loss"].at(flow_angle=np.array([20, 25])), abs=0.004
    )


def test_one_speed_line_calibrates_and_says_why_nothing_is_left_out(workspace):
    scores = refit(workspace, readings(points=duties([1200])))["validation"]["machines"][0]
    assert (scores["left_out"]["pressure_ratio"], scores["left_out_reason"]) == (
        None,
        "there is only one speed line",
    )
    assert_predicts(workspace, tolerance=0.02)


def test_an_uncertain_reading_counts_for_little(workspace):
    recipe(workspace, "robust = false")
    table = readings().assign(pressure_ratio_uncertainty=0.001)
    table.loc[8, ["pressure_ratio", "pressure_ratio_uncertainty"]] = table["pressure_ratio"][8] * 1.1, 1.0
    refit(workspace, table)
    assert_predicts(workspace)


def test_a_wrong_reading_is_shown_and_resisted(workspace):
    table = readings()
    table.loc[8, "isentropic_efficiency"] -= 0.08
    unusual = refit(workspace, table)["validation"]["unusual"]
    assert [entry["row"] for entry in unusual if entry["outlier"]] == [10]
    assert_predicts(workspace)


def test_choked_readings_are_found_and_fit_the_throat(workspace):
    vaned, models = (
        machine(diffuser=VANED | {"throat_area": 0.0095}),
        with_coefficients(TRUTH, diffuser_choke=(0.92,)),
    )
    lines = duties([1000, 1200, 1400], [0.05])
    choke = find_limits(Compressor(vaned, models), lines).choke_flow
    points = lines.mapped(lambda column: np.repeat(column, 7))
    points.mass_flow[:] = np.outer(choke, [0.75, 0.8, 0.85, 0.9, 0.95, 0.9999, 1]).ravel()
    table = readings(vaned, points, models)
    table.loc[6::7, "pressure_ratio"] **= 0.75  # throttled down the vertical end of each line
    table.loc[6::7, "isentropic_efficiency"] *= 0.75
    result = refit(workspace, table, vaned)
    assert result["validation"]["machines"][0]["choked_readings"] == 6
    found = workspace.predict(machine_file(workspace.path, vaned), as_frame(lines), "rig")
    assert found["choke_mass_flow"].to_numpy() == pytest.approx(choke, rel=0.005)


def test_a_throat_that_passed_more_than_its_ideal_flow_is_opened(workspace):
    narrow = machine(impeller={"throat_area": 0.014})
    refit(workspace, readings(), narrow)
    file = machine_file(workspace.path, narrow)
    assert (workspace.predict(file, as_frame(duties()))["status"] == "choke").any()
    assert (workspace.predict(file, as_frame(duties()), "rig")["status"] != "choke").all()


def test_readings_marked_as_surge_set_the_surge_limit(workspace):
    table = readings().assign(surge=lambda t: t.index % 6 == 0)
    refit(workspace, table)
    marked = table[table["surge"]]
    found = workspace.predict(machine_file(workspace.path), marked, "rig")
    assert found["surge_mass_flow"].to_numpy() == pytest.approx(marked["mass_flow [kg/s]"], rel=0.01)


def test_each_machine_keeps_its_offset_and_a_new_one_gets_wider_intervals(workspace):
    other, lossy = (
        machine(impeller={"blades": 19}),
        with_coefficients(TRUTH, impeller_loss=(0.26, -0.004, 0.0012)),
    )
    store(workspace, readings(points=duties([1000, 1200, 1400])))
    refit(workspace, readings(other, duties([1000, 1200, 1400]), lossy), other)
    assert_predicts(workspace)
    assert_predicts(workspace, other, models=lossy)
    tested, new = (
        workspace.predict(machine_file(workspace.path, m), as_frame(BETWEEN), "rig")
        for m in (other, machine(impeller={"blades": 20}))
    )
    assert (
        new["pressure_ratio_high"] / new["pressure_ratio"]
        > tested["pressure_ratio_high"] / tested["pressure_ratio"]
    ).all()
    assert any("not fitted to this machine" in warning for warning in new.attrs["warnings"])


def test_a_real_gas_calibrates_from_its_outlet_temperature(workspace):
    described = machine({"fluid": "R134a"})
    points = duties([450, 550, 650])
    points = replace(points, mass_flow=3.6 * points.mass_flow)  # the gas is that much denser than air
    flow = Compressor(described, TRUTH).run(points)
    measured = {
        "pressure_ratio": flow.pressure_ratio,
        "outlet_total_temperature [K]": flow.outlet.temperature,
    }
    refit(workspace, as_frame(points).assign(**measured), described)
    between = duties([500, 600], [0.07, 0.09])
    assert_predicts(workspace, described, points=replace(between, mass_flow=3.6 * between.mass_flow))


def test_a_repeat_with_no_label_is_left_out_with_its_labelled_line(workspace):
    store(workspace, readings(points=duties([1000, 1300])).assign(line=["low"] * 6 + ["high"] * 6))
    (scores,) = refit(workspace, readings(points=duties([1300]), seed=1))["validation"]["machines"]
    assert {line["line"]: line["readings"] for line in scores["lines"]} == {"low": 6, "high": 12}


def test_a_loss_is_calibrated_where_the_parents_covers_an_element_that_the_machine_lacks(workspace):
    points = pd.DataFrame({"flow_angle [deg]": [15, 20, 25, 30], "value": [0.5, 0.42, 0.4, 0.43]})
    refit_points(workspace, points, "wide", "vaneless_diffuser_loss", covers=["vaneless_diffuser", "volute"])
    recipe(workspace, 'parent = "wide"')
    diffuser = refit(workspace, readings(points=duties([1300])))["correlations"]["vaneless_diffuser_loss"]
    assert (diffuser["covers"], max(diffuser["determined"]) > 0.1) == ([], True)


def test_data_that_the_parent_has_seen_or_covers_are_announced(workspace):
    refit_points(workspace, loss_points(), covers=["impeller", "vaneless_entry"])
    recipe(workspace, 'parent = "rig@1"')
    entry = pd.DataFrame({"flow_angle [deg]": [15, 20, 25, 30], "value": [0.1, 0.08, 0.07, 0.08]})
    seen, covered = refit_points(workspace, entry, correlation="vaneless_entry_loss")["warnings"]
    assert "rig@1 was itself fitted to" in seen
    assert "vaneless_entry_loss is not used together with impeller_loss" in covered
