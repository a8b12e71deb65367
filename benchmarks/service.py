"""Single-point predictions a second on loopback: with the service idle, and during a refit and a CLI ingest.

Run: python benchmarks/service.py
"""

import http.client
import json
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from ingest import MACHINE, SMALL, synthetic_readings

from centricomp_fit import Workspace

CLIENTS, SECONDS = 16, 8.0
FAMILY = "hecc-vaneless"


def call(connection: http.client.HTTPConnection, path: str, body: dict | None = None) -> tuple[int, Any]:
    headers = {"Content-Type": "application/json"}
    connection.request(
        "POST" if body else "GET", f"/api/v1{path}", body and json.dumps(body).encode(), headers
    )
    response = connection.getresponse()
    return response.status, json.loads(response.read())


def load(host: str, intervals: bool, meanwhile: Callable[[], object]) -> tuple[float, list[float], int]:
    """The rate, each latency and the failures, for as long as `meanwhile` runs. No point is asked twice."""
    running = True

    def client(_: int) -> tuple[list[float], int]:
        connection, latencies, failures = http.client.HTTPConnection(host), [], 0
        while running:
            speed = random.uniform(1900, 2280)
            point = {"speed": speed, "mass_flow": speed / 2280 * random.uniform(3.8, 4.3)}
            body = {"machine": FAMILY, "models": FAMILY, "intervals": intervals, "points": [point]}
            start = time.perf_counter()
            try:
                status, answer = call(connection, "/predict", body)
                found = answer["points"][0] if status == 200 else {}
            except (OSError, http.client.HTTPException):
                connection.close()
                found = {}
            if found.get("pressure_ratio") and found["speed"] == speed:
                latencies.append(time.perf_counter() - start)
            else:
                failures += 1
        return latencies, failures

    with ThreadPoolExecutor(CLIENTS) as pool:
        start, results = time.perf_counter(), pool.map(client, range(CLIENTS))
        try:
            meanwhile()
        finally:
            running = False
        latencies, failures = zip(*results, strict=True)
    every = [latency for own in latencies for latency in own]
    return len(every) / (time.perf_counter() - start), every, sum(failures)


def refit_and_ingest(host: str, command: list[str], folder: Path) -> None:
    connection = http.client.HTTPConnection(host)
    arguments = "ingest readings.csv --family bench --machine machine.toml --origin synthetic"
    with subprocess.Popen([*command, *arguments.split()], cwd=folder, stdout=subprocess.DEVNULL) as ingest:
        _, job = call(connection, "/refits", {"family": FAMILY})
        while job["state"] in ("queued", "running"):
            time.sleep(0.5)
            _, job = call(connection, f"/refits/{job['id']}")
    if ingest.returncode or job["state"] != "done" or not job["result"]["new"]:
        sys.exit(f"The ingest ended with {ingest.returncode}, and the refit with {job}.")


def report(title: str, rate: float, latencies: list[float], failures: int) -> None:
    cuts = statistics.quantiles(latencies, n=100)
    print(
        f"{title}: {rate:.0f} a second, median {1000 * cuts[49]:.0f} ms, "
        f"99 % within {1000 * cuts[98]:.0f} ms, {failures} of {len(latencies) + failures} failed"
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder, workspace = Path(name), Workspace(name)
        workspace.init()
        workspace.refit(FAMILY, report=False)
        dataset = workspace.datasets(FAMILY)["datasets"][0]["name"]
        row = workspace.dataset(dataset, limit=1)["points"][0]["row"]
        workspace.exclude(dataset, rows=[row], reason="so that the next refit has work to do")
        synthetic_readings(SMALL).to_csv(folder / "readings.csv", index=False)
        (folder / "machine.toml").write_text(MACHINE)
        command = [sys.executable, "-m", "centricomp_fit", "-C", name]
        with subprocess.Popen([*command, "serve", "--port", "0", "--json"], stdout=subprocess.PIPE) as server:
            try:
                host = urlsplit(json.loads(server.stdout.readline())["url"]).netloc
                load(host, True, lambda: time.sleep(3))  # the first requests search for choke and surge
                print(f"{CLIENTS} clients, one point a request")
                for title, intervals in (("with intervals", True), ("without intervals", False)):
                    report(title, *load(host, intervals, lambda: time.sleep(SECONDS)))
                busy = load(host, True, lambda: refit_and_ingest(host, command, folder))
                report(f"with intervals, during a refit and an ingest of {SMALL:,} rows", *busy)
            finally:
                server.terminate()


if __name__ == "__main__":
    main()
