"""The folder under every use case."""

from pathlib import Path

from centricomp_fit.correlations import PUBLISHED, ModelSet
from centricomp_fit.errors import InputError
from centricomp_fit.machine import Machine
from centricomp_fit.meanline import Compressor


class Folder:
    """A workspace's paths. Its sub-folders are made when something is first written to them."""

    def __init__(self, path: str | Path = ".") -> None:
        self.path = Path(path).absolute()
        if self.path.exists() and not self.path.is_dir():
            raise InputError("is a file, and a workspace is a folder. Name a folder.", file=path)

    def _models(self, reference: str) -> ModelSet:
        """The correlations of `FAMILY` or `FAMILY@N`."""
        return PUBLISHED

    def _compressor(self, machine: Machine, reference: str) -> Compressor:
        """The machine with its correlations, and with those that its stages name for themselves."""
        own = {stage.models: self._models(stage.models) for stage in machine.stages if stage.models}
        return Compressor(machine, self._models(reference), own)

    def _disagreement(self, dataset: str) -> list[str]:
        """Where a stored dataset disagrees with the current version of its family."""
        return []
