"""A version's stored coefficients, run against the points and readings of its evidence. Nothing is fitted."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from centricomp_fit.arrays import Array
from centricomp_fit.correlations import ModelSet
from centricomp_fit.fitting.misses import errors
from centricomp_fit.fitting.readings import Rig
from centricomp_fit.fitting.scores import column
from centricomp_fit.fitting.validation import point_values
from centricomp_fit.machine import parse_machine
from centricomp_fit.store.version_format import Version

# Evidence is stored to seven digits, and a curve can magnify the rounding of its inputs.
POINT_TOLERANCE = 2e-5  # as a share of a correlation's largest value
READING_TOLERANCE = 1e-6  # as a share of the head, or in efficiency
_PLACE = ["dataset", "row"]


def point_departures(version: Version, evidence: dict[str, Any]) -> Iterator[str]:
    """Each correlation that does not give the values recorded at its points."""
    machines = {
        dataset: fingerprint
        for entry in evidence["machines"]
        for fingerprint in [parse_machine(entry["file"]).fingerprint]
        for dataset in set(entry["readings"]["dataset"])
    }
    for name, correlation in version.correlations.items():
        if name in evidence["points"]:
            table = pd.DataFrame(evidence["points"][name])
            table["machine"] = [machines.get(dataset, "") for dataset in table["dataset"]]
            recorded = column(table, "fitted")
            allowed = POINT_TOLERANCE * np.abs(np.nan_to_num(recorded)).max()
            if count := _differing(point_values(name, table, version.models), recorded, allowed).sum():
                yield f"{name} does not give the values in its evidence at {count} of {len(table)} points."
        elif not (machines and correlation.determined):  # only a calibration needs no points
            yield f"Its evidence has no points of {name}."


def reading_departures(models: ModelSet, evidence: dict[str, Any], rigs: Sequence[Rig]) -> Iterator[str]:
    """Each machine whose readings the models do not miss by what the evidence records.

    `rigs` are the version's own rows, since the evidence lacks some of their conditions, such as humidity.
    Choked readings are passed over: an error at a given flow means nothing there.
    """
    tables = [pd.DataFrame(entry["readings"]) for entry in evidence["machines"]]
    if _places(tables) != _places([rig.table for rig in rigs]):
        yield "Its evidence has other readings than its lineage."
        return
    for rig in rigs:
        recorded = rig.table[_PLACE].merge(pd.concat(tables), how="left", on=_PLACE)
        found, unchoked = errors(rig, models), column(recorded, "choked") != 1
        head, efficiency = (
            _differing(found[name], column(recorded, f"fitted_{name}"), READING_TOLERANCE)
            for name in ("head", "efficiency")
        )
        if count := ((head | efficiency) & unchoked).sum():
            yield (
                f"Its coefficients do not give the errors in its evidence at {count} of "
                f"{unchoked.sum()} readings of {rig.machine.name}."
            )


def _places(tables: Sequence[pd.DataFrame]) -> list[tuple[str, int]]:
    return sorted(place for table in tables for place in zip(table["dataset"], table["row"], strict=True))


def _differing(found: Array, recorded: Array, allowed: float) -> Array:
    return ~np.isclose(found, recorded, rtol=1e-6, atol=allowed, equal_nan=True)
