"""Machines with their correlations in place."""

from functools import lru_cache

from centricomp_fit.correlations import ModelSet
from centricomp_fit.machine import Machine
from centricomp_fit.meanline import Compressor
from centricomp_fit.store.versions import VersionStore


@lru_cache(maxsize=32)
def _bound(machine: str, models: ModelSet, own: tuple[tuple[str, ModelSet], ...]) -> Compressor:
    """Kept between calls, since a compressor remembers the limits of its speed lines."""
    return Compressor(Machine.model_validate_json(machine), models, dict(own))


def compressor_of(store: VersionStore, machine: Machine, reference: str) -> Compressor:
    """The machine with its correlations, and with those that its stages name for themselves."""
    own = tuple(stage_models(store, machine).items())
    return _bound(machine.model_dump_json(), store.models(reference), own)


def stage_models(store: VersionStore, machine: Machine) -> dict[str, ModelSet]:
    return {stage.models: store.models(stage.models) for stage in machine.stages if stage.models}
