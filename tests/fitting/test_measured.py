"""The accuracy that is promised on public test data. `benchmarks/accuracy.py` has the full table."""

import numpy as np
import pandas as pd
import pytest
from synthetic import recipe

from benchmarks.accuracy import reynolds_fall
from centricomp_fit import Workspace
from scripts.outside_data import DATA, RIGS, VENDOR, VENDOR_AXES, VENDOR_CURVES, ingest, measurements

pytestmark = pytest.mark.usefixtures("shared")


def left_out(workspace, rig, **options):
    """The refit, and its readings beside the experimenters' own results."""
    ingest(workspace, rig, "rig", **options)
    result = workspace.refit("rig", report=False)
    return result, pd.DataFrame(workspace.evidence("rig")["machines"][0]["readings"]), measurements(rig)


@pytest.mark.parametrize(
    ("rig", "inner", "parent", "target"),
    [
        ("vaned", True, "physical", (0.6, 0.45)),
        ("td00", True, "physical", (0.5, 0.35)),
        ("td00", False, "published", (0.7, 0.45)),
        ("eckardt-o", False, "physical", (0.45, 0.45)),
        ("eckardt-a", False, "physical", (0.5, 0.5)),
    ],
)
def test_a_speed_line_left_out_is_predicted_within_the_target(workspace, rig, inner, parent, target):
    recipe(workspace, f'parent = "{parent}"')
    result, own, published = left_out(workspace, rig, inner=inner)
    errors = own.loc[published["scored"], ["left_out_pressure_ratio", "left_out_efficiency"]].astype(float)
    assert (100 * np.sqrt((errors**2).mean()).to_numpy() <= target).all()
    assert result["current"]
    scores = result["validation"]["machines"][0]
    assert 0.8 <= scores["interval_coverage"] <= 0.98
    reduced = (own["isentropic_efficiency"].astype(float) - published["isentropic_efficiency"]).abs()
    assert reduced.max() < 0.001  # for HECC, against NASA's ETA70
    if rig == "vaned":
        assert published["scored"].sum() == 50
        assert own["choked"][~published["scored"]].all()
        assert scores["worst_choke_flow_error"] < 0.015
        design = pd.DataFrame({"speed [rpm]": [21789], "mass_flow [kg/s]": [5.0]})
        assert 4.2 < workspace.predict(RIGS[rig].machine, design, "rig")["surge_mass_flow"][0] < 4.72
    assert not {"surge", "choke"} & set(workspace.predict(RIGS[rig].machine, published, "rig")["status"])


def test_general_was_validated_on_whole_impellers_and_describes_its_own(workspace):
    machines = workspace.validate("general")["validation"]["machines"]
    assert len(machines) == 10
    assert np.median([m["impeller_left_out"]["efficiency"] or np.inf for m in machines]) < 0.04
    readings = measurements("eckardt-o")
    found = workspace.predict(DATA / "eckardt" / "o.toml", readings, "general")
    assert (found["pressure_ratio"] / readings["pressure_ratio"] - 1).abs().max() < 0.02


def test_efficiency_falls_with_the_reynolds_number_as_in_nasas_test(workspace):
    """NASA TN D-6640 has 3.8 points. The series is no part of any fit."""
    assert reynolds_fall(workspace, "general") == pytest.approx(3.8, abs=1.5)


def test_a_parent_that_has_seen_the_impeller_in_other_readings_is_announced(workspace):
    recipe(workspace, 'parent = "general"\n[validation]\nfolds = 2')
    (warning,) = (w for w in left_out(workspace, "metal-inlet", inner=False)[0]["warnings"] if "itself" in w)
    assert "hecc-vaned and hecc-vaneless" in warning


@pytest.fixture(scope="module")
def vendor(shared, tmp_path_factory):
    workspace = Workspace(tmp_path_factory.mktemp("vendor"))
    (machine := workspace.path / "vendor.toml").write_text(VENDOR)
    workspace.ingest(VENDOR_CURVES, family="lp", machine=machine, **VENDOR_AXES)
    return workspace, machine, workspace.refit("lp")


def test_each_inner_line_of_a_vendors_curves_is_predicted_from_the_others(vendor):
    lines = {line["line"]: line for line in vendor[2]["validation"]["machines"][0]["lines"]}
    for speed in (7865, 8848, 9831):
        assert lines[f"{speed} rpm"]["head"] < 0.008
        assert lines[f"{speed} rpm"]["efficiency"] < 0.006


@pytest.mark.parametrize("speed", ["6882", "10322"])
def test_a_vendors_line_is_reproduced_from_itself_alone(vendor, speed):
    workspace, machine, _ = vendor
    workspace.ingest(VENDOR_CURVES, family=f"lp-{speed}", machine=machine, tables=[speed], **VENDOR_AXES)
    fitted = workspace.refit(f"lp-{speed}", report=False)["validation"]["machines"][0]["fitted"]
    assert fitted["head"] < 0.005 and fitted["efficiency"] < 0.004


def test_a_shop_test_on_a_mixture_without_a_mixing_rule_is_refitted(shared, workspace):
    file = DATA / "shop-tests/straight-through.csv"
    stored = workspace.ingest(file, family="shop", machine=file.with_suffix(".toml"))
    assert "no fitted mixing rule" in " ".join(stored["warnings"])
    assert workspace.refit("shop", report=False)["current"]
    found = workspace.predict(None, file, "shop")["outlet_total_pressure"] / 1e5
    assert found.tolist() == pytest.approx(
        pd.read_csv(file)["outlet_total_pressure [bar]"].tolist(), rel=0.005
    )


def test_characteristics_warn_where_similarity_is_poor(vendor):
    workspace, machine, _ = vendor
    assert workspace.predict(machine, models="lp").attrs["warnings"] == []
    assert "tip Mach" in workspace.predict(machine, models="lp", speeds=["4000 rpm"]).attrs["warnings"][0]
    (argon := workspace.path / "argon.toml").write_text(
        'tip_diameter = "550 mm"\n[gas]\nR = "208 J/(kg*K)"\nk = 1.667'
    )
    assert "volume ratio" in workspace.predict(argon, models="lp").attrs["warnings"][0]


@pytest.mark.parametrize(("bias", "current"), [(1.0, True), (1.015, False)])
def test_the_other_half_of_a_test_becomes_current_unless_a_channel_is_biased(workspace, bias, current):
    raw = pd.read_csv(DATA / RIGS["vaned"][0])
    for number, half in enumerate((raw[::2], raw[1::2].assign(P07=raw["P07"] * bias))):
        half.to_csv(file := workspace.path / f"{number}.csv", index=False)
        workspace.ingest(
            file, family="rig", machine=DATA / "hecc/vaned.toml", columns=DATA / "hecc/columns.toml"
        )
        result = workspace.refit("rig", report=False)
    assert result["current"] == current
