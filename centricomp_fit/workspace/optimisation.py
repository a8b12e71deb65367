"""Optimising. Each run is kept beside the sized one, under `reports/designs/NAME-optimised/`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, cast

from centricomp_fit.errors import InputError
from centricomp_fit.optimiser import optimise
from centricomp_fit.optimiser.summary import summarise_optimum
from centricomp_fit.progress import Progress
from centricomp_fit.results.designs import Optimised
from centricomp_fit.sizing.design import refusals_of
from centricomp_fit.store.versions import VersionStore
from centricomp_fit.workspace.design import Request


def optimise_case(
    store: VersionStore,
    case: str | Path | Mapping[str, Any],
    *,
    models: str | None,
    out: str | Path | None,
    report: bool,
    units: str | None,
    seed: int,
    progress: Progress | None,
) -> Optimised:
    if type(seed) is not int or seed < 0:
        raise InputError(f"{seed!r} is no seed. Give a whole number, 0 or more.")
    request = Request.of(store, case, out, units)
    start = request.sized(models)
    with refusals_of(request.path):
        optimum = optimise(start, seed, trade_off=report, progress=progress)
    return cast(Optimised, request.save(optimum.design, summarise_optimum(optimum), report, start))
