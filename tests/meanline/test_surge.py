"""Surge from stall criteria, and the bound that a machine's own readings put on it."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from synthetic import STANDARD_DAY, VANED, machine

from centricomp_fit import Workspace
from centricomp_fit.correlations import PHYSICAL, PUBLISHED
from centricomp_fit.correlations.envelope import Envelope
from centricomp_fit.meanline import Compressor, Conditions, predict

NEVER = {
    "inducer_stall": (80.0, 0.0),
    "vaneless_stall": (0.0, 0.0, 0.0),
    "vane_stall": (0.0, 0.0),
    "surge_range": (0.0, 0.0, 0.0),
}


def at_surge(described, models, speed=1300.0):
    compressor, line = Compressor(described, models), STANDARD_DAY | {"speed": speed}
    flow = predict(compressor, Conditions.of(line | {"mass_flow": 3.0})).columns["surge_mass_flow"][0]
    return predict(
        compressor, Conditions.of(line | {"mass_flow": [0.999 * flow, 1.001 * flow]}), detail=True
    ).columns


def only(**limits):
    changed = {n: PHYSICAL[n].model_copy(update={"coefficients": c}) for n, c in (NEVER | limits).items()}
    return replace(PHYSICAL, correlations={**PHYSICAL.correlations, **changed})


def test_a_vaneless_diffuser_surges_at_its_critical_angle():
    found = at_surge(machine(), only(vaneless_stall=(14.0, 0.0, 0.0)))
    assert found["station3_flow_angle"] == pytest.approx(14.0, abs=0.03)
    assert [status == "surge" for status in found["status"]] == [True, False]
    assert found["surge_element"][0] == "vaneless_diffuser"


def test_the_first_criterion_reached_sets_the_surge_flow_and_names_its_element():
    vaned = machine(diffuser=VANED)
    by_range = at_surge(vaned, only(surge_range=(0.4, 0.0, 0.3), inducer_stall=(18.0, 0.0)))
    assert by_range["surge_mass_flow"] / by_range["choke_mass_flow"] == pytest.approx(0.7, abs=1e-3)
    by_inducer = at_surge(vaned, only(surge_range=(0.3, 0.0, 0.0), inducer_stall=(12.0, 0.0)))
    assert by_inducer["impeller_incidence"] == pytest.approx(13.0, abs=1.0)  # the best incidence is about 1°
    assert (by_range["surge_element"][0], by_inducer["surge_element"][0]) == ("vaned_diffuser", "impeller")


@pytest.mark.parametrize("models", [PUBLISHED, PHYSICAL], ids=lambda models: models.name)
def test_the_range_narrows_with_speed(models):
    ends = [at_surge(machine(diffuser=VANED), models, speed) for speed in (900.0, 1500.0, 2100.0)]
    shares = [found["surge_mass_flow"][0] / found["choke_mass_flow"][0] for found in ends]
    assert 0.2 < shares[0] < shares[1] < shares[2] < 0.95


def test_an_envelope_holds_every_reading_though_speeds_drift_along_each_line():
    random = np.random.default_rng(0)
    line = np.repeat(np.arange(5), 30)
    mach = 0.6 + 0.2 * line + random.normal(0, 0.003, len(line))
    phi = random.uniform(0.03, 0.05, len(line)) + 0.01 * line
    envelope = Envelope.of(line, mach, phi)
    assert envelope.holds(mach, phi).all()
    assert (envelope.stable_down_to(mach) <= phi).all()
    assert envelope.lowest == pytest.approx([phi[line == n].min() for n in range(5)], rel=0.02)
    assert not envelope.holds(np.array([0.5, 1.0, 1.0]), np.array([0.04, 0.045, 0.08])).any()


def test_a_version_of_the_first_release_calls_none_of_its_own_readings_surge(request):
    workspace = Workspace(request.config.rootpath)
    own = workspace.evidence("hecc-vaned@1")["machines"][0]["readings"]
    points = {name: own[name] for name in ("flow_coefficient", "tip_mach_number")}
    found = workspace.predict(workspace.path / "data/hecc/vaned.toml", pd.DataFrame(points), "hecc-vaned@1")
    assert "surge" not in set(found["status"])
    assert found["tested"].all()
    fastest = found[found["tip_mach_number"] > 1.4]
    assert (fastest["surge_mass_flow"] > 0.78 * fastest["choke_mass_flow"]).all()  # the release had 0.63
