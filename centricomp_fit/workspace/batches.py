"""Predictions for many callers at once."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from centricomp_fit.errors import InputError
from centricomp_fit.machine import Machine
from centricomp_fit.meanline import Conditions, Prediction
from centricomp_fit.store.versions import VersionStore
from centricomp_fit.workspace.predictions import prediction

Points = Sequence[Mapping[str, float | None]]


def predict_together(
    store: VersionStore, machine: Machine, requests: Sequence[Points], models: str | None, **options: Any
) -> list[Prediction | InputError]:
    """The answer to each request. Solving them together costs little more than solving one."""
    if len(requests) > 1 and machine.stages:  # without stages, the warnings count a request's points
        with suppress(InputError):
            joined = _conditions(machine, [point for points in requests for point in points])
            whole = prediction(store, machine, joined, models, **options)
            ends = np.cumsum([0, *map(len, requests)])
            return [
                replace(whole, columns={name: column[a:b] for name, column in whole.columns.items()})
                for a, b in pairwise(ends)
            ]
    answers: list[Prediction | InputError] = []
    for points in requests:
        try:
            answers.append(prediction(store, machine, _conditions(machine, points), models, **options))
        except InputError as error:
            answers.append(error)
    return answers


def _conditions(machine: Machine, points: Points) -> Conditions:
    """Points in SI. What they leave out comes from the machine's file."""
    defaults = {
        "speed": None,
        "mass_flow": None,
        "inlet_total_pressure": machine.design.inlet_total_pressure,
        "inlet_total_temperature": machine.design.inlet_total_temperature,
    }
    if any(point.get("water_mole_fraction") is not None for point in points):
        defaults["water_mole_fraction"] = machine.gas.water_mole_fraction
    return Conditions.of(
        {
            name: [default if point.get(name) is None else point[name] for point in points]
            for name, default in defaults.items()
        }
    )
