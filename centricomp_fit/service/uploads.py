"""Files on their way in or out. They live in a temporary folder, under the names that users gave them."""

import os
import re
import secrets
import shutil
import tempfile
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from starlette.datastructures import UploadFile

from centricomp_fit.errors import InputError, NotFoundError
from centricomp_fit.files import storage_errors
from centricomp_fit.service import limits

KEPT = 20  # uploads that wait for their columns to be checked
_NAME_BYTES = 200
_UNSAFE = re.compile(r'[\x00-\x1f\x7f<>:"|?*]' if os.name == "nt" else r"[\x00-\x1f\x7f]")


def file_name(given: str | None) -> str:
    r"""The last part of a name, made safe to create.

    >>> file_name("../../run 7.csv"), file_name("C:\\rig\\a.xlsx"), file_name("..")
    ('run 7.csv', 'a.xlsx', 'upload')
    """
    name = _UNSAFE.sub("_", re.split(r"[/\\]", given or "")[-1])
    name = name.encode(errors="replace")[-_NAME_BYTES:].decode(errors="ignore").strip()
    return name if name.strip(".") else "upload"


class Tray:
    """The files of one request. Each has a folder of its own, since two may share a name."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def place(self, name: str | None) -> Path:
        """Where a new file of this name can be written."""
        with storage_errors(self.folder):
            self.folder.mkdir(parents=True, exist_ok=True)
            own = self.folder / str(len(list(self.folder.iterdir())))
            own.mkdir()
        return own / file_name(name)

    def text(self, name: str, content: str) -> Path:
        path = self.place(name)
        with storage_errors(path):
            path.write_bytes(content.encode(errors="replace"))
        return path

    def save(self, upload: UploadFile) -> Path:
        path = self.place(upload.filename)
        with storage_errors(path), path.open("wb") as stream:
            shutil.copyfileobj(upload.file, stream)
        return path

    def save_all(self, uploads: Sequence[UploadFile]) -> list[Path]:
        if not 0 < len(uploads) <= limits.FILES:
            raise InputError(f"An upload takes 1 to {limits.FILES} files. Choose those of one dataset.")
        return [self.save(upload) for upload in uploads]

    def remove(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)


class Uploads:
    def __init__(self) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="centricomp-fit-")
        self.root = Path(self._folder.name)
        self._kept: dict[str, list[Path]] = {}
        self.drafts: dict[str, list[tuple[str, str]]] = {}  # an upload's form, while its machine is described
        self._lock = threading.Lock()

    @contextmanager
    def tray(self) -> Iterator[Tray]:
        """Room for files that are removed when the block ends."""
        tray = Tray(self.root / secrets.token_hex(16))
        try:
            yield tray
        finally:
            tray.remove()

    def keep(self, uploads: Sequence[UploadFile]) -> str:
        """Hold files for later requests, and return their key. The oldest make room."""
        key = secrets.token_hex(16)
        paths = Tray(self.root / key).save_all(uploads)
        with self._lock:
            self._kept[key] = paths
            expired = list(self._kept)[:-KEPT]
        for old in expired:
            self.discard(old)
        return key

    def holds(self, key: str) -> bool:
        return key in self._kept

    def kept(self, key: str) -> list[Path]:
        if (paths := self._kept.get(key)) is None:
            raise NotFoundError("This upload was stored already, or has expired. Drop the file again.")
        return paths

    def discard(self, key: str) -> None:
        with self._lock:
            paths = self._kept.pop(key, None)
            self.drafts.pop(key, None)
        if paths:
            Tray(self.root / key).remove()

    def close(self) -> None:
        self._folder.cleanup()
