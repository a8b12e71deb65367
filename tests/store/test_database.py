"""Why the database cannot be used: each cause is told as itself."""

import struct
import sys

import duckdb
import pytest
from data_files import POINTS, Rig

from centricomp_fit import Workspace
from centricomp_fit.errors import StorageError
from centricomp_fit.store.database import DATABASE, reading

HEADER = struct.Struct("<Q4sQ")  # a DuckDB file starts with a checksum, "DUCK" and its storage version


def in_folder(folder):
    folder.mkdir()
    return Rig(Workspace(folder))


def with_storage_version(raw, number):
    """The checksum is an exclusive or of each word times a constant, so one word's share can be swapped."""
    changed = bytearray(raw)
    struct.pack_into("<Q", changed, 12, number)
    checksum = HEADER.unpack_from(raw)[0]
    for content in (raw, changed):
        for word in struct.unpack_from("<2Q", content, 8):
            checksum ^= word * 0xBF58476D1CE4E5B9 % 2**64
    struct.pack_into("<Q", changed, 0, checksum)
    return changed


def test_a_new_database_keeps_the_storage_version_of_duckdb_1_0(workspace):
    rig = Rig(workspace)
    rig.points(POINTS, name="a")
    workspace.exclude("a", reason="a second write")
    assert HEADER.unpack_from((workspace.path / DATABASE).read_bytes())[1:] == (b"DUCK", 64)


def test_a_database_of_a_newer_duckdb_is_not_called_damaged(workspace, cli):
    Rig(workspace).points(POINTS)
    path = workspace.path / DATABASE
    path.write_bytes(with_storage_version(path.read_bytes(), 200))
    for command in (["datasets"], ["verify"], ["backup", workspace.path / "backup.zip"]):
        outcome = cli(*command)
        assert (outcome.status, "a newer DuckDB" in outcome.err, "is damaged" in outcome.err) == (
            1,
            True,
            False,
        )


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse these names themselves")
@pytest.mark.parametrize(("name", "words"), [("which?", '"?"'), ("not\udcffutf", "not UTF-8")])
def test_a_folder_that_duckdb_cannot_use_is_named_as_the_cause(tmp_path, name, words):
    in_folder(tmp_path / "plain").points(POINTS, name="a")
    moved = Workspace((tmp_path / "plain").rename(tmp_path / name))
    with pytest.raises(StorageError, match="Rename the folder") as raised:
        moved.datasets()
    assert words in str(raised.value)
    assert Workspace(moved.path.rename(tmp_path / "again")).dataset("a")["rows"] == 3


def test_a_word_in_the_folders_name_is_not_taken_for_the_cause(tmp_path):
    rig = in_folder(tmp_path / "quota [it's 50%] é")
    rig.points(POINTS)
    (rig.workspace.path / DATABASE).write_bytes(b"something else" * 1000)
    with pytest.raises(StorageError, match="it is damaged"):
        rig.workspace.datasets()


def test_an_unknown_failure_is_not_called_damage(workspace):
    Rig(workspace).points(POINTS)
    with pytest.raises(StorageError, match=r"failed \(something new") as raised, reading(workspace.path):
        raise duckdb.NotImplementedException("something new")
    assert "backup" not in str(raised.value)


def test_verify_names_a_damaged_database_and_goes_on(released):
    (released.path / DATABASE).write_bytes(b"")
    checks = released.verify()["checks"]
    assert (checks[0]["kind"], len(checks)) == ("database", 5)
    assert "it is damaged" in checks[0]["problems"][0]
