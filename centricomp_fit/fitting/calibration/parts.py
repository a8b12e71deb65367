"""One correlation as a calibration sees it: which of its coefficients are free, and for whom."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.correlations import Correlation, Form
from centricomp_fit.correlations.terms import factors
from centricomp_fit.fitting.calibration import priors
from centricomp_fit.fitting.regression.loss_points import REACH

Ranges = dict[str, tuple[float, float]]


@dataclass(frozen=True)
class Part:
    """`start` has the parent's values, and a zero for each term of the curve that is added.

    The arrays are by coefficient: the prior's width for the family, for a machine and for a campaign,
    and the simplest form that has the coefficient. The first `own` are a mechanism's, the rest the curve's.
    """

    start: Correlation
    own: int
    family: Array
    machine: Array
    campaign: Array
    form: Array

    @property
    def curve_terms(self) -> list[str]:
        return self.start.form.names[self.own :]

    @property
    def curve_inputs(self) -> list[str]:
        return list(dict.fromkeys(factor.input for term in self.curve_terms for factor in factors(term)))

    def correlation(self, coefficients: Array, ranges: Ranges, centre: Mapping[str, float]) -> Correlation:
        update: dict[str, object] = {"coefficients": tuple(coefficients.tolist())}
        if self.curve_terms:
            update |= {"range": ranges, "form": self.start.form.model_copy(update={"centre": dict(centre)})}
        return self.start.model_copy(update=update)


def centre_of(ranges: Ranges) -> dict[str, float]:
    return {key: round((low + high) / 2, 3) for key, (low, high) in ranges.items() if key != "throat_loading"}


def physical_part(parent: Correlation) -> Part:
    """A mechanism or a sum of them. The family and each machine have a factor, and only machines a curve."""
    bare, terms = parent.without_residual(), priors.residual_terms(parent.name)
    own, widths = len(bare.coefficients), priors.mechanism_widths(parent.name)
    curve = np.array([prior.width for prior in terms])
    form = bare.form.model_copy(update={"terms": (*bare.form.terms, *(prior.term for prior in terms))})
    start = Correlation(
        name=parent.name,
        form=form,
        coefficients=(*bare.coefficients, *0 * curve),
        range=bare.range,
        reach=REACH if terms else None,
        source=parent.source,
        origins=parent.origins,
    )
    constant = priors.CAMPAIGN_SHARE / priors.RESIDUAL_SHARE * curve * [prior.term == "1" for prior in terms]
    return Part(
        start,
        own,
        family=np.concatenate([widths.family[:own], 0 * curve]),
        machine=np.concatenate([(parent.spread or widths.machine)[:own], curve]),
        campaign=np.concatenate([np.zeros(own), constant]),
        form=np.array([0] * own + [prior.form for prior in terms], int),
    )


def curve_part(parent: Correlation, covers: tuple[str, ...], several_machines: bool) -> Part:
    """A plain curve plus a correction. What several machines share keeps to the simplest form."""
    terms = priors.curve_terms(parent.name)
    width, form = np.array([prior.width for prior in terms]), np.array([prior.form for prior in terms])
    start = Correlation(
        name=parent.name,
        form=Form(label="parent + correction", terms=tuple(prior.term for prior in terms)),
        coefficients=tuple(0 * width),
        reach=REACH,
        base=parent,
        adds=True,
        covers=covers,
    )
    return Part(
        start,
        0,
        family=width * (form == 0 if several_machines else 1),
        machine=priors.MACHINE_SHARE * width * several_machines,
        campaign=priors.CAMPAIGN_SHARE * width * [prior.term == "1" for prior in terms],
        form=form,
    )
