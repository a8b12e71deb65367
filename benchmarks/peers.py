"""The product beside turbo-design and radcompressor, on the same HECC readings, in one run.

    make bench
    python -m benchmarks.peers [FOLDER]

Each peer is installed in a throwaway environment, or in FOLDER to keep it between runs, and is driven
by its script in ../shared/peers.
"""

import json
import subprocess
import sys
import tempfile
import venv
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.accuracy import by_line, rms, unseen
from benchmarks.engine import command, seconds
from centricomp_fit import Workspace
from scripts.outside_data import DATA, RIGS, ingest, measurements

PEERS = {  # the rig that each one models, its script, and what it needs
    "turbo-design": ("vaned", "time_turbo_design.py", ["turbo-design==1.4.4", "pandas"]),
    "radcompressor": (
        "td00",
        "time_radcompressor.py",
        ["radcompressor==1.0.1", "coolprop<7", "numpy<2", "pandas<3"],
    ),
}


def run_peer(name: str, home: Path) -> dict[str, Any]:
    _, script, requirements = PEERS[name]
    python = home / name / "bin" / "python"
    if not python.exists():
        print(f"Installing {name} ...", file=sys.stderr)
        venv.create(home / name, with_pip=True)
        subprocess.run(
            [python, "-m", "pip", "install", "--quiet", *requirements], check=True, capture_output=True
        )
    done = subprocess.run(
        [python, DATA.parent / "peers" / script], check=True, capture_output=True, text=True
    )
    return json.loads(done.stdout.splitlines()[-1])


def compare(name: str, peer: dict[str, Any], folder: Path, pooled: dict[str, Any]) -> None:
    rig = PEERS[name][0]
    workspace, machine = Workspace(folder), DATA / RIGS[rig][1]
    readings = measurements(rig).query("scored")
    ingest(workspace, rig, rig)
    refit = seconds(command("-m", "centricomp_fit", "-C", folder, "refit", rig), 1)
    each = seconds(lambda: workspace.predict(machine, readings, rig, intervals=False), 21) / len(readings)
    published = workspace.show(rig)["validation"]["machines"][0]["parent"]
    kind, efficiency = next((key.split("_")[0], value) for key, value in peer.items() if "efficiency" in key)
    solved = peer.get("solved", peer["points"])
    print(f"\nHECC {rig}, {len(readings)} readings: RMS in pressure ratio % / isentropic efficiency points")
    print(
        f"  {name}, not calibrated: {peer['pressure_ratio_rms_percent']:.2f} / {efficiency:.2f} ({kind}), "
        f"{solved} solved, {peer['seconds_per_point']:.3g} s a point"
    )
    print(
        "  published curves, not calibrated: "
        f"{100 * published['pressure_ratio']:.2f} / {100 * published['efficiency']:.2f}"
    )
    print("  general, calibrated on other impellers only: {:.2f} / {:.2f}".format(*rms(pooled[rig])))
    print("  refit, calibrated on the other speed lines: {:.2f} / {:.2f}".format(*rms(by_line(rig))))
    print(f"  centricomp-fit: {each:.2g} s a point; the refit command took {refit:.1f} s (target 15)")


def speed_table(own: dict[str, float], turbo: float, rad: float) -> None:
    rows = [
        (
            "1,000,000 air points",
            "20,000 x turbo-design",
            f"{own['air_1m']:.2f} s, {turbo * 1e6 / own['air_1m']:,.0f} x",
        ),
        ("  their peak memory", "under 1 GB", f"{own['air_1m_memory'] / 1e9:.2f} GB"),
        (
            "one point, warm",
            "20 x turbo-design",
            f"{1e3 * own['one_point']:.1f} ms, {turbo / own['one_point']:.0f} x",
        ),
        (
            "  with intervals",
            "",
            f"{1e3 * (time := own['one_point_with_intervals']):.1f} ms, {turbo / time:.0f} x",
        ),
        (
            "100,000 real-gas points",
            "5,000 x radcompressor",
            f"{own['real_100k']:.2f} s, {rad * 1e5 / own['real_100k']:,.0f} x",
        ),
        ("ten times the points", "at most 11 x the time", f"{own['air_1m'] / own['air_100k']:.1f} x"),
        ("--help", "under 0.3 s", f"{own['help']:.2f} s"),
        (
            "predict, cold",
            f"import statsmodels.api: {own['import_statsmodels']:.2f} s",
            f"{own['cold_predict']:.2f} s",
        ),
        (
            "first run of the starter data",
            "under 30 s and 1 GB",
            f"{own['first_run']:.1f} s, {own['first_run_memory'] / 1e9:.2f} GB",
        ),
    ]
    print("\n| case | target | measured |\n| --- | --- | --- |")
    for row in rows:
        print(f"| {' | '.join(row)} |")


def main(scratch: Path, home: Path) -> None:
    peers = {name: run_peer(name, home) for name in PEERS}
    own = json.loads(command("-m", "benchmarks.engine")().stdout)
    pooled = unseen(["vaned", "td00", "metal-inlet"])
    for name, peer in peers.items():
        compare(name, peer, scratch, pooled)
    speed_table(own, *np.array([peer["seconds_per_point"] for peer in peers.values()]))


if __name__ == "__main__":
    if not DATA.is_dir():
        sys.exit("This benchmark needs the public test data in ../shared.")
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder), Path(sys.argv[1] if sys.argv[1:] else folder))
