"""The recipe of a family, `pipelines/FAMILY.toml`. Every key has a default."""

from typing import Annotated, Literal

from pydantic import Field, field_validator

from centricomp_fit.correlations import find_slot, parse_form
from centricomp_fit.documents import Section

Weight = Annotated[float, Field(ge=0.001, le=1000)]


class DataFile(Section):
    """A file that `run` and `refit` ingest first. Paths are from the workspace."""

    file: str | tuple[str, ...]
    correlation: str | None = None
    covers: tuple[str, ...] = ()
    machine: str | None = None
    columns: str | None = None
    origin: Literal["measured", "digitised", "synthetic"] | None = None
    credit: str | None = None
    campaign: str | None = None
    starts_at_surge: bool = False


class Validation(Section):
    folds: int = Field(10, ge=2, le=100)  # more groups than this share folds


class Gate(Section):
    """A refit may be worse than the current version by `tolerance`, as a share of the latter's error."""

    enabled: bool = True
    tolerance: float = Field(0.2, ge=0)


class Recipe(Section):
    format: int = 1
    description: str = ""
    parent: str = "published"
    path: Literal["auto", "reduction"] = "auto"
    robust: bool = True
    data: tuple[DataFile, ...] = ()
    forms: dict[str, str] = Field(default_factory=dict)
    weights: dict[str, Weight] = Field(default_factory=dict)  # by the name of a dataset or a campaign
    validation: Validation = Field(default_factory=Validation)
    gate: Gate = Field(default_factory=Gate)

    @field_validator("forms")
    @classmethod
    def _forms_are_known(cls, forms: dict[str, str]) -> dict[str, str]:
        chosen = {name: form for name, form in forms.items() if form != "auto"}
        for name, form in chosen.items():
            first, *others = find_slot(name).inputs
            parse_form(form, [first], others)
        return chosen
