"""What a calibration found for the mechanisms: each factor, throat and best incidence, with its interval."""

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.correlations import MECHANISMS, SLOTS, Correlation, ModelSet
from centricomp_fit.correlations.correlation import Z90
from centricomp_fit.correlations.model_set import TestedMachine
from centricomp_fit.correlations.slots import LOSS_SLOTS
from centricomp_fit.correlations.sums import is_sum, mechanisms_for
from centricomp_fit.results.fits import Factor, Factors, FamilyFactor


def factors_of(models: ModelSet) -> Factors:
    """Empty for a version without fitted mechanisms."""
    fitted = {
        name: c
        for name in ("slip_factor", *MECHANISMS)
        if (c := models.correlations.get(name)) and c.form.is_physical and c.covariance
    }
    machines = []
    for tested in models.machines.values():
        used, blocks = _used(models, tested), own_covariance(models, tested)
        if own := [_own(fitted[name], blocks[name], tested) for name in fitted if name in used]:
            machines.append((tested.name, own))
    had = [(factor["name"], factor["assumed"]) for _, own in machines for factor in own]
    family: list[FamilyFactor] = []
    for name, c in fitted.items():
        for assumed in (False, True)[: 1 + ("assumed" in c.form.names)]:
            weights, covariance = _weights(c, assumed), np.array(c.covariance)
            if np.diag(covariance)[int(assumed)] > 0:  # else the family has nothing to tell of it
                factor = _factor(c, assumed, np.array(c.coefficients), covariance, _prior(c))
                spread = float(np.sqrt(weights @ _spread(c) ** 2))
                family.append({**factor, "spread": spread, "machines": had.count((name, assumed))})
    return {"family": family, "machines": [{"machine": name, "factors": own} for name, own in machines]}


def own_covariance(models: ModelSet, tested: TestedMachine) -> dict[str, Array]:
    """The covariance of each correlation's coefficients for a tested machine."""
    if tested.uncertainty is None:
        return {}
    blocks, first = {}, 0
    for name in tested.uncertainty.correlations:
        own = slice(first, first := first + len(models[name].coefficients))
        blocks[name] = np.array([row[own] for row in tested.uncertainty.covariance[own]])
    return blocks


def _used(models: ModelSet, tested: TestedMachine) -> set[str]:
    """What was calibrated for the machine, less the mechanisms of losses that a curve replaces."""
    names = set(tested.uncertainty.correlations if tested.uncertainty else ())
    losses = [name for name in LOSS_SLOTS.values() if name in (*names, "vaneless_entry_loss")]
    covered = {element for name in losses for element in models[name].covers}
    summed = [name for name in losses if is_sum(models[name]) and SLOTS[name].element not in covered]
    replaced = set(mechanisms_for(LOSS_SLOTS.values())) - set(mechanisms_for(summed))
    if models["parasitic_work"].is_fitted:
        replaced |= {name for name, one in MECHANISMS.items() if one.part_of == "parasitic"}
    return names - replaced


def _own(family: Correlation, covariance: Array, tested: TestedMachine) -> Factor:
    name = family.name
    values = np.array(family.coefficients) + tested.offsets.get(name, 0.0)
    prior = _prior(family) + _spread(family) ** 2
    return _factor(family, name in tested.assumed, values, covariance, prior)


def _factor(c: Correlation, assumed: bool, values: Array, covariance: Array, prior: Array) -> Factor:
    weights = _weights(c, assumed)
    variance, before = max(weights @ covariance @ weights, 0.0), weights @ prior
    ends = weights @ values + Z90 * np.sqrt(variance) * np.array([0, -1, 1])
    is_angle = c.slot.output == "best_incidence"
    value, low, high = (np.exp(ends) if c.form.scaled else ends if is_angle else 1 + ends).tolist()
    return {
        "name": c.name,
        "kind": "factor" if c.form.scaled else "angle" if is_angle else "area_ratio",
        "assumed": assumed,
        "value": value,
        "low": low,
        "high": high,
        "determined": float(max(1 - variance / before, 0.0)) if before else 0.0,
    }


def _weights(c: Correlation, assumed: bool) -> Array:
    """Which coefficients add up to the factor. A throat's is taken at tip Mach number 1."""
    return np.array(
        [index == 0 or (assumed and term == "assumed") for index, term in enumerate(c.form.names)], float
    )


def _spread(c: Correlation) -> Array:
    return np.array(c.spread or 0 * np.array(c.coefficients))


def _prior(c: Correlation) -> Array:
    """The variance of the family's coefficients before its data."""
    return np.diag(np.array(c.covariance)) / np.maximum(1 - np.array(c.determined or 0.0), 1e-9)
