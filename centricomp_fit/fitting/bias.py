"""Whether new readings of a tested machine miss its version systematically, and the likely cause.

Each cause moves the misses in a pattern of its own. Its size is estimated by generalised least
squares, against the version's own errors and the ordinary differences between two tests.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from centricomp_fit.arrays import Array, first_known
from centricomp_fit.correlations import ModelSet
from centricomp_fit.fitting.miss_covariance import KINDS, expected_misses
from centricomp_fit.fitting.misses import TYPICAL_EFFICIENCY, error_variances, errors, head_scale
from centricomp_fit.fitting.readings import Rig, prepare
from centricomp_fit.fitting.scores import column
from centricomp_fit.machine import Machine
from centricomp_fit.meanline.characteristic import has_curves

Tested = Sequence[tuple[Machine, pd.DataFrame]]  # a version's machines, with the readings in its evidence

SIGNIFICANT = 3.0  # standard errors
POSSIBLE = 2.0  # and those from which a cause may be named, once any is significant
AS_LIKELY = 4.0  # another cause is named too, if its deviance is within this of the best one's
OUTLIER = 2.5  # standard deviations, from which a reading's weight falls
FLOW_NOISE = 0.003  # of one reading, which matters where a line is steep
SAME_GAS = 0.03  # isentropic exponents within this share of each other
MOST_READINGS = 200  # more are sampled: they add little, and the cost is cubic
FEWEST_READINGS = 3  # fewer cannot tell a bias from an outlier
CONDITIONS = ("flow", "speed")  # the causes that move a reading across the map
STEP, LONGEST_STEP, MOST_STEPS = 0.005, 0.2, 6  # along those two
REWEIGHTINGS = 5
MEDIAN_SQUARE = 0.455  # of a standard normal variable


@dataclass(frozen=True)
class Cause:
    repeatability: float  # the standard deviation of its difference between two sound tests
    finding: str
    check: str


CAUSES = {
    "flow": Cause(0.005, "the flow reads {}", "the flow meter, its unit and the inlet state"),
    "work": Cause(0.003, "the work reads {}", "the temperatures or the torque, and the gas"),
    "efficiency": Cause(
        0.003, "head and efficiency read {} at the same work", "the pressures, and for fouling or wear"
    ),
    "speed": Cause(0.001, "the speed reads {}", "the speed, the inlet temperature and the gas"),
}


@dataclass(frozen=True)
class Bias:
    """The likely cause first, then those that explain the misses about as well, each with its size."""

    sizes: dict[str, float]

    def __str__(self) -> str:
        findings = [
            CAUSES[name].finding.format(f"about {100 * abs(size):.1f} % {'high' if size > 0 else 'low'}")
            + f" (check {CAUSES[name].check})"
            for name, size in self.sizes.items()
        ]
        return f"Most likely {findings[0]}." + "".join(f" Or {other}." for other in findings[1:])


def find_bias(new: Rig, models: ModelSet, tested: Tested) -> Bias | None:
    """None also where there is nothing to compare with: another machine or gas, or too few readings."""
    if not len(new) or not (new.machine.stages or has_curves(models)):
        return None
    rig = prepare(new.machine, [new.table])  # a wrong flow would misplace its choked ends among others'
    rig, known = Rig(rig.machine, _compared(rig.table)), _known(rig, tested)
    if min(len(rig), len(known)) < FEWEST_READINGS:
        return None
    misses = _Misses(rig, models, known)
    fits = {name: misses.fit(name) for name in CAUSES}
    if not any(fit.significance > SIGNIFICANT for fit in fits.values()):
        return None
    ranked = sorted((fit.deviance, name) for name, fit in fits.items() if fit.significance > POSSIBLE)
    likely = [name for deviance, name in ranked if deviance <= ranked[0][0] + AS_LIKELY]
    return Bias({name: float(np.expm1(fits[name].size)) for name in likely})


def _known(rig: Rig, tested: Tested) -> pd.DataFrame:
    """The version's readings of this machine on a like gas."""
    tables = []
    for machine, table in tested:
        if machine.fingerprint == rig.machine.fingerprint:
            state = (column(table, f"inlet_total_{name}") for name in ("pressure", "temperature"))
            exponent = np.mean(machine.gas.build().at_pt(*state).isentropic_exponent)
            if abs(rig.columns["isentropic_exponent"].mean() / exponent - 1) < SAME_GAS:
                tables.append(table)
    return _compared(pd.concat(tables)) if tables else pd.DataFrame()


def _compared(table: pd.DataFrame) -> pd.DataFrame:
    """The readings that are not choked. A regular sample could fall in step with the speed lines."""
    table = table[~table["choked"]]
    return table.sample(MOST_READINGS, random_state=0) if len(table) > MOST_READINGS else table


@dataclass(frozen=True)
class _Fit:
    size: float = 0.0  # ln of the reading over the truth
    error: float = np.inf  # its standard error
    deviance: float = np.inf  # -2 ln of the likelihood of the misses that remain

    @property
    def significance(self) -> float:
        return abs(self.size) / self.error


class _Misses:
    """A rig's misses beyond those expected, their covariance, and what a unit of each cause adds to them."""

    def __init__(self, rig: Rig, models: ModelSet, known: pd.DataFrame) -> None:
        self.rig, self.models, self.known = rig, models, known
        mean, covariance = expected_misses(rig, known, error_variances(rig, models))
        values, patterns, m = self._errors(rig) - mean, self._patterns(), rig.columns
        stated = (
            m["pressure_ratio_uncertainty"] / m["pressure_ratio"] / head_scale(rig),
            m["efficiency_uncertainty"],
        )
        covariance += np.diag(np.nan_to_num(np.concatenate(stated)) ** 2)
        same_reading = np.tile(np.eye(len(rig)), (2, 2))
        covariance += np.where(same_reading, FLOW_NOISE**2 * np.outer(patterns["flow"], patterns["flow"]), 0)
        used = np.isfinite(values + sum(patterns.values()) + np.diag(covariance))
        self.values, self.covariance = values[used], covariance[np.ix_(used, used)]
        self.patterns = {name: pattern[used] for name, pattern in patterns.items()}
        is_head = np.flatnonzero(used) < len(rig)
        self.kinds = [own for own in (is_head, ~is_head) if own.any()]

    def _errors(self, rig: Rig) -> Array:
        found = errors(rig, self.models)
        return np.concatenate([found[kind] for kind in KINDS])

    def _patterns(self) -> dict[str, Array]:
        m, ones = self.rig.columns, np.ones(len(self.rig))
        efficiency = first_known(m["isentropic_efficiency"], m["polytropic_efficiency"])
        patterns = {
            "work": np.concatenate([0 * ones, first_known(efficiency, TYPICAL_EFFICIENCY)]),
            # A reading with work alone has its miss among the efficiencies, and no pressure moves it.
            "efficiency": -np.concatenate([ones, first_known(efficiency, 0.0)]),
        }
        for name in CONDITIONS:
            high, low = (self._errors(_corrected(self.rig, name, size)) for size in (-STEP, STEP))
            patterns[name] = (high - low) / (2 * STEP)
        return patterns

    def fit(self, cause: str) -> _Fit:
        """Lines are curved, so an error in flow or speed is taken out, and what is left estimated again."""
        size, found = 0.0, self._linear_fit(cause)
        for _ in range(MOST_STEPS if cause in CONDITIONS else 0):
            if abs(found.size) < STEP:
                break
            size += float(np.clip(found.size, -LONGEST_STEP, LONGEST_STEP))
            found = _Misses(_corrected(self.rig, cause, size), self.models, self.known)._linear_fit(cause)
        return replace(found, size=size + found.size)

    def _linear_fit(self, cause: str) -> _Fit:
        """The other causes take part at their ordinary size. Noisy data and outliers get more variance."""
        pattern = self.patterns[cause]
        if not pattern.any():
            return _Fit()
        covariance = self.covariance + sum(
            CAUSES[name].repeatability ** 2 * np.outer(other, other)
            for name, other in self.patterns.items()
            if name != cause
        )
        noise, outlying = np.zeros((2, len(pattern)))
        for _ in range(REWEIGHTINGS):
            inverse = np.linalg.inv(weighted := covariance + np.diag(noise + outlying))
            information = pattern @ inverse @ pattern
            size = pattern @ inverse @ self.values / information
            left = self.values - size * pattern
            # Each miss against what all the others say of it, and the variance of that without additions
            apart, variance = inverse @ left / np.diag(inverse), 1 / np.diag(inverse) - noise - outlying
            for own in self.kinds:
                noise[own] = max(0, np.median(apart[own] ** 2 / MEDIAN_SQUARE - variance[own]))
            outlying = np.maximum((apart / OUTLIER) ** 2 - variance - noise, 0)
        squares = left @ inverse @ left
        noisier = max(1, squares / max(len(left) - 1, 1))
        error = np.sqrt(noisier / information + CAUSES[cause].repeatability ** 2)
        return _Fit(float(size), float(error), float(squares + np.linalg.slogdet(weighted)[1]))


def _corrected(rig: Rig, cause: str, size: float) -> Rig:
    """The readings as they would be without this error in flow or speed."""
    m, factor = rig.columns, np.exp(size)
    changed = {"flow_coefficient": m["flow_coefficient"] / factor, "mass_flow": m["mass_flow"] / factor}
    if cause == "speed":
        changed = {name: m[name] / factor for name in ("speed", "tip_mach_number")}
        changed["flow_coefficient"] = m["flow_coefficient"] * factor
    else:  # work from a shaft's power was divided by the flow
        more = np.where(np.isclose(m["work"], m["power"] / m["mass_flow"], rtol=0.002), factor, 1)
        changed["work"] = m["work"] * more
        changed |= {name: m[name] / more for name in ("isentropic_efficiency", "polytropic_efficiency")}
    return replace(rig, table=rig.table.assign(**changed))
