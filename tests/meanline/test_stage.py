"""Conservation laws and round trips, on machines and duties drawn at random."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from synthetic import STANDARD_DAY, VANED, VANELESS, duties, machine, with_coefficients

from centricomp_fit.correlations import PUBLISHED
from centricomp_fit.fitting.reduction import covering
from centricomp_fit.meanline import Compressor, Conditions
from centricomp_fit.meanline.reduce import reduce

RETURN = {"type": "return_channel", "inlet_vane_angle": 30.0, "inlet_width": 0.026}
machines = st.builds(
    machine,
    gas=st.sampled_from(
        [{"fluid": "air"}, {"fluid": "air", "water_mole_fraction": 0.02}, {"R": 300.0, "k": 1.3, "Z": 0.95}]
    ),
    impeller=st.fixed_dictionaries(
        {
            "style": st.sampled_from(["open", "covered"]),
            "exit_blade_angle": st.floats(40, 90),
            "splitters": st.sampled_from([0, 18]),
        }
    ).flatmap(lambda axial: st.sampled_from([axial, axial | {"inlet_diameter": 0.24, "inlet_width": 0.045}])),
    inlet=st.fixed_dictionaries(
        {"prewhirl": st.sampled_from([0.0, -15.0, 25.0]), "loss_coefficient": st.sampled_from([0.0, 0.2])}
    ),
    diffuser=st.sampled_from([VANELESS, VANED, VANED | {"type": "channel"}]),
    exit=st.sampled_from([None, {"type": "volute"}, RETURN]),
    slip_model=st.sampled_from([None, "stodola", "balje"]),
)
points = st.builds(lambda speed, phi: duties([speed], [phi]), st.floats(500, 1900), st.floats(0.04, 0.085))


def solved(described, at, models=PUBLISHED):
    compressor = Compressor(described, models)
    flow = compressor.run(at)
    assume(not flow.choked.any())
    return compressor, flow, flow.stages[0]


@given(machines, points)
def test_every_station_passes_the_mass_flow(described, at):
    _, _, stage = solved(described, at)
    g, phi = stage.passage.geometry, stage.passage.common["flow_coefficient"]
    leak = 0.005 + 0.475 / (1 + 500 * phi) if described.stages[0].impeller.style == "covered" else 0
    areas, shares = (g.eye_area, g.area1, g.area2, g.area3, g.area4), (1, 1 + leak, 1 + leak, 1, 1)
    for station, area, share in zip(stage.stations, areas, shares, strict=True):
        assert station.static.density * station.cm * area == pytest.approx(at.mass_flow * share, rel=1e-10)


@given(machines, points)
def test_the_enthalpy_rises_by_eulers_work_and_the_parasitic_work(described, at):
    _, flow, stage = solved(described, at)
    _, one, two, _, four = stage.stations
    work = two.u * two.cu - one.u * one.cu + stage.losses["parasitic"].head
    from_temperature = (
        flow.gas.at_pt(flow.outlet.pressure, flow.outlet.temperature).enthalpy - flow.inlet.enthalpy
    )
    assert from_temperature == pytest.approx(work, rel=1e-9)
    assert four.total_enthalpy == pytest.approx(flow.outlet.enthalpy, rel=1e-12)


@given(machines, points)
def test_the_efficiency_is_one_less_the_sum_of_the_losses(described, at):
    _, flow, stage = solved(described, at)
    lost = sum(loss.head for loss in stage.losses.values()) / flow.work
    assert flow.polytropic_efficiency == pytest.approx(1 - lost, abs=1e-10)


@given(machines, points, st.booleans())
def test_reducing_a_prediction_returns_the_coefficients_that_went_in(described, at, spanning):
    elements = described.stages[0].elements
    spans = {"impeller_loss": elements[:2], f"{elements[2]}_loss": elements[2:]} if spanning else {}
    compressor, flow, stage = solved(described, at, covering(PUBLISHED, spans))
    p3 = flow.gas.at_hs(stage.outlet.enthalpy, stage.stations[3].static.entropy).pressure
    # What is to be found is given wrongly to the reduction, so it cannot be merely repeated.
    unknown = dict.fromkeys(["impeller_loss", f"{elements[2]}_loss"], (0.9, 0, 0))
    blind = Compressor(described, with_coefficients(compressor.models, **unknown))
    found = reduce(blind, at, flow.work, p3, flow.outlet.pressure)
    for name in (*unknown, "slip_factor"):
        assert found.points[name].value == pytest.approx(stage.passage.uses[name].value, abs=1e-8)


def test_a_perfect_gas_follows_the_textbook_relations():
    flow = Compressor(machine({"R": 287.0, "k": 1.4}), PUBLISHED).run(duties())
    ratio, heating = flow.pressure_ratio, flow.outlet.temperature / 288.15
    assert flow.isentropic_efficiency == pytest.approx((ratio ** (0.4 / 1.4) - 1) / (heating - 1), rel=1e-10)
    assert flow.polytropic_efficiency == pytest.approx(0.4 / 1.4 * np.log(ratio) / np.log(heating), rel=1e-10)


def test_the_throat_loading_is_against_the_textbook_choking_flux():
    vaned = machine({"R": 287.0, "k": 1.4}, diffuser=VANED | {"throat_area": 0.012})
    flow = Compressor(vaned, PUBLISHED).run(at := duties())
    stage = flow.stages[0]
    total = flow.gas.at_hs(stage.outlet.enthalpy, stage.stations[3].static.entropy)
    choking = 0.012 * total.pressure * np.sqrt(1.4 / (287 * total.temperature)) * (2 / 2.4) ** 3
    assert stage.passage.uses["vaned_diffuser_loss"].inputs["throat_loading"] == pytest.approx(
        at.mass_flow / choking, rel=1e-10
    )


def test_prewhirl_with_the_rotation_lowers_the_work():
    at = Conditions.of(STANDARD_DAY | {"speed": 1300, "mass_flow": 3.0})
    against, none, along = (
        Compressor(machine(inlet={"prewhirl": a}), PUBLISHED).run(at).work for a in (-20.0, 0.0, 20.0)
    )
    assert against > none > along


def test_a_covered_element_is_not_counted_again():
    models = covering(PUBLISHED, {"impeller_loss": ("impeller", "vaneless_entry")})
    assert Compressor(machine(), models).run(duties()).stages[0].losses["vaneless_entry"].coefficient == 0


def test_a_correlation_that_covers_a_missing_element_falls_back_to_its_parent_with_a_warning():
    base = PUBLISHED["vaneless_diffuser_loss"]
    both = base.model_copy(
        update={"coefficients": (0.9, 0, 0), "covers": ("vaneless_diffuser", "volute"), "base": base}
    )
    compressor = Compressor(
        machine(), replace(PUBLISHED, correlations={**PUBLISHED.correlations, both.name: both})
    )
    assert compressor.run(duties()).pressure_ratio == pytest.approx(
        Compressor(machine(), PUBLISHED).run(duties()).pressure_ratio
    )
    assert "volute" in compressor.warnings[0]


def test_a_channel_diffuser_warns_that_it_borrows_the_vaned_curve():
    assert "channel" in Compressor(machine(diffuser=VANED | {"type": "channel"}), PUBLISHED).warnings[0]
