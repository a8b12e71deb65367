"""Synthetic machines and data for tests. Readings come from the engine with known correlations."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from centricomp_fit.correlations import PUBLISHED
from centricomp_fit.machine import Machine, machine_to_toml
from centricomp_fit.meanline import Compressor, Conditions

IMPELLER = {
    "inlet_hub_diameter": 0.1,
    "inlet_shroud_diameter": 0.24,
    "inlet_blade_angle": 34.0,
    "exit_diameter": 0.4,
    "exit_width": 0.022,
    "exit_blade_angle": 55.0,
    "blades": 18,
}
VANELESS = {"type": "vaneless", "exit_diameter": 0.62}
VANED = {"type": "vaned", "exit_diameter": 0.62, "inlet_vane_angle": 22.0, "exit_vane_angle": 36.0}
STANDARD_DAY = {"inlet_total_pressure": 101325.0, "inlet_total_temperature": 288.15}


def machine(gas=None, stages=1, impeller=None, **stage):
    stage = {"impeller": IMPELLER | (impeller or {}), "diffuser": VANELESS} | stage
    return Machine(name="synthetic", gas=gas or {"fluid": "air"}, stage=[stage] * stages)


def machine_file(folder, described=None, name="machine.toml"):
    path = Path(folder) / name
    path.write_text(machine_to_toml(described or machine()))
    return path


def with_coefficients(models=PUBLISHED, **coefficients):
    changed = {name: models[name].model_copy(update={"coefficients": c}) for name, c in coefficients.items()}
    return replace(models, correlations={**models.correlations, **changed})


TRUTH = with_coefficients(
    impeller_loss=(0.16, -0.004, 0.0012),
    vaneless_entry_loss=(0.3, -0.017, 0.0003),
    vaneless_diffuser_loss=(0.36, -0.014, 0.0003),
)


def duties(speeds=(900, 1100, 1300, 1500), flow_coefficients=None):
    phi = np.linspace(0.06, 0.1, 6) if flow_coefficients is None else flow_coefficients
    speed, phi = (grid.ravel() for grid in np.meshgrid(np.array(speeds, float), phi, indexing="ij"))
    return Conditions.of(STANDARD_DAY | {"speed": speed, "mass_flow": phi * 1.225 * np.pi * 0.2**3 * speed})


def as_frame(points):
    units = {
        "speed": "rad/s",
        "mass_flow": "kg/s",
        "inlet_total_pressure": "Pa",
        "inlet_total_temperature": "K",
    }
    return pd.DataFrame({f"{name} [{unit}]": getattr(points, name) for name, unit in units.items()})


def readings(described=None, points=None, models=TRUTH, noise=0.001, seed=0, inner=False):
    points, random = points or duties(), np.random.default_rng(seed)
    flow = Compressor(described or machine(), models).run(points)
    table = as_frame(points).assign(
        pressure_ratio=flow.pressure_ratio * (1 + random.normal(0, noise, len(points))),
        isentropic_efficiency=flow.isentropic_efficiency + random.normal(0, noise, len(points)),
    )
    if inner:
        stage = flow.stages[0]
        state = flow.gas.at_hs(stage.outlet.enthalpy, stage.stations[3].static.entropy)
        table["diffuser_inlet_total_pressure [Pa]"] = state.pressure
    return table


def store(workspace, table, family="rig", described=None, **options):
    """Ingest a table as readings, or with `correlation` as loss points. Returns the command's result."""
    path = workspace.path / f"synthetic-{len(list(workspace.path.glob('*.csv')))}.csv"
    table.to_csv(path, index=False)
    if "correlation" not in options:
        options["machine"] = machine_file(workspace.path, described)
    return workspace.ingest(path, family=family, origin="synthetic", **options)


def loss_points(offset=0.0, incidence=None, noise=0.002, seed=0):
    x = np.linspace(-8, 12, 15) if incidence is None else np.asarray(incidence, float)
    scatter = np.random.default_rng(seed).normal(0, noise, len(x))
    return pd.DataFrame(
        {"incidence [deg]": x, "loss_coefficient": TRUTH["impeller_loss"].at(incidence=x) + offset + scatter}
    )


def refit_points(workspace, table, family="rig", correlation="impeller_loss", **options):
    store(workspace, table, family, correlation=correlation, **options)
    return workspace.refit(family, report=False)


def recipe(workspace, text, family="rig"):
    (workspace.path / "pipelines").mkdir(exist_ok=True)
    (workspace.path / "pipelines" / f"{family}.toml").write_text(text)
