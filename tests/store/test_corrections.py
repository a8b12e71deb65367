"""Correcting a machine: its datasets move, and all that was stored before stays."""

import curves
import numpy as np
import pandas as pd
import pytest
from synthetic import duties, machine, machine_file, readings, recipe, store

from centricomp_fit import InputError
from centricomp_fit.machine import load_machine

LINE = readings(points=duties([1100]))
WRONG = machine(impeller={"exit_width": 0.03})
OTHER = (
    'name = "vendor"\ntip_diameter = "330 mm"\nmechanical_efficiency = 0.9\n'
    '[gas]\nR = "300 J/(kg*K)"\nk = 1.35\n'
    '[design]\nspeed = "21000 rpm"\ninlet_total_pressure = "5 bar"\ninlet_total_temperature = "310 K"\n'
)
FIRST = curves.MACHINE + OTHER[OTHER.index("[design]") :].replace("21000", "20000").replace("5 bar", "4 bar")


def written(workspace, text, name="corrected.toml"):
    (path := workspace.path / name).write_text(text)
    return path


def in_use(workspace):
    return [one["name"] for one in workspace.datasets()["datasets"] if not one["excluded"]]


def test_the_datasets_move_with_their_marks_and_older_versions_still_verify(workspace, cli):
    store(workspace, LINE, described=WRONG, name="a")
    workspace.exclude("a", rows=[4], reason="wet probe")
    workspace.mark_surge("a", rows=[2], reason="pulsation")
    workspace.refit("rig", report=False)
    old = workspace.machine("synthetic")["id"]

    done = cli(
        "machines",
        "correct",
        "synthetic",
        machine_file(workspace.path),
        "--reason",
        "typo",
        "--no-refit",
        "--json",
    ).json
    assert done["changes"] == [{"key": "stage1.impeller.exit_width", "old": "0.03 m", "new": "0.022 m"}]
    assert in_use(workspace) == ["a-corrected"]
    moved, original = workspace.dataset("a-corrected"), workspace.dataset("a")
    assert (moved["points"], moved["surge_rows"]) == (original["points"], [2])
    assert moved["history"] == original["history"][:-1]
    assert original["excluded"] == 'replaced by "a-corrected", which has the corrected machine: typo'
    assert workspace.verify("rig@1")["ok"]
    assert [one["id"] for one in workspace.machines()["machines"]] == [done["machine"]]
    assert workspace.machine(old)["replaced"]
    assert "from 0.03 m to 0.022 m" in workspace.machine("synthetic")["corrections"][0]


@pytest.mark.parametrize(
    "columns",
    [
        {"speed [rpm]": 2e4, "volume_flow [m^3/s]": [1.4, 1.6], "polytropic_head [kJ/kg]": 50},
        {"tip_mach_number": 0.8, "flow_coefficient": [0.06, 0.07], "head_coefficient": 0.5},
        {
            "speed [%]": 90,
            "mass_flow [kg/s]": [4, 5],
            "outlet_total_pressure [bar]": 6,
            "shaft_power [kW]": 400,
        },
        {"corrected_speed [rpm]": 2e4, "corrected_mass_flow [kg/s]": [1.2, 1.3], "pressure_ratio": 1.4},
    ],
)
def test_moved_readings_are_those_that_their_file_gives_with_the_corrected_machine(workspace, columns):
    _, first = curves.store(workspace, pd.DataFrame(columns), FIRST)
    done = workspace.correct_machine("vendor", written(workspace, OTHER), refit=False)
    _, direct = curves.store(workspace, pd.DataFrame(columns), OTHER, family="direct")
    assert workspace.dataset(done["datasets"][0]["new"])["hash"] == direct["hash"] != first["hash"]


def test_readings_of_the_first_release_move_with_a_warning_if_the_gas_changes(released):
    name = next(d["machine"] for d in released.datasets("rig")["datasets"] if d["machine"])
    known = next(m for m in released.machines()["machines"] if m["name"] == name and "rig" in m["families"])
    text = released.machine(known["id"])["text"].replace("[gas]", "[gas]\nwater_mole_fraction = 0.01")
    done = released.correct_machine(known["id"], written(released, text), refit=False)
    assert "keeps its speeds, mass flows and inlet state" in done["warnings"][0]
    old, new = (released.dataset(done["datasets"][0][key])["points"] for key in ("old", "new"))
    assert np.array_equal([p["mass_flow"] for p in old], [p["mass_flow"] for p in new])


def test_a_recipes_machine_file_follows_so_that_a_refit_keeps_the_correction(workspace, cli):
    (workspace.path / "data").mkdir()
    path = machine_file(workspace.path / "data", WRONG)
    LINE.to_csv(workspace.path / "data/line.csv", index=False)
    recipe(workspace, '[[data]]\nfile = "data/line.csv"\nmachine = "data/machine.toml"\norigin = "synthetic"')
    workspace.ingest(
        workspace.path / "data/line.csv", family="rig", machine=path, origin="synthetic", name="a"
    )
    workspace.exclude("a", rows=[3], reason="leak")
    done = cli("machines", "correct", "synthetic", machine_file(workspace.path))
    (used,) = workspace.show("rig@1")["lineage"]["datasets"]
    assert (used["name"], list(used["excluded_rows"])) == ("a-corrected", [3])
    assert "data/machine.toml now holds the corrected machine.\nrig@1 is current" in done.out
    assert [load_machine(kept) for kept in sorted(path.parent.glob("machine.toml*"))] == [machine(), WRONG]


def test_a_second_upload_is_warned_of_and_takes_over_the_exclusions(workspace):
    store(workspace, LINE, described=WRONG, name="a")
    workspace.exclude("a", rows=[4], reason="wet probe")
    assert any("both will be fitted" in text for text in store(workspace, LINE, name="b")["warnings"])
    workspace.correct_machine("synthetic", machine_file(workspace.path), refit=False)
    assert (in_use(workspace), workspace.dataset("b")["excluded_rows"]) == (["b"], 1)


def test_a_correction_can_be_taken_back_and_an_excluded_dataset_stays_excluded(workspace):
    store(workspace, LINE, described=WRONG, name="a")
    store(workspace, LINE[:3], described=WRONG, name="b")
    workspace.exclude("b", reason="shakedown")
    for described in (machine(), WRONG):
        workspace.correct_machine("synthetic", machine_file(workspace.path, described), refit=False)
    assert in_use(workspace) == ["a-corrected-2"]
    assert workspace.dataset("a-corrected-2")["hash"] == workspace.dataset("a")["hash"]
    assert workspace.dataset("b-corrected-2")["excluded"] == "shakedown"


@pytest.mark.parametrize(
    ("text", "message"),
    [(curves.MACHINE, "as it was"), (curves.MACHINE.replace("300 mm", "30 m"), "tip_mach")],
)
def test_a_correction_that_cannot_be_right_changes_nothing(workspace, text, message):
    curves.store(workspace, curves.line())
    before = workspace.datasets()
    with pytest.raises(InputError, match=message):
        workspace.correct_machine("vendor", written(workspace, text))
    assert workspace.datasets() == before


def test_a_machine_is_added_once_and_its_name_is_its_own(workspace, cli):
    path = written(workspace, curves.MACHINE)
    assert cli("machines", "add", path, "--json").json["files"] == ["data/machines/vendor.toml"]
    assert workspace.add_machine(path)["files"] == ["data/machines/vendor.toml"]
    assert cli("machines", "show", "vendor").out == curves.MACHINE
    assert "vendor@" in cli("machines", "list").out
    assert "Another machine is named" in cli("machines", "add", written(workspace, OTHER)).err
