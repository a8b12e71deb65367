"""The product beside turbo-design and radcompressor, on the same HECC readings, in one run.

    make bench
    python -m benchmarks.peers [FOLDER]

Each peer is installed in a throwaway environment, or in FOLDER to keep it between runs, and is driven
by its script beside the public data.
"""

import json
import subprocess
import sys
import tempfile
import venv
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.engine import command
from scripts.outside_data import DATA, measurements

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


def compare(name: str, peer: dict[str, Any]) -> None:
    rig = PEERS[name][0]
    readings = measurements(rig).query("scored")
    kind, efficiency = next((key.split("_")[0], value) for key, value in peer.items() if "efficiency" in key)
    solved = peer.get("solved", peer["points"])
    print(f"\nHECC {rig}, {len(readings)} readings: RMS in pressure ratio % / isentropic efficiency points")
    print(
        f"  {name}, not calibrated: {peer['pressure_ratio_rms_percent']:.2f} / {efficiency:.2f} ({kind}), "
        f"{solved} solved, {peer['seconds_per_point']:.3g} s a point"
    )


def speed_table(own: dict[str, float], turbo: float, rad: float) -> None:
    one, banded = own["one_point"], own["one_point_with_intervals"]
    rows = [
        ("1,000,000 air points", f"{own['air_1m']:.2f} s, {turbo * 1e6 / own['air_1m']:,.0f} x turbo-design"),
        ("  their peak memory", f"{own['air_1m_memory'] / 1e9:.2f} GB"),
        ("one point, warm", f"{1e3 * one:.1f} ms, {turbo / one:.0f} x"),
        ("  with intervals", f"{1e3 * banded:.1f} ms, {turbo / banded:.0f} x"),
        (
            "100,000 real-gas points",
            f"{own['real_100k']:.2f} s, {rad * 1e5 / own['real_100k']:,.0f} x radcompressor",
        ),
        ("ten times the points", f"{own['air_1m'] / own['air_100k']:.1f} x the time"),
        ("--help", f"{own['help']:.2f} s"),
        ("predict, cold", f"{own['cold_predict']:.2f} s"),
        (
            "first run of the starter data",
            f"{own['first_run']:.1f} s, {own['first_run_memory'] / 1e9:.2f} GB",
        ),
    ]
    print("\n| case | measured |\n| --- | --- |")
    for row in rows:
        print(f"| {' | '.join(row)} |")


def main(home: Path) -> None:
    peers = {name: run_peer(name, home) for name in PEERS}
    own = json.loads(command("-m", "benchmarks.engine")().stdout)
    for name, peer in peers.items():
        compare(name, peer)
    speed_table(own, *np.array([peer["seconds_per_point"] for peer in peers.values()]))


if __name__ == "__main__":
    if not DATA.is_dir():
        sys.exit("This benchmark needs the public test data: see docs/accuracy.md.")
    with tempfile.TemporaryDirectory() as folder:
        main(Path(sys.argv[1] if sys.argv[1:] else folder))
