import numpy as np
import pytest

from centricomp_fit import InputError
from centricomp_fit.correlations import PUBLISHED, Correlation, parse_form


@pytest.mark.parametrize(
    ("name", "x", "printed"),
    [  # Kalinkevych's and Aungier's equations, written out as printed
        ("impeller_loss", 7, lambda i: 1.876e-3 * i**2 + 1.53e-3 * i + 0.101),
        ("vaneless_entry_loss", 17, lambda a: 3.92e-4 * a**2 - 2.3e-2 * a + 0.437),
        ("vaneless_diffuser_loss", 17, lambda a: 4.3e-4 * a**2 - 1.88e-2 * a + 0.484),
        ("vaned_diffuser_loss", -6, lambda i: 1.87e-3 * i**2 + 1.39e-2 * i + 0.238),
        ("return_channel_loss", 6, lambda i: 1.19e-3 * i**2 + 1.2e-2 * i + 0.33),
        ("volute_loss", 1.2, lambda t: 0.59 * t**2 - 1.13 * t + 1.024),
        ("crossover_friction", 1.6, lambda x: 1 / (0.075 * x**2 - 0.15 * x + 1.075)),
        ("seal_leakage", 0.03, lambda phi: 0.005 + 0.475 / (1 + 500 * phi)),
        ("parasitic_work", 0.03, lambda phi: 0.0014 / phi),
        ("axial_length", 0.03, lambda phi: 0.08 + 1.58 * phi),
    ],
)
def test_a_published_curve_is_its_printed_equation(name, x, printed):
    correlation = PUBLISHED[name]
    assert correlation.at(**{correlation.slot.inputs[0]: x}) == pytest.approx(printed(x), rel=1e-12)


@pytest.mark.parametrize(
    ("name", "spot_value"),
    [
        ("work_input_target_covered", 0.6295),
        ("head_target_covered", 0.5382),
        ("work_input_target_open", 0.6949),
        ("head_target_open", 0.5949),
    ],
)
def test_aungiers_targets_have_their_spot_values(name, spot_value):
    assert PUBLISHED[name].at(flow_coefficient=0.08) == pytest.approx(spot_value, abs=5e-5)


def test_an_open_impeller_has_aungiers_higher_parasitic_work():
    assert PUBLISHED["parasitic_work"].at(flow_coefficient=0.05, open_impeller=1) == pytest.approx(
        0.002 / 0.05
    )


def test_the_catalogue_shows_source_range_published_r2_and_doubts(cli):
    shown = cli("models", "show", "published", "--json").json["correlations"]
    assert all(c["source"] and c["equation"] and c["r2"] is None for c in shown.values())
    assert (shown["impeller_loss"]["published_r2"], shown["impeller_loss"]["range"]) == (
        0.99713,
        {"incidence": [-10, 15]},
    )
    assert shown["channel_diffuser_loss"]["published_r2"] is None
    assert "Doubtful" in shown["return_channel_loss"]["notes"][0]


def test_beyond_its_range_a_fit_goes_on_parallel_to_its_base_and_is_flagged():
    base = PUBLISHED["impeller_loss"]
    steep = Correlation(
        name="impeller_loss",
        form=parse_form("poly:3", ["incidence"]),
        coefficients=(0.15, 0, 0, -0.01),
        range={"incidence": (-1, 1)},
        reach=0.5,
        base=base,
    )
    far = np.array([10.0, 20.0, 40.0])
    assert np.ptp(steep.at(incidence=far) - base.at(incidence=far)) < 1e-6
    assert steep.outside({"incidence": np.array([0.0, 1.5])}).tolist() == [False, True]


def test_a_loss_is_never_negative():
    falling = PUBLISHED["impeller_loss"].model_copy(update={"coefficients": (0.1, -0.1, 0)})
    assert falling.at(incidence=5.0) == 0


@pytest.mark.parametrize(
    "text", ["poly", "poly:99", "cubic", "terms:__import__('os')", "terms:y", "rational:2"]
)
def test_a_bad_form_is_refused(text):
    with pytest.raises(InputError):
        parse_form(text, ["x"])
