"""A service over a small workspace. Its loss points are synthetic: a parabola with a little scatter."""

import shutil
import time
from pathlib import Path

import pytest
from fastapi.testclient import TestClient

from centricomp_fit import Workspace
from centricomp_fit.service.app import create_app
from centricomp_fit.service.guards import Access

DATA = Path(__file__).resolve().parents[2] / "data"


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
