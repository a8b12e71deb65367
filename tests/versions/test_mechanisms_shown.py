"""What users see of a version with mechanisms. The readings are synthetic, from known factors."""

import ast
import inspect
import math
import runpy
import shutil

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

from centricomp_fit import Workspace
from centricomp_fit.correlations import INPUTS, MECHANISMS, PHYSICAL
from centricomp_fit.machine import parse_machine
from centricomp_fit.meanline import Compressor
from centricomp_fit.reporting.loss_shares import loss_shares
from centricomp_fit.reporting.rig_figures import RigPlots
from centricomp_fit.store.versions import VersionStore

ROUGH = with_coefficients(PHYSICAL, vaneless_friction=(math.log(1.5),))
POINTS = duties([900, 1100, 1300], np.linspace(0.06, 0.1, 5))
EXITS = {"volute": {"type": "volute"}, "return_channel": {"type": "return_channel", "inlet_vane_angle": 30.0}}


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    workspace = Workspace(tmp_path_factory.mktemp("fitted"))
    recipe(workspace, 'parent = "physical"')
    store(workspace, readings(points=POINTS, models=ROUGH, inner=True))
    workspace.refit("rig", report=False)
    return workspace


@pytest.fixture
def rig(workspace, fitted):
    shutil.copytree(fitted.path, workspace.path, dirs_exist_ok=True)
    return workspace


def test_a_machine_has_its_own_factors_and_the_true_one_lies_in_its_interval(fitted):
    factors = fitted.show("rig")["factors"]
    assert factors == fitted.validate("rig")["factors"] == fitted.refit("rig", report=False)["factors"]
    own = {factor["name"]: factor for factor in factors["machines"][0]["factors"]}
    friction = own["vaneless_friction"]
    assert friction["value"] > 1 and friction["low"] < 1.5 < friction["high"] and friction["determined"] > 0.3
    assert not [name for name in own if name.startswith(("vane_", "volute_", "return_", "eye_"))]
    assert (own["impeller_throat"]["kind"], own["impeller_throat"]["assumed"]) == ("area_ratio", True)
    family = {factor["name"]: factor for factor in factors["family"]}
    assert (family["vaneless_friction"]["machines"], family["eye_leakage"]["machines"]) == (1, 0)
    leakage = family["eye_leakage"]  # no data: the prior, whose logarithm has a standard deviation of 0.2
    assert leakage["determined"] == pytest.approx(0, abs=1e-6)
    assert leakage["high"] / leakage["value"] == pytest.approx(math.exp(1.645 * 0.2), rel=1e-3)


def test_a_version_says_which_proportions_it_has_seen(fitted):
    seen = fitted.show("rig")["proportions"]
    assert seen["exit_width_ratio"]["low"] == seen["exit_width_ratio"]["high"] == pytest.approx(0.022 / 0.4)
    assert seen["volute"]["is_feature"] and seen["volute"]["high"] == 0


def test_a_refit_leads_with_r2_and_lists_only_the_machines_mechanisms(rig, cli):
    out = cli("refit", "rig", "--no-report").out
    header, _, fit, left_out = out.splitlines()[1:5]
    assert out.startswith("R²") and header.split() == ["machine", "work", "head", "efficiency"]
    assert fit.count("(15)") == left_out.count("(15)") == 3
    assert "vaneless_friction" in out and "return_bend" not in out
    assert "return_bend" in cli("models", "show", "rig").out


def test_the_page_leads_with_r2_and_outlives_its_parent(rig):
    recipe(rig, 'parent = "rig@1"', "child")
    refit_points(rig, loss_points(), "child")
    rig.report("rig")
    page = (rig.path / "reports/models/rig/v0001.html").read_text()
    assert "R² with the line left out" in page.partition("</table>")[0]
    assert "90 % interval" in page and "b₂/D₂" in page and "ζ = 0.8 sin²(i - i*)" in page
    shutil.rmtree(rig.path / "models/rig")
    assert rig.report("child")["report"].endswith("v0001.html")


@pytest.mark.parametrize("version", ["physical", "general"])
def test_built_in_versions_show_each_mechanisms_equation_and_source(cli, version):
    out = cli("models", "show", version).out
    law = "ζ = 0.8 sin²(i - i*) + (Z t / (2π r sin β))²"
    assert f"{law}\n  range: excess_incidence -25 to 30\n  source: after Aungier" in out
    assert "vaneless_stall (a stall criterion)\n  flow_angle = " in out
    assert all(f"{name} (a mechanism)" in out for name in MECHANISMS) and "_eddy_slip(" not in out


def test_a_diff_lists_the_factors_that_moved_and_no_curve_of_a_mechanism(fitted):
    difference = fitted.diff("physical", "rig")
    moved = {change["name"]: change for change in difference["factors"]}
    assert moved["vaneless_friction"]["old"] == 1 < moved["vaneless_friction"]["new"]
    assert not difference["correlations"].keys() & MECHANISMS.keys()
    assert fitted.diff("rig", "rig")["factors"] == fitted.diff("published", "rig")["factors"] == []


@pytest.mark.parametrize("tested", [False, True])
def test_the_module_needs_only_math_and_gives_what_the_product_gives(fitted, tmp_path, tested):
    path = tmp_path / "rig.py"
    fitted.export_version("rig", path, machine=fitted.path / "machine.toml" if tested else None)
    imports = [
        n for n in ast.walk(ast.parse(path.read_bytes())) if isinstance(n, ast.Import | ast.ImportFrom)
    ]
    assert list(map(ast.unparse, imports)) == ["import math"]
    models = VersionStore(fitted.path).models("rig")
    models = models.for_machine(machine().fingerprint) if tested else models
    expected = {name: models.shown[name] for name in (*MECHANISMS, "impeller_loss", "slip_factor")}
    expected["slip_mechanism"] = models["slip_factor"]
    if tested:
        expected["impeller_residual"] = models["impeller_loss"].unbounded
    module, random = runpy.run_path(str(path)), np.random.default_rng(0)
    inputs = {name: (one.typical or 1.0) * random.uniform(0.3, 1.4, 40) for name, one in INPUTS.items()}
    for name, product in expected.items():
        names = list(inspect.signature(module[name]).parameters)
        values = [module[name](*(float(inputs[x][i]) for x in names)) for i in range(40)]
        assert values == pytest.approx(product(inputs) + np.zeros(40), rel=1e-11, abs=1e-14), name


def test_the_table_has_the_curves_and_the_factors_that_show_reports(fitted, tmp_path):
    fitted.export_version("rig", tmp_path / "c.csv", machine=fitted.path / "machine.toml")
    table = pd.read_csv(tmp_path / "c.csv").set_index("correlation")
    own = {f["name"]: f for f in fitted.show("rig")["factors"]["machines"][0]["factors"]}["vaneless_friction"]
    exported = table.loc["vaneless_friction", ["factor", "factor_low", "factor_high"]]
    assert exported.tolist() == pytest.approx([own["value"], own["low"], own["high"]])
    assert "incidence" in table.loc["impeller_loss", "equation"].iloc[0]
    assert table.loc["impeller_loss", "coefficient"].iloc[0] > 0.05


def test_an_exported_map_with_mechanisms_is_read_back(rig, tmp_path):
    file, out = rig.path / "machine.toml", tmp_path / "map.csv"
    rows = rig.export_map(file, out, models="rig", speeds=[1100], unit={"efficiency": "%"})["rows"]
    table, again = pd.read_csv(out), rig.predict(file, out, "rig")
    lost = table.filter(like="mechanism_loss [%]").sum(axis=1) + table["inlet_efficiency_loss [%]"]
    assert lost.to_numpy() == pytest.approx(100 * (1 - again["polytropic_efficiency"].to_numpy()), abs=0.01)
    assert rig.ingest(out, family="copy", machine=file, origin="synthetic")["rows"] == rows


@pytest.mark.parametrize("stages", [1, 2])
@pytest.mark.parametrize("last", ["volute", "return_channel"])
def test_each_mechanism_is_counted_with_its_own_element(workspace, stages, last):
    described = machine(stages=stages, diffuser=VANED, exit=EXITS[last])
    frame = workspace.predict(machine_file(workspace.path, described), models="physical", speeds=[700])
    for element, parts in loss_shares(frame).items():
        assert sum(parts.values()).to_numpy() == pytest.approx(frame[f"{element}_efficiency_loss"].to_numpy())


def test_one_point_is_printed_with_its_losses(rig, cli):
    as_frame(duties([1100], [0.08])).to_csv(rig.path / "one.csv", index=False)
    out = cli("predict", rig.path / "machine.toml", "--at", rig.path / "one.csv", "--models", "rig").out
    row = next(line for line in out.splitlines() if line.startswith("parasitic"))
    assert "recirculation" in row and "disc friction" in row


@pytest.mark.parametrize("parent", ["physical", "general"])
def test_loss_points_regress_and_replace_their_elements_mechanisms(workspace, cli, parent):
    recipe(workspace, f'parent = "{parent}"')
    assert refit_points(workspace, loss_points())["correlations"]["impeller_loss"]["r2"] > 0.99
    assert cli("refit", "rig").out.startswith("correlation")
    found = workspace.predict(machine_file(workspace.path), as_frame(POINTS), "rig", detail=True)
    within = found[found["impeller_incidence"].between(-8, 12)]
    true = TRUTH["impeller_loss"].at(incidence=within["impeller_incidence"].to_numpy())
    assert len(within) > 5 and within["impeller_loss_coefficient"].to_numpy() == pytest.approx(
        true, abs=0.004
    )
    assert "impeller_friction_mechanism_loss" not in found and "vaneless_diffusion_mechanism_loss" in found


@pytest.mark.parametrize("parent", ["physical", "general"])
def test_reduce_gives_the_losses_that_made_the_readings(workspace, parent):
    models = VersionStore(workspace.path).models(parent)
    recipe(workspace, f'parent = "{parent}"')
    store(workspace, readings(points=POINTS, models=models, noise=0, inner=True))
    points = workspace.reduce("rig")["correlations"]["vaneless_diffuser_loss"]["points"]
    true = Compressor(machine(), models).run(POINTS).stages[0].losses["vaneless_diffuser"].coefficient
    assert [point["value"] for point in points] == pytest.approx(true, rel=0.02)


def test_a_rig_with_only_total_to_static_values_is_plotted_in_those(workspace):
    flow = Compressor(machine(), PHYSICAL).run(POINTS)
    static = {
        "total_to_static_pressure_ratio": flow.static_pressure_ratio,
        "total_to_static_efficiency": flow.static_head / flow.work,
    }
    recipe(workspace, 'parent = "physical"')
    store(workspace, as_frame(POINTS).assign(**static))
    assert workspace.refit("rig")["report"]
    (tested,) = workspace.evidence("rig")["machines"]
    figure = RigPlots(parse_machine(tested["file"]), tested["readings"]).map_figure([(PHYSICAL, "true")])
    for axes, (name, values) in zip(figure.axes, static.items(), strict=True):
        dots = np.concatenate([line.get_ydata() for line in axes.lines if line.get_marker() == "o"])
        assert axes.get_ylabel().startswith(name.replace("_", " "))
        assert np.sort(dots) == pytest.approx(np.sort(values), rel=1e-6)
