"""The stand-alone fit, against NIST's certified values and curves with known coefficients."""

import re

import numpy as np
import pandas as pd
import pytest

from centricomp_fit import InputError


def certified(path):
    text = path.read_text()
    rows = re.findall(r"^\s*[Bb]\d+\s+(?:=\s+\S+\s+\S+\s+)?(\S+)\s+(\S+)\s*$", text, re.MULTILINE)
    r2 = re.search(r"R-Squared\s+(\S+)", text)
    return *np.array(rows, float).T, r2 and float(r2[1])


@pytest.mark.parametrize(
    ("name", "form", "digits"),
    [
        ("Norris", "poly:1", 10),
        ("Pontius", "poly:2", 10),
        ("Filip", "poly:10", 10),
        ("Longley", "poly:1", 10),
        ("DanWood", "power", 6),
        ("Kirby2", "rational:2/2", 6),
        ("Thurber", "rational:3/3", 6),
    ],
)
def test_a_fit_matches_nists_certified_values(cli, shared, name, form, digits):
    path = shared / "data" / "nist" / f"{name}.dat"
    inputs = [f"--x=x{n}" for n in range(1, 7)] if name == "Longley" else ["--x=x"]
    result = cli("fit", path, *inputs, "--y", "y", "--form", form, "--json").json
    coefficients, errors, r2 = certified(path)
    assert result["coefficients"] == pytest.approx(coefficients, rel=10**-digits, abs=0)
    assert result["standard_errors"] == pytest.approx(errors, rel=1e-6, abs=0)
    assert r2 is None or result["r2"] == pytest.approx(r2, rel=1e-10)


@pytest.fixture
def fit(workspace):
    def run(x, y, form, extra=None, **options):
        pd.DataFrame({"x": x, "y": y} | (extra or {})).to_csv(
            path := workspace.path / "synthetic.csv", index=False
        )
        return workspace.fit(path, x="x", y="y", form=form, **options)

    return run


def test_named_terms_recover_aungiers_equation(fit):
    phi = np.linspace(0.01, 0.2, 12)
    result = fit(phi, 0.62 - (phi / 0.4) ** 3 + 0.0014 / phi, "terms:1,x^3,1/x")
    assert result["coefficients"] == pytest.approx([0.62, -(0.4**-3), 0.0014])


def test_a_bucket_recovers_its_two_sides(fit):
    x = np.linspace(-8, 10, 19)
    result = fit(x, 0.1 + np.where(x < 1.5, 0.004, 0.001) * (x - 1.5) ** 2, "auto")
    assert result["form"] == "bucket"
    assert result["coefficients"] == pytest.approx([0.1, 1.5, 0.004, 0.001])


def test_the_choice_of_form_prefers_the_simpler(fit):
    x = np.linspace(1, 10, 40)
    assert fit(x, 3 + 2 * x + np.random.default_rng(0).normal(0, 0.1, 40), "auto")["form"] == "poly:1"


def test_a_spline_follows_a_step_without_overshoot(fit):
    x = np.linspace(0, 10, 41)
    result = fit(x, np.tanh(x - 5), "spline:7")
    assert result["r2"] > 0.995
    assert np.abs(result["coefficients"]).max() < 1.03


def test_a_robust_fit_resists_an_outlier_and_shows_it(fit):
    x = np.arange(15.0)
    y = 2 * x + np.random.default_rng(0).normal(0, 0.05, 15)
    y[12] += 10
    plain, robust = fit(x, y, "poly:1"), fit(x, y, "poly:1", robust=True)
    assert abs(robust["coefficients"][1] - 2) < 0.02 < abs(plain["coefficients"][1] - 2)
    assert (robust["outliers"], robust["points"]) == ([13], 15)


def test_uncertainties_weight_the_fit(fit):
    sigma = np.array([1.0, 1, 1, 10])
    result = fit(np.arange(4.0), [1.0, 2, 3, 50], "poly:0", {"u": sigma}, uncertainty="u")
    assert result["coefficients"] == pytest.approx([np.average([1, 2, 3, 50], weights=sigma**-2)])


def test_what_cannot_be_estimated_is_null_with_a_reason(fit):
    result = fit([1.0, 2, 3], [5.0, 5, 5], "poly:1")
    assert (result["r2"], result["left_out_rmse"]) == (None, None)
    assert {"r2", "left_out_rmse"} <= set(result["reasons"])


@pytest.mark.parametrize(
    ("x", "form", "message"),
    [
        ([1, 2, 3], "poly:2", "Too few"),
        ([1, 1, 2, 2], "poly:2", "collinear"),
        ([0, 1, 2, 3], "terms:1/x", "undefined"),
        ([-1, 1, 2, 3], "power", "power"),
    ],
)
def test_points_that_cannot_give_the_form_are_refused(fit, x, form, message):
    with pytest.raises(InputError, match=f"synthetic.csv.*{message}"):
        fit(x, np.arange(len(x)) + 1.0, form)
