"""Sizing takes its correlations from the version that it is handed. The versions here are made up."""

from pathlib import Path

import pytest
from pytest import approx

from centricomp_fit.correlations import PUBLISHED, ModelSet, Uncertainty
from centricomp_fit.correlations.model_set import Scatter
from centricomp_fit.sizing import METHODS, summary
from centricomp_fit.store.versions import VersionStore
from centricomp_fit.workspace.differences import design_changes


@pytest.fixture
def case(starter):
    return lambda method: starter("aungier", {"pressure_ratio": 1.6}, method, exit_diameter=None)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_follows_fitted_correlations_and_keeps_its_work_target(case, design, fitted, method):
    models = fitted(
        slip_factor=("exit_flow_coefficient*tip_mach_number", -0.3),
        parasitic_work=("tip_mach_number", 0.03),
        tip_distortion=("passage_distortion", 0.1),
        seal_leakage=("tip_mach_number", 0.03),
        impeller_loss=("mach_number", 0.3),
    )
    published, sized = design(case(method)), design(case(method), models)
    assert sized.machine.fingerprint != published.machine.fingerprint
    found = summary.summarise(sized)
    assert found["models"] == "made-up@1"
    assert found["predicted"]["work_input_coefficient"] == approx(
        found["target"]["work_input_coefficient"], rel=0.02
    )


def test_a_higher_head_target_gives_a_smaller_impeller(case, design, fitted):
    better = design(case("aungier"), fitted(head_target_covered=("1", 0.03)))
    assert better.machine.exit_diameter < 0.985 * design(case("aungier")).machine.exit_diameter


def test_a_fitted_throat_opens_the_blades(starter, design, fitted):
    sized = design(starter("aungier"), fitted(impeller_choke=("1", -0.3), diffuser_choke=("1", -0.3)))
    found = summary.summarise(sized)
    assert found["predicted"]["choke_mass_flow"] > 3.2 * 1.05


def test_baljes_slip_holds_only_until_slip_is_fitted(starter, design, fitted):
    ratio = (
        design(starter("colwell"), fitted(slip_factor=("1", 0.01))).stages[0].sheet.quantities["slip_ratio"]
    )
    assert 1 / ratio == approx(1 - 0.9063**0.5 / 20**0.7 + 0.01, abs=1e-4)


def test_changes_are_listed_for_cases_and_saved_runs_without_writing(workspace, starter, fitted):
    workspace.size(starter("aungier"), report=False)
    designs = workspace.path / "data" / "designs"
    designs.mkdir(parents=True)
    (designs / "same.toml").write_bytes(
        (workspace.path / "reports/designs/process-stage/case.toml").read_bytes()
    )
    (designs / "broken.toml").write_text("[duty]")
    before = {path: path.stat().st_mtime_ns for path in workspace.path.rglob("*")}

    broken, stage = design_changes(workspace.path, PUBLISHED, fitted(axial_length=("1", 0.01)))
    assert broken["name"] == "broken" and "gas" in broken["error"]
    length = next(change for change in stage["changes"] if change["quantity"] == "axial_length")
    assert (length["new"] - length["old"], length["unit"]) == (approx(0.004), "m")
    assert "impeller_exit_diameter" not in [change["quantity"] for change in stage["changes"]]
    assert design_changes(workspace.path, PUBLISHED, PUBLISHED)[1] == {"name": "process-stage", "changes": []}
    assert before == {path: path.stat().st_mtime_ns for path in workspace.path.rglob("*")}


def test_the_cases_own_version_is_used_and_its_intervals_show(workspace, starter, monkeypatch):
    uncertainty = Uncertainty(scatter=Scatter(log_head=0.02, efficiency=0.01))
    versions = {"rig": ModelSet("rig@3", PUBLISHED.correlations, uncertainty), "published": PUBLISHED}
    monkeypatch.setattr(VersionStore, "models", staticmethod(versions.get))
    case = starter("aungier") | {"models": "rig"}
    found = workspace.size(case)
    low, middle, high = (found["predicted"][f"pressure_ratio{end}"] for end in ("_low", "", "_high"))
    assert found["models"] == "rig@3" and low < middle < high
    assert f"{low:.4f} to {high:.4f}" in Path(found["paths"]["report"]).read_text(encoding="utf-8")
    assert workspace.size(case, models="published", report=False)["models"] == "published"
