"""Which files of a workspace go into a backup. Whatever belongs there and cannot go is named."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path, PurePosixPath

from centricomp_fit.documents import parse_toml, read_text
from centricomp_fit.errors import InputError
from centricomp_fit.files import is_scratch
from centricomp_fit.store.locking import JOBS, LOCK
from centricomp_fit.store.settings import SETTINGS

FOLDERS = ("data", "pipelines", "models", "reports")
_KEPT = ("data", "pipelines", "models", "reports/designs", SETTINGS)
_RECIPE_KEYS = ("file", "machine", "columns")


class Contents:
    """`files` are relative to the workspace, and `left_out` has a sentence for each that is not taken.

    Links are followed, so what they lead to comes back as ordinary files and folders.
    """

    def __init__(self, root: Path) -> None:
        self._root, plain_root = root, Path(os.path.normpath(root))
        self.files: set[Path] = set()
        self.left_out: dict[Path, str] = {}
        for name in _KEPT:
            if os.path.lexists(root / name):
                self._add(Path(name), (root.resolve(),))
        for recipe, listed in recipe_files(root):
            path = Path(os.path.normpath(root / listed))
            if not path.is_relative_to(plain_root):
                self.left_out[path] = (
                    f"{listed}, which {recipe} lists, is not in the backup, since it lies outside the "
                    "workspace. A refit needs it: keep a copy, or move it into data/."
                )
            elif not os.path.lexists(path):
                self._leave(path.relative_to(plain_root), f"{recipe} lists it, and it is missing")
            elif not path.is_dir():
                self._add(path.relative_to(plain_root), ())

    def _add(self, path: Path, above: tuple[Path, ...]) -> None:
        """`above` are the real places of the folders that led here."""
        full = self._root / path
        if path in (LOCK, JOBS) or is_scratch(path.name):
            return
        try:
            if full.is_dir():
                real = full.resolve()
                if any(folder.is_relative_to(real) for folder in above):
                    return self._leave(path, "it links to a folder that holds it")
                for name in sorted(entry.name for entry in full.iterdir()):
                    self._add(path / name, (*above, real))
            elif not full.is_file():
                self._leave(path, "it is a link that leads nowhere, or no ordinary file")
            elif not is_portable(path.as_posix()):
                self._leave(path, "its name cannot be restored. Rename it")
            else:
                full.open("rb").close()
                self.files.add(path)
        except OSError as error:
            self._leave(path, f"it cannot be read ({error.strerror})")

    def _leave(self, path: Path, why: str) -> None:
        name = path.as_posix().encode(errors="replace").decode()
        self.left_out[path] = f"{name} is not in the backup: {why}."


def recipe_files(root: Path, keys: Sequence[str] = _RECIPE_KEYS) -> Iterator[tuple[str, str]]:
    """Each recipe with each file that it lists. One that cannot be read lists none: its refit says why."""
    for path in sorted(filter(Path.is_file, (root / "pipelines").glob("*.toml"))):
        try:
            entries = parse_toml(read_text(path), path).get("data")
        except InputError:
            continue
        for entry in entries if isinstance(entries, list) else ():
            for value in map(entry.get, keys) if isinstance(entry, dict) else ():
                for name in value if isinstance(value, list) else [value]:
                    if name and isinstance(name, str):
                        yield f"pipelines/{path.name}", name


def in_folders(name: str) -> bool:
    parts = PurePosixPath(name).parts
    return len(parts) > 1 and parts[0] in FOLDERS


def is_portable(name: str) -> bool:
    """Whether a name is text that stays inside a workspace on every system.

    Outside the workspace's folders it may not be hidden, since such files configure other programs.

    >>> [is_portable(name) for name in ("data/a.csv", "raw/a.csv", "data/../a", "/a", "C:a", ".git/config")]
    [True, True, False, False, False, False]
    """
    parts = name.replace("\\", "/").split("/")
    if any(not part.strip(". ") for part in parts) or name.encode(errors="replace").decode() != name:
        return False
    if in_folders(name):
        return Path(*parts) != LOCK
    return parts[0] not in FOLDERS and not any(part.startswith(".") or ":" in part for part in parts)
