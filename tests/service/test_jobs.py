import json
import subprocess
import sys
import time

from filelock import FileLock

from centricomp_fit.service.job_files import JobFiles, new_job
from centricomp_fit.service.worker import run_job
from centricomp_fit.store.locking import write_lock

REFITS = "/api/v1/refits"


def test_a_job_cut_off_by_a_restart_shows_as_failed(connect, wait_for):
    with connect() as client, connect() as second_service:
        running = wait_for(client, client.post(REFITS, json={"family": "rig"}).json(), "running")
        waiting, shared = (client.post(REFITS, json={"family": "rig"}).json() for _ in range(2))
        assert waiting["id"] == shared["id"] != running["id"]
        assert [job["state"] for job in second_service.get(REFITS).json()["jobs"]] == ["queued", "running"]
    with connect() as client:
        jobs = client.get(REFITS).json()["jobs"]
        assert [job["state"] for job in jobs] == ["failed", "failed"]
        assert "cut off" in jobs[1]["error"]
        assert "The last refit failed" in client.get("/families/rig").text


def test_a_refit_that_cannot_run_says_why_without_a_path(client, workspace):
    (workspace.path / "pipelines").mkdir()
    (workspace.path / "pipelines" / "rig.toml").write_text("parnet = 'general'\n")
    JobFiles(workspace.path).write(job := new_job("rig"))
    run_job(workspace.path, job["id"])
    answer = client.get(f"{REFITS}/{job['id']}")
    assert answer.json()["state"] == "failed"
    assert answer.json()["faults"][0]["column"] == "parnet"
    assert str(workspace.path) not in answer.text


def test_an_unknown_or_built_in_family_gets_no_job(client):
    assert [client.post(REFITS, json={"family": name}).status_code for name in ("rog", "published")] == [
        404,
        422,
    ]
    assert client.get(REFITS).json() == {"jobs": []}


def test_a_job_file_of_a_newer_release_is_refused(client, workspace):
    files, job = JobFiles(workspace.path), new_job("rig")
    files.write(job)
    (files.folder / f"{job['id']}.json").write_text(json.dumps(job | {"format": 99}))
    assert "Upgrade" in client.get(f"{REFITS}/{job['id']}").json()["error"]


def test_the_worker_needs_no_standard_input_and_ends_with_its_service(workspace):
    """On Windows, a thread that waits on standard input makes the import of NumPy hang."""
    files, job = JobFiles(workspace.path), new_job("rig")
    files.write(job)
    command = [sys.executable, "-m", "centricomp_fit.service.worker", workspace.path, job["id"]]
    with write_lock(workspace.path):  # keeps the refit from finishing
        with FileLock(files.lock_path(job["id"])):  # as the service holds it
            worker = subprocess.Popen(command, stdin=subprocess.DEVNULL)
            while worker.poll() is None and files.read(job["id"])["state"] == "queued":
                time.sleep(0.02)
            assert (worker.poll(), files.read(job["id"])["state"]) == (None, "running")
        assert worker.wait(60) == 1
