"""A service over a small workspace. Its loss points are synthetic: a parabola with a little scatter."""

import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest
from fastapi.testclient import TestClient
from playwright.sync_api import expect, sync_playwright

from centricomp_fit import Workspace
from centricomp_fit.service.app import create_app
from centricomp_fit.service.guards import Access

DATA = Path(__file__).resolve().parents[2] / "data"
BROWSER_VARIABLE = "CENTRICOMP_FIT_CHROMIUM"
QUIET = """disable-gpu disable-quic no-first-run disable-background-networking disable-component-update
disable-sync"""
PATIENCE = 120_000  # ms


def _points(incidences=range(-8, 11), header="incidence [deg],loss_coefficient", wrong_at=None):
    lines = [
        f"{i},{0.15 + 0.002 * i * i + 0.001 * (-1) ** n + (0.08 if i == wrong_at else 0):.5f}"
        for n, i in enumerate(incidences)
    ]
    return "\n".join([header, *lines]) + "\n"


@pytest.fixture(scope="session")
def points():
    """Makes the text of a file of loss points on ζ = 0.15 + 0.002 i²."""
    return _points


@pytest.fixture(scope="session")
def fitted_folder(tmp_path_factory):
    """Holds the version rig@1, its dataset "first", and the machine hecc-vaneless."""
    folder = tmp_path_factory.mktemp("fitted")
    (folder / "data").mkdir()
    shutil.copy(DATA / "hecc" / "vaneless.toml", folder / "data")
    (folder / "data" / "first.csv").write_text(_points())
    workspace = Workspace(folder)
    workspace.ingest(
        folder / "data" / "first.csv",
        family="rig",
        correlation="impeller_loss",
        name="first",
        origin="synthetic",
    )
    workspace.refit("rig", report=False)
    return folder


@pytest.fixture
def workspace(fitted_folder, tmp_path):
    return Workspace(shutil.copytree(fitted_folder, tmp_path / "workspace"))


@pytest.fixture
def connect(workspace):
    """Makes a client of a new service on the workspace. Requests stay in this process."""
    return lambda **access: TestClient(create_app(workspace, Access(**access)), "http://127.0.0.1:8000")


@pytest.fixture
def client(connect):
    with connect() as client:
        yield client


@pytest.fixture
def wait_for():
    """Polls a job until it is in one of the given states."""

    def wait(client, job, *states):
        for _ in range(2400):
            job = client.get(f"/api/v1/refits/{job['id']}").json()
            if job["state"] in (*states, "done", "failed"):
                return job
            time.sleep(0.05)
        pytest.fail(f"the job is still {job['state']}")

    return wait


@pytest.fixture
def chromium():
    names = filter(None, (os.environ.get(BROWSER_VARIABLE), "chromium", "chromium-browser", "google-chrome"))
    if not (found := next(filter(None, map(shutil.which, names)), None)):
        reason = f"no Chromium is on PATH or in {BROWSER_VARIABLE}"
        pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)
    return found


@pytest.fixture
def address(chromium, workspace):
    command = [sys.executable, "-m", "centricomp_fit", "-C", workspace.path, "serve", "--port", "0", "--json"]
    environment = os.environ | {"CENTRICOMP_FIT_TOKEN": ""}
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=environment) as server:
        try:
            yield json.loads(server.stdout.readline())["url"]
        finally:
            server.terminate()


@pytest.fixture
def page(chromium, address):
    """A page that must raise no script error, open no dialog and ask no other host."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=[f"--{f}" for f in QUIET.split()])
        page, complaints = browser.new_page(), []
        page.set_default_timeout(PATIENCE)
        expect.set_options(timeout=PATIENCE)
        page.on("pageerror", lambda error: complaints.append(error))
        page.on("dialog", lambda dialog: (complaints.append(dialog.message), dialog.dismiss()))
        page.on("console", lambda message: message.type == "error" and complaints.append(message.text))
        page.on(
            "request", lambda sent: sent.url.startswith((address, "data:")) or complaints.append(sent.url)
        )
        page.goto(address)
        yield page
        browser.close()
    assert not complaints
