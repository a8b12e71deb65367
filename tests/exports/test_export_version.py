"""A version as a table, and as a module that must give what the product gives."""

import ast
import inspect
import runpy

import numpy as np
import pandas as pd
import pytest

from centricomp_fit.correlations import INPUTS, PUBLISHED, SLIP_MODELS, Correlation, ModelSet, parse_form
from centricomp_fit.correlations.shapes import Spline
from centricomp_fit.reporting.export_version import python_module
from centricomp_fit.store.versions import VersionStore

RANGE = {"flow_angle": (12.0, 28.0), "mach_number": (0.4, 0.8), "tip_mach_number": (1.0, 1.0)}
FORMS = {
    "poly:2": (0.4, -0.02, 4e-4),
    "terms:1,1/x,ln(x),x^-1.5,exp(mach_number),x*tip_mach_number": (0.1, 2.0, -0.03, 0.5, 0.02, -1e-3),
    "power + mach_number^2": (2.0, -0.7, -0.05),
    "rational:2/1": (0.5, -0.03, 9e-4, 0.02),
    "bucket": (0.1, 19.0, 2e-3, 5e-4),
    "spline:4": (0.3, 0.12, 0.1, -0.2),
}


def fitted(text, **details):
    form = parse_form(text, ["flow_angle"], ["mach_number", "tip_mach_number"])
    if text.startswith("spline"):
        form = form.model_copy(update={"shape": Spline(count=4, knots=(12.0, 17.0, 23.0, 28.0))})
    if text.startswith("poly"):
        form = form.model_copy(update={"centre": {"flow_angle": -1 / 3}})
    return Correlation(
        name="vaneless_diffuser_loss", form=form, coefficients=FORMS[text], range=RANGE, **details
    )


def exported(tmp_path, correlation, lineage=()):
    path = tmp_path / "curves.py"
    path.write_text(python_module(ModelSet("rig@1", {correlation.name: correlation}), list(lineage)), "utf-8")
    return runpy.run_path(str(path))


def assert_same(function, correlation):
    """From a fifth to three times the typical inputs, which is well beyond both ends of each range."""
    random, names = np.random.default_rng(0), list(inspect.signature(function).parameters)
    inputs = {
        name: (INPUTS[name].typical or 1.0) * random.uniform(0.2, 3, 200) for name in correlation.slot.inputs
    }
    inputs |= {"incidence": random.uniform(-40, 40, 200), "exit_blade_angle": random.uniform(20, 90, 200)}
    values = [function(*(float(inputs[name][i]) for name in names)) for i in range(200)]
    assert values == pytest.approx(correlation(inputs) + np.zeros(200), rel=1e-12, abs=1e-14)


@pytest.mark.parametrize("text", FORMS)
@pytest.mark.parametrize("reach", [None, 0.0, 0.6])
@pytest.mark.parametrize("lineage", ["alone", "replaces", "adds"])
def test_every_shape_gives_what_the_correlation_gives(tmp_path, text, reach, lineage):
    parent = fitted("power + mach_number^2", reach=0.25, base=PUBLISHED["vaneless_diffuser_loss"])
    correlation = fitted(
        text, reach=reach, base=None if lineage == "alone" else parent, adds=lineage == "adds"
    )
    assert_same(exported(tmp_path, correlation)[correlation.name], correlation)


@pytest.mark.parametrize("model", SLIP_MODELS)
def test_a_corrected_slip_formula_keeps_its_ceiling(tmp_path, model):
    form = parse_form("poly:1", ["exit_flow_coefficient"])
    slip = Correlation(
        name="slip_factor", form=form, coefficients=(-0.1, 1.0), base=SLIP_MODELS[model], adds=True
    )
    assert_same(exported(tmp_path, slip)["slip_factor"], slip)


def test_the_published_module_needs_only_math(cli, tmp_path):
    assert cli("export", "version", "published", "--out", tmp_path / "p.py").status == 0
    tree = ast.parse((tmp_path / "p.py").read_bytes())
    assert [
        ast.unparse(node) for node in ast.walk(tree) if isinstance(node, ast.Import | ast.ImportFrom)
    ] == ["import math"]
    module = runpy.run_path(str(tmp_path / "p.py"))
    assert module["impeller_loss"](incidence=10) == pytest.approx(0.1876 + 0.0153 + 0.101)  # Kalinkevych
    assert "incidence -10 to 15 deg" in module["impeller_loss"].__doc__
    for name, correlation in PUBLISHED.correlations.items():
        assert_same(module[name], correlation)


@pytest.mark.parametrize("text", ['"""; x = 1; """', "C:\\new\\", "''' \\N{ \\x \"", "a\rb\0c\ud800"])
def test_users_text_stays_inside_the_docstrings(tmp_path, text):
    correlation = fitted("bucket").model_copy(update={"source": text, "notes": (text,)})
    module = exported(tmp_path, correlation, [text])
    shown = text if text.isprintable() else "a b c"
    assert "x" not in module and shown in module["__doc__"] and shown in module[correlation.name].__doc__


@pytest.mark.parametrize("name", ["c.csv", "c.xlsx"])
def test_the_table_has_kalinkevychs_coefficients(workspace, tmp_path, name):
    workspace.export_version("published", tmp_path / name)
    table = (
        pd.read_csv(tmp_path / name) if name == "c.csv" else pd.read_excel(tmp_path / name, engine="calamine")
    )
    volute = table[table["correlation"] == "volute_loss"]
    assert volute["coefficient"].tolist() == [1.024, -1.13, 0.59]
    assert volute["term"].tolist() == ["1", "tangent_ratio", "tangent_ratio^2"]
    assert set(volute["published_r2"]) == {0.99734} and volute["standard_error"].isna().all()
    assert set(table["correlation"]) == set(PUBLISHED.correlations)


def test_a_refitted_version_carries_its_lineage(cli, workspace, tmp_path):
    rows = "".join(f"{i},{0.12 + 0.002 * i * i + 0.001 * (-1) ** i}\n" for i in range(-8, 9))
    (tmp_path / "points.csv").write_text("incidence [deg],loss_coefficient\n" + rows)
    cli(
        "ingest",
        tmp_path / "points.csv",
        "--family",
        "rig",
        "--correlation",
        "impeller_loss",
        "--origin",
        "synthetic",
    )
    cli("refit", "rig")
    assert cli("export", "version", "rig@1", "--out", tmp_path / "rig.py", "--json").json["models"] == "rig@1"
    module = runpy.run_path(str(tmp_path / "rig.py"))
    assert "17 rows, synthetic" in module["__doc__"] and "no evidence" in module["impeller_loss"].__doc__
    assert module["impeller_loss"](5) == pytest.approx(0.17, abs=0.002)
    assert_same(module["impeller_loss"], VersionStore(workspace.path).models("rig@1")["impeller_loss"])


@pytest.mark.parametrize(
    ("version", "name", "message"), [("nothing", "c.csv", "nothing"), ("published", "c.m", ".py")]
)
def test_an_unknown_version_or_format_is_refused(cli, tmp_path, version, name, message):
    outcome = cli("export", "version", version, "--out", tmp_path / name)
    assert outcome.status == 2 and message in outcome.err and not (tmp_path / name).exists()
