"""The machines that a workspace knows by name."""

import hashlib
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Literal

from centricomp_fit import documents
from centricomp_fit.errors import InputError, NotFoundError, suggest
from centricomp_fit.files import file_state
from centricomp_fit.machine import machine_to_toml, parse_machine
from centricomp_fit.store.datasets import DatasetStore
from centricomp_fit.store.locking import STORE
from centricomp_fit.workspace.saved_designs import MACHINE

Source = Literal["dataset", "file", "design"]
_FILES: tuple[tuple[str, Source], ...] = (
    ("data/*.toml", "file"),
    ("data/*/*.toml", "file"),
    ("data/*/*/*.toml", "file"),
    (f"reports/designs/*/{MACHINE}", "design"),
)


@dataclass(frozen=True)
class KnownMachine:
    """`id` is the name with a hash of the content, so it always means the same machine."""

    id: str
    name: str
    known_from: Source
    stages: int
    text: str


def known_machines(root: Path) -> list[KnownMachine]:
    """Those of the datasets, of the files under `data/` and of the saved designs, each once."""
    found = list(_of_datasets(root, *map(file_state, sorted((root / STORE).glob("*.duckdb*")))))
    for pattern, kind in _FILES:
        paths = sorted(root.glob(pattern))
        found += [machine for path in paths for machine in _of_file(path, kind, file_state(path))]
    first: dict[str, KnownMachine] = {}
    for machine in found:
        first.setdefault(machine.id, machine)
    return list(first.values())


def machine_text(root: Path, name: str) -> str:
    """The file of the machine with this id, or of the only one with this name."""
    known = known_machines(root)
    matches = [one for one in known if one.id == name] or [one for one in known if one.name == name]
    if not matches:
        raise NotFoundError(f'There is no machine "{name}". {suggest(name, [m.name for m in known])}')
    if len(matches) > 1:
        choices = ", ".join(machine.id for machine in matches)
        raise InputError(f'Several machines are named "{name}". Use one of: {choices}.')
    return matches[0].text


def _known(text: str, kind: Source) -> tuple[KnownMachine, ...]:
    try:
        machine = parse_machine(text)
    except InputError:  # a design case, a column map, or a machine file that is still being written
        return ()
    digest = hashlib.sha256(machine_to_toml(machine).encode()).hexdigest()[:8]
    return (KnownMachine(f"{machine.name}@{digest}", machine.name, kind, len(machine.stages), text),)


@lru_cache(maxsize=1024)
def _of_file(path: Path, kind: Source, stamp: tuple[int, ...]) -> tuple[KnownMachine, ...]:
    try:
        return _known(documents.read_text(path), kind)
    except InputError:
        return ()


@lru_cache(maxsize=8)
def _of_datasets(root: Path, *stamps: tuple[int, ...]) -> tuple[KnownMachine, ...]:
    """Kept until the database changes, so that a prediction does not wait for its lock."""
    texts = dict.fromkeys(dataset.machine for dataset in DatasetStore(root).datasets() if dataset.machine)
    return tuple(machine for text in texts for machine in _known(text, "dataset"))
