"""The family `physical`: the mechanisms as their sources give them, with every factor at 1."""

from centricomp_fit.correlations.correlation import Correlation
from centricomp_fit.correlations.forms import Form
from centricomp_fit.correlations.mechanism_slots import MECHANISMS, Mechanism
from centricomp_fit.correlations.model_set import ModelSet
from centricomp_fit.correlations.published import PUBLISHED
from centricomp_fit.correlations.slots import LOSS_SLOTS
from centricomp_fit.correlations.stall import STALL


def _unfitted(mechanism: Mechanism) -> Correlation:
    terms = mechanism.terms
    centre = {"tip_mach_number": 1.0} if "tip_mach_number" in terms else {}
    return Correlation(
        name=mechanism.name,
        form=Form(label="mechanism", formula=mechanism.formula, scaled=not terms, terms=terms, centre=centre),
        coefficients=(0.0,) * max(len(terms), 1),
        range=mechanism.range,
        source=mechanism.source,
    )


def _sum_of_mechanisms(name: str) -> Correlation:
    return Correlation(
        name=name, form=Form(label="mechanisms", formula="mechanisms"), source="Its mechanisms"
    )


_SLIP = Correlation(
    name="slip_factor",
    form=Form(label="eddy_slip", formula="eddy_slip", scaled=True),
    coefficients=(0.0,),
    source="after Wiesner (1967) and Stodola",
)
# The sizing methods' targets and first guesses stay the published ones.
PHYSICAL = ModelSet(
    "physical",
    {
        **PUBLISHED.correlations,
        **{name: _sum_of_mechanisms(name) for name in LOSS_SLOTS.values()},
        "slip_factor": _SLIP,
        **STALL,
        **{name: _unfitted(mechanism) for name, mechanism in MECHANISMS.items()},
    },
)
