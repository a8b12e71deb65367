"""Results about the machines that a workspace knows."""

from typing import Literal

from centricomp_fit.results import Result, Warned
from centricomp_fit.results.data import DatasetEntry
from centricomp_fit.results.versions import Refit

Source = Literal["dataset", "file", "design"]


class MachineEntry(Result):
    id: str
    """The name with a hash of the content. It always means the same machine."""
    name: str
    known_from: Source
    stages: int
    gas: str
    families: list[str]
    """Those that have readings of it."""


class Machines(Result):
    machines: list[MachineEntry]


class MachineDetails(MachineEntry):
    text: str
    files: list[str]
    """Those that hold it and that a correction would rewrite, from the workspace."""
    datasets: list[DatasetEntry]
    corrections: list[str]
    """What was changed on the way to it, oldest first."""
    replaced: bool
    """It was corrected, and is kept for the versions that were fitted with it."""


class MachineChange(Result):
    """Values are text in SI. One that is null is not given."""

    key: str
    old: str | None
    new: str | None


class MovedDataset(Result):
    family: str
    old: str
    new: str


class Correction(Warned):
    machine: str
    """The corrected machine's id."""
    changes: list[MachineChange]
    datasets: list[MovedDataset]
    files: list[str]
    families: list[str]
    """Those whose data in use have moved."""


class Corrected(Correction):
    refits: list[Refit]
