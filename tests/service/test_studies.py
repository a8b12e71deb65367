"""Matching, test planning, sweeps, optimising and the backup, on their pages and routes."""

import io
import tomllib
from pathlib import Path

import pandas as pd
import pytest
from browsing import fields_of

from centricomp_fit import Workspace, documents, sizing
from centricomp_fit.service.job_files import INPUT
from centricomp_fit.service.pages.design_form import case_of
from centricomp_fit.service.pages.forms import Form
from centricomp_fit.service.study_worker import run_study

API = "/api/v1"
MACHINE = {"machine": "hecc-vaneless", "models": "published"}
CASES = sorted((Path(__file__).resolve().parents[2] / "data" / "designs").glob("*.toml"))


@pytest.fixture
def in_this_process(client, monkeypatch):
    """Runs the queued study when called, which spares the start of a process."""
    service = client.app.state.service

    def run(_, key, name, lock):
        queued.append((name, lock))

    def finish():
        name, lock = queued.pop()
        run_study(service.root, name)
        lock.release()
        return client.get(f"{API}/studies/{name}").json()

    queued = []
    monkeypatch.setattr(service.studies._runner, "submit", run)
    return finish


def test_a_sweep_from_its_form_is_a_job_with_points_to_download(client, in_this_process):
    typed = {"key1": "impeller.blades", "low1": 14, "high1": 16, "count1": 3, "action": "sweep"}
    typed |= {"key2": "impeller.exit_width", "low2": "14 mm", "high2": "16 mm", "count2": 2}
    waiting = client.post("/sweep", data=MACHINE | typed | {"speed": 21000, "mass_flow": 4.6})
    assert "<progress" in waiting.text
    study = in_this_process()
    file = client.get(study["result"]["out"])
    points = pd.read_parquet(io.BytesIO(file.content))
    assert sorted(zip(points["impeller.blades"], points["impeller.exit_width"].round(6), strict=True)) == [
        (blades, width) for blades in (14, 15, 16) for width in (0.014, 0.016)
    ]
    assert "hecc-vaneless-sweep.parquet" in file.headers["content-disposition"]
    assert "The most efficient point" in client.get(waiting.url).text
    assert client.get(f"{API}/studies/{study['id']}/files/{INPUT}").status_code == 404


@pytest.mark.parametrize(
    ("route", "body", "message"),
    [
        ("sweep", {"vary": {"sped": {"low": 1, "high": 2}}}, "Did you mean"),
        (
            "sweep",
            {
                "vary": {
                    key: {"low": f"1 {unit}", "high": f"2 {unit}", "count": 1001}
                    for key, unit in (("speed", "rpm"), ("mass_flow", "kg/s"))
                }
            },
            "1,002,001 points",
        ),
        ("optimise", {"case": {"method": "aungier"}}, "this key is missing"),
    ],
)
def test_a_study_that_cannot_run_gets_no_job(client, route, body, message):
    assert (
        message
        in client.post(f"{API}/{route}", json=body | (MACHINE if route == "sweep" else {})).json()["error"]
    )
    assert client.get(f"{API}/studies").json() == {"studies": []}


def test_an_optimisation_that_fails_says_why_without_a_path(client, workspace, in_this_process):
    duty = {"inlet_total_pressure": "1 bar", "inlet_total_temperature": "300 K", "mass_flow": "2 kg/s"}
    case = {
        "method": "aungier",
        "gas": {"fluid": "air"},
        "duty": duty | {"speed": "900 rpm", "pressure_ratio": 900},
    }
    assert client.post(f"{API}/optimise", json={"case": case}).status_code == 202
    study = in_this_process()
    assert (study["state"], study["error"].split(":")[0]) == ("failed", INPUT)
    assert "has failed" in client.get("/designs").text


def test_match_and_suggest_answer_as_the_workspace_does(client, workspace):
    path, duty = workspace.path / "data/vaneless.toml", {"speed": "21000 rpm", "mass_flow": "4.6 kg/s"}
    matched = workspace.match(path, models="published", report=False, **duty)
    assert client.post(f"{API}/match", json=MACHINE | duty).json()["advice"] == matched["advice"]
    assert f"{matched['pressure_ratio']:.4f}" in client.post("/match", data=MACHINE | duty).text
    advised = tomllib.loads(client.post("/match", data=MACHINE | duty | {"action": "advised"}).text)
    assert advised["name"] == "hecc-vaneless"

    among = [duty | {"mass_flow": 50}, duty]  # the first is far beyond choke
    (point,) = client.post(f"{API}/suggest", json=MACHINE | {"among": among, "count": 1}).json()["points"]
    assert (point["row"], point["mass_flow"]) == (2, 4.6)
    assert "18,000" in client.post("/suggest", data=MACHINE | {"speeds": "18000", "count": 2}).text


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_a_saved_case_reopens_in_the_form_and_is_the_same_case(client, workspace, path):
    (folder := workspace.path / "reports/designs" / path.stem).mkdir(parents=True)
    (folder / "case.toml").write_bytes(path.read_bytes())
    fields = fields_of(client.get("/designs", params={"edit": path.stem}).text)
    assert fields["inlet_total_pressure"]
    original, reopened = (
        sizing.parse_case(content, "case", path.stem)
        for content in (documents.parse_toml(path.read_text(), path), case_of(Form(None, **fields)))
    )
    moved = {"models": True, "duty": {"pressure_ratio", "flow_coefficient"}}
    moved["choices"] = moved["duty"]
    assert reopened.model_dump(exclude=moved) == original.model_dump(exclude=moved)
    assert (reopened.pressure_ratio, reopened.flow_coefficient) == (
        original.pressure_ratio,
        original.flow_coefficient,
    )


def test_the_downloaded_backup_restores_and_damage_is_told_first(client, workspace, tmp_path):
    file = client.get("/backup")
    assert "workspace-backup-20" in file.headers["content-disposition"]
    (tmp_path / "backup.zip").write_bytes(file.content)
    (restored := Workspace(tmp_path / "restored")).restore(tmp_path / "backup.zip")
    assert restored.datasets() == workspace.datasets()
    (workspace.path / "models/rig/v0001/evidence.json").write_text("{")
    assert "It holds a damaged item" in client.get("/backup").text
    assert "-damaged.zip" in client.get(f"{API}/backup").headers["content-disposition"]
