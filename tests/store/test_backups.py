"""A backup restores to the same workspace, and a restore harms nothing."""

import zipfile

import pytest
from data_files import POINTS, Rig

from centricomp_fit import Workspace
from centricomp_fit.errors import InputError

KEPT = ("data/rig.toml", "pipelines/rig.toml", "models/rig/v0001/model.json", "reports/designs/a/case.toml")
LEFT = ("reports/index.html", "models/rig/.v0002.ab12.partial/model.json", "notes.txt")
STAMP = "centricomp-fit-backup.json"


@pytest.fixture
def backup(workspace, tmp_path):
    Rig(workspace).points(POINTS, name="a")
    workspace.exclude("a", rows=[2], reason="stall")
    for name in KEPT + LEFT:
        (workspace.path / name).parent.mkdir(parents=True, exist_ok=True)
        (workspace.path / name).write_text(name)
    workspace.backup(tmp_path / "backup.zip")
    return tmp_path / "backup.zip"


def test_a_workspace_round_trips(workspace, backup, tmp_path):
    copy = Workspace(tmp_path / "new" / "copy")
    copy.restore(backup)
    assert copy.dataset("a") == workspace.dataset("a")
    assert [(copy.path / name).read_text() for name in KEPT] == list(KEPT)
    assert not any((copy.path / name).exists() for name in LEFT)
    assert sorted(path.name for path in copy.path.iterdir()) == ["data", "models", "pipelines", "reports"]


def test_restore_never_overwrites(cli, backup):
    outcome = cli("restore", backup)
    assert outcome.status == 2
    assert "not empty" in outcome.err


def test_backup_overwrites_only_a_backup(cli, workspace, backup):
    assert cli("backup", backup).status == 0
    assert cli("backup", workspace.path / "notes.txt").status == 2
    assert (workspace.path / "notes.txt").read_text() == "notes.txt"


@pytest.mark.parametrize(
    "name", ["../out", "data/../../out", "/data/out", "data\\..\\..\\out", ".git/config"]
)
def test_a_path_outside_the_workspaces_folders_is_refused(tmp_path, name):
    backup = tmp_path / "backup.zip"
    with zipfile.ZipFile(backup, "w") as archive:
        archive.writestr(STAMP, '{"format": 1}')
        archive.writestr(name, "x")
    with pytest.raises(InputError, match="no part of a workspace"):
        Workspace(tmp_path / "copy").restore(backup)
    assert not (tmp_path / "copy").exists()
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("damage", [lambda raw: raw[:-50], lambda raw: raw[:900] + bytes(20) + raw[920:]])
def test_a_damaged_backup_restores_nothing(backup, tmp_path, damage):
    backup.write_bytes(damage(backup.read_bytes()))
    with pytest.raises(InputError, match="damaged"):
        Workspace(tmp_path / "copy").restore(backup)
    assert not (tmp_path / "copy").exists()


def test_a_newer_backup_is_refused(workspace, tmp_path):
    with zipfile.ZipFile(tmp_path / "new.zip", "w") as archive:
        archive.writestr(STAMP, '{"format": 99}')
    with pytest.raises(InputError, match="Upgrade"):
        workspace.restore(tmp_path / "new.zip")
