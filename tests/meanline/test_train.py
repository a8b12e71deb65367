"""Several stages: conservation laws, coolers, and each stage's own correlations."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from centricomp_fit.correlations import PUBLISHED, ModelSet
from centricomp_fit.gas import GasSpec
from centricomp_fit.machine import Intercooler, load_machine
from centricomp_fit.meanline import Compressor, Conditions, predict

MACHINES = Path(__file__).parents[2] / "data/machines"
AIR, GAS = (load_machine(MACHINES / f"{name}.toml") for name in ("intercooled-air", "natural-gas-mismatched"))
PREDICTED = {}


def with_stage(machine, index, **update):
    stages = list(machine.stages)
    stages[index] = stages[index].model_copy(update=update)
    return machine.model_copy(update={"stages": tuple(stages)})


def points_of(machine):
    design = machine.design
    return Conditions.of(design.model_dump() | {"mass_flow": design.mass_flow * np.array([0.9, 0.95, 1.0])})


def columns(machine, stage_models=None):
    """Kept for each machine, as the search for a real gas's limits takes a second."""
    key = machine.model_dump_json()
    if key not in PREDICTED:
        compressor = Compressor(machine, PUBLISHED, stage_models)
        PREDICTED[key] = predict(compressor, points_of(machine), detail=True).columns
    return PREDICTED[key]


UNCOOLED = with_stage(AIR, 0, intercooler=None)
COOLED_GAS = with_stage(GAS, 0, intercooler=Intercooler(outlet_temperature=305, pressure_loss_ratio=0.01))
AFTERCOOLED = with_stage(AIR, 1, intercooler=Intercooler(outlet_temperature=300))


@pytest.mark.parametrize("machine", [UNCOOLED, GAS], ids=["air", "natural gas"])
def test_a_stages_outlet_is_the_next_ones_inlet(machine):
    found = columns(machine)
    for quantity in ("total_pressure", "total_temperature"):
        assert (found[f"stage1_outlet_{quantity}"] == found[f"stage2_inlet_{quantity}"]).all()
    assert found["pressure_ratio"] == pytest.approx(
        found["stage1_pressure_ratio"] * found["stage2_pressure_ratio"], rel=1e-12
    )


@pytest.mark.parametrize("machine", [UNCOOLED, AIR, AFTERCOOLED, GAS, COOLED_GAS])
def test_the_energy_balance_closes_from_flange_to_flange(machine):
    found, gas = columns(machine), machine.gas.build()
    inlet, outlet = (
        gas.at_pt(found[f"{side}_total_pressure"], found[f"{side}_total_temperature"])
        for side in ("inlet", "outlet")
    )
    carried_off = found["mass_flow"] * (outlet.enthalpy - inlet.enthalpy) + found.get("cooling_power", 0)
    assert found["power"] == pytest.approx(carried_off, rel=1e-9)
    euler = sum(
        found[f"stage{n}_station2_blade_speed"] * found[f"stage{n}_station2_tangential_velocity"]
        + found[f"stage{n}_parasitic_loss_coefficient"] * found[f"stage{n}_station2_blade_speed"] ** 2
        for n in (1, 2)
    )
    assert found["power"] == pytest.approx(found["mass_flow"] * euler, rel=1e-9)


@pytest.mark.parametrize("machine", [AIR, GAS], ids=["air", "natural gas"])
def test_the_overall_efficiency_weights_the_stages_by_work_and_the_losses_add_up(machine):
    found = columns(machine)
    weighted = sum(found[f"stage{n}_polytropic_efficiency"] * found[f"stage{n}_power"] for n in (1, 2))
    assert found["polytropic_efficiency"] == pytest.approx(weighted / found["power"], rel=1e-12)
    lost = sum(values for name, values in found.items() if name.endswith("_efficiency_loss"))
    assert found["polytropic_efficiency"] == pytest.approx(1 - lost, abs=1e-9)


def test_a_train_equals_its_stages_run_one_after_the_other():
    train, second = columns(AIR), AIR.model_copy(update={"stages": AIR.stages[1:]})
    inlet = {name: train[f"stage2_{name}"] for name in ("inlet_total_pressure", "inlet_total_temperature")}
    alone = predict(Compressor(second, PUBLISHED), replace(points_of(AIR), **inlet)).columns
    assert alone["outlet_total_pressure"] == pytest.approx(train["outlet_total_pressure"], rel=1e-10)


def test_a_cooler_sets_the_temperature_and_takes_both_its_pressure_losses():
    cooler = Intercooler(outlet_temperature=308.15, pressure_loss=4000, pressure_loss_ratio=0.02)
    found = columns(with_stage(AIR, 0, intercooler=cooler))
    assert found["stage2_inlet_total_temperature"] == pytest.approx(308.15, rel=1e-9)
    assert found["stage2_inlet_total_pressure"] == pytest.approx(
        0.98 * found["stage1_outlet_total_pressure"] - 4000
    )


def test_a_cooler_never_heats():
    found = columns(with_stage(AIR, 0, intercooler=Intercooler(outlet_temperature=600)))
    assert found["cooling_power"] == pytest.approx(0)
    assert found["pressure_ratio"] == pytest.approx(columns(UNCOOLED)["pressure_ratio"], rel=1e-9)


def test_cooling_does_not_count_as_isentropic_efficiency():
    found = columns(AIR.model_copy(update={"gas": GasSpec(gas_constant=287.0, heat_capacity_ratio=1.4)}))
    ideal = sum(
        3.5
        * 287
        * found[f"stage{n}_inlet_total_temperature"]
        * (found[f"stage{n}_pressure_ratio"] ** (1 / 3.5) - 1)
        for n in (1, 2)
    )
    assert found["isentropic_efficiency"] == pytest.approx(
        ideal * found["mass_flow"] / found["power"], rel=1e-9
    )


def test_a_geared_stage_turns_at_its_own_speed():
    assert columns(AIR)["stage2_station2_blade_speed"] == pytest.approx(np.pi * 0.280 * 1.3 * 18000 / 60)


def test_a_stage_may_have_its_own_family():
    flat = PUBLISHED["impeller_loss"].model_copy(update={"coefficients": (0.3, 0.0, 0.0)})
    own = {"rig": ModelSet("rig@1", PUBLISHED.correlations | {"impeller_loss": flat})}
    found, plain = columns(with_stage(AIR, 1, models="rig"), own), columns(AIR)
    assert found["stage2_impeller_loss_coefficient"] == pytest.approx(0.3)
    assert (found["stage1_pressure_ratio"] == plain["stage1_pressure_ratio"]).all()


@pytest.mark.parametrize(
    ("index", "table", "area", "name"),
    [(0, "diffuser", 0.0062, "stage1_vaned_diffuser"), (1, "impeller", 0.006, "stage2_impeller")],
)
def test_the_narrowest_throat_is_named_as_the_choke(index, table, area, name):
    narrowed = getattr(AIR.stages[index], table).model_copy(update={"throat_area": area})
    found = columns(with_stage(AIR, index, **{table: narrowed}))
    assert set(found["choke_element"]) == {name}
    assert (found["choke_mass_flow"] < columns(AIR)["choke_mass_flow"]).all()


def test_the_opened_diffuser_is_named_as_the_surge_limit():
    assert set(columns(GAS)["surge_element"]) == {"stage2_vaned_diffuser"}
