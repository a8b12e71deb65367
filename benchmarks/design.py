"""Time one design with its map, and with its report, for each starter case, on `general`. Run it alone."""

import statistics
import tempfile
import time
from pathlib import Path

from centricomp_fit import Workspace

CASES = Path(__file__).resolve().parents[1] / "data" / "designs"
REPEATS = 3


def seconds(workspace: Workspace, case: Path, report: bool) -> float:
    """The median processor time. The first run, which loads the libraries, is not counted."""
    times = []
    for _ in range(1 + REPEATS):
        start = time.process_time()
        workspace.size(case, models="general", report=report)
        times.append(time.process_time() - start)
    return statistics.median(times[1:])


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for case in sorted(CASES.glob("*.toml")):
            bare, full = (seconds(Workspace(folder), case, report) for report in (False, True))
            print(f"{case.stem:10} with its map {bare:.3f} s, with its report {full:.2f} s")


if __name__ == "__main__":
    main()
