"""The optimiser's time, its gain, and how well three seeds agree. Run it alone.

    python -m benchmarks.optimise [CASE ...]

The cases are made up, and are read from `../shared/cases/designs`. The last seed also writes the report.
"""

import sys
import tempfile
import time
from typing import Any

from benchmarks.design_quality import CASES
from centricomp_fit import Workspace

NAMES = ("air-process", "gt-pr4", "turbo-a", "turbo-z", "blower", "co2", "r134a", "barrel")
SEEDS = (0, 1, 2)


def main(*names: str) -> None:
    print("| case | sized | optimised | seeds' spread | seconds | with report | on a bound | limits |")
    with tempfile.TemporaryDirectory() as folder:
        workspace = Workspace(folder)
        for name in names or NAMES:
            workspace.size(CASES / f"{name}.toml", models="general", report=False)  # loads the gas's table
            runs: list[Any] = []
            seconds = []
            for seed in SEEDS:
                start = time.process_time()
                runs.append(
                    workspace.optimise(
                        CASES / f"{name}.toml", models="general", seed=seed, report=seed == SEEDS[-1]
                    )
                )
                seconds.append(time.process_time() - start)
            best = [run["score"]["polytropic_efficiency"] for run in runs]
            cells = [
                name,
                f"{runs[0]['baseline']['score']['polytropic_efficiency']:.3f}",
                f"{best[0]:.3f}",
                f"{100 * (max(best) - min(best)):.2f}",
                f"{max(seconds[:-1]):.1f}",
                f"{seconds[-1]:.1f}",
                ", ".join({bound for run in runs for bound in run["on_bounds"]}) or "none",
                ", ".join(limit["name"] for limit in runs[0]["active_limits"]),
            ]
            print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
