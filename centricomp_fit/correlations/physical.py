"""The family `physical`: the mechanisms as their sources give them, with every factor at 1."""

from centricomp_fit.correlations.correlation import Correlation
from centricomp_fit.correlations.forms import Form
from centricomp_fit.correlations.mechanism_slots import MECHANISMS, Mechanism
from centricomp_fit.correlations.model_set import ModelSet
from centricomp_fit.correlations.published import PUBLISHED
from centricomp_fit.correlations.slots import LOSS_SLOTS


def _unfitted(mechanism: Mechanism) -> Correlation:
    terms = mechanism.terms
    centre = {"tip_mach_number": 1.0} if "tip_mach_number" in terms else {}
    label = "constant" if mechanism.formula is None else "mechanism"
    return Correlation(
        name=mechanism.name,
        form=Form(
            label=label, formula=mechanism.formula, scaled=not terms, terms=tuple(terms), centre=centre
        ),
        coefficients=tuple(terms.values()) or (0.0,),
        range=mechanism.range,
        source=mechanism.source,
    )


def _sum_of_mechanisms(name: str) -> Correlation:
    return Correlation(
        name=name, form=Form(label="mechanisms", formula="mechanisms"), source="Its mechanisms"
    )


_SLIP = PUBLISHED["slip_factor"].model_copy(
    update={"form": Form(label="wiesner", formula="wiesner", scaled=True), "coefficients": (0.0,)}
)
# The sizing methods' targets and first guesses stay the published ones.
PHYSICAL = ModelSet(
    "physical",
    {
        **PUBLISHED.correlations,
        **{name: _sum_of_mechanisms(name) for name in LOSS_SLOTS.values()},
        "slip_factor": _SLIP,
        **{name: _unfitted(mechanism) for name, mechanism in MECHANISMS.items()},
    },
)
