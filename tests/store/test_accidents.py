"""Kills, writers at once, a full disk and a read-only folder lose nothing."""

import json
import os
import subprocess
import sys
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from data_files import POINTS, Rig

from centricomp_fit.store.locking import write_lock


@pytest.fixture(scope="module")
def seen():
    if not hasattr(os, "fork"):
        pytest.skip("this system has no fork")
    command = [sys.executable, Path(__file__).with_name("accidents.py")]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o755)
        done = subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, check=True, timeout=300)
    return json.loads(done.stdout)


@pytest.mark.parametrize(
    ("action", "old", "new"), [("first", "", "a"), ("second", "a", "ab"), ("restore", "", "a")]
)
def test_a_kill_at_each_write_step_leaves_the_old_state_or_the_new(seen, action, old, new):
    assert {tuple(states) for states in seen[action]} == {(old, new), (new, new)}


def test_four_processes_at_once_all_succeed(seen):
    assert seen["writers"] == [[None] * 4, "abcde"]


def test_a_full_disk_is_a_clear_error_and_loses_nothing(seen):
    assert all(error.startswith("StorageError") and "Free some space" in error for error in seen["full"])
    assert seen["after full"] == ["a", "az"]


def test_a_read_only_workspace_can_be_read_and_says_why_it_cannot_be_written(seen):
    listed, error = seen["read-only"]
    assert listed == "a"
    assert error.startswith("StorageError")
    assert "read-only" in error


def test_four_threads_at_once_all_succeed(workspace):
    rig = Rig(workspace)
    files = [rig.file(f"{POINTS}{number},0.3\n", f"{number}.csv") for number in range(4)]

    def ingest_and_list(file):
        name = workspace.ingest(file, family="f", correlation="impeller_loss")["dataset"]
        return len(workspace.dataset(name)["points"])

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(ingest_and_list, files)) == [4] * 4
    assert len(workspace.datasets()["datasets"]) == 4


def test_the_lock_is_reentrant_and_keeps_other_threads_waiting(tmp_path):
    entered = threading.Event()

    def enter():
        with write_lock(tmp_path):
            entered.set()

    with write_lock(tmp_path):
        with write_lock(tmp_path / "data" / ".."):
            threading.Thread(target=enter).start()
        assert not entered.wait(0.1)
    assert entered.wait(30)
