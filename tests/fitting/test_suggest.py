"""Choosing the next points to test."""

from itertools import combinations

import numpy as np
import pytest
from synthetic import as_frame, duties, machine, machine_file, readings, recipe, store

from centricomp_fit import InputError
from centricomp_fit.correlations import PHYSICAL
from centricomp_fit.fitting.planning.choice import Linearised, Planner

GRID = duties([900, 1200, 1500], np.linspace(0.06, 0.09, 5))


def polynomial(x, degree):
    """Two outputs that are polynomials of their own, with a wide prior."""
    terms = 100 * np.vander(x, degree + 1)
    errors = np.array([np.hstack([terms, 0 * terms]), np.hstack([0 * terms, terms])])
    return Linearised(errors, np.ones((2, len(x))), np.zeros((2, len(x))))


def test_a_line_is_best_tested_at_its_ends_and_the_gain_is_that_of_least_squares():
    x = np.linspace(-1, 1, 9)
    planner = Planner(polynomial(x, 1), np.ones((2, 9)))
    assert sorted(planner.choose(2)) == [0, 8]
    assert planner.deviations([0, 8]) == pytest.approx(np.sqrt((1 + x**2) / 2).mean(), rel=1e-3)


def test_the_choice_is_as_good_as_the_best_of_all_subsets():
    planner = Planner(polynomial(np.linspace(-1, 1, 11), 3), np.ones((2, 11)))
    best = min(planner.deviations(list(four)).sum() for four in combinations(range(11), 4))
    assert planner.deviations(planner.choose(4)).sum() == pytest.approx(best, rel=0.01)


@pytest.mark.parametrize("models", ["general", "physical", "published"])
def test_an_untested_machine_gets_points_between_surge_and_choke(workspace, cli, models):
    file = machine_file(workspace.path)
    result = cli("suggest", file, "--models", models, "--count", 4, "--json").json
    points = result["points"]
    assert (result["basis"], len({(point["speed"], point["mass_flow"]) for point in points})) == ("prior", 4)
    assert len({point["speed"] for point in points}) > 1
    assert all(p["surge_mass_flow"] < p["mass_flow"] < p["choke_mass_flow"] for p in points)
    assert (np.diff([0, *(point["gain"] for point in points), 1]) > 0).all()


def test_the_speeds_can_be_given(workspace, cli):
    outcome = cli(
        "suggest", machine_file(workspace.path), "--models", "physical", "--count", 2, "--speed", "9000 rpm"
    )
    assert [line.split()[0] for line in outcome.out.splitlines()[3:5]] == ["9000", "9000"]


def test_rows_are_those_of_the_file_and_measured_values_play_no_part(workspace):
    file, path, table = machine_file(workspace.path), workspace.path / "among.csv", readings(points=GRID)
    path.write_text("# a note\n" + table.to_csv(index=False))
    points = workspace.suggest(file, models="physical", among=path)["points"]
    lines = path.read_text().splitlines()
    for point in points:
        cells = [float(cell) for cell in lines[point["row"] - 1].split(",")[:2]]
        assert cells == pytest.approx([point["speed"], point["mass_flow"]])
    for other in (table.assign(pressure_ratio=9.0, isentropic_efficiency=0.1), as_frame(GRID)):
        again = workspace.suggest(file, models="physical", among=other)["points"]
        assert [point["row"] + 1 for point in again] == [point["row"] for point in points]


def test_a_row_tells_only_what_it_has_a_value_for(workspace):
    file, table = machine_file(workspace.path), readings(points=GRID)
    both, ratios, efficiencies = (
        workspace.suggest(file, models="physical", among=among)["points"][-1]["half_widths"]
        for among in (table, table.assign(isentropic_efficiency=np.nan), table.assign(pressure_ratio="n/a"))
    )
    assert ratios["isentropic_efficiency"] > 2 * both["isentropic_efficiency"]
    assert efficiencies["pressure_ratio"] > 2 * both["pressure_ratio"]


def test_after_a_refit_it_starts_from_the_intervals_and_goes_where_no_reading_is(workspace):
    store(workspace, readings(points=duties([800, 900]), models=PHYSICAL))
    recipe(workspace, 'parent = "physical"')
    workspace.refit("rig", report=False)
    file = machine_file(workspace.path)
    result = workspace.suggest(file, models="rig", count=2, among=as_frame(GRID))
    found = workspace.predict(file, as_frame(GRID), "rig")
    halves = {
        "pressure_ratio": np.log(found["pressure_ratio"] / found["pressure_ratio_low"]).mean(),
        "isentropic_efficiency": (found["isentropic_efficiency"] - found["isentropic_efficiency_low"]).mean(),
    }
    assert (result["basis"], result["half_widths"]) == ("posterior", pytest.approx(halves, rel=1e-6))
    assert min(point["speed"] for point in result["points"]) > 900


def test_choked_points_are_passed_over_with_a_warning(workspace):
    file = machine_file(workspace.path)
    result = workspace.suggest(file, models="physical", among=as_frame(duties([1200], [0.07, 0.5, 0.08])))
    assert sorted(point["row"] for point in result["points"]) == [2, 4]
    assert "1 of the 3 points lie at or beyond choke" in " ".join(result["warnings"])
    with pytest.raises(InputError, match="all lie at or beyond choke"):
        workspace.suggest(file, models="physical", among=as_frame(duties([1200], [0.5])))


def test_before_a_test_a_point_just_beyond_the_estimated_choke_may_be_chosen(workspace):
    file, among = machine_file(workspace.path), as_frame(duties([1200], [0.07, 0.075, 0.08, 0.085]))
    choke = workspace.predict(file, among, "physical")["choke_mass_flow"][0]
    among.loc[2:, "mass_flow [kg/s]"] = [1.03 * choke, 1.08 * choke]  # the last may end the line
    result = workspace.suggest(file, models="physical", among=among, count=2)
    assert (4, "choke") in [(point["row"], point["status"]) for point in result["points"]]
    assert "beyond the estimated choke flow" in " ".join(result["warnings"])


@pytest.mark.parametrize("count", [0, 101, 2.5])
def test_a_bad_count_is_refused(workspace, count):
    with pytest.raises(InputError, match="from 1 to 100"):
        workspace.suggest(machine_file(workspace.path), count=count)


def test_a_machine_without_geometry_is_refused_with_a_remedy(workspace):
    file = workspace.path / "curves.toml"
    file.write_text('name = "curves"\ntip_diameter = "400 mm"\n[gas]\nfluid = "air"\n')
    with pytest.raises(InputError, match="no geometry"):
        workspace.suggest(file)


def test_a_train_is_planned_too(workspace):
    file = machine_file(workspace.path, machine(stages=2))
    result = workspace.suggest(file, models="general", count=3, speeds=[600, 800])
    assert (len(result["points"]), 0.5 < result["gain"] < 1) == (3, True)
