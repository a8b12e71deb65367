"""Time and peak memory of a sweep of 1,000,000 and of 10,000,000 points. The memory should be the same.

python -m benchmarks.sweep
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

MACHINE = Path(__file__).resolve().parents[1] / "data" / "hecc" / "vaned.toml"


def resident(pid: int) -> int:
    """The bytes in memory of a process and all its children, on Linux."""
    try:
        children = [
            int(c) for path in Path(f"/proc/{pid}/task").glob("*/children") for c in path.read_text().split()
        ]
        return 4096 * int(Path(f"/proc/{pid}/statm").read_text().split()[1]) + sum(map(resident, children))
    except OSError:
        return 0


def measure(speeds: int, folder: str) -> None:
    axes = (
        f"speed=18000 rpm:22000 rpm:{speeds}",
        "diffuser.inlet_vane_angle=8 deg:14 deg:50",
        "impeller.exit_width=13 mm:17 mm:20",
        "mass_flow=3 kg/s:5.5 kg/s:200",
    )
    arguments = ["-C", folder, "sweep", MACHINE, "--models", "general", *(f"--vary={axis}" for axis in axes)]
    start, peak = time.perf_counter(), 0
    process = subprocess.Popen(
        [sys.executable, "-m", "centricomp_fit", *arguments],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    while process.poll() is None:
        peak = max(peak, resident(process.pid))
        time.sleep(0.1)
    assert process.returncode == 0
    print(
        f"{speeds * 200_000:>10,} points: {time.perf_counter() - start:.0f} s, "
        f"{peak / 1e6:.0f} MB in all processes"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        measure(5, scratch)
        measure(50, scratch)
