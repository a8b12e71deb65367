"""Time the commands that go through every version, for 100 and for 1,000 of them. Run it alone.

The versions are copies of the checkout's hecc-vaned@1. They have no current.json, which is the slower case.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from centricomp_fit import Workspace
from centricomp_fit.store.version_format import EVIDENCE, MODEL, read_sealed, sealed_text
from centricomp_fit.store.versions import VersionStore
from centricomp_fit.workspace.reports import write_index

SOURCE = Path(__file__).resolve().parents[1] / "models/hecc-vaned/v0001"
COUNTS = (100, 1000)


def fill(root: Path, count: int, source: Path = SOURCE) -> None:
    model, evidence = read_sealed(source / MODEL), (source / EVIDENCE).read_bytes()
    for number in range(1, count + 1):
        folder = root / "models" / model["family"] / f"v{number:04d}"
        folder.mkdir(parents=True, exist_ok=True)
        (folder / MODEL).write_bytes(sealed_text(model | {"number": number}).encode())
        (folder / EVIDENCE).write_bytes(evidence)


def seconds(root: Path) -> dict[str, float]:
    """Without the imports. The first listing is what a command pays, and the next what a service does."""
    import centricomp_fit.workspace.backups  # noqa: F401

    workspace, found = Workspace(root), {}
    steps = {
        "first listing": workspace.versions,
        "listing again": workspace.versions,
        "then the index": lambda: write_index(VersionStore(root), workspace.versions()["versions"][2:], []),
        "then a backup": lambda: workspace.backup(root / "backup.zip"),
    }
    for name, step in steps.items():
        start = time.perf_counter()
        step()
        found[name] = time.perf_counter() - start
    return found


def main() -> None:
    times = []
    for count in COUNTS:
        with tempfile.TemporaryDirectory() as folder:
            fill(Path(folder), count)
            command = [sys.executable, __file__, folder]  # a new process, which has read nothing yet
            times.append(json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout))
    print(f"{COUNTS[0]:,} and {COUNTS[1]:,} versions, on {os.cpu_count()} cores")
    for name, few in times[0].items():
        many = times[1][name]
        print(f"{name:15} {few:.3f} s and {many:.3f} s: {many / few:.1f} times")


if __name__ == "__main__":
    print(json.dumps(seconds(Path(sys.argv[1])))) if sys.argv[1:] else main()
