"""What the first release stored and answered. `format-1/` was made with its code, commit 57d34c4."""

import contextlib
import gzip
import json
import math
import shutil
from pathlib import Path

import pytest
from release_calls import COMMANDS, NUMBERS, command_answer, key_paths, route_answers

from centricomp_fit import Workspace

pytestmark = pytest.mark.usefixtures("release")
RELEASE = Path(__file__).with_name("format-1")
RELEASED = json.loads(gzip.decompress((RELEASE / "answers.json.gz").read_bytes()))


def unpacked(folder):
    shutil.unpack_archive(RELEASE / "workspace.zip", folder)
    return folder


def restored(folder):
    Workspace(folder).restore(RELEASE / "backup.zip")
    return folder


@pytest.fixture(scope="module")
def answers(tmp_path_factory):
    with contextlib.chdir(unpacked(tmp_path_factory.mktemp("release") / "workspace")):
        return {line: command_answer(line) for line in COMMANDS}


@pytest.mark.parametrize("opened", [unpacked, restored])
def test_the_workspace_and_its_backup_open_whole_and_verify(opened, tmp_path):
    workspace = Workspace(opened(tmp_path / "workspace"))
    rows = {dataset["name"]: dataset["rows"] for dataset in workspace.datasets()["datasets"]}
    assert rows == {"first": 24, "second": 6, "overall": 24, "points-3f2b1d46": 15}
    excluded = {p["row"]: p["excluded"] for p in workspace.dataset("first")["points"] if p["excluded"]}
    assert excluded == {3: "a probe was loose"}
    states = {entry["version"]: entry["state"] for entry in workspace.versions("rig")["versions"]}
    assert states == {"rig@1": "current", "rig@2": "earlier"}
    verified = workspace.verify()
    assert verified["ok"]
    assert {"rig@1", "rig@2", "curves@1", "points@1"} <= {check["item"] for check in verified["checks"]}
    assert "saved-stage" in (workspace.path / "reports/designs/saved-stage/case.toml").read_text()


@pytest.mark.parametrize("line", COMMANDS)
def test_no_key_of_a_command_is_gone(line, answers):
    assert set(RELEASED["commands"][line]) - key_paths(answers[line]) == set()


def test_no_key_of_a_route_is_gone(tmp_path):
    found = route_answers(unpacked(tmp_path / "workspace"))
    gone = {route: set(keys) - key_paths(found[route]) for route, keys in RELEASED["routes"].items()}
    assert {route: keys for route, keys in gone.items() if keys} == {}


def _ignored(key):
    """The release had surge wrong, and paths differ from run to run."""
    return "surge" in key or key == "paths"


def numbers(value, path=""):
    """Every number and null of an answer, by its place."""
    if isinstance(value, list):
        value = {item.get("name", i) if isinstance(item, dict) else i: item for i, item in enumerate(value)}
    if isinstance(value, dict):
        parts = (numbers(item, f"{path}.{key}") for key, item in value.items() if not _ignored(str(key)))
        return {place: number for part in parts for place, number in part.items()}
    return {} if isinstance(value, str) else {path: math.nan if value is None else float(value)}


@pytest.mark.parametrize("line", NUMBERS)
def test_pinned_versions_give_the_numbers_that_they_gave(line, answers):
    released, found = numbers(RELEASED["numbers"][line]), numbers(answers[line])
    assert len(released) > 10
    kept = {place: found[place] for place in released}
    assert kept == pytest.approx(released, rel=1e-7, abs=1e-10, nan_ok=True)
