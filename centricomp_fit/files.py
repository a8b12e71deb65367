"""Writes that leave the old state or the new, whenever the process dies."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from centricomp_fit.errors import StorageError

PARTIAL_SUFFIX = ".partial"
_REMEDIES = {
    errno.ENOSPC: "the disk is full. Free some space and run the command again.",
    errno.EDQUOT: "the disk quota is used up. Free some space and run the command again.",
    errno.EFBIG: "the file cannot grow any further. Free some space and run the command again.",
    errno.EROFS: "the folder is read-only. Use a folder that you can write to.",
    errno.EACCES: "the folder is read-only for you. Change its permissions, or use another folder.",
    errno.EPERM: "the folder is read-only for you. Change its permissions, or use another folder.",
}


@contextmanager
def storage_errors(path: Path) -> Iterator[None]:
    """Turn the system's refusal to write into an error that says what to do."""
    try:
        yield
    except StorageError:
        raise
    except OSError as error:
        reason = _REMEDIES.get(error.errno or 0, f"{error.strerror or error}.")
        raise StorageError(f"Cannot write {path}: {reason}") from error


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path beside `path`. The file or folder made there takes its place in one step."""
    scratch = path.with_name(f".{path.name}.{secrets.token_hex(4)}{PARTIAL_SUFFIX}")
    with storage_errors(path):
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            yield scratch
            for written in [*scratch.rglob("*"), scratch]:
                _flush(written)
            scratch.replace(path)
            _flush(path.parent)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
            with suppress(OSError):
                scratch.unlink()


def write_atomically(path: Path, content: str | bytes) -> None:
    """Write a whole file. Text is UTF-8 with Unix line ends on every system."""
    with replacing(path) as scratch:
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)


def _flush(path: Path) -> None:
    if path.is_dir() and os.name == "nt":  # Windows cannot open a folder
        return
    descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
