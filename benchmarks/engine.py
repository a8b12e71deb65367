"""The engine's own speed. `benchmarks.peers` runs this beside the peers; alone it prints seconds and bytes.

python -m benchmarks.engine
"""

import json
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from centricomp_fit import Workspace

REAL_GAS = """[gas]
fluid = "R134a"
[[stage]]
[stage.impeller]
style = "covered"
inlet_hub_diameter = "70 mm"
inlet_shroud_diameter = "150 mm"
inlet_blade_angle = "33 deg"
exit_diameter = "280 mm"
exit_width = "14 mm"
exit_blade_angle = "50 deg"
blades = 17
[stage.diffuser]
type = "vaneless"
exit_diameter = "450 mm"
[stage.exit]
type = "volute"
"""


def seconds(action: Callable[[], object], repeats: int) -> float:
    """The median wall time."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        action()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def air_points(count: int) -> pd.DataFrame:
    """Random duties on the vaned HECC's map, none choked, each with its own speed and inlet state."""
    random = np.random.default_rng(0)
    speed, pressure = random.uniform(0.85, 1.0, count), random.uniform(90, 102, count)
    return pd.DataFrame(
        {
            "speed [rpm]": 21789 * speed,
            "mass_flow [kg/s]": speed**1.8 * pressure / 101.325 * random.uniform(4.5, 5.0, count),
            "inlet_total_pressure [kPa]": pressure,
            "inlet_total_temperature [K]": random.uniform(283, 293, count),
        }
    )


def real_gas_points(count: int) -> pd.DataFrame:
    random = np.random.default_rng(0)
    speed = random.uniform(9000, 11000, count)
    return pd.DataFrame(
        {
            "speed [rpm]": speed,
            "mass_flow [kg/s]": speed / 10000 * random.uniform(6, 8, count),
            "inlet_total_pressure [bar]": random.uniform(2.9, 3.1, count),
            "inlet_total_temperature [K]": random.uniform(288, 293, count),
        }
    )


def command(*arguments: object) -> Callable[[], object]:
    return lambda: subprocess.run([sys.executable, *map(str, arguments)], check=True, capture_output=True)


def measure(folder: Path) -> dict[str, float]:
    cli = ("-m", "centricomp_fit", "-C", folder)
    command(*cli, "init")()
    found = {"first_run": seconds(command(*cli, "run"), 1)}
    found["first_run_memory"] = 1024 * resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    workspace, machine = Workspace(folder), folder / "data" / "hecc" / "vaned.toml"

    def air(points: pd.DataFrame, intervals: bool = False) -> Callable[[], pd.DataFrame]:
        return lambda: workspace.predict(machine, points, "general@2", intervals=intervals)

    million = air_points(1_000_000)
    assert air(million[:100_000])()["pressure_ratio"].notna().all(), "every point must be solved, not choked"
    found["air_100k"], found["air_1m"] = seconds(air(million[:100_000]), 5), seconds(air(million), 3)
    found["air_1m_memory"] = 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    found["one_point"] = seconds(air(million[:1]), 300)
    found["one_point_with_intervals"] = seconds(air(million[:1], intervals=True), 300)

    (folder / "real.toml").write_text(REAL_GAS)
    points = real_gas_points(100_000)
    assert (
        workspace.predict(folder / "real.toml", points, "general@2", intervals=False)["pressure_ratio"]
        .notna()
        .all()
    )
    found["real_100k"] = seconds(
        lambda: workspace.predict(folder / "real.toml", points, "general@2", intervals=False), 3
    )

    million[:3].to_csv(folder / "at.csv", index=False)
    found["help"] = seconds(command("-m", "centricomp_fit", "--help"), 7)
    found["cold_predict"] = seconds(
        command(*cli, "predict", machine, "--at", folder / "at.csv", "--models", "general@2"), 7
    )
    return found


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print(json.dumps(measure(Path(scratch)), indent=1))
