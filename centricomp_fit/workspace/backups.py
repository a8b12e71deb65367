"""A workspace as one file, and back."""

from pathlib import Path
from typing import Any

from centricomp_fit.store.backups import restore_backup, write_backup


def back_up(root: Path, file: str | Path) -> dict[str, Any]:
    return {"backup": str(file)} | vars(write_backup(root, Path(file)))


def restore(root: Path, file: str | Path) -> dict[str, Any]:
    return {"workspace": str(root)} | vars(restore_backup(Path(file), root))
