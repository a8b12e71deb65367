"""The DuckDB file. One process at a time may open it, so each connection is brief and under the lock."""

from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import duckdb

from centricomp_fit.documents import check_format
from centricomp_fit.errors import StorageError
from centricomp_fit.files import PARTIAL_SUFFIX, replacing, storage_errors
from centricomp_fit.store.locking import STORE, read_lock, write_lock

FORMAT = 1
DATABASE = STORE / "datasets.duckdb"
Connection = duckdb.DuckDBPyConnection

# `points` and `readings` gain a column when a dataset first brings that quantity.
_SCHEMA = f"""
CREATE TABLE store AS SELECT {FORMAT} AS format;
CREATE TABLE datasets (
    id INTEGER NOT NULL, name TEXT NOT NULL, family TEXT NOT NULL, kind TEXT NOT NULL, correlation TEXT,
    covers TEXT[] NOT NULL, machine TEXT, source TEXT NOT NULL, hash TEXT NOT NULL, content TEXT NOT NULL,
    credit TEXT, origin TEXT NOT NULL, campaign TEXT, "rows" BIGINT NOT NULL, "columns" TEXT[] NOT NULL,
    notes TEXT[] NOT NULL, added TEXT NOT NULL
);
CREATE TABLE points (dataset INTEGER NOT NULL, "row" BIGINT NOT NULL);
CREATE TABLE readings (dataset INTEGER NOT NULL, "row" BIGINT NOT NULL);
CREATE TABLE exclusions (
    id INTEGER NOT NULL, dataset INTEGER NOT NULL, "rows" BIGINT[], excluded BOOLEAN NOT NULL, reason TEXT,
    "time" TEXT NOT NULL
);
"""
_SETTINGS: dict = {
    "enable_external_access": False,
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
}
_REMEDIES = {
    "no space left": "the disk is full. Free some space and run the command again.",
    "quota": "the disk quota is used up. Free some space and run the command again.",
    "file too large": "the file cannot grow any further. Free some space and run the command again.",
    "permission denied": "it is read-only for you. Change its permissions, or use another folder.",
    "read-only file system": "the folder is read-only. Use a folder that you can write to.",
    "lock on file": "another program has it open. Close that program and run the command again.",
    "another process": "another program has it open. Close that program and run the command again.",
    "newer version": "a newer DuckDB wrote it. Upgrade the duckdb package.",
}


@contextmanager
def _connected(path: Path, *, read_only: bool) -> Iterator[Connection]:
    try:
        with closing(duckdb.connect(path, read_only=read_only, config=_SETTINGS)) as connection:
            yield connection
    except duckdb.Error as error:
        text = str(error).partition("\n")[0]
        damaged = f"it may be damaged ({text}). Restore the workspace from a backup."
        remedy = next((remedy for sign, remedy in _REMEDIES.items() if sign in text.lower()), damaged)
        raise StorageError(f"Cannot use {path.with_name(DATABASE.name)}: {remedy}") from error


def _check_format(connection: Connection, path: Path) -> None:
    (found,) = connection.execute("SELECT max(format) FROM store").fetchall()[0]
    check_format(found, FORMAT, path)


@contextmanager
def reading(root: Path) -> Iterator[Connection]:
    """A connection to a database that exists."""
    with read_lock(root), _connected(root / DATABASE, read_only=True) as connection:
        _check_format(connection, root / DATABASE)
        yield connection


@contextmanager
def writing(root: Path) -> Iterator[Connection]:
    """One transaction, committed when the block ends without an error."""
    path = root / DATABASE
    with write_lock(root):
        if not path.exists():
            _create(path)
        with _connected(path, read_only=False) as connection:
            _check_format(connection, path)
            connection.begin()
            yield connection
            connection.commit()
            with suppress(duckdb.Error):  # the commit is safe in the log, even if the disk is now full
                connection.execute("CHECKPOINT")


def _create(path: Path) -> None:
    with storage_errors(path):
        for leftover in (*path.parent.glob(f".*{PARTIAL_SUFFIX}*"), *path.parent.glob(f"{path.name}.wal")):
            leftover.unlink()
    with replacing(path) as scratch, _connected(scratch, read_only=False) as connection:
        connection.execute(_SCHEMA)
        connection.execute("CHECKPOINT")
