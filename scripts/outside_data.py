"""The public test data that the shipped results come from, and how each file goes in."""

import tomllib
from pathlib import Path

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
