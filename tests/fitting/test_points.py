"""Refits from loss points. All points are synthetic."""

import numpy as np
import pandas as pd
import pytest
from synthetic import TRUTH, loss_points, recipe, refit_points, store

from centricomp_fit import InputError
from centricomp_fit.correlations import INPUTS, PUBLISHED, SLOTS


def curve(workspace, x, version="rig", name="impeller_loss"):
    return {
        key: np.array(values)
        for key, values in workspace.evaluate(version, name, {SLOTS[name].inputs[0]: x}).items()
    }


def test_a_refit_recovers_the_curve_and_says_that_it_is_synthetic(workspace):
    result = refit_points(workspace, loss_points())
    found = result["correlations"]["impeller_loss"]
    assert (result["version"], result["current"], found["synthetic"]) == ("rig@1", True, True)
    assert found["r2"] > 0.99
    assert found["left_out_rmse"] > found["rmse"]
    x = np.linspace(-8, 12, 9)
    assert curve(workspace, x)["values"] == pytest.approx(TRUTH["impeller_loss"].at(incidence=x), abs=0.004)


def test_every_correlation_takes_points(workspace):
    for name, slot in SLOTS.items():
        x = INPUTS[slot.inputs[0]].typical * np.linspace(0.8, 1.2, 4) + np.linspace(0, 0.01, 4)
        level = 1.1 if name == "tip_distortion" else 0.8
        store(
            workspace,
            pd.DataFrame({slot.inputs[0]: x, "value": level + np.linspace(0, 0.03, 4)}),
            correlation=name,
        )
    result = workspace.refit("rig", report=False)
    assert set(result["correlations"]) == set(SLOTS)
    assert min(c["r2"] for c in result["correlations"].values()) > 0.9


def test_points_in_a_narrow_range_move_the_curve_there_and_not_wildly_elsewhere(workspace):
    x = np.linspace(1, 3, 8)
    values = PUBLISHED["impeller_loss"].at(incidence=x) + 0.04 - 0.01 * (x - 2) ** 2
    refit_points(workspace, pd.DataFrame({"incidence [deg]": x, "loss_coefficient": values}))
    assert curve(workspace, x)["values"] == pytest.approx(values, abs=1e-3)
    far = curve(workspace, [-10, 15])
    assert far["values"] == pytest.approx(
        PUBLISHED["impeller_loss"].at(incidence=np.array([-10, 15])), abs=0.04
    )
    assert far["outside_range"].all()


def test_a_further_input_is_used_where_it_helps(workspace):
    lines = [
        loss_points(0.2 * (mach - 0.5), seed=n).assign(mach_number=mach, group=f"line {n}")
        for n, mach in enumerate((0.4, 0.5, 0.6, 0.7))
    ]
    found = refit_points(workspace, pd.concat(lines))["correlations"]["impeller_loss"]
    assert dict(zip(found["terms"], found["coefficients"], strict=True))["mach_number"] == pytest.approx(
        0.2, abs=0.02
    )
    assert found["left_out_by"] == "groups"


def test_the_recipe_can_fix_the_form(workspace):
    recipe(workspace, '[forms]\nimpeller_loss = "poly:2"')
    table = loss_points()
    found = refit_points(workspace, table)["correlations"]["impeller_loss"]
    assert found["coefficients"] == pytest.approx(
        np.polynomial.polynomial.polyfit(*table.to_numpy().T, 2), rel=0.02
    )


def test_an_outlier_is_listed_and_kept(workspace):
    table = loss_points()
    table.loc[6, "loss_coefficient"] += 0.15
    result = refit_points(workspace, table)
    assert [entry["row"] for entry in result["validation"]["unusual"] if entry["outlier"]] == [8]
    assert result["correlations"]["impeller_loss"]["points"] == 15
    x = table["incidence [deg]"][6]
    assert curve(workspace, [x])["values"] == pytest.approx(TRUTH["impeller_loss"].at(incidence=x), abs=0.005)


def test_campaigns_with_offsets_do_not_bend_the_curve(workspace):
    recipe(workspace, '[forms]\nimpeller_loss = "poly:2"')
    store(
        workspace, loss_points(0.02, np.linspace(-8, 4, 10)), correlation="impeller_loss", campaign="spring"
    )
    found = refit_points(workspace, loss_points(-0.02, np.linspace(0, 12, 10)), campaign="autumn")
    assert found["correlations"]["impeller_loss"]["coefficients"] == pytest.approx(
        (0.16, -0.004, 0.0012), rel=0.1
    )


def test_the_prediction_band_holds_about_nine_in_ten_new_points(workspace):
    refit_points(workspace, loss_points(incidence=np.linspace(-8, 12, 80), noise=0.005))
    x, new = loss_points(incidence=np.linspace(-8, 12, 500), noise=0.005, seed=1).to_numpy().T
    found = curve(workspace, x)
    assert 0.82 < np.mean((found["prediction_low"] < new) & (new < found["prediction_high"])) < 0.98
    assert (found["confidence_high"] < found["prediction_high"]).all()


@pytest.mark.parametrize(("x", "message"), [([1, 2], "Too few"), ([2, 2, 2, 2], "collinear")])
def test_too_few_or_collinear_points_make_no_version(workspace, x, message):
    with pytest.raises(InputError, match=f"impeller_loss.*{message}"):
        refit_points(workspace, loss_points(incidence=x))
    assert not (workspace.path / "models").exists()


def test_new_targets_change_a_design_and_the_pinned_version_keeps_the_old_one(workspace):
    case = {
        "gas": {"fluid": "air"},
        "duty": {
            "inlet_total_pressure": "1 bar",
            "inlet_total_temperature": "290 K",
            "mass_flow": "3 kg/s",
            "speed": "13000 rpm",
        },
        "choices": {"exit_diameter": "400 mm", "impeller": "covered"},
    }
    name, phi = "work_input_target_covered", np.linspace(0.03, 0.12, 8)

    def sized(models):
        result = workspace.size(case, models=models, report=False, out=workspace.path / "sized.toml")
        return result["target"]["work_input_coefficient"], (workspace.path / "sized.toml").read_text()

    def targets(shift):
        return pd.DataFrame(
            {"flow_coefficient": phi, "value": PUBLISHED[name].at(flow_coefficient=phi) + shift}
        )

    first = store(workspace, targets(0.01), correlation=name)["dataset"]
    workspace.refit("rig", report=False)
    old = sized("rig")
    workspace.exclude(first, reason="superseded")
    refit_points(workspace, targets(0.04), correlation=name)
    new = sized("rig")
    assert new[0] == pytest.approx(old[0] + 0.03)
    assert new[1] != old[1]
    assert sized("rig@1") == old
    assert workspace.diff("rig")["designs"][0]["changes"]


def test_a_curve_that_holds_one_over_the_flow_coefficient_is_found(workspace):
    phi = np.linspace(0.01, 0.15, 10)
    table = pd.DataFrame({"flow_coefficient": phi, "tip_distortion": 1.1 + 0.001 / phi})
    found = refit_points(workspace, table, correlation="tip_distortion")["correlations"]["tip_distortion"]
    assert found["coefficients"] == pytest.approx([1.1, 0.001])


def test_five_points_are_enough_for_a_parabola(workspace):
    found = refit_points(workspace, loss_points(incidence=[-6, -2, 2, 6, 10], noise=0))["correlations"][
        "impeller_loss"
    ]
    assert found["coefficients"] == pytest.approx([0.16, -0.004, 0.0012])
