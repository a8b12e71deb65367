"""What becomes current. The data are synthetic, but for HECC's, whose biases are."""

import re

import numpy as np
import pandas as pd
import pytest
from synthetic import TRUTH, duties, loss_points, machine, machine_file, readings, recipe, refit_points, store

from centricomp_fit import InputError, Workspace
from centricomp_fit.fitting.bias import find_bias
from centricomp_fit.fitting.gate import _compare, _Errors
from centricomp_fit.fitting.readings import prepare
from centricomp_fit.machine import Machine
from centricomp_fit.meanline import Compressor
from centricomp_fit.store.versions import VersionStore
from centricomp_fit.workspace.stored_data import machines_in
from scripts.outside_data import ingest

FLOW = "mass_flow [kg/s]"


@pytest.fixture
def tested(workspace):
    store(workspace, readings())
    workspace.refit("rig", report=False)
    return workspace


@pytest.mark.parametrize("count", [2, 12], ids=["outnumbered", "outnumbering"])
def test_a_bad_campaign_is_announced_and_does_not_become_current(tested, count):
    bad = readings(points=duties(flow_coefficients=np.linspace(0.065, 0.095, count)), seed=1)
    bad["isentropic_efficiency"] -= 0.05
    assert any("disagree with rig@1" in warning for warning in store(tested, bad)["warnings"])
    result = tested.refit("rig", report=False)
    assert (result["version"], result["current"], result["state"]) == ("rig@2", False, "candidate")
    assert "efficiency" in " ".join(result["reasons"])
    assert tested.show("rig")["version"] == "rig@1"


def test_a_campaign_that_agrees_becomes_current(tested):
    assert store(tested, readings(points=duties([1000, 1300]), seed=1))["warnings"] == []
    assert tested.refit("rig", report=False)["current"]


def test_bad_loss_points_do_not_become_current(workspace):
    refit_points(workspace, loss_points())
    assert (
        "disagree" in store(workspace, loss_points(0.1, seed=1), correlation="impeller_loss")["warnings"][0]
    )
    assert not workspace.refit("rig", report=False)["current"]


def test_an_unphysical_first_version_is_only_a_candidate(workspace):
    store(workspace, readings().assign(isentropic_efficiency=0.995))
    assert not workspace.refit("rig", report=False)["current"]
    with pytest.raises(InputError, match="only candidates"):
        workspace.show("rig")
    assert workspace.promote("rig@1")["current"]


def test_bad_rows_added_to_the_file_of_a_recipe_do_not_become_current(workspace):
    good, bad = (readings(points=duties([1000, 1300]), seed=seed) for seed in (0, 1))
    bad["isentropic_efficiency"] -= 0.05
    machine_file(workspace.path)
    recipe(workspace, '[[data]]\nfile = "rig.csv"\nmachine = "machine.toml"\norigin = "synthetic"')
    for table, current in ((good, True), (pd.concat([bad, good]), False)):
        table.to_csv(workspace.path / "rig.csv", index=False)
        assert workspace.refit("rig", report=False)["current"] is current


def test_a_campaign_with_a_wrong_inner_pressure_does_not_become_current(workspace):
    good, bad = (readings(points=duties([1000, 1300]), seed=seed, inner=True) for seed in (0, 1))
    bad["diffuser_inlet_total_pressure [Pa]"] *= 0.985
    for table in (good, bad):
        store(workspace, table)
        result = workspace.refit("rig", report=False)
    assert (result["state"], "_loss" in " ".join(result["reasons"])) == ("candidate", True)


def test_a_biased_flow_that_unchokes_known_readings_does_not_become_current(workspace, shared):
    folder = shared / "data" / "hecc"
    whole = pd.read_csv(folder / "HECCvanedData_12MilExitClearance.csv").query("82 < NC < 92")
    biased = whole[1::2].copy()
    biased["MDOT"] *= 1.04
    options = {"family": "rig", "machine": folder / "vaned.toml", "columns": folder / "columns.toml"}
    for table, current in ((whole[::2], True), (biased, False)):
        table.to_csv(workspace.path / "half.csv", index=False)
        workspace.ingest(workspace.path / "half.csv", **options)
        result = workspace.refit("rig", report=False)
        assert result["current"] is current
    assert named_first(" ".join(result["reasons"]))[0] == "the flow"


@pytest.mark.parametrize(("on_new", "held"), [(0.65, False), (1.0, True)])
def test_new_readings_on_a_known_line_are_allowed_the_cost_of_leaving_it_out(on_new, held):
    seen, before, direct = np.array([True, False]), np.array([0.4, np.nan]), np.array([0.2, 0.4])
    found = _Errors(seen, np.array([0.4, on_new]), before, direct)
    assert bool(list(_compare("head", " %", found, 0.1, 0.2))) is held


def add(workspace, table, **options):
    """The warnings of the ingest, and the refit."""
    return " ".join(store(workspace, table, **options)["warnings"]), workspace.refit("rig", report=False)


def scaled(table, header, factor):
    return table.assign(**{header: table[header] * factor})


def second_test(**options):
    return readings(points=duties([1000, 1200, 1400]), seed=1, **options)


def named_first(text):
    """The likely cause in a message, and its size in percent."""
    cause, size, side = re.search(r"Most likely (.+?) reads? about ([\d.]+) % (high|low)", text).groups()
    return cause, float(size) * (1 if side == "high" else -1)


@pytest.mark.parametrize(
    ("first", "factor", "campaign"),
    [
        (0, 1.04, None),
        (0, 0.96, "second"),
        (1, 1.04, "second"),
        (1, 0.96, None),
        (0, 1, None),
        (1, 1, "second"),
    ],
)
def test_half_of_td00_is_held_if_its_flow_is_4_percent_off(workspace, shared, first, factor, campaign):
    folder = shared / "data" / "hecc"
    whole = pd.read_csv(folder / "HECCtductData_TD00_12MilExitClearance.csv")
    options = {"family": "rig", "machine": folder / "vaneless.toml", "columns": folder / "columns.toml"}
    for table, label in ((whole[first::2], None), (scaled(whole[1 - first :: 2], "MDOT", factor), campaign)):
        table.to_csv(file := workspace.path / "half.csv", index=False)
        warnings = " ".join(workspace.ingest(file, campaign=label, **options)["warnings"])
        result = workspace.refit("rig", report=False)
    assert result["current"] is (factor == 1)
    assert ("disagree" in warnings) is (factor != 1)
    for text in (warnings, " ".join(result["reasons"])) if factor != 1 else ():
        assert named_first(text) == ("the flow", pytest.approx(100 * (factor - 1), abs=1))


@pytest.fixture(scope="module")
def version(tmp_path_factory):
    """The models and the tested machines of a first version."""
    store(workspace := Workspace(tmp_path_factory.mktemp("first")), readings())
    workspace.refit("rig", report=False)
    return VersionStore(workspace.path).get("rig").models, machines_in(workspace.evidence("rig"))


def bias_in(table, version, described=None):
    table = table.rename(columns=lambda header: header.split(" [")[0])
    return find_bias(prepare(described or machine(), [table]), *version)


def with_power(table):
    """The shaft's power in place of the efficiency."""
    work = Compressor(machine(), TRUTH).run(duties([1000, 1200, 1400])).work
    return table.assign(power=work * table[FLOW]).drop(columns="isentropic_efficiency")


@pytest.mark.parametrize(
    ("table", "header", "factor", "cause"),
    [
        (second_test(), FLOW, 0.96, "flow"),
        (second_test(), FLOW, 1.25, "flow"),
        (second_test(), "speed [rad/s]", 1.015, "speed"),
        (second_test().drop(columns="isentropic_efficiency"), FLOW, 1.05, "flow"),
        (with_power(second_test()), FLOW, 1.04, "flow"),
        (with_power(second_test()), "power", 1.03, "work"),
    ],
)
def test_the_channel_that_is_off_is_named_with_its_error(version, table, header, factor, cause):
    assert bias_in(table, version) is None
    found = bias_in(scaled(table, header, factor), version)
    assert next(iter(found.sizes.items())) == (cause, pytest.approx(factor - 1, abs=0.006))


def test_less_head_from_the_same_work_is_named_as_efficiency(version):
    table = scaled(second_test(), "isentropic_efficiency", 0.98)
    table["pressure_ratio"] = (1 + 0.98 * (table["pressure_ratio"] ** (1 / 3.5) - 1)) ** 3.5
    assert bias_in(table, version).sizes == {"efficiency": pytest.approx(-0.02, abs=0.004)}


def test_causes_that_the_readings_cannot_tell_apart_are_all_named(version):
    table = scaled(second_test(), "isentropic_efficiency", 0.97).drop(columns="pressure_ratio")
    assert set(bias_in(table, version).sizes) == {"work", "efficiency"}


def test_noise_an_outlier_and_an_error_within_a_meters_accuracy_are_no_bias(version):
    wild = second_test()
    wild.loc[3, "pressure_ratio"] *= 1.2
    many = readings(points=duties([1000, 1200, 1400], np.linspace(0.06, 0.1, 500)), seed=2)
    for table in (second_test(noise=0.01), wild, scaled(many, FLOW, 1.01)):
        assert bias_in(table, version) is None


@pytest.mark.parametrize("other", [{"impeller": {"exit_width": 0.024}}, {"gas": {"R": 208.0, "k": 1.667}}])
def test_another_machine_or_gas_is_not_tested_for_a_bias(version, other):
    table = scaled(second_test(described=machine(**other)), "isentropic_efficiency", 0.97)
    assert bias_in(table, version, machine(**other)) is None


def test_a_speed_line_beyond_the_tested_ones_becomes_current(tested):
    warnings, result = add(tested, readings(points=duties([1700]), seed=1), campaign="faster")
    assert (warnings, result["reasons"]) == ("", [])


def test_a_wrong_flow_is_held_for_a_machine_without_geometry(workspace):
    bare = Machine(gas={"fluid": "air"}, tip_diameter=0.4)
    add(workspace, readings(), described=bare)
    warnings, result = add(workspace, scaled(second_test(), FLOW, 0.95), described=bare)
    for text in (warnings, " ".join(result["reasons"])):
        assert named_first(text) == ("the flow", pytest.approx(-5, abs=1))


def test_the_biased_dataset_is_named_beside_a_sound_one_and_wins_once_the_others_are_excluded(workspace):
    sound = [store(workspace, readings())["dataset"]]
    workspace.refit("rig", report=False)
    sound.append(store(workspace, readings(seed=2))["dataset"])
    result = add(workspace, scaled(second_test(), FLOW, 0.96), name="autumn", campaign="autumn")[1]
    assert re.findall(r"readings in (.+?) miss", " ".join(result["reasons"])) == ['"autumn"']
    for name in sound:
        workspace.exclude(name, reason="the old meter was wrong")
    assert workspace.refit("rig", report=False)["current"]


def test_a_bias_spread_over_files_too_small_to_test_is_held(tested):
    table = scaled(second_test(), FLOW, 0.95)
    for start in range(4):
        store(tested, table[start::9])
    assert named_first(" ".join(tested.refit("rig", report=False)["reasons"]))[0] == "the flow"


@pytest.mark.usefixtures("shared")
def test_readings_of_a_machine_not_seen_before_become_current(workspace):
    for rig in ("eckardt-a", "eckardt-o"):
        ingest(workspace, rig, "rig", campaign=rig)
        assert workspace.refit("rig", report=False)["reasons"] == []


@pytest.mark.parametrize(("extrapolated", "held"), [(True, False), (False, True)])
def test_missing_a_line_beyond_the_tested_speeds_is_no_disagreement(extrapolated, held):
    seen, before, direct = np.array([True, False]), np.array([0.4, np.nan]), np.array([0.2, 1.0])
    found = _Errors(seen, np.array([0.7, 1.0]), before, direct, extrapolated)
    assert bool(list(_compare("head", " %", found, 0.1, 0.2))) is held
