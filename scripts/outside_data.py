"""The public test data that the shipped results come from, and how each file goes in."""

import tomllib
from pathlib import Path

import pandas as pd

from centricomp_fit import Workspace

ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT.parent / "shared" / "data"
NASA = "NASA Glenn Research Center, High Efficiency Centrifugal Compressor Data Archive (2023)"
ECKARDT = "D. Eckardt (1975 to 1979), as digitised in the TurboFlow repository (MIT licence)"
RIGS = {  # the readings, the machine file and the credit
    "vaned": ("hecc/HECCvanedData_12MilExitClearance.csv", "hecc/vaned.toml", NASA),
    "td00": ("hecc/HECCtductData_TD00_12MilExitClearance.csv", "hecc/vaneless.toml", NASA),
    "metal-inlet": (
        "hecc/HECCvanelessData_baselineMetalInlet_12MilExitClearance.csv",
        "hecc/vaneless.toml",
        NASA,
    ),
    "eckardt-o": ("eckardt/eckardt_impeller_O.xlsx", "eckardt/o.toml", ECKARDT),
    "eckardt-a": ("eckardt/eckardt_impeller_A.xlsx", "eckardt/a.toml", ECKARDT),
}


def ingest(
    workspace: Workspace, rig: str, family: str, *, inner: bool = True, campaign: str | None = None
) -> str:
    """Store a rig's readings as published, and return the dataset's name. `inner` keeps HECC's P03."""
    file, machine, credit = RIGS[rig]
    columns = None
    if credit == NASA:
        columns = tomllib.loads((DATA / "hecc" / "columns.toml").read_text())["columns"]
        columns = {name: header for name, header in columns.items() if inner or "diffuser" not in name}
    options = {"machine": DATA / machine, "columns": columns, "credit": credit, "campaign": campaign}
    return workspace.ingest(DATA / file, family=family, name=f"{family}-{rig}", **options)["dataset"]


def measurements(rig: str) -> pd.DataFrame:
    """A rig's readings in the file's order, read without the product, with the experimenters' own results.

    `scored` leaves out HECC's choked readings, those within 2 % of a vaned line's highest corrected
    flow, and each Eckardt line's highest flow. `top` marks each line's highest flow.
    """
    path = DATA / RIGS[rig][0]
    if path.suffix == ".xlsx":
        sheets = pd.read_excel(path, sheet_name=None, engine="calamine")
        raw = pd.concat([sheet.assign(sheet=name) for name, sheet in sheets.items()], ignore_index=True)
        top = raw["mass_flow_rate"] == raw.groupby(["sheet", "rpm"])["mass_flow_rate"].transform("max")
        duty = {"speed [rpm]": raw["rpm"], "mass_flow [kg/s]": raw["mass_flow_rate"], "line": raw["rpm"]}
        results = {"pressure_ratio": raw["pr_tt"], "isentropic_efficiency": raw["eta_tt"]}
        return pd.DataFrame(duty | results | {"scored": ~top, "top": top})
    raw = pd.read_csv(path)
    line = (raw["NC"] / 5).round()
    share = raw["MDOTC"] / raw["MDOTC"].groupby(line).transform("max")
    return pd.DataFrame(
        {
            "speed [rpm]": raw["NMECH"],
            "mass_flow [kg/s]": raw["MDOT"] * 0.45359237,
            "inlet_total_pressure [psi]": raw["P00"],
            "inlet_total_temperature [degR]": raw["T00"],
            "water_mole_fraction": raw["AMFH20"],
            "pressure_ratio": raw["TPR70"],
            "isentropic_efficiency": raw["ETA70"],
            "polytropic_efficiency": raw["ETAPOLY70"],
            "line": line,
            "scored": (share < 0.98) | (rig != "vaned"),
            "top": share == 1,
        }
    )
