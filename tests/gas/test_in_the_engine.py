"""A refrigerant stage a few kelvin from saturation, through the engine and its inverse."""

from pathlib import Path

import numpy as np
import pytest

from centricomp_fit.correlations import PUBLISHED
from centricomp_fit.errors import InputError
from centricomp_fit.gas import GasSpec
from centricomp_fit.machine import DesignPoint, load_machine
from centricomp_fit.meanline import Compressor, Conditions, predict, predict_map
from centricomp_fit.meanline.reduce import reduce

pytestmark = pytest.mark.filterwarnings("error")
AIR_TRAIN = Path(__file__).parents[2] / "data/machines/intercooled-air.toml"
# Each is about 3 K above saturation, at a tip Mach number near 1.
DUTIES = {
    "ammonia": DesignPoint(speed=2200, mass_flow=7.8, inlet_total_pressure=3e5, inlet_total_temperature=267),
    "R134a": DesignPoint(speed=820, mass_flow=18.5, inlet_total_pressure=3e5, inlet_total_temperature=277),
}


def compressor(fluid):
    train = load_machine(AIR_TRAIN)
    stage = train.stages[0].model_copy(update={"intercooler": None})
    update = {"gas": GasSpec(fluid=fluid), "design": DUTIES[fluid], "stages": (stage,)}
    return Compressor(train.model_copy(update=update), PUBLISHED)


@pytest.mark.parametrize("fluid", DUTIES)
def test_reducing_a_prediction_returns_its_loss_coefficients(fluid):
    machine, duty = compressor(fluid), DUTIES[fluid]
    points = Conditions.of(duty.model_dump() | {"mass_flow": duty.mass_flow * np.linspace(0.85, 1.03, 7)})
    found = predict(machine, points, detail=True).columns
    assert "choke" not in found["status"]
    pressures = found["diffuser_inlet_total_pressure"], found["outlet_total_pressure"]
    reduced = reduce(machine, points, found["power"] / points.mass_flow, *pressures).points
    for element in ("impeller", "vaned_diffuser"):
        assert reduced[f"{element}_loss"].value == pytest.approx(
            found[f"{element}_loss_coefficient"], abs=1e-8
        )


def test_a_speed_line_ends_in_choke_although_its_throat_is_inside_the_dome():
    machine = compressor("R134a")
    line = predict_map(machine, [DUTIES["R134a"].speed]).columns
    assert len(line["status"]) > 10 and np.isfinite(line["pressure_ratio"]).all()
    beyond = Conditions.of(
        DUTIES["R134a"].model_dump() | {"mass_flow": line["choke_mass_flow"][0] * np.array([1.01, 3, 50])}
    )
    assert machine.run(beyond).choked.all()


def test_a_liquid_inlet_is_refused():
    with pytest.raises(InputError, match=r"saturation temperature there is 263\.9 K"):
        predict(
            compressor("ammonia"),
            Conditions.of(DUTIES["ammonia"].model_dump() | {"inlet_total_temperature": 260}),
        )
