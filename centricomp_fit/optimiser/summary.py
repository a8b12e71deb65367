"""What an optimum adds to the summary of its design, as plain values in SI."""

from typing import Any

from centricomp_fit.optimiser.optimum import Optimum
from centricomp_fit.optimiser.scores import Score, gain_half_width
from centricomp_fit.sizing import Design
from centricomp_fit.sizing.result import unit_of, words
from centricomp_fit.sizing.summary import dimensions, summarise

_AT_DUTY = ("speed", "pressure_ratio", "polytropic_efficiency", "power", "status")


def summarise_optimum(optimum: Optimum) -> dict[str, Any]:
    start, design, problem, (before, after) = optimum.start, optimum.design, optimum.problem, optimum.scores
    gain, half = after.efficiency - before.efficiency, gain_half_width(problem, optimum.x)
    old, new = (dimensions(each) | {"speed": each.stages[0].speed} for each in (start, design))
    result = summarise(design)
    result["warnings"] += _warnings(optimum)
    return result | {
        "name": f"{design.case.name}-optimised",
        "baseline": summarise(start) | _standing(start, before),
        **_standing(design, after),
        "objective": "lower_bound" if problem.cautious else "expected",
        "seed": optimum.seed,
        "gain": {
            "polytropic_efficiency": gain,
            "low": None if half is None else gain - half,
            "high": None if half is None else gain + half,
        },
        "varied": [
            {"quantity": name, "unit": unit_of(name), "old": old[name], "new": new[name]}
            for name in (variable.name for variable in problem.variables)
            if name in old
        ],
        "active_limits": [
            {"name": check.name, "limit": check.limit, "kind": check.kind, "unit": unit_of(check.name)}
            for check in optimum.active
        ],
        "on_bounds": optimum.on_bounds,
        "trade_off": [_standing(*each)["score"] for each in optimum.trade_off],
    }


def _standing(design: Design, score: Score) -> dict[str, Any]:
    columns = score.columns
    return {
        "score": {
            "polytropic_efficiency": score.efficiency,
            "lower_bound": score.lower_bound,
            "range": design.line.range[0],
        },
        "duties": [
            {"weight": weight, "mass_flow": columns["mass_flow"][i]}
            | {key: columns[key][i] for key in _AT_DUTY}
            for i, weight in enumerate(score.weights)
        ],
    }


def _warnings(optimum: Optimum) -> list[str]:
    goal, found = optimum.start.case.optimise, []
    if optimum.design is optimum.start:
        found.append("Nothing better than the sized design was found within the limits, so it is the result.")
    if goal.objective == "lower_bound" and not optimum.problem.cautious:
        found.append(
            f"{optimum.start.compressor.models.name} has no intervals, so the expected efficiency was "
            "maximised. Nothing kept the design near tested machines."
        )
    if not optimum.scores[0].serves:
        found.append("The sized design chokes or surges at one of the duties, so the gain is not a fair one.")
    own = {"speed"} if goal.min_speed or goal.max_speed else set()
    return found + [
        f"The {words(name)} ended at the edge of the search, with no limit to hold it. Add it to fixed."
        for name in optimum.on_bounds
        if name not in own
    ]
