"""How long a refit takes in a warm process, and whether more readings give a better one.

    python -m benchmarks.refit

The readings are synthetic: `general`'s predictions for the vaned HECC, with 0.3 % of noise.
"""

import tempfile
import time

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks.pool import pool_data, pool_fit, pool_workspace
from centricomp_fit import Workspace
from scripts.outside_data import DATA, FLOW, HECC, POOL, SPEED

MACHINE, NOISE = HECC / "vaned.toml", 0.003


def true_points(workspace: Workspace, count: int, seed: int) -> pd.DataFrame:
    random = np.random.default_rng(seed)
    duty = pd.DataFrame({SPEED: random.choice(np.linspace(16000, 22000, 5), count), FLOW: 1.0})
    ends = workspace.predict(MACHINE, duty, "general", intervals=False)
    duty[FLOW] = random.uniform(ends["surge_mass_flow"], 0.98 * ends["choke_mass_flow"])
    found = workspace.predict(MACHINE, duty, "general", intervals=False)
    return duty.join(found[["pressure_ratio", "isentropic_efficiency"]])


def timed_refit(workspace: Workspace, count: int, parent: str, seed: int) -> tuple[float, float]:
    """The seconds of a validated refit, and its RMS error in pressure ratio against the truth, in %."""
    family, table = f"{parent}-{count}-{seed}", true_points(workspace, count, seed)
    table.iloc[:, 2:] *= 1 + np.random.default_rng(seed).normal(0, NOISE, (count, 2))
    table.to_csv(file := workspace.path / f"{family}.csv", index=False)
    workspace.ingest(file, family=family, machine=MACHINE, origin="synthetic")
    (workspace.path / "pipelines" / f"{family}.toml").write_text(f'parent = "{parent}"')
    start = time.perf_counter()
    version = workspace.refit(family, report=False)["version"]
    seconds, truth = time.perf_counter() - start, true_points(workspace, 1000, 99)
    miss = (
        workspace.predict(MACHINE, truth, version, intervals=False)["pressure_ratio"]
        / truth["pressure_ratio"]
    )
    return seconds, 100 * float(np.sqrt(np.mean((miss - 1) ** 2)))


def main(folder: str) -> None:
    (workspace := Workspace(folder)).init(empty=True)
    timed_refit(workspace, 100, "physical", 1)
    for parent, count in ((p, n) for p in ("physical", "published") for n in (100, 1000, 10000)):
        print(
            "{}, {:,} readings: {:.1f} s, {:.3f} %".format(
                parent, count, *timed_refit(workspace, count, parent, 0)
            )
        )
    if DATA.is_dir():
        data = pool_data(pool_workspace(f"{folder}/pool"), POOL)
        start = time.perf_counter()
        pool_fit(data)
        print(f"One fit of the pool, without validation: {time.perf_counter() - start:.1f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, threadpool_limits(1):
        main(scratch)
