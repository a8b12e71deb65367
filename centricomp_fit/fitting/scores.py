"""The figures of a validation, from the error columns of its readings."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from centricomp_fit.arrays import Array, first_known
from centricomp_fit.correlations.correlation import Z90
from centricomp_fit.correlations.model_set import Scatter
from centricomp_fit.fitting.groups import r_squared, rms
from centricomp_fit.fitting.misses import measured_rise
from centricomp_fit.fitting.readings import Rig

OUTLIER_WEIGHT = 0.8  # a robust fit's weight below which a point is called an outlier: about 3 sigma
INFLUENTIAL = 1.0  # Cook's distance
LEAST_SCATTER_SHARE = 0.5  # of the left-out mean square, however much of it the covariance explains
LEAST_UNSEEN_SCATTER = 0.005  # as between two tests of one machine
ASSUMED_SCATTER = Scatter(log_head=0.05, efficiency=0.04)  # where no impeller could be left out
_WAYS = {"left_out": "left_out", "impeller_left_out": "unseen"}
QUANTITIES = ("pressure_ratio", "head", "efficiency")


def column(table: pd.DataFrame, name: str) -> Array:
    return table[name].to_numpy(float) if name in table else np.full(len(table), np.nan)


def _scatter(error: Array, variance: Array) -> float | None:
    """The part of the error that the coefficients' own variance does not explain."""
    if (total := rms(error)) is None:
        return None
    explained = np.mean(variance[np.isfinite(error)])
    return float(np.sqrt(max(total**2 - explained, LEAST_SCATTER_SHARE * total**2)))


def scatter_of(rigs: Sequence[Rig]) -> Scatter:
    """On lines left out. What was not checked gets an assumed scatter."""
    tables = [rig.table[~rig.table["choked"]] for rig in rigs]
    head, efficiency = (
        rms(
            [
                _scatter(column(table, f"left_out_{name}"), column(table, f"left_out_{name}_variance"))
                for table in tables
            ]
        )
        for name in ("head", "efficiency")
    )
    return Scatter(
        log_head=head or ASSUMED_SCATTER.log_head, efficiency=efficiency or ASSUMED_SCATTER.efficiency
    )


def unseen_scatter(rigs: Sequence[Rig]) -> Scatter:
    """The least with which the intervals hold 90 % of the readings of impellers left out.

    Each machine counts equally. A mean square would be set by the few readings next to choke.
    """
    found = {}
    for name in ("head", "efficiency"):
        needed = []
        for table in (rig.table[~rig.table["choked"]] for rig in rigs):
            squares = (column(table, f"unseen_{name}") / Z90) ** 2 - column(table, f"unseen_{name}_variance")
            needed.append(squares[np.isfinite(squares)])
        if weights := [np.full(len(own), 1 / len(own)) for own in needed if len(own)]:
            square = np.quantile(
                np.concatenate(needed), 0.9, weights=np.concatenate(weights), method="inverted_cdf"
            )
            found[name] = float(np.sqrt(max(square, LEAST_UNSEEN_SCATTER**2)))
    return Scatter(
        log_head=found.get("head", ASSUMED_SCATTER.log_head),
        efficiency=found.get("efficiency", ASSUMED_SCATTER.efficiency),
    )


def coverage(table: pd.DataFrame) -> tuple[int, int]:
    """How many left-out values lie within their 90 % interval, and how many were checked.

    Each line's interval takes its scatter from the other lines.
    """
    inside = checked = 0
    for name in ("head", "efficiency"):
        error, variance = column(table, f"left_out_{name}"), column(table, f"left_out_{name}_variance")
        for line in table["group"].unique():
            own = (table["group"] == line).to_numpy()
            if (scatter := _scatter(error[~own], variance[~own])) is not None:
                inside += int((np.abs(error[own]) <= Z90 * np.sqrt(variance[own] + scatter**2)).sum())
                checked += int(np.isfinite(error[own]).sum())
    return inside, checked


def _efficiency(table: pd.DataFrame) -> Array:
    kinds = ("isentropic_efficiency", "polytropic_efficiency", "total_to_static_efficiency")
    return first_known(*(column(table, name) for name in kinds))


def _goodness(rig: Rig) -> dict[str, dict[str, Any]]:
    """R² of the work and head coefficients and of the efficiency, with the count of readings behind each."""
    table, scale = rig.table, rig.columns["tip_speed"] ** 2
    measured = {
        "work": ("work", rig.columns["work"] / scale),
        "head": ("rise", measured_rise(rig) / scale),
        "efficiency": ("efficiency", _efficiency(table)),
    }
    found = {}
    for name, (error, values) in measured.items():
        own: dict[str, Any] = {}
        for way, prefix in (("fitted", ""), ("left_out", "left_out_")):
            predicted = values + column(table, f"{way}_{error}") * (1.0 if name == "efficiency" else values)
            own |= {
                f"{prefix}r2": r_squared(values, predicted),
                f"{prefix}count": int(np.isfinite(predicted).sum()),
            }
        reason = None
        if own["r2"] is None:
            reason = "the values do not vary" if own["count"] else f"no reading gives the {name} by itself"
        elif own["left_out_r2"] is None:
            reason = "too few speed lines give it to leave one out"
        found[name] = own | {"reason": reason}
    return found


def machine_scores(rig: Rig) -> dict[str, Any]:
    """RMS errors as fractions, over the readings that are not choked."""
    table = rig.table[~rig.table["choked"]]

    def errors(part: pd.DataFrame, way: str) -> dict[str, float | None]:
        return {name: rms(column(part, f"{way}_{name}")) for name in QUANTITIES}

    ratio = column(table, "pressure_ratio")
    efficiency = _efficiency(table)
    inside, checked = coverage(table)
    choke = np.abs(column(rig.table, "left_out_choke_flow"))
    left_out = errors(table, "left_out")
    return {
        "machine": rig.machine.name,
        "readings": len(table),
        "choked_readings": len(rig) - len(table),
        "synthetic": bool((table["origin"] == "synthetic").any()),
        "parent": errors(table, "parent"),
        "fitted": errors(table, "fitted"),
        "left_out": left_out,
        "left_out_reason": None if any(left_out.values()) else "there is only one speed line",
        "impeller_left_out": errors(table, "unseen") if "unseen_head" in table else None,
        "r2": {
            "pressure_ratio": r_squared(ratio, ratio * (1 + column(table, "fitted_pressure_ratio"))),
            "efficiency": r_squared(efficiency, efficiency + column(table, "fitted_efficiency")),
        },
        "goodness": _goodness(rig[~rig.table["choked"]]),
        "interval_coverage": inside / checked if checked else None,
        "worst_choke_flow_error": float(np.nanmax(choke)) if np.isfinite(choke).any() else None,
        "surge_flow_error": rms(column(rig.table, "left_out_surge_flow")),
        "without_value": {
            way: int(np.nansum(column(table, f"{own}_no_value"))) for way, own in _WAYS.items()
        },
        "lines": [
            {"line": line, "readings": len(part)} | errors(part, "left_out")
            for line, part in table.groupby("line")
        ],
    }


def unusual(table: pd.DataFrame, of: str) -> list[dict[str, Any]]:
    """The outliers and influential rows of a table. They stay in the fit."""
    flags = table.assign(
        outlier=table["weight"] < OUTLIER_WEIGHT, influential=table["influence"] > INFLUENTIAL
    )
    shown = flags.loc[
        flags["outlier"] | flags["influential"], ["dataset", "row", "weight", "outlier", "influential"]
    ]
    return [{"of": of} | record for record in shown.to_dict("records")]
