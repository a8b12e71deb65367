"""From a validated fit to what a version stores, and back."""

from importlib.metadata import version as installed
from typing import Any

import numpy as np
import pandas as pd

from centricomp_fit import __version__
from centricomp_fit.correlations import SLOTS
from centricomp_fit.fitting.gate import Incumbent
from centricomp_fit.fitting.scores import machine_scores, unusual
from centricomp_fit.fitting.validation import Validated
from centricomp_fit.machine import machine_to_toml
from centricomp_fit.plain import plain
from centricomp_fit.results.fits import Validation
from centricomp_fit.store.version_format import Version
from centricomp_fit.workspace.stored_data import machines_in

_LIBRARIES = ("numpy", "scipy", "pandas", "statsmodels", "scikit-learn", "CoolProp")
_POINT_COLUMNS = "dataset row group origin value parent fitted left_out weight influence"
_READING_COLUMNS = """dataset row line origin choked surge inlet_total_pressure inlet_total_temperature
flow_coefficient tip_mach_number pressure_ratio head_coefficient isentropic_efficiency polytropic_efficiency
total_to_static_pressure_ratio total_to_static_efficiency
fitted_head fitted_efficiency left_out_pressure_ratio left_out_head left_out_efficiency weight influence"""


def libraries() -> dict[str, str]:
    return {"centricomp-fit": __version__} | {name: installed(name) for name in _LIBRARIES}


def path_of(result: Validated) -> str:
    if result.fit.calibration:
        return "calibration"
    if any(rig.machine.stages for rig in result.rigs):
        return "reduction"
    return "characteristics" if result.rigs else "points"


def validation_of(result: Validated) -> Validation:
    tables = [("reading", rig.table) for rig in result.rigs] + list(result.points.items())
    calibration = result.fit.calibration
    return plain(
        {
            "machines": [machine_scores(rig) for rig in result.rigs],
            "unusual": [entry for of, table in tables for entry in unusual(table, of)],
            "forms_tried": {name: tried for name, tried in result.fit.tried.items() if tried},
            "campaign_offsets": calibration.campaign_offsets if calibration else {},
        }
    )


def evidence_of(result: Validated) -> dict[str, Any]:
    machines = [
        {"file": machine_to_toml(rig.machine), "readings": _columns(rig.table, _READING_COLUMNS.split())}
        for rig in result.rigs
    ]
    points = {
        name: _columns(table, [*SLOTS[name].inputs, *_POINT_COLUMNS.split()])
        for name, table in result.points.items()
    }
    return {"machines": machines, "points": points}


def _columns(table: pd.DataFrame, names: list[str]) -> dict[str, list[Any]]:
    def values(column: pd.Series) -> list[Any]:
        return [float(f"{value:.7g}") for value in column] if column.dtype.kind == "f" else column.tolist()

    return {name: values(table[name]) for name in names if name in table and table[name].notna().any()}


def incumbent(version: Version, evidence: dict[str, Any]) -> Incumbent:
    tested = machines_in(evidence)
    readings = [table for _, table in tested]
    none = pd.DataFrame({"dataset": pd.Series(dtype="str"), "row": np.zeros(0, int)})
    points = {name: pd.DataFrame(columns) for name, columns in evidence["points"].items()}
    return Incumbent(version.models, pd.concat(readings) if readings else none, points, tested)
