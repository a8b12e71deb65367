"""What the API answers: the keys that are promised. An answer also has the rest of the command's JSON."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict

Numbers = dict[str, float | None]
Column = list[float | None]


class Answer(BaseModel):
    model_config = ConfigDict(extra="allow", use_attribute_docstrings=True)


class Health(Answer):
    status: Literal["ok"]


class Fault(Answer):
    message: str
    file: str | None
    row: int | None
    """As an editor counts a file's rows, or the place in a list, from 1."""
    column: str | None


class Problem(Answer):
    error: str
    faults: list[Fault]


class Understood(Answer):
    column: str
    quantity: str | None
    unit: str | None


class Table(Answer):
    name: str
    columns: list[str]
    rows: int
    digitised: bool
    understood: list[Understood]
    row_numbers: list[int]
    values: list[list[float | str | None]]
    """The first rows, in the file's own units."""


class Skipped(Answer):
    file: str
    reason: str
    count: int
    rows: list[int]
    """The first 100."""


class Lines(Answer):
    """Each line that is not empty is a header, data, a comment, or skipped."""

    total: int
    header: int
    data: int
    comment: int
    skipped: int
    reasons: list[Skipped]
    summary: str


class Preview(Answer):
    tables: list[Table]
    lines: Lines
    warnings: list[str]


class Ingested(Answer):
    dataset: str
    family: str
    kind: Literal["points", "readings"]
    rows: int
    new: bool
    set_aside: list[Fault]
    lines: Lines
    warnings: list[str]


class DatasetEntry(Answer):
    name: str
    family: str
    kind: Literal["points", "readings"]
    correlation: str | None
    machine: str | None
    source: str
    origin: str
    credit: str | None
    rows: int
    excluded: str | None
    """The reason, if the whole dataset is left out."""


class Datasets(Answer):
    datasets: list[DatasetEntry]


class Dataset(DatasetEntry):
    columns: list[str]
    notes: list[str]
    excluded_rows: int
    history: list[dict[str, Any]]
    points: list[dict[str, Any]]


class Marked(Answer):
    dataset: str
    excluded: str | None
    excluded_rows: list[int]


class Machine(Answer):
    id: str
    """The name with a hash of the content. It always means the same machine."""
    name: str
    known_from: Literal["dataset", "file", "design"]
    stages: int


class Machines(Answer):
    machines: list[Machine]


class Refitted(Answer):
    version: str
    new: bool
    current: bool
    made_because: str | None = None
    """Why unchanged data were fitted again, if they were."""
    reasons: list[str]
    """Why the gate held the version back, if it did."""
    warnings: list[str]


class Job(Answer):
    id: str
    family: str
    state: Literal["queued", "running", "done", "failed"]
    done: int
    total: int
    step: str
    submitted: str
    finished: str | None
    result: Refitted | None
    error: str | None
    faults: list[Fault]


class Jobs(Answer):
    jobs: list[Job]


class Standing(Answer):
    version: str
    family: str
    state: Literal["current", "earlier", "candidate", "built in", "damaged", "newer", "unknown"]
    """The last three: it cannot be read, a later release wrote it, or its family's record cannot be read."""
    current: bool
    synthetic: bool
    created: str | None
    parent: str | None
    reasons: list[str]
    left_out: dict[str, Numbers]
    """Each machine's RMS errors on speed lines left out, as fractions."""


class VersionEntry(Standing):
    correlations: list[str]


class Versions(Answer):
    versions: list[VersionEntry]
    warnings: list[str]


class Correlation(Answer):
    equation: str
    inputs: list[str]
    coefficients: list[float]
    standard_errors: Column | None
    range: dict[str, list[float]]
    points: int
    r2: float | None
    left_out_rmse: float | None


class Version(Standing):
    correlations: dict[str, Correlation]


class Evidence(Answer):
    version: str
    machines: list[dict[str, Any]]
    points: dict[str, dict[str, list[Any]]]


class Values(Answer):
    models: str
    correlation: str
    inputs: dict[str, Column]
    values: Column
    outside_range: list[bool]
    confidence_low: Column | None
    confidence_high: Column | None
    prediction_low: Column | None
    prediction_high: Column | None


class CurveChange(Answer):
    input: str
    at: list[float]
    old: Column | None
    new: Column | None
    largest_change: float | None


class Difference(Answer):
    old: str
    new: str
    correlations: dict[str, CurveChange]
    datasets: dict[str, list[str]]
    left_out: dict[str, dict[str, Numbers]]
    designs: list[dict[str, Any]]


class PredictedPoint(Answer):
    """Only a choked point has null results. The 90 % intervals are there for a fitted version."""

    speed: float
    mass_flow: float
    status: Literal["ok", "extrapolated", "surge", "choke"]
    pressure_ratio: float | None
    isentropic_efficiency: float | None
    polytropic_efficiency: float | None
    choke_mass_flow: float | None
    pressure_ratio_low: float | None = None
    pressure_ratio_high: float | None = None
    isentropic_efficiency_low: float | None = None
    isentropic_efficiency_high: float | None = None
    polytropic_efficiency_low: float | None = None
    polytropic_efficiency_high: float | None = None


class Predicted(Answer):
    models: str
    points: list[PredictedPoint]
    warnings: list[str]


class DesignEntry(Answer):
    id: str
    name: str
    method: str
    models: str
    target: Numbers
    predicted: dict[str, float | str | None]
    case_only: bool
    """Only the case is left: the results are null, and `models` is what sizing it again would use."""
    files: dict[str, str]
    """The address of each file, by its name."""


class Designs(Answer):
    designs: list[DesignEntry]


class Design(DesignEntry):
    duty: Numbers
    dimensions: Numbers
    checks: list[dict[str, Any]]
    warnings: list[str]


class Report(Answer):
    kind: Literal["version", "design"]
    name: str
    url: str


class Reports(Answer):
    reports: list[Report]
