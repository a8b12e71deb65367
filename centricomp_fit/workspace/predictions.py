"""Off-design predictions."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.internals import create_dataframe_from_blocks

from centricomp_fit.errors import InputError
from centricomp_fit.ingest.operating_points import read_conditions
from centricomp_fit.ingest.options import ColumnSource
from centricomp_fit.machine import Machine, load_machine
from centricomp_fit.meanline import Conditions, Prediction, predict, predict_map
from centricomp_fit.meanline.characteristic import curve_map, predict_curves
from centricomp_fit.store.versions import VersionStore
from centricomp_fit.units import UnitError, parse_quantity
from centricomp_fit.workspace.compressors import compressor_of
from centricomp_fit.workspace.defaults import or_default

MAX_SPEED_LINES = 100


def predict_machine(
    store: VersionStore,
    machine: str | Path,
    at: pd.DataFrame | str | Path | None = None,
    models: str | None = None,
    *,
    intervals: bool = True,
    speeds: Sequence[float | str] | None = None,
    detail: bool = False,
    columns: ColumnSource = None,
) -> pd.DataFrame:
    notes: list[str] = []
    loaded = load_machine(machine, notes)
    if at is not None and speeds:
        raise InputError("Give either points or the speeds of a map, not both.")
    where = _speeds(speeds) if at is None else read_conditions(at, loaded, columns, notes)
    found = prediction(store, loaded, where, models, intervals=intervals, detail=detail)
    count = len(found.columns["speed"])
    index = at.index if isinstance(at, pd.DataFrame) and len(at) == count else pd.RangeIndex(count)
    # Built from blocks, since the constructor's checks would take longer than one point's solution.
    blocks = [
        (values.reshape(1, -1), np.array([place])) for place, values in enumerate(found.columns.values())
    ]
    frame = create_dataframe_from_blocks(blocks, index, _labels(tuple(found.columns)).copy())
    frame.attrs = {"models": found.models, "warnings": notes + found.warnings}
    return frame


def prediction(
    store: VersionStore,
    machine: Machine,
    where: Conditions | list[float] | None,
    models: str | None,
    *,
    intervals: bool = True,
    detail: bool = False,
) -> Prediction:
    """At these points, or a map at these speeds, or a map at the default speeds."""
    if models is None:
        notes: list[str] = []
        found = prediction(
            store, machine, where, or_default(store, None, notes), intervals=intervals, detail=detail
        )
        return replace(found, warnings=[*found.warnings, *notes])
    if not machine.stages:
        curves = store.models(models)
        if isinstance(where, Conditions):
            return predict_curves(machine, curves, where, intervals=intervals)
        return curve_map(machine, curves, where, intervals=intervals)
    compressor = compressor_of(store, machine, models)
    if isinstance(where, Conditions):
        return predict(compressor, where, intervals=intervals, detail=detail)
    return predict_map(compressor, where, intervals=intervals, detail=detail)


@lru_cache(maxsize=32)
def _labels(names: tuple[str, ...]) -> pd.Index:
    return pd.Index(list(names))


def _speeds(speeds: Sequence[Any] | None) -> list[float] | None:
    if speeds is None or not len(speeds):
        return None
    try:
        values = [
            parse_quantity(speed, "rad/s") if isinstance(speed, str) else float(speed) for speed in speeds
        ]
    except UnitError as error:
        raise InputError(f'A speed cannot be read: {error} A speed is like "14000 rpm".') from error
    if len(values) > MAX_SPEED_LINES or not all(0.1 < value < 1e6 for value in values):
        raise InputError(
            f"A map takes up to {MAX_SPEED_LINES} speeds, each from 1 rpm to 9,000,000 rpm. Correct them."
        )
    return values
