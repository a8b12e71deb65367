"""Time and memory of ingesting synthetic readings, and the time of reading points to predict.

Run: python benchmarks/ingest.py
"""

import os
import subprocess
import sys
import tempfile
import time
import timeit
from pathlib import Path

import numpy as np
import pandas as pd

from centricomp_fit.ingest.operating_points import read_conditions
from centricomp_fit.machine import parse_machine

MACHINE = 'tip_diameter = "400 mm"\n[gas]\nfluid = "air"\n'
SMALL, LARGE = 100_000, 1_000_000


def synthetic_readings(count: int) -> pd.DataFrame:
    uniform = np.random.default_rng(count).uniform
    bounds = {
        "speed [rpm]": (10_000, 16_000),
        "mass_flow [kg/s]": (3, 6),
        "inlet_total_pressure [kPa]": (95, 103),
        "inlet_total_temperature [K]": (280, 300),
        "pressure_ratio": (1.4, 2.5),
        "isentropic_efficiency": (0.7, 0.88),
    }
    return pd.DataFrame({header: uniform(low, high, count) for header, (low, high) in bounds.items()})


def ingest(count: int) -> tuple[float, float]:
    """The seconds and the peak gigabytes of the whole command, in a new workspace."""
    with tempfile.TemporaryDirectory() as folder:
        synthetic_readings(count).to_csv(Path(folder, "readings.csv"), index=False, float_format="%.8g")
        Path(folder, "machine.toml").write_text(MACHINE)
        arguments = "ingest readings.csv --family bench --machine machine.toml --origin synthetic"
        command = [sys.executable, "-m", "centricomp_fit", *arguments.split()]
        start = time.perf_counter()
        with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL) as process:
            _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit("ingest failed")
        return time.perf_counter() - start, usage.ru_maxrss / (
            1e9 if sys.platform == "darwin" else 1e9 / 1024
        )


def reading_time(count: int, calls: int) -> float:
    frame, machine = synthetic_readings(count), parse_machine(MACHINE)
    return min(timeit.repeat(lambda: read_conditions(frame, machine), number=calls, repeat=5)) / calls


def main() -> None:
    (small, small_memory), (large, large_memory) = ingest(SMALL), ingest(LARGE)
    print(f"ingest {SMALL:>9,} readings: {small:5.1f} s, {small_memory:.2f} GB")
    print(f"ingest {LARGE:>9,} readings: {large:5.1f} s, {large_memory:.2f} GB")
    print(f"larger over smaller: {large / small:.1f}")
    print(f"points to predict, one row: {reading_time(1, 200) * 1e3:.2f} ms")
    print(f"points to predict, {LARGE:,} rows: {reading_time(LARGE, 1) * 1e3:.0f} ms")


if __name__ == "__main__":
    main()
