import pandas as pd
import pytest
from synthetic import STANDARD_DAY, VANED, machine, machine_file

from centricomp_fit import InputError
from centricomp_fit.studies import sweep

DUTY = {"speed": ("1200 rad/s", "1400 rad/s", 2), "mass_flow": ("2 kg/s", "6 kg/s", 9)}


def test_each_point_of_a_grid_is_what_predict_gives_for_that_machine(workspace, monkeypatch):
    monkeypatch.setattr(sweep, "BLOCK", 20)
    vary = DUTY | {"impeller.exit_width": ("20 mm", "26 mm", 3)}
    result = workspace.sweep(machine_file(workspace.path, machine(diffuser=VANED)), vary, jobs=1)
    table = pd.read_parquet(result["out"])
    assert len(table) == result["points"] == 54
    assert result["statuses"]["choke"] > 0
    wide = table[table["impeller.exit_width"] > 0.025]
    points = pd.DataFrame({"speed [rad/s]": wide["speed"], "mass_flow [kg/s]": wide["mass_flow"]})
    alone = workspace.predict(
        machine_file(workspace.path, machine(diffuser=VANED, impeller={"exit_width": 0.026})), points
    )
    pd.testing.assert_series_equal(wide["pressure_ratio"], alone["pressure_ratio"], rtol=1e-10)
    assert wide["choke_mass_flow"].to_numpy() == pytest.approx(alone["choke_mass_flow"], rel=1e-3)
    assert (
        result["best"]["polytropic_efficiency"]
        == table[table["status"].isin(["ok", "extrapolated"])]["polytropic_efficiency"].max()
    )


def test_a_random_sweep_is_the_same_on_one_core_and_on_two(workspace):
    file, tables = machine_file(workspace.path), []
    for jobs in (1, 2):
        result = workspace.sweep(file, DUTY, samples=sweep.BLOCK + 5, seed=3, jobs=jobs)
        tables.append(pd.read_parquet(result["out"]))
    pd.testing.assert_frame_equal(*tables, check_exact=True)
    assert (tables[0]["inlet_total_pressure"] == STANDARD_DAY["inlet_total_pressure"]).all()


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({"impeller.exit_widht": ("1 mm", "2 mm")}, "impeller.exit_width"),
        ({"impeller.exit_diameter": ("300 mm", "700 mm")}, "diameters must rise"),
        ({"impeller.blades": ("12",)}, "low end"),
    ],
)
def test_a_bad_range_is_refused_and_nothing_is_written(workspace, vary, message):
    with pytest.raises(InputError, match=message):
        workspace.sweep(machine_file(workspace.path), DUTY | vary)
    assert not (workspace.path / "reports").exists()
