"""A backup restores to the same workspace, and a restore harms nothing."""

import json
import os
import shutil
import sys
import zipfile

import duckdb
import pytest
from browsing import fields_of
from data_files import POINTS, Rig
from fastapi.testclient import TestClient

from centricomp_fit import Workspace
from centricomp_fit.errors import InputError
from centricomp_fit.service.app import create_app
from centricomp_fit.store.database import DATABASE
from centricomp_fit.workspace.reports import design_rows

KEPT = (
    "data/rig.toml",
    "data/run.partial.csv",
    "data/load.partial/a.csv",
    "pipelines/rig.toml",
    "models/notes.txt",
    "reports/designs/a/case.toml",
)
LEFT = (
    "reports/index.html",
    "models/rig/.v0002.ab12.partial/model.json",
    "data/store/jobs/a.json",
    "notes.txt",
)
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


def flip_every_block(path):
    """One bit in each of the database's blocks, which follow three headers of 4 kB."""
    raw = bytearray(path.read_bytes())
    for place in range(3 * 4096 + 100, len(raw), 256 * 1024):
        raw[place] ^= 1
    path.write_bytes(raw)


def truncate(path):
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])


def change_a_value(path):
    with duckdb.connect(path) as connection:
        connection.execute("UPDATE readings SET pressure_ratio = 2 WHERE row = 5")


def forget_exclusions(path):
    with duckdb.connect(path) as connection:
        connection.execute("DELETE FROM exclusions")


def rezipped(backup, name, change):
    """The backup with one file changed or added, as a ZIP file that is itself sound."""
    folder = backup.with_name("unpacked")
    shutil.unpack_archive(backup, folder)
    change(folder / name)
    return shutil.make_archive(backup.with_name("changed"), "zip", folder)


@pytest.mark.parametrize(
    ("name", "damage", "words"),
    [
        (DATABASE, flip_every_block, "it is damaged"),
        (DATABASE, truncate, "it is damaged"),
        (DATABASE, change_a_value, 'the dataset "first"'),
        (DATABASE, forget_exclusions, 'an exclusion in "first"'),
        (DATABASE, os.remove, 'the dataset "first"'),
        ("models/rig/v0002/model.json", truncate, "rig@2"),
        ("models/rig/v0002/evidence.json", truncate, "rig@2"),
        ("models/rig/current.json", truncate, 'the history of "rig"'),
        ("models/rig/current.json", os.remove, 'the history of "rig"'),
        ("models/curves", shutil.rmtree, "curves@1"),
    ],
)
def test_a_good_backup_is_not_replaced_by_a_worse_one(released, release, cli, tmp_path, name, damage, words):
    backup = shutil.copy(release / "backup.zip", tmp_path / "backup.zip")
    damage(released.path / name)
    outcome = cli("backup", backup)
    assert (outcome.status != 0, words in outcome.err) == (True, True)
    assert backup.read_bytes() == (release / "backup.zip").read_bytes()


def test_a_backup_is_replaced_after_ordinary_work(released, release, cli, tmp_path):
    backup = shutil.copy(release / "backup.zip", tmp_path / "backup.zip")
    released.include("first", rows=[3])
    released.promote("rig@2")
    (released.path / "data/at.csv").unlink()
    assert (cli("backup", backup).status, "data/at.csv" in zipfile.ZipFile(backup).namelist()) == (0, False)


def test_a_damaged_database_is_neither_backed_up_nor_restored(workspace, backup, cli, tmp_path):
    copy, damaged = Workspace(tmp_path / "copy"), rezipped(backup, DATABASE, flip_every_block)
    with pytest.raises(InputError, match="database in it is damaged"):
        copy.restore(damaged)
    assert copy.restore(backup)["problems"] == []  # nothing of the first try is in the way
    assert cli("backup", damaged).status == 0  # it holds nothing sound that would be lost
    flip_every_block(workspace.path / DATABASE)
    assert cli("backup", tmp_path / "new.zip").status == 1
    assert not (tmp_path / "new.zip").exists()


def test_one_damaged_version_is_named_and_the_rest_is_still_kept(released, cli, tmp_path):
    truncate(released.path / "models/rig/v0002/evidence.json")
    for _ in range(2):
        outcome = cli("backup", tmp_path / "new.zip")
        assert (outcome.status, "Wrote" in outcome.out, "version rig@2" in outcome.err) == (1, True, True)
    copy = Workspace(tmp_path / "copy")
    (problem,) = copy.restore(tmp_path / "new.zip")["problems"]
    assert str(copy.path / "models/rig/v0002/evidence.json") in problem
    assert copy.verify("rig@1")["ok"]


@pytest.mark.skipif(sys.platform != "linux", reason="it needs links, a pipe and any bytes in a name")
def test_linked_folders_are_included_and_what_cannot_be_is_named(workspace, backup, tmp_path):
    (tmp_path / "shelf").mkdir()
    (tmp_path / "shelf/a.csv").write_text("kept")
    data = workspace.path / "data"
    links = {"linked": tmp_path / "shelf", "loop": data, "up": tmp_path, "broken": tmp_path / "nothing"}
    for name, target in links.items():
        (data / name).symlink_to(target)
    os.mkfifo(data / "pipe")
    (data / "...").write_text("")
    (data / os.fsdecode(b"\xff.csv")).write_text("")
    named = {warning.split()[0] for warning in workspace.backup(backup)["warnings"]}
    assert named == {f"data/{name}" for name in ("loop", "up", "broken", "pipe", "...", "?.csv")}
    Workspace(tmp_path / "copy").restore(backup)
    assert (tmp_path / "copy/data/linked/a.csv").read_text() == "kept"
    shutil.rmtree(tmp_path / "shelf")
    with pytest.raises(InputError, match=r"left as it is.*data/linked/a\.csv"):
        workspace.backup(backup)


def stamp_of(backup):
    return json.loads(zipfile.ZipFile(backup).read(STAMP))["format"]


def test_a_recipes_files_come_back_from_anywhere_in_the_workspace(workspace, backup, tmp_path):
    assert stamp_of(backup) == 1
    inside = ("a.csv", "raw/b.csv", "raw/rig.toml", "map.toml")
    for name in (*inside, "raw/unlisted.csv", "../far.csv"):
        (workspace.path / name).parent.mkdir(exist_ok=True)
        (workspace.path / name).write_text(name)
    (workspace.path / "pipelines/rig.toml").write_text(
        "[[data]]\nfile = ['a.csv', './raw/b.csv', '../far.csv', 'gone.csv']\n"
        f"machine = 'raw/rig.toml'\ncolumns = '{workspace.path / 'map.toml'}'"
    )
    far, gone = workspace.backup(backup)["warnings"]
    assert ("outside the workspace" in far, gone.startswith("gone.csv"), stamp_of(backup)) == (True, True, 2)
    copy = Workspace(tmp_path / "copy")
    copy.path.mkdir()
    (copy.path / "a.csv").write_text("mine")
    with pytest.raises(InputError, match=r"not empty \(it has a\.csv"):
        copy.restore(backup)
    (copy.path / "a.csv").unlink()
    copy.restore(backup)
    assert [(copy.path / name).read_text() for name in inside] == list(inside)
    assert not (copy.path / "raw/unlisted.csv").exists()


def test_a_stray_file_that_no_recipe_lists_is_refused(backup, tmp_path):
    with pytest.raises(InputError, match="no part of a workspace"):
        Workspace(tmp_path / "copy").restore(rezipped(backup, "stray.py", lambda path: path.write_text("")))
    assert not (tmp_path / "copy/stray.py").exists()


def test_a_saved_design_comes_back_whole(released, tmp_path):
    released.backup(tmp_path / "backup.zip")
    (copy := Workspace(tmp_path / "copy")).restore(tmp_path / "backup.zip")
    before, after = (
        {path.name: path.read_bytes() for path in (one.path / "reports/designs/saved-stage").iterdir()}
        for one in (released, copy)
    )
    assert (len(after), after) == (7, before)
    assert [(saved["models"], saved["case_only"]) for saved in design_rows(copy.path)] == [("rig@1", False)]


def test_the_case_in_a_released_backup_stays_in_view_and_can_be_sized_again(workspace, release):
    workspace.restore(release / "backup.zip")
    changes = {
        design["name"]: design["changes"] for design in workspace.diff("published", "rig@1")["designs"]
    }
    assert changes["saved-stage"]
    workspace.report("points@1")
    assert "designs/saved-stage/case.toml" in (workspace.path / "reports/index.html").read_text("utf-8")
    with TestClient(create_app(workspace), "http://127.0.0.1:8000") as client:
        (listed,) = client.get("/api/v1/designs").json()["designs"]
        assert (listed["name"], listed["case_only"], listed["target"]["pressure_ratio"]) == (
            "saved-stage",
            True,
            None,
        )
        for page in ("/designs", "/designs/saved-stage/", "/api/v1/designs/saved-stage"):
            assert "Size its case again" in client.get(page).text
        reopened = fields_of(client.get("/designs?edit=saved-stage").text)
        assert (reopened["name"], bool(reopened["flow"])) == ("saved-stage", True)
        (case,) = (client.get(address).text for address in listed["files"].values())
        client.post("/api/v1/size", json={"case_toml": case, "report": False})
        assert [one["case_only"] for one in client.get("/api/v1/designs").json()["designs"]] == [False]
