"""The unknowns of a calibration: where each coefficient stands in one long vector."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.correlations import Correlation, Form, ModelSet
from centricomp_fit.correlations.terms import factors
from centricomp_fit.fitting.priors import CAMPAIGN_SHARE, CHOKE_TERM, FORM_NAMES, MACHINE_SHARE, prior_terms
from centricomp_fit.fitting.regression import REACH


class Corrections:
    """A block of coefficients for the family, then one for each machine and campaign that has offsets.

    Every block has the same terms, and a reading sees the sum of the blocks that it belongs to.
    """

    def __init__(
        self,
        parent: ModelSet,
        names: Sequence[str],
        covers: Mapping[str, tuple[str, ...]],
        machines: Sequence[str],
        campaigns: Sequence[str],
    ) -> None:
        self.parent, self.covers = parent, covers
        self.terms = {name: prior_terms(name) for name in names}
        self.machines, self.campaigns = list(machines), list(campaigns)
        ends = np.cumsum([len(terms) for terms in self.terms.values()])
        self.place = {
            name: slice(end - len(self.terms[name]), end) for name, end in zip(names, ends, strict=True)
        }
        self.size = int(ends[-1])
        self.ranges: dict[str, dict[str, tuple[float, float]]] = {name: {} for name in names}

    def inputs(self, name: str) -> list[str]:
        return list(dict.fromkeys(f.input for prior in self.terms[name] for f in factors(prior.term)))

    def widths(self, form: int) -> Array:
        """The prior's width for every coefficient; zero for those that this form lacks.

        With several machines, what they share keeps to the simplest form: the detail of one
        machine's curves says little about another's.
        """
        terms = [prior for own in self.terms.values() for prior in own]
        width, first_form = np.array([(prior.width, prior.form) for prior in terms]).T
        constant = np.array([prior.term == "1" for prior in terms])
        family = width * (first_form <= (0 if self.machines else form))
        machine, campaign = MACHINE_SHARE * width * (first_form <= form), CAMPAIGN_SHARE * width * constant
        return np.concatenate([family, *[machine] * len(self.machines), *[campaign] * len(self.campaigns)])

    def summing(self, machine: str | None) -> Array:
        """The matrix that takes the whole vector to the coefficients of one machine, or of the family."""
        blocks = [1.0, *(key == machine for key in self.machines), *[0.0] * len(self.campaigns)]
        return np.kron(blocks, np.eye(self.size))

    def choke_terms(self) -> tuple[Array, Array]:
        """The choke coefficients as a matrix and an offset. A filling throat can only add loss."""
        rows = [prior.term == CHOKE_TERM for terms in self.terms.values() for prior in terms]
        matrix = np.vstack([self.summing(machine)[rows] for machine in (None, *self.machines)])
        return matrix, np.zeros(len(matrix))

    def spread(self, design: Array, machines: Array, campaigns: Array) -> Array:
        """A design matrix over one block, repeated in each block that its rows belong to."""
        members = [machines == key for key in self.machines] + [campaigns == key for key in self.campaigns]
        return np.hstack([design, *(design * np.reshape(member, (-1, 1)) for member in members)])

    def correlation(self, name: str, coefficients: Array, kept: Array = None, form: int = 0) -> Correlation:
        """The parent's correlation plus this block's correction, with all its terms or those `kept`."""
        own = slice(None) if kept is None else kept[self.place[name]]
        ranges, base = self.ranges[name], self.parent[name]
        centre = {
            key: round((low + high) / 2, 3) for key, (low, high) in ranges.items() if key != "throat_loading"
        }
        terms = np.array([prior.term for prior in self.terms[name]])[own].tolist()
        return Correlation(
            name=name,
            form=Form(
                label=f"parent + {FORM_NAMES[form]}" if len(terms) > 3 else "parent + quadratic",
                terms=terms,
                centre=centre,
            ),
            coefficients=coefficients[self.place[name]][own].tolist(),
            range=ranges,
            reach=REACH,
            base=base,
            adds=True,
            covers=self.covers.get(name, base.covers),
        )

    def models(self, coefficients: Array) -> ModelSet:
        corrected = {name: self.correlation(name, coefficients) for name in self.terms}
        return replace(self.parent, correlations={**self.parent.correlations, **corrected})
