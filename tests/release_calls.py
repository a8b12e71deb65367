"""Every command and route, called on the workspace of a release."""

import contextlib
import io
import json
import time

from fastapi.testclient import TestClient

from centricomp_fit import Workspace
from centricomp_fit.cli import main
from centricomp_fit.service.app import create_app

PINNED = ("published", "general@1", "rig@1", "rig@2", "points@1")
NUMBERS = [  # commands whose values must stay, too
    *(f"predict data/{machine}.toml --at data/at.csv --detail --models {version}"
      for version in PINNED for machine in ("rig", "other")),
    "predict data/curves.toml --at data/at.csv --models curves@1",
    *(f"size data/designs/stage.toml --no-report --models {version}" for version in PINNED[:3]),
    "models evaluate rig@2 impeller_loss incidence=-4,0,30",
    "models evaluate points@1 impeller_loss incidence=-4,0,30",
]  # fmt: skip
COMMANDS = [
    *NUMBERS,
    "datasets",
    "dataset first",
    "models list",
    "models show published",
    "models show general@1",
    "models show rig@2",
    "models show points@1",
    "models show curves@1",
    "models diff rig@1 rig@2",
    "verify",
    "validate general@1",
    "validate rig",
    "reduce rig",
    "report",
    "preview data/first.csv",
    "fit data/points.csv --x incidence --y loss_coefficient",
    "predict data/rig.toml --models rig@1",
    "export map data/rig.toml --models rig@1 --out map.csv",
    "export version rig@1 --out version.csv",
    "sweep data/rig.toml --models rig@1 --vary mass_flow=2.5kg/s:3kg/s:3 --vary speed=9000rpm:11000rpm:2",
    "match data/train.toml --models published --no-report",
    "exclude first --rows 4 --reason doubtful",
    "include first --rows 4",
    "ingest data/points.csv --family more --correlation impeller_loss",
    "ingest data/first.csv --family again --machine data/rig.toml",
    "refit more",
    "refit again --no-report",
    "models promote rig@2",
    "models rollback rig",
    "run",
    "backup ../again.zip",
    "init --empty",
    "-C ../restored restore ../again.zip",
    "refit nothing",
]


def command_answer(line):
    """What a command prints with --json, in the current folder."""
    out = io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(io.StringIO()):  # noqa: SIM117
        with contextlib.suppress(SystemExit):
            main([*line.split(), "--json"])
    return json.loads(out.getvalue())


def route_answers(folder):
    """What each JSON route answers."""
    machine = {"machine_toml": (folder / "data/rig.toml").read_text(), "models": "rig@1"}
    upload = {"file": ("more.csv", (folder / "data/points.csv").read_bytes())}
    gets = """datasets datasets/first designs designs/saved-stage machines reports versions versions/rig@2
    versions/rig@2/diff versions/rig@2/evidence versions/nothing@1"""
    posts = {
        "datasets/preview": {"files": upload},
        "datasets": {"files": upload, "data": {"family": "sent", "correlation": "impeller_loss"}},
        "datasets/first/exclude": {"json": {"reason": "doubtful", "rows": [4]}},
        "datasets/first/include": {"json": {"rows": [4]}},
        "predict": {"json": machine | {"points": [{"speed": 1100, "mass_flow": 2.7}], "detail": True}},
        "size": {"json": {"case_toml": (folder / "data/designs/stage.toml").read_text(), "report": False}},
        "versions/rig@2/evaluate": {"json": {"correlation": "impeller_loss", "inputs": {"incidence": [0]}}},
        "versions/rig@2/promote": {},
        "families/rig/rollback": {},
        "refits": {"json": {"family": "sent"}},
    }
    with TestClient(create_app(Workspace(folder)), "http://127.0.0.1:8000") as client:
        found = {"GET /health": client.get("/health").json()}
        found |= {f"GET {path}": client.get(f"/api/v1/{path}").json() for path in gets.split()}
        found |= {f"POST {path}": client.post(f"/api/v1/{path}", **how).json() for path, how in posts.items()}
        for _ in range(2400):
            job = client.get(f"/api/v1/refits/{found['POST refits']['id']}").json()
            if job["state"] in ("done", "failed"):
                break
            time.sleep(0.05)
        return found | {"GET refits/{id}": job, "GET refits": client.get("/api/v1/refits").json()}


def key_paths(value, path=""):
    """Every key of an answer with its place, as in `points[].status`."""
    if isinstance(value, list):
        return {found for item in value for found in key_paths(item, f"{path}[]")}
    if not isinstance(value, dict):
        return set()
    places = {f"{path}.{key}": item for key, item in value.items()}
    return set(places).union(*(key_paths(item, place) for place, item in places.items()))
