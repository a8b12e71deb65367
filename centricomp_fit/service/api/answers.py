"""The answers that only the service gives. The others are the use cases' own results."""

from typing import Literal, NotRequired

from centricomp_fit.results import FaultEntry, Result, Warned
from centricomp_fit.results.designs import DesignBrief, DesignRun, SimilarityCheck
from centricomp_fit.results.machines import Correction
from centricomp_fit.service.job_files import Job


class Health(Result):
    status: Literal["ok"]


class Problem(Result):
    error: str
    faults: list[FaultEntry]


class Correcting(Correction):
    jobs: list[Job]
    """The refits of those families."""


class Jobs(Result):
    jobs: list[Job]


class PredictedPoint(Result):
    """A result is null at choke, or if no data gave it. The 90 % intervals are there for a fitted version."""

    speed: float
    mass_flow: float
    status: Literal["ok", "extrapolated", "surge", "choke"]
    pressure_ratio: float | None
    isentropic_efficiency: float | None
    polytropic_efficiency: float | None
    choke_mass_flow: float | None
    pressure_ratio_low: NotRequired[float | None]
    pressure_ratio_high: NotRequired[float | None]
    isentropic_efficiency_low: NotRequired[float | None]
    isentropic_efficiency_high: NotRequired[float | None]
    polytropic_efficiency_low: NotRequired[float | None]
    polytropic_efficiency_high: NotRequired[float | None]


class Predicted(Warned):
    models: str
    points: list[PredictedPoint]
    similarity: NotRequired[list[SimilarityCheck]]


class DesignEntry(DesignBrief):
    id: str
    case_only: bool
    """Only the case is left: the results are null, and `models` is what sizing it again would use."""
    files: dict[str, str]
    """The address of each file, by its name."""


class Designs(Result):
    designs: list[DesignEntry]


class Design(DesignEntry, DesignRun):
    pass


class Report(Result):
    kind: Literal["version", "design"]
    name: str
    url: str


class Reports(Result):
    reports: list[Report]
