"""Slip and each element's loss on the tested machines, as plain curves to read, plot and export.

The engine adds up mechanisms, which need a whole geometry. These curves follow that sum over the readings.
"""

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.correlations import PUBLISHED, SLOTS, Correlation, Form
from centricomp_fit.correlations.slots import LOSS_SLOTS
from centricomp_fit.fitting.calibration.located import value_of
from centricomp_fit.fitting.calibration.parts import centre_of
from centricomp_fit.fitting.calibration.priors import curve_terms
from centricomp_fit.fitting.calibration.solver import Solution
from centricomp_fit.fitting.regression.loss_points import REACH
from centricomp_fit.meanline.sensitivity import sensitivities
from centricomp_fit.meanline.train import TrainFlow

TOLERANCE = 0.001  # the miss in the value that weighs as much as a term at the width of its prior
NOTE = "It describes the tested machine. Predictions use the mechanisms behind it."


def summary_curves(solution: Solution, *, uncertain: bool) -> dict[str | None, dict[str, Correlation]]:
    """The curves of all machines together, by the key None, and with several machines those of each.

    With `uncertain` the first get their covariance, which costs a further linearisation.
    """
    observations = solution.observations
    unknowns = observations.unknowns
    names = [name for name, part in unknowns.parts.items() if name in SLOTS and part.start.base is None]
    covered = {LOSS_SLOTS[element] for span in unknowns.spans.values() for element in span[1:]}
    names = [name for name in names if name not in covered]
    tables: dict[str | None, dict[str, list[dict[str, Array]]]] = {None: {}}
    several = len(unknowns.used) > 1
    for rig, (compressor, flow, shifts) in zip(observations.rigs, solution.solved.runs, strict=True):
        places = [
            (i, name) for i, stage in enumerate(flow.stages) for name in names if name in stage.passage.uses
        ]

        def outputs(solved: TrainFlow, places: list[tuple[int, str]] = places) -> list[Array]:
            return [value_of(solved.stages[i], name, unknowns.spans) + 0 * solved.work for i, name in places]

        designs = np.zeros((len(places), len(rig), 0))
        if uncertain and places:
            found = sensitivities(compressor, flow, unknowns.used[rig.machine.fingerprint], outputs, shifts)
            designs = observations.design(rig, found)
        for (index, name), value, design in zip(places, outputs(flow), designs, strict=True):
            inputs = flow.stages[index].passage.uses[name].inputs
            table = {key: inputs[key] + 0 * value for key in SLOTS[name].inputs} | {
                "value": value,
                "design": design,
            }
            rows = ~rig.columns["choked"] | rig.columns["choked"].all()
            for owner in (None, rig.machine.fingerprint) if several else (None,):
                own = tables.setdefault(owner, {}).setdefault(name, [])
                own.append({key: column[rows] for key, column in table.items()})
    return {
        owner: {
            name: _curve(name, parts, solution, several and not owner, not owner)
            for name, parts in own.items()
        }
        for owner, own in tables.items()
    }


def _curve(
    name: str, parts: list[dict[str, Array]], solution: Solution, several: bool, banded: bool
) -> Correlation:
    table = {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}
    value, design = table.pop("value"), table.pop("design")
    terms = [prior for prior in curve_terms(name) if prior.form == 0 or not several]
    form = Form(label="curve through the mechanisms", terms=tuple(prior.term for prior in terms))
    ranges = {key: (float(table[key].min()), float(table[key].max())) for key in form.inputs}
    form = form.model_copy(update={"centre": centre_of(ranges)})
    base = PUBLISHED[name] if name == "slip_factor" else None
    matrix = form.gradient(np.zeros(len(terms)), table)
    ridge = np.diag([(TOLERANCE / prior.width) ** 2 * (prior.term != "1") for prior in terms])
    inverse = np.linalg.inv(matrix.T @ matrix + ridge)
    coefficients = inverse @ matrix.T @ (value - (base(table) if base else 0.0))
    covariance = None
    if design.size and banded:
        loading = inverse @ matrix.T @ design
        covariance = (loading @ solution.posterior.covariance @ loading.T).tolist()
    return Correlation(
        name=name,
        form=form,
        coefficients=coefficients.tolist(),
        range=ranges,
        reach=REACH,
        base=base,
        adds=base is not None,
        covariance=covariance,
        covers=solution.observations.unknowns.spans.get(name, ()),
        notes=(NOTE,),
    )
