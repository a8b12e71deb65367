"""A workspace as one file, and back."""

from pathlib import Path

from centricomp_fit.results.data import BackedUp, Restored
from centricomp_fit.store.backups import restore_backup, write_backup


def back_up(root: Path, file: str | Path) -> BackedUp:
    return {"backup": str(file), **write_backup(root, Path(file))}


def restore(root: Path, file: str | Path) -> Restored:
    return {"workspace": str(root), **restore_backup(Path(file), root)}
