"""What becomes current. All data are synthetic."""

import numpy as np
import pandas as pd
import pytest
from synthetic import duties, loss_points, machine_file, readings, recipe, refit_points, store

from centricomp_fit import InputError
from centricomp_fit.fitting.gate import _compare, _Errors


@pytest.fixture
def tested(workspace):
    store(workspace, readings())
    workspace.refit("rig", report=False)
    return workspace


@pytest.mark.parametrize("count", [2, 12], ids=["outnumbered", "outnumbering"])
def test_a_bad_campaign_is_announced_and_does_not_become_current(tested, count):
    bad = readings(points=duties(flow_coefficients=np.linspace(0.065, 0.095, count)), seed=1)
    bad["isentropic_efficiency"] -= 0.05
    assert any("disagree with rig@1" in warning for warning in store(tested, bad)["warnings"])
    result = tested.refit("rig", report=False)
    assert (result["version"], result["current"], result["state"]) == ("rig@2", False, "candidate")
    assert "efficiency" in " ".join(result["reasons"])
    assert tested.show("rig")["version"] == "rig@1"


def test_a_campaign_that_agrees_becomes_current(tested):
    assert store(tested, readings(points=duties([1000, 1300]), seed=1))["warnings"] == []
    assert tested.refit("rig", report=False)["current"]


def test_bad_loss_points_do_not_become_current(workspace):
    refit_points(workspace, loss_points())
    assert (
        "disagree" in store(workspace, loss_points(0.1, seed=1), correlation="impeller_loss")["warnings"][0]
    )
    assert not workspace.refit("rig", report=False)["current"]


def test_an_unphysical_first_version_is_only_a_candidate(workspace):
    store(workspace, readings().assign(isentropic_efficiency=0.995))
    assert not workspace.refit("rig", report=False)["current"]
    with pytest.raises(InputError, match="only candidates"):
        workspace.show("rig")
    assert workspace.promote("rig@1")["current"]


def test_bad_rows_added_to_the_file_of_a_recipe_do_not_become_current(workspace):
    good, bad = (readings(points=duties([1000, 1300]), seed=seed) for seed in (0, 1))
    bad["isentropic_efficiency"] -= 0.05
    machine_file(workspace.path)
    recipe(workspace, '[[data]]\nfile = "rig.csv"\nmachine = "machine.toml"\norigin = "synthetic"')
    for table, current in ((good, True), (pd.concat([bad, good]), False)):
        table.to_csv(workspace.path / "rig.csv", index=False)
        assert workspace.refit("rig", report=False)["current"] is current


def test_a_campaign_with_a_wrong_inner_pressure_does_not_become_current(workspace):
    good, bad = (readings(points=duties([1000, 1300]), seed=seed, inner=True) for seed in (0, 1))
    bad["diffuser_inlet_total_pressure [Pa]"] *= 0.985
    for table in (good, bad):
        store(workspace, table)
        result = workspace.refit("rig", report=False)
    assert (result["state"], "_loss" in " ".join(result["reasons"])) == ("candidate", True)


def test_a_biased_flow_that_unchokes_known_readings_does_not_become_current(workspace, shared):
    folder = shared / "data" / "hecc"
    whole = pd.read_csv(folder / "HECCvanedData_12MilExitClearance.csv").query("82 < NC < 92")
    biased = whole[1::2].copy()
    biased["MDOT"] *= 1.04
    options = {"family": "rig", "machine": folder / "vaned.toml", "columns": folder / "columns.toml"}
    for table, current in ((whole[::2], True), (biased, False)):
        table.to_csv(workspace.path / "half.csv", index=False)
        workspace.ingest(workspace.path / "half.csv", **options)
        result = workspace.refit("rig", report=False)
        assert result["current"] is current
    assert any("was fitted to, the error in the head" in reason for reason in result["reasons"])


@pytest.mark.parametrize(("on_new", "held"), [(0.65, False), (1.0, True)])
def test_new_readings_on_a_known_line_are_allowed_the_cost_of_leaving_it_out(on_new, held):
    seen, before, direct = np.array([True, False]), np.array([0.4, np.nan]), np.array([0.2, 0.4])
    found = _Errors(seen, np.array([0.4, on_new]), before, direct)
    assert bool(list(_compare("head", " %", found, 0.1, 0.2))) is held
