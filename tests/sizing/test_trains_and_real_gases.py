"""Several stages for one pressure ratio, and the methods on real gases."""

import pytest
from pytest import approx

from centricomp_fit.errors import InputError
from centricomp_fit.sizing import METHODS, summary


@pytest.fixture
def train(starter, design):
    def size(ratio, **choices):
        duty = {"pressure_ratio": ratio, "speed": None, "flow_coefficient": 0.1}
        return design(starter("aungier", duty, exit_diameter=None, exit="volute", **choices))

    return size


def assert_matched(sized):
    for own, flow in zip(sized.stages, sized.flow.stages, strict=True):
        assert flow.work[0] / flow.passage.u2[0] ** 2 == approx(own.target.work, rel=0.002)
        assert flow.passage.uses["impeller_loss"].inputs["incidence"] == approx(0, abs=0.01)


def test_a_train_delivers_its_pressure_ratio_with_every_stage_matched(train):
    sized = train(3.0, stages=3)
    assert sized.flow.pressure_ratio[0] == approx(3.0, rel=5e-4)
    assert [stage.exit.type for stage in sized.machine.stages] == [
        "return_channel",
        "return_channel",
        "volute",
    ]
    widths = [stage.impeller.exit_width for stage in sized.machine.stages]
    assert widths == sorted(widths, reverse=True)
    assert_matched(sized)


def test_an_intercooler_saves_power(train):
    cooled = train(3.0, stages=2, intercooler={"outlet_temperature": "300 K", "pressure_loss_ratio": 0.01})
    assert cooled.flow.stages[1].inlet.temperature == approx(300)
    assert cooled.flow.pressure_ratio[0] == approx(3.0, rel=5e-4)
    assert cooled.flow.work < 0.95 * train(3.0, stages=2).flow.work


def test_the_stage_count_follows_from_the_tip_speed(train):
    sized = train(3.0, stages="auto", max_tip_speed="300 m/s")
    assert len(sized.stages) == 3
    assert sized.flow.stages[0].passage.u2 < 300
    with pytest.raises(InputError, match=r'max_tip_speed.*stages = "auto"'):
        train(3.0, stages=2, max_tip_speed="300 m/s")


def test_one_stage_shows_its_shortfall_unless_sized_for_the_prediction(train):
    warnings = summary.summarise(train(1.6))["warnings"]
    assert any('pressure_ratio_from = "predicted"' in warning for warning in warnings)
    assert train(1.6, pressure_ratio_from="predicted").flow.pressure_ratio[0] == approx(1.6, rel=2e-4)


def test_the_natural_gas_train_goes_from_60_to_85_bar(starter, design):
    sized = design(starter("real-gas/natural-gas-train"))
    assert len(sized.stages) == 2
    assert sized.flow.outlet.pressure[0] == approx(85e5, rel=2e-4)
    assert_matched(sized)


def test_choudharys_duty_runs_on_superheated_ammonia(starter, design):
    from CoolProp.CoolProp import PropsSI

    sheet = design(starter("real-gas/ammonia")).stages[0].sheet
    found, (h1, s1) = sheet.quantities, PropsSI(["H", "S"], "P", 1.18e5, "T", 260, "Ammonia")
    assert found["rotor_power"] == approx(
        6 * (PropsSI("H", "P", 3.54e5, "S", s1, "Ammonia") - h1) / 0.8, rel=5e-4
    )
    liquid = PropsSI("H", "P", found["condenser_pressure"], "Q", 0, "Ammonia")
    assert found["cooling_capacity"] == approx(6 * (h1 - liquid), rel=1e-4)
    capacities = sheet.tables["sweep"]["cooling_capacity"][:13].tolist()
    assert capacities == sorted(capacities, reverse=True)


def test_choudharys_printed_inlet_is_refused_on_real_ammonia(starter, design):
    with pytest.raises(InputError, match=r"242\.9 K"):
        design(starter("real-gas/ammonia", {"inlet_total_temperature": "226 K"}))


@pytest.mark.parametrize("method", METHODS)
def test_every_method_meets_its_work_target_on_a_real_gas(starter, design, method):
    sized = design(starter("real-gas/ammonia", {"pressure_ratio": 1.8, "speed": "9000 rpm"}, method))
    work = sized.flow.work[0] / sized.flow.stages[0].passage.u2[0] ** 2
    assert work == approx(sized.stages[0].target.work, rel=0.02)
