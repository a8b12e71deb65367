"""The machines that a workspace knows by name, and predictions for many callers at once."""

import hashlib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from centricomp_fit import documents
from centricomp_fit.errors import InputError, NotFoundError, suggest
from centricomp_fit.machine import Machine, machine_to_toml, parse_machine
from centricomp_fit.meanline import Conditions, Prediction
from centricomp_fit.store.locking import STORE
from centricomp_fit.workspace.predictions import PredictionCommands
from centricomp_fit.workspace.saved_designs import MACHINE

Points = Sequence[Mapping[str, float | None]]
_FILES = (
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
    known_from: str
    stages: int
    text: str


class KnownMachines(PredictionCommands):
    def _machines(self) -> list[KnownMachine]:
        """Those of the datasets, of the files under `data/` and of the saved designs, each once."""
        found = list(_of_datasets(self.path, *map(_stamp, sorted((self.path / STORE).glob("*.duckdb*")))))
        for pattern, kind in _FILES:
            paths = sorted(self.path.glob(pattern))
            found += [machine for path in paths for machine in _of_file(path, kind, _stamp(path))]
        first: dict[str, KnownMachine] = {}
        for machine in found:
            first.setdefault(machine.id, machine)
        return list(first.values())

    def _machine_text(self, name: str) -> str:
        """The file of the machine with this id, or of the only one with this name."""
        known = self._machines()
        matches = [one for one in known if one.id == name] or [one for one in known if one.name == name]
        if not matches:
            raise NotFoundError(f'There is no machine "{name}". {suggest(name, [m.name for m in known])}')
        if len(matches) > 1:
            choices = ", ".join(machine.id for machine in matches)
            raise InputError(f'Several machines are named "{name}". Use one of: {choices}.')
        return matches[0].text

    def _predictions(
        self, machine: Machine, requests: Sequence[Points], models: str, **options: Any
    ) -> list[Prediction | InputError]:
        """The answer to each request. Solving them together costs little more than solving one."""
        if len(requests) > 1 and machine.stages:  # without stages, the warnings count a request's points
            with suppress(InputError):
                joined = _conditions(machine, [point for points in requests for point in points])
                whole = self._prediction(machine, joined, models, **options)
                ends = np.cumsum([0, *map(len, requests)])
                return [
                    replace(whole, columns={name: column[a:b] for name, column in whole.columns.items()})
                    for a, b in pairwise(ends)
                ]
        answers: list[Prediction | InputError] = []
        for points in requests:
            try:
                answers.append(self._prediction(machine, _conditions(machine, points), models, **options))
            except InputError as error:
                answers.append(error)
        return answers


def _conditions(machine: Machine, points: Points) -> Conditions:
    """Points in SI. What they leave out comes from the machine's file."""
    defaults = {
        "speed": None,
        "mass_flow": None,
        "inlet_total_pressure": machine.design.inlet_total_pressure,
        "inlet_total_temperature": machine.design.inlet_total_temperature,
    }
    if any(point.get("water_mole_fraction") is not None for point in points):
        defaults["water_mole_fraction"] = machine.gas.water_mole_fraction
    return Conditions.of(
        {
            name: [default if point.get(name) is None else point[name] for point in points]
            for name, default in defaults.items()
        }
    )


def _stamp(path: Path) -> tuple[int, ...]:
    """What changes when a file does."""
    try:
        state = path.stat()
    except OSError:
        return ()
    return state.st_ino, state.st_mtime_ns, state.st_size


def _known(text: str, kind: str) -> tuple[KnownMachine, ...]:
    try:
        machine = parse_machine(text)
    except InputError:  # a design case, a column map, or a machine file that is still being written
        return ()
    digest = hashlib.sha256(machine_to_toml(machine).encode()).hexdigest()[:8]
    return (KnownMachine(f"{machine.name}@{digest}", machine.name, kind, len(machine.stages), text),)


@lru_cache(maxsize=1024)
def _of_file(path: Path, kind: str, stamp: tuple[int, ...]) -> tuple[KnownMachine, ...]:
    try:
        return _known(documents.read_text(path), kind)
    except InputError:
        return ()


@lru_cache(maxsize=8)
def _of_datasets(root: Path, *stamps: tuple[int, ...]) -> tuple[KnownMachine, ...]:
    """Kept until the database changes, so that a prediction does not wait for its lock."""
    from centricomp_fit.store.datasets import DatasetStore

    texts = dict.fromkeys(dataset.machine for dataset in DatasetStore(root).datasets() if dataset.machine)
    return tuple(machine for text in texts for machine in _known(text, "dataset"))
