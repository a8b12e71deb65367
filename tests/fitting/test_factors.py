"""Calibration of the mechanisms from synthetic readings, where the true factors are known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from synthetic import VANED, as_frame, duties, machine, readings, with_coefficients

from centricomp_fit.correlations import PHYSICAL, PUBLISHED
from centricomp_fit.fitting.calibration import solver
from centricomp_fit.fitting.data import FamilyData
from centricomp_fit.fitting.family import FamilyFit
from centricomp_fit.fitting.readings import prepare
from centricomp_fit.fitting.recipe import Recipe
from centricomp_fit.fitting.reduction import point_table
from centricomp_fit.fitting.scores import machine_scores
from centricomp_fit.fitting.validation import fit_and_validate
from centricomp_fit.meanline import Compressor, predict, predict_map
from centricomp_fit.meanline.limits import find_limits

TRUE = with_coefficients(
    PHYSICAL, slip_factor=(0.15,), impeller_friction=(0.3,), impeller_loading=(0.3,), vaneless_friction=(0.3,)
)
LINES = duties([1000, 1200, 1400])


def rig_of(table, described=None, name="rig"):
    table = table.rename(columns=lambda header: header.split(" [")[0])
    return prepare(described or machine(), [table.assign(dataset=name, row=table.index + 2)])


def fitted(*rigs, parent=PHYSICAL, points=None, **recipe):
    return FamilyFit(FamilyData(list(rigs), points or {}), parent, Recipe(**recipe), final=False)


def miss(models, described=None, points=LINES, truth=TRUE, name="polytropic_efficiency"):
    found, true = (getattr(Compressor(described or machine(), m).run(points), name) for m in (models, truth))
    return float(np.sqrt(np.mean((found / true - 1) ** 2)))


@pytest.fixture(scope="module")
def tested():
    return fitted(rig_of(readings(points=LINES, models=TRUE))).models()


def test_a_refit_carries_over_to_another_geometry(tested):
    other = machine(impeller={"exit_width": 0.014, "exit_blade_angle": 70.0, "blades": 24})
    assert miss(tested) < 0.001
    assert miss(tested, other) < 0.7 * miss(PHYSICAL, other)
    assert any("b₂/D₂ 0.035 (seen: 0.055)" in warning for warning in Compressor(other, tested).warnings)


def test_intervals_widen_steadily_with_the_distance_from_the_tested_machine(tested):
    widths = []
    for width in (0.022, 0.02202, 0.0205, 0.018, 0.013):
        found = predict(Compressor(machine(impeller={"exit_width": width}), tested), duties([1200], [0.07]))
        widths.append(
            found.columns["polytropic_efficiency_high"][0] - found.columns["polytropic_efficiency_low"][0]
        )
    assert widths[1] == pytest.approx(widths[0], rel=0.1)
    assert widths[0] < widths[2] < widths[3] < widths[4]


def test_a_child_starts_from_what_its_parent_knows_of_the_machine(tested):
    one = rig_of(readings(points=duties([1200], [0.08]), models=TRUE))
    child, stranger = (
        miss(fitted(one, parent=p).models(), name="pressure_ratio") for p in (tested, PHYSICAL)
    )
    assert child < stranger


def test_a_dataset_counts_by_its_weight():
    good = readings(points=LINES, models=TRUE)
    biased = good.assign(isentropic_efficiency=good["isentropic_efficiency"] - 0.02)
    both = rig_of(pd.concat([good, biased], ignore_index=True))
    both = replace(both, table=both.table.assign(dataset=np.repeat(["good", "biased"], len(good))))
    assert miss(fitted(both, robust=False).models()) > 0.008
    assert miss(fitted(both, robust=False, weights={"biased": 0.01}).models()) < 0.002


def test_an_assumed_throat_is_fitted_to_the_fall_towards_choke_for_that_machine_alone():
    vaned = machine(diffuser=VANED | {"inlet_vane_angle": 16.0})
    truth = with_coefficients(PHYSICAL, diffuser_throat=(0.12, 0.0, 0.0))
    lines = duties([1000, 1200, 1400], [0.05])
    choke = find_limits(Compressor(vaned, truth), lines).choke_flow
    points = lines.mapped(lambda column: np.repeat(column, 7))
    points.mass_flow[:] = np.outer(choke, [0.6, 0.7, 0.8, 0.9, 0.96, 0.985, 0.999]).ravel()
    models = fitted(rig_of(readings(vaned, points, truth), vaned)).models()
    found = predict(Compressor(vaned, models), points).columns
    assert "choke" not in set(found["status"])
    assert found["choke_mass_flow"][::7] == pytest.approx(choke, rel=0.01)
    assert miss(models, vaned, points, truth, "pressure_ratio") < 0.01
    assert abs(sum(models["diffuser_throat"].coefficients[:2])) < 0.03


@pytest.mark.parametrize("outlet", [None, {"type": "volute"}])
def test_total_to_static_values_calibrate(outlet):
    described = machine(exit=outlet)
    flow = Compressor(described, TRUE).run(LINES)
    static = {
        "total_to_static_pressure_ratio": flow.static_pressure_ratio,
        "total_to_static_efficiency": flow.static_head / flow.work,
    }
    assert (flow.static_pressure_ratio < flow.pressure_ratio).all()
    models = fitted(rig_of(as_frame(LINES).assign(**static), described)).models()
    assert miss(models, described, name="static_pressure_ratio") < 0.001
    assert miss(models, described, name="pressure_ratio") < 0.004


def test_the_impellers_exit_static_pressure_splits_impeller_from_diffuser():
    truth = with_coefficients(PHYSICAL, vaneless_friction=(0.6,))
    stage = Compressor(machine(), truth).run(LINES).stages[0]
    overall = readings(points=LINES, models=truth, noise=0.0003)
    tapped = overall.assign(impeller_exit_static_pressure=stage.impeller_exit_static_pressure)
    found = (
        Compressor(machine(), fitted(rig_of(t)).models()).run(LINES).stages[0] for t in (overall, tapped)
    )
    blind, split = (
        abs(np.mean(s.losses["impeller"].head / stage.losses["impeller"].head) - 1) for s in found
    )
    assert split < 0.5 * blind


def test_loss_points_on_the_machines_map_observe_its_mechanisms():
    truth = with_coefficients(PHYSICAL, vaneless_friction=(0.6,))
    rig = rig_of(readings(points=LINES, models=truth))
    use = Compressor(machine(), truth).run(LINES).stages[0].passage.uses["vaneless_diffuser_loss"]
    points = point_table(rig, use.inputs, use.value).assign(dataset="points")
    fit = fitted(rig, points={"vaneless_diffuser_loss": points})
    assert fit.fitted["vaneless_diffuser_loss"].form.is_physical
    assert fit.curves["vaneless_diffuser_loss"](use.inputs) == pytest.approx(use.value, abs=0.004)


def test_work_head_and_efficiency_each_have_their_r2_and_their_true_count():
    table = readings(points=LINES, models=TRUE)
    table.loc[:4, "isentropic_efficiency"] = np.nan
    table.loc[16:, "pressure_ratio"] = np.nan
    result = fit_and_validate(FamilyData([rig_of(table)], {}), PHYSICAL, Recipe())
    found = machine_scores(result.rigs[0])["goodness"]
    assert {name: own["count"] for name, own in found.items()} == {"work": 11, "head": 16, "efficiency": 13}
    assert found["head"]["r2"] > found["head"]["left_out_r2"] > 0.95


def test_more_readings_give_a_better_fit():
    truth = with_coefficients(
        impeller_loss=(0.16, -0.004, 0.0012), vaneless_diffuser_loss=(0.36, -0.014, 0.0003)
    )
    misses = []
    for count in (30, 3000):
        points = duties([1000, 1200, 1400], np.linspace(0.06, 0.1, count // 3))
        fit = fitted(rig_of(readings(points=points, models=truth, noise=0.003)), parent=PUBLISHED)
        misses.append(miss(fit.models(), truth=truth, name="pressure_ratio"))
    assert misses[1] < min(misses[0] / 2, 0.0004)


def test_a_calibration_that_is_cut_short_says_so_and_stores_what_it_ran(monkeypatch):
    monkeypatch.setattr(solver, "RANGE_STEPS", 0)
    monkeypatch.setattr(solver, "MAX_STEPS", 1)
    fit = fitted(rig_of(readings(points=LINES, models=TRUE)))
    assert not fit.calibration.converged
    assert miss(fit.models(), truth=PHYSICAL) < 1e-9


def test_lines_beyond_the_data_have_one_efficiency_peak(tested):
    lines = predict_map(Compressor(machine(), tested), [600.0, 1200.0, 1900.0], count=60, intervals=False)
    for efficiency in lines.columns["isentropic_efficiency"].reshape(3, 60):
        rising = np.diff(efficiency) > 0
        assert (rising[1:] <= rising[:-1]).all()


def test_intervals_stay_physical_next_to_a_trains_choke(tested):
    train = Compressor(machine(stages=3, diffuser=VANED), tested)
    choke = find_limits(train, duties([1400], [0.05])).choke_flow[0]
    points = replace(duties([1400], np.ones(40)), mass_flow=choke * np.linspace(0.9, 0.9995, 40))
    found = pd.DataFrame(predict(train, points).columns).query("status != 'choke'")
    assert len(found) > 30
    assert found["isentropic_efficiency_low"].min() >= 0
    assert found["isentropic_efficiency_high"].max() <= 1
    lossless = (found["outlet_total_temperature"] / 288.15) ** 3.5
    assert (found["pressure_ratio_high"] < 1.5 * lossless).all()
    assert (found["pressure_ratio_low"] >= 1).all()
