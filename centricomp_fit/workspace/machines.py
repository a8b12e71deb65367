"""Listing, showing and adding machines."""

from contextlib import suppress
from itertools import count
from pathlib import Path

from centricomp_fit import documents
from centricomp_fit.errors import InputError
from centricomp_fit.files import write_atomically
from centricomp_fit.machine import Machine, parse_machine
from centricomp_fit.results.machines import MachineDetails, MachineEntry, Machines
from centricomp_fit.store.backup_contents import recipe_files
from centricomp_fit.store.datasets import Dataset, DatasetStore
from centricomp_fit.store.locking import write_lock
from centricomp_fit.workspace.datasets import list_datasets
from centricomp_fit.workspace.known_machines import (
    KnownMachine,
    data_files,
    find_machine,
    known_machines,
    machine_id,
)

CORRECTED = "The machine was corrected on "  # how the note of a moved dataset starts


def list_machines(root: Path) -> Machines:
    return {"machines": [_entry(machine) for machine in known_machines(root)]}


def show_machine(data: DatasetStore, name: str) -> MachineDetails:
    machine = find_machine(data.root, name)
    own = datasets_of(data, machine)
    names = {dataset.name for dataset in own}
    notes = (note for dataset in own for note in dataset.notes if note.startswith(CORRECTED))
    return {
        **_entry(machine),
        "text": machine.text,
        "files": [shown_path(data.root, path) for path in files_of(data.root, machine)],
        "datasets": [entry for entry in list_datasets(data)["datasets"] if entry["name"] in names],
        "corrections": sorted(set(notes)),
        "replaced": machine.replaced,
    }


def add_machine(data: DatasetStore, file: str | Path) -> MachineDetails:
    text, machine = read_machine(file, [])
    with write_lock(data.root):
        check_name_is_free(data.root, machine)
        if not any(known.id == machine_id(text) for known in known_machines(data.root)):
            write_atomically(new_file(data.root, machine), text)
    return show_machine(data, machine_id(text))


def read_machine(file: str | Path, warnings: list[str]) -> tuple[str, Machine]:
    """A new machine's text and content. Its gas is one that can be computed."""
    text = documents.read_text(Path(file), warnings)
    machine = parse_machine(text, str(file), strict=True)
    machine.gas.build()
    return text, machine


def check_name_is_free(root: Path, machine: Machine) -> None:
    known = known_machines(root)
    namesakes = [parse_machine(one.text) for one in known if one.name == machine.name]
    if namesakes and all(one.model_dump() != machine.model_dump() for one in namesakes):
        raise InputError(
            f'Another machine is named "{machine.name}". Choose another name, or correct that one.'
        )


def new_file(root: Path, machine: Machine) -> Path:
    stem = documents.file_name(machine.name)
    paths = (root / "data" / "machines" / f"{stem}{f'-{n}' * (n > 1)}.toml" for n in count(1))
    return next(path for path in paths if not path.exists())


def datasets_of(data: DatasetStore, machine: KnownMachine) -> list[Dataset]:
    return [one for one in data.datasets() if one.machine and machine_id(one.machine) == machine.id]


def files_of(root: Path, machine: KnownMachine) -> list[Path]:
    """The files under `data/`, and those that recipes list, that hold this machine."""
    listed = (root / name for _, name in recipe_files(root, ["machine"]))
    found: dict[Path, Path] = {}
    for path in (*data_files(root), *listed):
        with suppress(InputError):
            if machine_id(documents.read_text(path)) == machine.id:
                found.setdefault(path.resolve(), path)
    return list(found.values())


def shown_path(root: Path, path: Path) -> str:
    return (path.relative_to(root) if path.is_relative_to(root) else path).as_posix()


def _entry(machine: KnownMachine) -> MachineEntry:
    return {
        "id": machine.id,
        "name": machine.name,
        "known_from": machine.known_from,
        "stages": machine.stages,
        "gas": parse_machine(machine.text).gas.label,
        "families": list(machine.families),
    }
