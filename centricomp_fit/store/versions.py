"""The versions of a workspace, in `models/FAMILY/vNNNN/`, and which one is current.

A refit writes one folder, in one step. `current.json` is written only by promotions and rollbacks:
it holds the history up to a version, and each later version that passed the gate extends that history.
"""

import re
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

from centricomp_fit.documents import check_name
from centricomp_fit.errors import InputError, NotFoundError, suggest
from centricomp_fit.files import replacing, write_atomically
from centricomp_fit.store.locking import write_lock
from centricomp_fit.store.version_format import (
    EVIDENCE,
    MODEL,
    RECORD,
    DamagedError,
    Version,
    read_sealed,
    read_version,
    sealed_text,
)

BUILT_IN = ("published", "general")
SHIPPED = Path(__file__).with_name("shipped")
_FOLDER = re.compile(r"v([0-9]{4,})")


@lru_cache(maxsize=128)
def _read(path: Path, *state: int) -> Version:
    return read_version(path)


def split_reference(reference: str) -> tuple[str, int | None]:
    """The family and the number of `FAMILY` or `FAMILY@N`.

    >>> split_reference("rig@3"), split_reference("rig")
    (('rig', 3), ('rig', None))
    """
    family, at, number = reference.partition("@")
    if at and not re.fullmatch("[0-9]{1,9}", number):
        raise InputError(f'"{reference}" names no version. Write it like "{family}@3".')
    return check_name(family, "family"), int(number) if at else None


class VersionStore:
    def __init__(self, root: Path) -> None:
        self.root = root

    def families(self) -> list[str]:
        """Those of the workspace itself."""
        folders = sorted((self.root / "models").glob("*/"))
        return [
            folder.name for folder in folders if folder.name not in BUILT_IN and self.numbers(folder.name)
        ]

    def numbers(self, family: str) -> list[int]:
        folder = self._folder(family)
        names = [path.name for path in folder.iterdir()] if folder.is_dir() else []
        return sorted(int(match[1]) for name in names if (match := _FOLDER.fullmatch(name)))

    def get(self, reference: str) -> Version:
        """`FAMILY@N`, or the current version of `FAMILY`."""
        family, number = split_reference(reference)
        if family == "published":
            raise InputError(
                '"published" was not fitted here, so it has no data, report or forerunner. '
                'See "models show published".'
            )
        if not (numbers := self.numbers(family)):
            remedy = suggest(family, [*BUILT_IN, *self.families()])
            raise NotFoundError(
                f'There is no fitted family "{family}". {remedy} A new family needs a refit first.'
            )
        if number is None and (number := self.current(family)) is None:
            raise InputError(
                f'"{family}" has only candidates, which the gate held back. Name one, '
                f'as in "{family}@{numbers[-1]}", '
                'or make it current with "models promote".'
            )
        if number not in numbers:
            raise NotFoundError(f'There is no version "{reference}". The newest is "{family}@{numbers[-1]}".')
        return self._version(family, number)

    def evidence(self, version: Version) -> dict[str, Any]:
        """The points and readings behind a version, with its errors on them."""
        return read_sealed(self._folder(version.family, version.number) / EVIDENCE)

    def current(self, family: str) -> int | None:
        history, later = self._recorded(family)
        passed = (number for number in reversed(later) if not self._version(family, number).objections)
        return next(passed, history[-1] if history else None)

    def history(self, family: str) -> list[int]:
        """The versions that a rollback goes back through, the current one last.

        Damaged ones are passed over.
        """
        try:
            history, later = self._recorded(family)
        except DamagedError:
            history, later = [], self.numbers(family)
        for number in later:
            with suppress(DamagedError):
                history += [] if self._version(family, number).objections else [number]
        return history

    def set_aside(self, family: str) -> list[int]:
        """The versions after the current one that were there when a rollback or a promotion chose it."""
        try:
            _, later = self._recorded(family)
        except DamagedError:
            return []
        current = max(self.history(family)[-1:], default=0)
        return [number for number in self.numbers(family) if number > current and number not in later]

    def add(self, version: Version, evidence: dict[str, Any]) -> None:
        """Write a version. The caller holds the lock, since it chose the number."""
        with replacing(self._folder(version.family, version.number)) as folder:
            folder.mkdir()
            (folder / EVIDENCE).write_bytes(sealed_text(evidence).encode())
            (folder / MODEL).write_bytes(sealed_text(version.model_dump(mode="json")).encode())

    def promote(self, reference: str) -> Version:
        family, number = split_reference(self.writable(reference, pinned=True))
        with write_lock(self.root):
            version = self.get(
                reference if number is not None else f"{family}@{max(self.numbers(family), default=0)}"
            )
            history = self.history(family)
            self._record(family, history if history[-1:] == [version.number] else [*history, version.number])
        return version

    def rollback(self, family: str) -> Version:
        self.writable(family)
        with write_lock(self.root):
            if not self.numbers(family):
                self.get(family)
            history = self.history(family)
            try:
                earlier = history[:-1] if history[-1:] == [self.current(family)] else history
            except DamagedError:
                earlier = history  # the damaged version was the current one
            if not earlier:
                raise InputError(
                    f'No version of "{family}" was current before this one. Choose one with "models promote".'
                )
            version = self._version(family, earlier[-1])
            self._record(family, earlier)
        return version

    def writable(self, reference: str, *, pinned: bool = False) -> str:
        """The name of a family that the user may change. With `pinned` it may carry a version number."""
        family = split_reference(reference)[0] if pinned else check_name(reference, "family")
        if family.lower() in BUILT_IN:
            raise InputError(
                f'"{family}" is built in and read-only. Use it as the parent of a family of your own.'
            )
        return reference

    def _folder(self, family: str, number: int | None = None) -> Path:
        folder = (SHIPPED if family in BUILT_IN else self.root / "models") / family
        return folder if number is None else folder / f"v{number:04d}"

    def _version(self, family: str, number: int) -> Version:
        path = self._folder(family, number) / MODEL
        if not path.is_file():
            return read_version(path)
        state = path.stat()
        version = _read(path, state.st_mtime_ns, state.st_ctime_ns, state.st_size)
        if (version.family, version.number) != (family, number):
            raise DamagedError(f"it holds {version.name}. Move it back to that folder.", file=path)
        return version

    def _recorded(self, family: str) -> tuple[list[int], list[int]]:
        """The written history, and the versions made since."""
        path = self._folder(family) / RECORD
        record: dict[str, Any] = read_sealed(path) if path.exists() else {"history": [], "up_to": 0}
        return record["history"], [number for number in self.numbers(family) if number > record["up_to"]]

    def _record(self, family: str, history: list[int]) -> None:
        record = {"history": history, "up_to": self.numbers(family)[-1]}
        write_atomically(self._folder(family) / RECORD, sealed_text(record, RECORD))
