"""The public test data that the shipped results come from, and how each file goes in."""

import shutil
import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from centricomp_fit import Workspace

ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT.parent / "shared" / "data"
NASA = "NASA Glenn Research Center, High Efficiency Centrifugal Compressor Data Archive (2023)"
ECKARDT = "D. Eckardt (1975 to 1979), as digitised in the TurboFlow repository (MIT licence)"
HECC, POOL_FILES = ROOT / "data" / "hecc", ROOT / "scripts" / "pool"
SPEED, FLOW = "speed [rpm]", "mass_flow [kg/s]"
_CHANNELS = {
    "NMECH": SPEED,
    "P00": "inlet_total_pressure [psi]",
    "T00": "inlet_total_temperature [degR]",
    "AMFH20": "water_mole_fraction",
    "TPR70": "pressure_ratio",
    "ETA70": "isentropic_efficiency",
    "ETAPOLY70": "polytropic_efficiency",
}


class Source(NamedTuple):
    readings: Path
    machine: Path
    credit: str


def _listed(name: str, credit: str) -> Source:
    return Source(DATA / "machines" / name / "readings.csv", POOL_FILES / f"{name}.toml", credit)


RIGS = {
    "vaned": Source(DATA / "hecc/HECCvanedData_12MilExitClearance.csv", HECC / "vaned.toml", NASA),
    "td00": Source(DATA / "hecc/HECCtductData_TD00_12MilExitClearance.csv", HECC / "vaneless.toml", NASA),
    "metal-inlet": Source(
        DATA / "hecc/HECCvanelessData_baselineMetalInlet_12MilExitClearance.csv", HECC / "vaneless.toml", NASA
    ),
    "eckardt-o": Source(DATA / "eckardt/eckardt_impeller_O.xlsx", POOL_FILES / "eckardt-o.toml", ECKARDT),
    "eckardt-a": Source(DATA / "eckardt/eckardt_impeller_A.xlsx", POOL_FILES / "eckardt-a.toml", ECKARDT),
    "eckardt-b": _listed(
        "eckardt-b", "D. Eckardt (1980), as digitised in guidoffrate/Centrifugal-compressor-model"
    ),
    "dlr-srv2-o": _listed(
        "dlr-srv2-o", "Krain, Hoffmann and Pak, ASME 95-GT-79, read from Fig. 4 by a model"
    ),
    "kimm": _listed("kimm", "Oh, Yoon and Chung, Proc. IMechE A 211 (1997), read from Fig. 5 by a model"),
    "nasa-bru-4in": _listed("nasa-bru-4in", "NASA TM X-2129 (1970), as digitised in danielgoodell/bru-maps"),
    "nasa-bru-6in": _listed(
        "nasa-bru-6in", "NASA TM X-2269 (1971), as digitised in n864t9w85g-prog/he-xe-brayton-dynamic-model"
    ),
    "garrett-gt2052": _listed(
        "garrett-gt2052", "Garrett's catalogue map, as given in TurboFlow (MIT licence)"
    ),
}
POOL = [rig for rig in RIGS if rig != "metal-inlet"]  # the builds behind `general`
IMPELLERS = [["vaned", "td00"], *([rig] for rig in POOL[2:7]), ["nasa-bru-4in", "nasa-bru-6in"], POOL[9:]]
SURGE_LINE = DATA / "machines" / "dlr-srv2-o" / "surge_line.csv"
# A process compressor's curves, from Petrobras's ccp.
VENDOR_CURVES = [DATA / "digitiser" / f"lp-sec1-caso-a-{curve}.csv" for curve in ("head", "eff")]
VENDOR_AXES: dict[str, Any] = {
    "x": "volume_flow [m^3/h]",
    "y": ["polytropic_head [kJ/kg]", "polytropic_efficiency"],
}
VENDOR = """tip_diameter = "550 mm"
[design]
inlet_total_pressure = "4.08 bar"
inlet_total_temperature = "33.6 degC"
[gas.composition]
methane = 58.976
"carbon dioxide" = 36.605
ethane = 3.099
propane = 0.6
nitrogen = 0.55
n-butane = 0.08
isobutane = 0.05
"hydrogen sulfide" = 0.02
n-pentane = 0.01
isopentane = 0.01
"""


def ingest(
    workspace: Workspace, rig: str, family: str, *, inner: bool = True, campaign: str | None = None
) -> str:
    """Store a rig's readings as published, and return the dataset's name. `inner` keeps HECC's P03."""
    file, machine, credit = RIGS[rig]
    columns = None
    if credit == NASA:
        columns = tomllib.loads((DATA / "hecc" / "columns.toml").read_text())["columns"]
        columns = {name: header for name, header in columns.items() if inner or "diffuser" not in name}
    options = {"machine": machine, "columns": columns, "credit": credit, "campaign": campaign}
    name = rig if family == "pool" else f"{family}-{rig}"
    return workspace.ingest(file, family=family, name=name, **options)["dataset"]


def ingest_pool(workspace: Workspace, rigs: Iterable[str] = POOL) -> None:
    """Store these builds as the family `pool`, with the recipe of `general`."""
    for rig in rigs:
        ingest(workspace, rig, "pool")
        if rig == "dlr-srv2-o":
            about = {"machine": RIGS[rig].machine, "credit": RIGS[rig].credit, "name": f"{rig}-surge"}
            workspace.ingest(SURGE_LINE, family="pool", starts_at_surge=True, **about)
    (workspace.path / "pipelines").mkdir(exist_ok=True)
    shutil.copy(POOL_FILES / "recipe.toml", workspace.path / "pipelines" / "pool.toml")


def measurements(rig: str) -> pd.DataFrame:
    """A rig's readings in the file's order, read without the product, with the experimenters' own results.

    `scored` marks the readings below 98 % of their line's highest flow, and `top` that flow.
    """
    path = RIGS[rig].readings
    if path.suffix == ".xlsx":
        sheets = pd.read_excel(path, sheet_name=None, engine="calamine")
        names = {
            "rpm": SPEED,
            "mass_flow_rate": FLOW,
            "pr_tt": "pressure_ratio",
            "eta_tt": "isentropic_efficiency",
        }
        table = pd.concat(sheets.values(), ignore_index=True).rename(columns=names)[list(names.values())]
    elif RIGS[rig].credit == NASA:
        raw = pd.read_csv(path)
        table = raw[list(_CHANNELS)].rename(columns=_CHANNELS).assign(**{FLOW: raw["MDOT"] * 0.45359237})
        return _scored(table.assign(line=(raw["NC"] / 5).round()), raw["MDOTC"])
    else:
        table = pd.read_csv(path)
    return _scored(table.assign(line=table[SPEED]), table[FLOW])


def _scored(table: pd.DataFrame, corrected_flow: pd.Series) -> pd.DataFrame:
    share = corrected_flow / corrected_flow.groupby(table["line"]).transform("max")
    return table.assign(scored=share < 0.98, top=share == 1)
