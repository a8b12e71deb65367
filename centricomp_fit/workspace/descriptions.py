"""Correlations and their differences, as plain data."""

from typing import Any

import numpy as np

from centricomp_fit.correlations import INPUTS, Correlation, Statistics

DETERMINED = 0.5  # the share of its prior variance that the data must remove from a coefficient


def describe_correlation(correlation: Correlation) -> dict[str, Any]:
    unknown = Statistics(points=0, measured_on="", reasons={"r2": "it was not fitted here"})
    found, names = correlation.statistics or unknown, correlation.form.names
    shares = correlation.determined
    return {
        "title": correlation.slot.title,
        "output": correlation.slot.output,
        "inputs": list(correlation.inputs),
        "form": correlation.form.label,
        "equation": correlation.equation(),
        "terms": names,
        "centre": correlation.form.centre,
        "coefficients": list(correlation.coefficients),
        "standard_errors": correlation.standard_errors,
        "determined": None if shares is None else list(shares),
        "at_prior": [name for name, share in zip(names, shares, strict=True) if share < DETERMINED]
        if shares
        else [],
        "range": {name: list(ends) for name, ends in correlation.range.items()},
        "covers": list(correlation.covers),
        "source": correlation.source,
        "origins": list(correlation.origins),
        "synthetic": "synthetic" in correlation.origins,
        "notes": list(correlation.notes),
        "published_r2": correlation.published_r2,
        **found.model_dump(),
    }


def curve_change(old: Correlation | None, new: Correlation | None) -> dict[str, Any]:
    """Both curves along their first input, over the range of either, with the other inputs mid-range."""
    present = [correlation for correlation in (new, old) if correlation]
    along = present[0].slot.inputs[0]
    fitted = [correlation for correlation in present if correlation.statistics] or present
    ends = [end for correlation in fitted for end in correlation.range.get(along, ())] or [
        INPUTS[along].typical
    ]
    x = np.linspace(min(ends), max(ends), 9)
    inputs = fitted[0].completed({along: x})
    before, after = (None if c is None else c(inputs) + 0 * x for c in (old, new))
    return {
        "input": along,
        "at": x.tolist(),
        "old": None if before is None else before.tolist(),
        "new": None if after is None else after.tolist(),
        "largest_change": None if before is None or after is None else float(max(after - before, key=abs)),
        "old_equation": old.equation() if old else None,
        "new_equation": new.equation() if new else None,
    }
