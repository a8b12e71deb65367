"""Correlations as plain data."""

from typing import cast

from centricomp_fit.correlations import Correlation, Statistics
from centricomp_fit.correlations.sums import equation_of
from centricomp_fit.results.fits import CorrelationDetails, Scores

DETERMINED = 0.5  # the share of its prior variance that the data must remove from a coefficient


def describe_correlation(correlation: Correlation) -> CorrelationDetails:
    unknown = Statistics(points=0, measured_on="", reasons={"r2": "it was not fitted here"})
    found, names = correlation.statistics or unknown, correlation.form.names
    shares = correlation.determined
    return {
        "title": correlation.slot.title,
        "output": correlation.slot.output,
        "inputs": list(correlation.inputs),
        "form": correlation.form.label,
        "equation": equation_of(correlation),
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
        **cast(Scores, found.model_dump()),
        "measured_on": found.measured_on,
    }
