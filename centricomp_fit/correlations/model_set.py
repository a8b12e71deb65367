"""One version of a family, as the engine and the sizing methods use it."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from pydantic import Field

from centricomp_fit.correlations.correlation import Correlation
from centricomp_fit.documents import Section


class Scatter(Section):
    """Standard deviations that the coefficients' covariance does not explain, from data left out."""

    log_head: float
    efficiency: float


class Uncertainty(Section):
    """The joint covariance of the coefficients of `correlations`, in that order, and the scatter."""

    correlations: tuple[str, ...] = ()
    covariance: tuple[tuple[float, ...], ...] = ()
    scatter: Scatter


class TestedMachine(Section):
    """A machine whose readings were fitted, and what is added to the coefficients for it alone."""

    name: str
    offsets: dict[str, tuple[float, ...]] = Field(default_factory=dict)
    uncertainty: Uncertainty | None = None
    tip_mach_range: tuple[float, float] | None = None
    isentropic_exponent: float | None = None  # of the test gas


@dataclass(frozen=True, eq=False)
class ModelSet:
    """Every correlation of one version, by name.

    `machines` is keyed by `Machine.fingerprint`. `uncertainty` holds for any other machine.
    """

    name: str
    correlations: Mapping[str, Correlation]
    uncertainty: Uncertainty | None = None
    machines: Mapping[str, TestedMachine] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Correlation:
        return self.correlations[name]

    def for_machine(self, fingerprint: str) -> "ModelSet":
        """The set with a tested machine's own offsets and uncertainty in place."""
        if (tested := self.machines.get(fingerprint)) is None:
            return self
        correlations = dict(self.correlations)
        for name, offsets in tested.offsets.items():
            moved = tuple(c + d for c, d in zip(self[name].coefficients, offsets, strict=True))
            correlations[name] = self[name].model_copy(update={"coefficients": moved})
        return ModelSet(self.name, correlations, tested.uncertainty)

    @cached_property
    def fingerprint(self) -> str:
        """A hash of everything that a result depends on."""
        parts = [*self.correlations.values(), *self.machines.values(), self.uncertainty]
        text = "".join([*self.machines, *(part.model_dump_json() for part in parts if part)])
        return hashlib.sha256(text.encode()).hexdigest()
