"""Factors and scores in words, for the command line and the pages alike."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from centricomp_fit.results.fits import CorrelationDetails, Factor, MachineScores
    from centricomp_fit.results.versions import SeenProportion

FACTORS_NOTE = (
    "A factor scales its mechanism, a throat is the area in effect over that drawn or assumed, and a best "
    'incidence is a shift in degrees. "From the data" is the share of the prior'
    " variance that the data removed."
)


def factor_label(name: str, assumed: bool) -> str:
    return f"{name} (assumed geometry)" if assumed else name


def factor_value(kind: str, value: float) -> str:
    """
    >>> factor_value("factor", 1.234), factor_value("area_ratio", 0.9812), factor_value("angle", 0.51)
    ('1.23', '0.981', '+0.5°')
    """
    return {"factor": "{:.2f}", "area_ratio": "{:.3f}", "angle": "{:+.1f}°"}[kind].format(value)


def factor_cells(factor: "Factor") -> list[str]:
    """Its value, its 90 % interval, and how far the data determine it in percent."""
    value, low, high = (
        factor_value(factor["kind"], x) for x in (factor["value"], factor["low"], factor["high"])
    )
    return [value, f"{low} to {high}", f"{100 * factor['determined']:.0f}"]


def seen_span(seen: "SeenProportion") -> str:
    if seen["is_feature"]:
        return "always" if seen["low"] else "with and without" if seen["high"] else "never"
    return " to ".join(dict.fromkeys(f"{end:.3g}" for end in (seen["low"], seen["high"])))


def has_goodness(machine: "MachineScores") -> bool:
    return any(one["r2"] is not None for one in machine.get("goodness", {}).values())


def has_scores(correlation: "CorrelationDetails") -> bool:
    return any(correlation[key] is not None for key in ("r2", "rmse", "left_out_rmse"))


def missing_scores(correlations: "dict[str, CorrelationDetails]") -> list[str]:
    """A sentence for each reason why correlations have no R²."""
    reasons: dict[str, list[str]] = {}
    for name, c in correlations.items():
        if "r2" in c["reasons"]:
            reasons.setdefault(c["reasons"]["r2"], []).append(name)
    return [f"No R² for {', '.join(names)}: {reason}." for reason, names in reasons.items()]


def without_value(machines: "list[MachineScores]") -> list[str]:
    """A sentence for each way of leaving out in which readings got no prediction."""
    sentences = []
    for way, what in (("left_out", "speed line"), ("impeller_left_out", "impeller")):
        counts = [f"{n} of {m['machine']}" for m in machines if (n := m.get("without_value", {}).get(way))]
        if counts:
            sentences.append(
                f"Called choked with their {what} left out, and so not scored: {', '.join(counts)}."
            )
    return sentences


def missing_goodness(machines: "list[MachineScores]") -> list[str]:
    """A sentence for each reason why machines lack an R²."""
    reasons: dict[tuple[str, str], list[str]] = {}
    for m in machines:
        for quantity, one in m.get("goodness", {}).items():
            if one["reason"]:
                what = f"{'R²' if one['r2'] is None else 'left-out R²'} for the {quantity}"
                reasons.setdefault((what, one["reason"]), []).append(m["machine"])
    return [f"No {what} of {', '.join(names)}: {reason}." for (what, reason), names in reasons.items()]
