"""Refits and promotions that are killed, or that run at once."""

import os
import shutil
import signal
import sys
from itertools import count

import pytest
from synthetic import loss_points, recipe, refit_points, store

from centricomp_fit import Workspace

pytestmark = [
    pytest.mark.skipif(sys.platform != "linux", reason="the writers are forked"),
    pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning"),
]


def forked(action, kill_at=None):
    """Start the action in a child, which is killed at its `kill_at`-th step of writing a model file."""
    if pid := os.fork():
        return pid
    steps = count(1)

    def watch(event, arguments):
        writing = event in ("os.mkdir", "os.rename") or (
            event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)
        )
        late = event == "shutil.rmtree"  # just after the rename
        if (writing or late) and f"{os.sep}models" in str(arguments[0]) and next(steps) == kill_at:
            os.kill(os.getpid(), signal.SIGKILL)

    status = 1
    try:
        sys.addaudithook(watch)
        action()
        status = 0
    finally:
        os._exit(status)


def status_of(pid):
    return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])


@pytest.fixture(autouse=True)
def quick_form(workspace):
    recipe(workspace, '[forms]\nimpeller_loss = "poly:2"')


def state(workspace):
    return tuple(entry["state"] for entry in workspace.versions("rig")["versions"])


@pytest.mark.parametrize(
    ("action", "after"),
    [
        (lambda w: w.refit("rig", report=False), ("earlier", "earlier", "current")),
        (lambda w: w.promote("rig@1"), ("current", "earlier")),
    ],
    ids=["refit", "promote"],
)
def test_a_kill_at_each_write_leaves_the_old_state_or_the_new(workspace, tmp_path, action, after):
    refit_points(workspace, loss_points())
    refit_points(workspace, loss_points(seed=1))
    store(workspace, loss_points(seed=2), correlation="impeller_loss")
    seen = set()
    for step in count(1):
        copy = Workspace(shutil.copytree(workspace.path, tmp_path / str(step)))
        if (status := status_of(forked(lambda copy=copy: action(copy), step))) == 0:
            break
        assert status == -signal.SIGKILL
        seen.add(state(copy))
        action(copy)
        assert state(copy) == after
    assert seen == {("earlier", "current"), after}


def test_four_writers_at_once_all_succeed_and_nothing_is_lost(workspace, tmp_path):
    refit_points(workspace, loss_points())

    def write(seed):
        loss_points(seed=seed).to_csv(file := tmp_path / f"{seed}.csv", index=False)
        workspace.ingest(file, family="rig", correlation="impeller_loss", origin="synthetic")
        workspace.promote(workspace.refit("rig", report=False)["version"])

    children = [forked(lambda seed=seed: write(seed)) for seed in range(1, 5)]
    assert [status_of(pid) for pid in children] == [0] * 4
    assert len(workspace.refit("rig", report=False)["lineage"]["datasets"]) == 5
    assert state(workspace).count("current") == 1
    assert workspace.verify()["ok"]
