"""Designs on a version with mechanisms: duties met, Aungier's targets, and HECC's duty.

    python -m benchmarks.design_quality [VERSION]

The duties are made up, and are read from `../shared/cases/designs`. None of this is a measurement.
"""

import sys
import tempfile
import tomllib
from pathlib import Path
from typing import Any

from centricomp_fit import InputError, Workspace

ROOT = Path(__file__).resolve().parents[1]
CASES = ROOT.parent / "shared" / "cases" / "designs"
FLOWS = (0.03, 0.05, 0.08, 0.11, 0.14)
DIAMETER, TIP_SPEED, DENSITY = 0.4, 272.0, 1.225  # standard air at a tip Mach number of 0.8
HECC_DIAMETER, HECC_EFFICIENCY = 0.4316, 0.856  # NASA's, at the design point


def duties(workspace: Workspace, models: str) -> None:
    print("| case | ratio asked | predicted | polytropic efficiency | checks failed |")
    for path in sorted(CASES.glob("*.toml")):
        try:
            found = workspace.size(path, models=models, report=False)
        except InputError as error:
            print(f"| {path.stem} | refused: {error} |")
            continue
        asked, point = tomllib.loads(path.read_text())["duty"].get("pressure_ratio", ""), found["predicted"]
        failed = ", ".join(check["name"] for check in found["checks"] if not check["passed"])
        results = f"{point['pressure_ratio']:.4f} | {point['polytropic_efficiency']:.3f}"
        print(f"| {path.stem} | {asked} | {results} | {failed} |")


def targets(workspace: Workspace, models: str) -> None:
    print(
        f"\nPredicted less target, in points\n| impeller | diffuser | exit | {' | '.join(map(str, FLOWS))} |"
    )
    for impeller in ("covered", "open"):
        for diffuser in ("vaned", "vaneless"):
            for last in ("return_channel", "volute"):
                choices = {"impeller": impeller, "diffuser": diffuser, "exit": last}
                gaps = (_gap(workspace, models, choices, phi) for phi in FLOWS)
                print(f"| {' | '.join([*choices.values(), *gaps])} |")


def _gap(workspace: Workspace, models: str, choices: dict[str, str], phi: float) -> str:
    duty = {
        "inlet_total_pressure": "101325 Pa",
        "inlet_total_temperature": "288.15 K",
        "mass_flow": f"{phi * DENSITY * TIP_SPEED * 0.785398 * DIAMETER**2} kg/s",
        "speed": f"{2 * TIP_SPEED / DIAMETER} rad/s",
    }
    case = {"gas": {"fluid": "air"}, "duty": duty, "choices": choices | {"exit_diameter": f"{DIAMETER} m"}}
    try:
        found: Any = workspace.size(case, models=models, report=False)
    except InputError:
        return "refused"
    gap = 100 * (found["predicted"]["polytropic_efficiency"] - found["target"]["polytropic_efficiency"])
    return f"{gap:+.1f}" if abs(gap) <= 3 else f"**{gap:+.1f}**"


def hecc(workspace: Workspace, models: str) -> None:
    found: Any = workspace.size(ROOT / "data/designs/hecc-duty.toml", models=models, report=False)
    diameter, efficiency = (
        found["dimensions"]["impeller_exit_diameter"],
        found["predicted"]["polytropic_efficiency"],
    )
    print(f"\nHECC's duty: {1000 * diameter:.0f} mm, {diameter / HECC_DIAMETER - 1:+.1%} on NASA's;", end=" ")
    print(f"efficiency {efficiency:.3f}, {100 * (efficiency - HECC_EFFICIENCY):+.1f} points on NASA's")


def main(models: str = "general") -> None:
    with tempfile.TemporaryDirectory() as folder:
        for part in (duties, targets, hecc):
            part(Workspace(folder), models)


if __name__ == "__main__":
    main(*sys.argv[1:])
