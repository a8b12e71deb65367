"""What becomes current. All data are synthetic."""

import numpy as np
import pytest
from synthetic import duties, loss_points, readings, refit_points, store

from centricomp_fit import InputError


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
