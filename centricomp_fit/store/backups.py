"""A workspace as one ZIP file, and back."""

import json
import shutil
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from centricomp_fit.documents import check_format
from centricomp_fit.errors import InputError
from centricomp_fit.files import PARTIAL_SUFFIX, replacing, storage_errors
from centricomp_fit.store.locking import LOCK, read_lock, write_lock

FORMAT = 1
MAX_FILES = 200_000
MAX_UNPACKED_BYTES = 20_000_000_000
_STAMP = "centricomp-fit-backup.json"
_FOLDERS = ("data", "pipelines", "models", "reports")
_PATTERNS = ("data/**/*", "pipelines/**/*", "models/**/*", "reports/designs/*/case.toml")
_NOT_A_BACKUP = 'this is not a backup, or it is damaged. Use a file that "backup" wrote.'


def _contents(root: Path) -> list[Path]:
    """The files that a backup holds, relative to the workspace."""
    found = (path.relative_to(root) for pattern in _PATTERNS for path in root.glob(pattern) if path.is_file())
    return sorted(
        path
        for path in found
        if path != LOCK and not any(PARTIAL_SUFFIX in Path(part).suffixes for part in path.parts)
    )


def write_backup(root: Path, file: Path) -> int:
    """Returns the number of files. Only an earlier backup is overwritten."""
    if file.exists() and not _is_backup(file):
        raise InputError("exists and is not a backup. Name a new file, such as backup.zip.", file=file)
    with read_lock(root), replacing(file) as scratch:
        paths = [path for path in _contents(root) if (root / path).resolve() != file.resolve()]
        if not paths:
            raise InputError("there is nothing to back up. Name the workspace with -C.", file=root)
        with zipfile.ZipFile(
            scratch, "w", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False
        ) as archive:
            archive.writestr(_STAMP, json.dumps({"format": FORMAT}))
            for path in paths:
                archive.write(root / path, path.as_posix())
    return len(paths)


def restore_backup(file: Path, root: Path) -> int:
    """Returns the number of files. After a kill, restoring again finishes the work."""
    with _opened(file) as archive:
        members = _members(archive, file)
        identity = zlib.crc32(repr([(member.filename, member.CRC) for member in members]).encode())
        staged = root / f".restoring-{identity:08x}"  # a whole copy, whose files then move into place
        _check_empty(root, staged)
        with write_lock(root), storage_errors(root):
            _check_empty(root, staged)
            if not staged.is_dir():
                with replacing(staged) as scratch:
                    scratch.mkdir()
                    archive.extractall(scratch, members)
            _move_into(staged, root)
            shutil.rmtree(staged)
    return len(members)


def _check_empty(root: Path, staged: Path) -> None:
    """The files that an interrupted restore has moved in already do not count."""
    if found := [path for path in _contents(root) if not staged.is_dir() or (staged / path).exists()]:
        raise InputError(
            f"the workspace is not empty (it has {found[0].as_posix()}). Restore into a new folder, with -C.",
            file=root,
        )


def _is_backup(file: Path) -> bool:
    try:
        with _opened(file) as archive:
            return _STAMP in archive.namelist()
    except InputError:
        return False


@contextmanager
def _opened(file: Path) -> Iterator[zipfile.ZipFile]:
    try:
        archive = zipfile.ZipFile(file)
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}). Check the path.", file=file) from error
    except (zipfile.BadZipFile, ValueError, NotImplementedError) as error:
        raise InputError(_NOT_A_BACKUP, file=file) from error
    with archive:
        yield archive


def _members(archive: zipfile.ZipFile, file: Path) -> list[zipfile.ZipInfo]:
    """The files to unpack, once all of them are known to be whole and to stay inside the workspace."""
    members = [member for member in archive.infolist() if member.filename != _STAMP and not member.is_dir()]
    if (
        len(members) > MAX_FILES
        or sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES
    ):
        raise InputError(
            f"it is over the limit of {MAX_FILES:,} files or {MAX_UNPACKED_BYTES:,} bytes when unpacked. "
            "Unpack it with a ZIP program, if you trust it.",
            file=file,
        )
    try:
        with archive.open(_STAMP) as stamp:
            found = json.loads(stamp.read(1000))["format"]
        damaged = archive.testzip()
    except (
        zipfile.BadZipFile,
        zlib.error,
        LookupError,
        TypeError,
        ValueError,
        RuntimeError,
        EOFError,
        OSError,
    ) as error:
        raise InputError(_NOT_A_BACKUP, file=file) from error
    check_format(found, FORMAT, file)
    if damaged:
        raise InputError(f'"{damaged}" in it is damaged. Use another copy of the backup.', file=file)
    for member in members:
        parts = member.filename.replace("\\", "/").split("/")
        if (
            len(parts) < 2
            or parts[0] not in _FOLDERS
            or any(not part.strip(". ") for part in parts)
            or Path(*parts) == LOCK
        ):
            raise InputError(f'"{member.filename}" is no part of a workspace. Use another backup.', file=file)
    return members


def _move_into(source: Path, target: Path) -> None:
    """Move whole folders where the target lacks them, so that no version appears in part."""
    for path in sorted(source.iterdir(), reverse=True):  # a database's log goes before the database
        if path.is_dir() and (target / path.name).is_dir():
            _move_into(path, target / path.name)
        else:
            shutil.move(path, target / path.name)
