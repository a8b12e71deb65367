"""A workspace's own settings, in `centricomp-fit.toml`. The file is optional, and so is each key."""

from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from centricomp_fit import documents
from centricomp_fit.files import file_state, read_bytes

SETTINGS = "centricomp-fit.toml"
INITIAL = b"""format = 1
models = "general"  # for predictions, sizing, sweeps, matching and maps that name none
parent = "general"  # for the refit of a family whose recipe names none
"""


class Settings(documents.Section):
    format: int = 1
    models: str | None = None
    parent: str | None = None


def read_settings(root: Path) -> Settings:
    return _read(path := root / SETTINGS, file_state(path))


def are_initial(root: Path) -> bool:
    """Whether the file is as `init` wrote it, and so holds nothing of the user's."""
    with suppress(OSError):
        return read_bytes(root / SETTINGS).splitlines() == INITIAL.splitlines()
    return False


@lru_cache(maxsize=32)
def _read(path: Path, state: tuple[int, ...]) -> Settings:
    """A link that leads nowhere is a fault, and not the absence of settings."""
    return documents.load(Settings, path) if state or path.is_symlink() else Settings()
