"""What the mechanisms must do on any plausible stage, unfitted and as calibrated in `general`."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from plausible import KINDS, Stages, plausible
from synthetic import STANDARD_DAY, VANED, duties, machine, readings, store

from centricomp_fit.machine import load_machine
from centricomp_fit.meanline import Compressor, Conditions, predict
from centricomp_fit.meanline.columns import BY_MECHANISM, performance_columns
from centricomp_fit.meanline.reduce import reduce
from centricomp_fit.store.versions import VersionStore

ROOT = Path(__file__).parents[2]
SEARCH = 1e-5  # how well a peak efficiency is found
stages_of = cache(plausible)
every_kind = pytest.mark.parametrize("kind", KINDS)


@pytest.fixture(scope="module", params=["physical", "general"])
def models(request):
    return VersionStore(ROOT).models(request.param)


def assert_never_rises(models, steps):
    peaks = np.array([stages.peak_efficiency(models) for stages in steps])
    assert np.diff(peaks, axis=0).max() < SEARCH
    assert (peaks[-1] < peaks[0] - 10 * SEARCH).all()


def at_pressure(stages, share):
    pressure, flow = stages.duty.inlet_total_pressure, stages.duty.mass_flow
    return replace(
        stages, duty=replace(stages.duty, inlet_total_pressure=share * pressure, mass_flow=share * flow)
    )


@every_kind
def test_the_drawn_stages_are_plausible(kind, models):
    flow = stages_of(kind).run(models)
    assert not flow.choked.any()
    assert 0.6 < flow.polytropic_efficiency.min() < flow.polytropic_efficiency.max() < 0.95


@every_kind
def test_more_clearance_never_raises_the_peak_efficiency(kind, models):
    key = "seal_clearance" if kind.startswith("covered") else "tip_clearance"
    assert_never_rises(
        models, [stages_of(kind).scaled("impeller", key, factor) for factor in (0, 0.5, 1, 2, 4)]
    )


@pytest.mark.parametrize(
    ("kind", "part"),
    [
        (kind, part)
        for kind in KINDS
        for part in ("impeller", "diffuser", "exit")
        if part != "exit" or part in KINDS[kind]
    ],
)
def test_more_roughness_never_raises_the_peak_efficiency(kind, part, models):
    assert_never_rises(
        models, [stages_of(kind).scaled(part, "roughness", factor) for factor in (0, 1, 5, 25)]
    )


@every_kind
def test_a_lower_reynolds_number_never_raises_the_peak_efficiency(kind, models):
    assert_never_rises(models, [at_pressure(stages_of(kind), share) for share in (10, 1, 0.3, 0.1, 0.02)])


@pytest.mark.parametrize("kind", ["vaneless", "vaned"])
def test_a_longer_diffuser_never_raises_the_peak_efficiency_at_its_own_exit(kind, models):
    """Ahead of a volute or a return channel it may truly gain, since those then get a slower flow."""
    assert_never_rises(
        models, [stages_of(kind).scaled("diffuser", "exit_diameter", f) for f in (0.9, 1, 1.1, 1.4, 2)]
    )


def assert_best_inside(models, steps):
    best = np.argmax([stages.peak_efficiency(models) for stages in steps], axis=0)
    assert 0 < best.min() <= best.max() < len(steps) - 1


@every_kind
def test_the_blade_count_has_an_optimum(kind, models):
    assert_best_inside(
        models, [stages_of(kind).changed(impeller={"blades": n}) for n in (3, 6, 10, 16, 25, 40, 60)]
    )


@every_kind
def test_the_diffuser_width_has_an_optimum(kind, models):
    stages = stages_of(kind)
    widths = (share * stages.stage.impeller.exit_width for share in (0.3, 0.5, 0.75, 1, 1.3, 1.8, 2.5))
    assert_best_inside(models, [stages.changed(diffuser={"inlet_width": b, "exit_width": b}) for b in widths])


def along_the_lines(stages, models, shares):
    limits = stages.limits(models)
    return limits.surge_flow + np.array(shares)[:, None] * (limits.choke_flow - limits.surge_flow)


@every_kind
def test_no_loss_falls_below_its_friction(kind, models):
    stages = stages_of(kind)
    losses = stages.run(models, along_the_lines(stages, models, np.linspace(-0.1, 0.98, 12))).stages[0].losses
    for element in stages.stage.elements:
        friction = sum(part for name, part in losses[element].parts.items() if name.endswith("_friction"))
        assert np.min(friction) > 0, element
        assert np.min(losses[element].coefficient - friction) > -1e-12, element


@every_kind
def test_the_mechanisms_add_up_to_the_lost_efficiency(kind, models):
    stages = stages_of(kind)
    flow = stages.run(models, along_the_lines(stages, models, [0, 0.5, 0.9]))
    columns = performance_columns(Compressor(stages.machine, models), flow, mechanisms=True)
    lost = sum(values for name, values in columns.items() if name.endswith(BY_MECHANISM))
    assert lost == pytest.approx(1 - flow.polytropic_efficiency, abs=1e-9)


@every_kind
def test_reducing_a_prediction_returns_the_losses_and_the_slip(kind, models):
    stages = stages_of(kind)
    names = ["impeller_loss", f"{stages.stage.elements[2]}_loss", "slip_factor"]
    # The reduction does not know of these shifts, so it cannot merely repeat its own mechanisms.
    compressor = Compressor(stages.machine, models)
    flow = compressor.run(stages.duty, {0: dict(zip(names, (0.03, 0.02, -0.01), strict=True))})
    (stage,) = flow.stages
    found = reduce(
        compressor, stages.duty, flow.work, stage.diffuser_inlet_total_pressure, flow.outlet.pressure
    )
    assert found.solved.all()
    for name in names:
        assert found.points[name].value == pytest.approx(stage.passage.uses[name].value, abs=1e-8), name


def assert_moves_little(stages, results):
    before, *changed = np.split(np.vstack(results), len(stages.dimensions()) + 1, axis=1)
    assert len(changed) >= 14
    for dimension, after in zip(stages.dimensions(), changed, strict=True):
        assert np.abs(after / before - 1).max() < 0.005, dimension


@every_kind
def test_a_thousandth_of_a_dimension_moves_no_result_by_half_a_percent(kind, models):
    stages, nudged = stages_of(kind), stages_of(kind).nudged(1.001)
    flows = np.minimum(stages.duty.mass_flow * [[0.8], [1.0], [1.1]], 0.85 * stages.limits(models).choke_flow)
    flow = nudged.run(models, np.tile(flows, len(stages.dimensions()) + 1))
    assert_moves_little(stages, [flow.pressure_ratio, flow.isentropic_efficiency, flow.work])


@every_kind
def test_nor_does_it_move_the_ends_of_a_line_by_as_much(kind, models):
    limits = stages_of(kind).nudged(1.001).limits(models)
    assert_moves_little(stages_of(kind), [limits.choke_flow, limits.surge_flow])


@pytest.mark.parametrize("parent", ["physical", "general"])
def test_a_tested_machine_changes_as_smoothly_after_its_refit(workspace, parent):
    described = machine(impeller={"tip_clearance": 4e-4}, diffuser=VANED, exit={"type": "volute"})
    (workspace.path / "centricomp-fit.toml").write_text(f'parent = "{parent}"')
    store(
        workspace, readings(described, duties([900, 1300], np.linspace(0.06, 0.085, 5))), described=described
    )
    fitted = VersionStore(workspace.path).models(workspace.refit("rig", report=False)["version"])
    stages = Stages(described, duties([1100], [0.065, 0.08]))
    names = ["power", "choke_mass_flow", "surge_mass_flow"]
    names += [
        f"{name}{end}"
        for name in ("pressure_ratio", "isentropic_efficiency")
        for end in ("", "_low", "_high")
    ]

    def results(changed, models=fitted):
        columns = predict(Compressor(changed.machine, models), stages.duty).columns
        return np.array([columns[name] for name in names])

    before = results(stages)
    unfitted = stages.run(VersionStore(workspace.path).models(parent)).isentropic_efficiency
    assert (
        np.abs(before[names.index("isentropic_efficiency")] - unfitted).max() > 0.01
    )  # there is much to lose
    for part in ("impeller", "diffuser"):
        for key in (key for key, value in getattr(stages.stage, part) if isinstance(value, float)):
            assert results(stages.scaled(part, key, 0.999)) == pytest.approx(before, rel=0.005), key


@pytest.fixture(scope="module")
def eckardt():
    duty = Conditions.of(STANDARD_DAY | {"speed": 14000 * np.pi / 30, "mass_flow": 4.5})
    return Stages(load_machine(ROOT / "scripts/pool/eckardt-a.toml"), duty)


def shrunk(stages, scale):
    """The same shape at the same tip speed."""
    for part in ("impeller", "diffuser"):
        for key, value in getattr(stages.stage, part):
            if value and key.endswith(("diameter", "width", "clearance")):
                stages = stages.scaled(part, key, scale)
    duty = replace(stages.duty, speed=stages.duty.speed / scale, mass_flow=stages.duty.mass_flow * scale**2)
    return replace(stages, duty=duty)


HARMS = {
    "elevenfold clearance": lambda stages: stages.scaled("impeller", "tip_clearance", 11),
    "a wheel of 20 mm": lambda stages: shrunk(stages, 0.05),
    "a fiftieth of the pressure": lambda stages: at_pressure(stages, 0.02),
    "a diffuser of 1600 mm": lambda stages: stages.changed(diffuser={"exit_diameter": 1.6}),
    "120 blades": lambda stages: stages.changed(impeller={"blades": 120}),
}


@pytest.mark.parametrize("harm", HARMS)
def test_a_drastic_change_to_eckardts_impeller_a_costs_over_two_points(eckardt, harm, models):
    assert HARMS[harm](eckardt).peak_efficiency(models) < eckardt.peak_efficiency(models) - 0.02


def test_a_key_that_the_stage_does_not_use_changes_nothing(eckardt, models):
    edited = eckardt.changed(impeller={"seal_clearance": 0.002, "splitter_length_ratio": 0.5})
    assert edited.machine.fingerprint != eckardt.machine.fingerprint
    before, after = (predict(Compressor(one.machine, models), one.duty).columns for one in (eckardt, edited))
    for name in (name for name, values in before.items() if values.dtype.kind == "f"):
        assert after[name] == pytest.approx(before[name], rel=1e-9), name


@pytest.mark.parametrize(
    ("fluid", "pressure", "temperature", "viscosity"),
    [
        # Incropera and DeWitt, Fundamentals of Heat and Mass Transfer, table A.4
        ("air", 1e5, 300.0, 184.6e-7),
        ("air", 1e5, 500.0, 270.1e-7),
        ("CO2", 1e5, 300.0, 149e-7),
    ],
)
def test_the_viscosity_is_that_of_the_tables(fluid, pressure, temperature, viscosity):
    gas = machine({"fluid": fluid}).gas.build()
    state = gas.at_pt(np.array([pressure]), np.array([temperature]))
    assert gas.viscosity(state) == pytest.approx(viscosity, rel=0.02)


def test_a_dense_gas_has_the_viscosity_of_the_reference_model():
    from CoolProp.CoolProp import PropsSI

    pressure, temperature = np.array([3e6, 8e6, 15e6, 20e6]), np.array([300.0, 330.0, 350.0, 420.0])
    gas = machine({"fluid": "CO2"}).gas.build()
    expected = PropsSI("V", "P", pressure, "T", temperature, "CO2")
    assert gas.viscosity(gas.at_pt(pressure, temperature)) == pytest.approx(expected, rel=0.02)
