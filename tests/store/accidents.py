"""Run by test_accidents.py: each accident happens to a fork of this process, so that imports are paid once.

It prints what it saw as JSON.
"""

import itertools
import json
import linecache
import os
import shutil
import signal
import sys
from pathlib import Path

from centricomp_fit import Workspace
from centricomp_fit.errors import InputError
from centricomp_fit.store.datasets import DatasetStore

FOLDER = Path()  # a scratch folder that every user may read
WATCHED = ("centricomp_fit.store.database", "centricomp_fit.store.backups", "centricomp_fit.files")
ROWS = {"a": 3, "b": 4, "c": 5, "d": 6, "e": 7, "z": 2000}
NOBODY = 65534


def ingest(root, name):
    Workspace(root).ingest(FOLDER / f"{name}.csv", family="f", correlation="impeller_loss", name=name)


def state(root):
    """The names of the datasets, with "!" for one whose rows are not all there."""
    store = DatasetStore(root)
    return "".join(
        sorted(d.name if len(store.rows(d.name)) == ROWS[d.name] else "!" for d in store.datasets())
    )


def start(action):
    reader, writer = os.pipe()
    if not (child := os.fork()):
        try:
            result = action()
        except Exception as error:
            result = f"{type(error).__name__}: {error}"
        os.write(writer, json.dumps(result).encode())
        os._exit(0)
    os.close(writer)
    return child, reader


def finish(started):
    child, reader = started
    with os.fdopen(reader) as stream:
        text = stream.read()
    os.waitpid(child, 0)
    return json.loads(text) if text else "killed"


def die_at(step, root):
    """Kill this process at a write step: before a commit, or after a change on the disk."""

    def files():
        return {path: path.stat().st_size for path in root.rglob("*") if path.is_file()}

    states = [files()]

    def watch(frame, event, _):
        if not frame.f_globals["__name__"].startswith(WATCHED):
            return None
        commits = event == "line" and ".commit()" in linecache.getline(
            frame.f_code.co_filename, frame.f_lineno
        )
        if files() != states[-1] or commits:
            states.append(files())
            if len(states) > step:
                os.kill(os.getpid(), signal.SIGKILL)
        return watch

    sys.settrace(watch)


def kills(name, action, template=None):
    """For each step: the state after the kill, and the state after doing the same again."""
    seen = []
    for step in itertools.count(1):
        root = FOLDER / f"{name}{step}"
        if template:
            shutil.copytree(template, root)
        if finish(start(lambda: die_at(step, root) or action(root))) != "killed":  # noqa: B023
            return seen
        seen.append(again(root, action))


def again(root, action):
    before = state(root)
    try:
        action(root)
    except InputError as error:
        assert "not empty" in str(error), error
    return [before, state(root)]


def on_a_full_disk(root):
    import resource  # not on Windows

    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000))
    ingest(root, "z")


def read_only(root, action):
    for path in (root, *root.rglob("*")):
        path.chmod(0o555)
    if os.getuid() == 0:  # permissions do not bind root
        os.setuid(NOBODY)
    return action(root)


def main():
    for name, rows in ROWS.items():
        (FOLDER / f"{name}.csv").write_text("i,zeta\n" + "".join(f"{n / rows},0.1\n" for n in range(rows)))
    base = FOLDER / "base"
    ingest(base, "a")
    Workspace(base).backup(FOLDER / "backup.zip")
    busy, locked = FOLDER / "busy", shutil.copytree(base, FOLDER / "locked")
    writers = [start(lambda name=name: ingest(busy, name) or ingest(busy, "a")) for name in "bcde"]
    seen = {
        "writers": [[finish(writer) for writer in writers], state(busy)],
        "first": kills("first", lambda root: ingest(root, "a")),
        "second": kills("second", lambda root: ingest(root, "b"), base),
        "restore": kills("restore", lambda root: Workspace(root).restore(FOLDER / "backup.zip")),
        "full": [finish(start(lambda root=root: on_a_full_disk(root))) for root in (FOLDER / "full", base)],
        "after full": again(base, lambda root: ingest(root, "z")),
        "read-only": [
            finish(start(lambda action=action: read_only(locked, action)))
            for action in (state, lambda root: ingest(root, "b"))
        ],
    }
    print(json.dumps(seen))


if __name__ == "__main__":
    main()
