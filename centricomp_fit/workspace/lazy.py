"""This package's modules, each imported at its first use, so that a command loads only its own libraries."""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from centricomp_fit.workspace import (  # noqa: F401
        backups,
        corrections,
        curve_fit,
        data_import,
        datasets,
        design,
        differences,
        evaluation,
        exports,
        fits,
        job,
        machines,
        matching,
        optimisation,
        predictions,
        previews,
        records,
        reduction,
        refits,
        reports,
        starter,
        suggestions,
        sweeps,
        verification,
        versions,
    )  # fmt: skip
else:

    def __getattr__(name: str) -> object:
        if not find_spec(module := f"{__package__}.{name}"):
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return import_module(module)
