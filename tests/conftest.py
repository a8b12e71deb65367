"""Fixtures that all tests share."""

import json
import os
import shutil
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

import pytest
from hypothesis import settings

from centricomp_fit import Workspace
from centricomp_fit.cli import main
from centricomp_fit.gas.cache import FOLDER_VARIABLE

ROOT = Path(__file__).resolve().parents[1]

settings.register_profile("quick", derandomize=True, max_examples=30, deadline=None, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session", autouse=True)
def temporary_gas_cache(tmp_path_factory):
    """Keeps the tests' property tables out of the user's own cache. Parallel workers share them."""
    base = tmp_path_factory.getbasetemp()
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(
            FOLDER_VARIABLE, str((base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "cache")
        )
        yield


@pytest.fixture(scope="session")
def shared():
    """The folder of outside data, beside the checkout."""
    folder = ROOT.parent / "shared"
    if not folder.is_dir():
        reason = "the outside data in ../shared is absent"
        pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)
    return folder


@pytest.fixture
def workspace(tmp_path):
    (tmp_path / "workspace").mkdir()
    return Workspace(tmp_path / "workspace")


@pytest.fixture(scope="session")
def release():
    """The folder of what the first release stored."""
    if int(version("duckdb").partition(".")[0]) < 2:
        pytest.skip("the first release's database needs DuckDB 2")
    return ROOT / "tests/release/format-1"


@pytest.fixture
def released(workspace, release):
    """The first release's workspace."""
    shutil.unpack_archive(release / "workspace.zip", workspace.path)
    return workspace


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(workspace, capsys):
    """Run a command in `workspace`, in this process."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stopped:
            main(["-C", str(workspace.path), *map(str, arguments)])
        return Outcome(stopped.value.code or 0, *capsys.readouterr())

    return run
