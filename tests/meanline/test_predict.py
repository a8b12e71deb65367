from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from synthetic import STANDARD_DAY, TRUTH, VANED, as_frame, duties, machine, machine_file

from centricomp_fit.meanline import Compressor, Conditions, predict, predict_map
from centricomp_fit.meanline.limits import find_limits

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(scope="module")
def compressor():
    return Compressor(machine(diffuser=VANED), TRUTH)


def at(speed, mass_flow):
    return Conditions.of(STANDARD_DAY | {"speed": speed, "mass_flow": mass_flow})


def test_the_choke_flow_divides_solved_from_choked_points(compressor):
    speeds = np.linspace(850, 1900, 8)
    limit = predict(compressor, at(speeds, 1.0)).columns["choke_mass_flow"]
    assert not compressor.run(at(speeds, 0.997 * limit)).choked.any()
    assert compressor.run(at(speeds, 1.003 * limit)).choked.all()
    beyond = predict(compressor, at(speeds, 1.003 * limit)).columns
    assert set(beyond["status"]) == {"choke"}
    assert np.isnan(beyond["pressure_ratio"]).all()


def test_the_lattice_agrees_with_a_direct_search(compressor):
    random = np.random.default_rng(0)
    ranges = {
        "speed": (900, 1800),
        "inlet_total_pressure": (5e4, 3e5),
        "inlet_total_temperature": (250, 330),
        "water_mole_fraction": (0, 0.03),
    }
    points = Conditions.of(
        {name: random.uniform(*ends, 12) for name, ends in ranges.items()} | {"mass_flow": 1.0}
    )
    found = predict(compressor, points).columns["choke_mass_flow"]
    assert found == pytest.approx(find_limits(compressor, points).choke_flow, rel=1e-3)


def test_only_choke_leaves_values_out_however_wild_the_duty(compressor):
    speed, flow = (grid.ravel() for grid in np.meshgrid([5, 100, 1300, 2300], np.geomspace(1e-3, 1e3, 25)))
    found = predict(compressor, at(speed, flow)).columns
    assert (np.isfinite(found["pressure_ratio"]) == (found["status"] != "choke")).all()
    assert np.isfinite(found["choke_mass_flow"]).all()


def test_results_do_not_change_with_the_chunk_size(compressor):
    points = duties(flow_coefficients=np.linspace(0.03, 0.14, 9))
    whole = pd.DataFrame(predict(compressor, points, detail=True).columns)
    for chunk in (2, 7):
        chunked = pd.DataFrame(predict(compressor, points, detail=True, chunk=chunk).columns)
        pd.testing.assert_frame_equal(chunked, whole, rtol=1e-13, atol=0)


def test_a_point_alone_gets_what_it_gets_among_others(compressor):
    points = duties()
    among, alone = (
        predict(compressor, points).columns,
        predict(Compressor(compressor.machine, TRUTH), points[8:9]).columns,
    )
    pd.testing.assert_frame_equal(
        pd.DataFrame(alone), pd.DataFrame(among)[8:9].reset_index(drop=True), rtol=1e-12
    )


def test_the_correlation_that_is_outside_its_range_is_named(compressor):
    found = predict(compressor, duties([1300], [0.02, 0.085]), detail=True).columns
    assert found["impeller_incidence"][0] > 15
    assert "impeller_loss" in found["outside_range"][0]
    assert found["outside_range"][1] == ""


def test_a_map_runs_from_surge_to_choke(compressor):
    table = pd.DataFrame(predict_map(compressor, [1000.0, 1400.0]).columns)
    for _, line in table.groupby("speed"):
        assert line["mass_flow"].iloc[0] <= line["surge_mass_flow"].iloc[0]
        assert line["mass_flow"].iloc[-1] == pytest.approx(line["choke_mass_flow"].iloc[0], rel=0.005)
        assert line["pressure_ratio"].notna().all()


def test_the_frame_keeps_the_order_and_index_of_its_points_and_names_the_version(workspace):
    points = as_frame(duties()).sample(frac=1, random_state=0)
    found = workspace.predict(machine_file(workspace.path), at=points, models="general")
    pd.testing.assert_series_equal(found["mass_flow"], points["mass_flow [kg/s]"], check_names=False)
    assert found.attrs["models"].startswith("general@")
    assert (found["pressure_ratio_low"] < found["pressure_ratio"]).all()
    assert "pressure_ratio_low" not in workspace.predict(
        machine_file(workspace.path), points, "general", intervals=False
    )
    found.loc[found.index[0], "power"] = 0.0  # the frame is the caller's own


def test_humid_air_gives_less_pressure(compressor):
    dry = at(1300, 3.0)
    humid = replace(dry, water_mole_fraction=np.array([0.03]))
    assert compressor.run(humid).pressure_ratio < compressor.run(dry).pressure_ratio
