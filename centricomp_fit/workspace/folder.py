"""The folder under every use case, and the correlations that it holds."""

from functools import lru_cache
from pathlib import Path

from centricomp_fit.correlations import PUBLISHED, ModelSet
from centricomp_fit.errors import InputError
from centricomp_fit.machine import Machine
from centricomp_fit.meanline import Compressor
from centricomp_fit.store.versions import VersionStore


@lru_cache(maxsize=32)
def _bound(machine: str, models: ModelSet, own: tuple[tuple[str, ModelSet], ...]) -> Compressor:
    """Kept between calls, since a compressor remembers the limits of its speed lines."""
    return Compressor(Machine.model_validate_json(machine), models, dict(own))


class Folder:
    """A workspace's paths. Its sub-folders are made when something is first written to them."""

    def __init__(self, path: str | Path = ".") -> None:
        self.path = Path(path).absolute()
        if self.path.exists() and not self.path.is_dir():
            raise InputError("is a file, and a workspace is a folder. Name a folder.", file=path)
        self._versions = VersionStore(self.path)

    def _models(self, reference: str) -> ModelSet:
        """The correlations of `FAMILY` or `FAMILY@N`."""
        return (
            PUBLISHED if reference in ("published", "published@1") else self._versions.get(reference).models
        )

    def _compressor(self, machine: Machine, reference: str) -> Compressor:
        """The machine with its correlations, and with those that its stages name for themselves."""
        own = tuple(self._stage_models(machine).items())
        return _bound(machine.model_dump_json(), self._models(reference), own)

    def _stage_models(self, machine: Machine) -> dict[str, ModelSet]:
        return {stage.models: self._models(stage.models) for stage in machine.stages if stage.models}
