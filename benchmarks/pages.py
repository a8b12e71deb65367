"""Time every page of the service, with 100 versions and 20 designs. Run it alone: python -m benchmarks.pages

The versions are copies of one refit of the HECC readings, and the designs are the starter's under other
names. Pages are found by following links from the first one, and one of each kind is timed. A first answer
is in a new process that has started as `serve` does, and has answered only the pages before it. Its
processor time tells what it takes when nothing else runs. Each figure is the median of three processes.
"""

import html
import os
import re
import statistics
import sys
import tempfile
import time
import tomllib
from concurrent.futures import ProcessPoolExecutor
from itertools import cycle
from multiprocessing import get_context
from pathlib import Path
from typing import Any
from urllib.parse import parse_qs, urlsplit

from fastapi.testclient import TestClient

from benchmarks.versions import fill
from centricomp_fit import Workspace
from centricomp_fit.service.app import create_app
from centricomp_fit.service.warming import warm_up

FAMILY, VERSIONS, DESIGNS = "hecc-vaned", 100, 20
STARTS = 3
UNLINKED = (
    f"/compare?new={FAMILY}@{VERSIONS}&old=general",
    f"/compare/designs?new={FAMILY}@{VERSIONS}&old=general",
    f"/map?models={FAMILY}&inlet_pressure=2&point_speed=21000&point_flow=9",
    "/versions/published",
    f"/versions/{FAMILY}@1",  # the copies have no report yet, and this one has
)


def prepare(root: Path) -> None:
    (workspace := Workspace(root)).init()
    workspace.refit(FAMILY)
    fill(root, VERSIONS, root / "models" / FAMILY / "v0001")
    workspace.refit("synthetic-example")
    cases = [tomllib.loads(path.read_text()) for path in sorted(root.glob("data/designs/*.toml"))]
    for number, case in zip(range(DESIGNS), cycle(cases)):
        workspace.size(case | {"name": f"design-{number}"}, report=not number)


def kind(address: str) -> tuple[str, ...]:
    """What addresses of one kind of page share: all but the name in the path, and the query's values."""
    first, *rest = urlsplit(address).path.strip("/").split("/")
    return (
        first,
        *(part if part == "new" else "*" for part in rest[:1]),
        *rest[1:],
        *parse_qs(urlsplit(address).query),
    )


def timed(client: TestClient, address: str, **upload: Any) -> tuple[list[float], Any]:
    """The first answer by the clock and in processor time, and the next by the clock."""
    start, used = time.perf_counter(), time.process_time()
    answer = client.request("POST" if upload else "GET", address, **upload).raise_for_status()
    seconds = [time.perf_counter() - start, time.process_time() - used]
    start = time.perf_counter()
    client.get(answer.url)
    return [*seconds, time.perf_counter() - start], answer


def walk(root: Path) -> dict[str, list[float]]:
    app = create_app(workspace := Workspace(root))
    warm_up(app, workspace)
    waiting, seen, found = ["/", *UNLINKED], {kind("/")}, {}
    with TestClient(app, "http://127.0.0.1") as client:
        for address in waiting:
            seconds, answer = timed(client, address)
            if "content-disposition" in answer.headers:  # a download, and no page
                continue
            found[address] = seconds
            for link in map(html.unescape, re.findall(r'<a [^>]*href="(/[^"#]*)', answer.text)):
                if not link.startswith(("/api/", "/openapi")) and kind(link) not in seen:
                    seen.add(kind(link))
                    waiting.append(link)
        readings = (root / "data/hecc/vaned/performance.csv").read_bytes()
        found["an upload's preview"] = timed(client, "/uploads", files={"file": ("run.csv", readings)})[0]
    return found


def main() -> None:
    """A folder may be named, to keep the workspace for the next run."""
    with tempfile.TemporaryDirectory() as folder:
        if not (root := Path(sys.argv[1] if sys.argv[1:] else folder)).joinpath("models", FAMILY).exists():
            prepare(root)
        with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
            walks = list(pool.map(walk, [root] * STARTS))
    medians = {
        address: list(
            map(statistics.median, zip(*(one[address] for one in walks if address in one), strict=True))
        )
        for address in walks[0]
    }
    slowest = list(map(max, zip(*medians.values(), strict=True)))
    print(f"{len(medians)} pages with {VERSIONS} versions and {DESIGNS} designs, on {os.cpu_count()} cores")
    print("    first  processor      again")
    for name, seconds in (medians | {"the slowest": slowest}).items():
        print(*(f"{value:7.2f} s " for value in seconds), name)


if __name__ == "__main__":
    main()
