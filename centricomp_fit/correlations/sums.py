"""Mechanisms and their sums, as people read them. The engine adds the mechanisms itself."""

import math
from collections.abc import Iterable
from inspect import getdoc

from centricomp_fit.correlations.correlation import Correlation
from centricomp_fit.correlations.formulas import FORMULAS
from centricomp_fit.correlations.mechanism_slots import MECHANISMS

_WALLS = "vaneless_friction"
_STARTS = {  # how the names of each loss's mechanisms start
    "impeller_loss": ("impeller_",),
    "vaneless_entry_loss": (_WALLS, "vaneless_entry_"),
    "vaneless_diffuser_loss": (_WALLS, "vaneless_diffusion"),
    "vaned_diffuser_loss": ("vane_",),
    "channel_diffuser_loss": ("vane_",),
    "volute_loss": ("volute_",),
    "return_channel_loss": (_WALLS, "return_"),
}


def is_sum(correlation: Correlation) -> bool:
    return correlation.form.formula == "mechanisms"


def mechanisms_of(correlation: Correlation) -> list[str]:
    """The mechanisms that it is the sum of, if it is such a sum."""
    return mechanisms_for([correlation.name]) if is_sum(correlation) else []


def mechanisms_for(losses: Iterable[str]) -> list[str]:
    """The mechanisms of these losses, in the catalogue's order."""
    starts = tuple(start for name in losses for start in _STARTS.get(name, ()))
    return [name for name, one in MECHANISMS.items() if one.is_loss and name.startswith(starts)]


def law_of(correlation: Correlation) -> str:
    """A mechanism's equation in the field's symbols, without its factor.

    >>> from centricomp_fit.correlations import PHYSICAL
    >>> law_of(PHYSICAL["impeller_incidence"])
    'ζ = 0.8 sin²(i - i*) + (Z t / (2π r sin β))²'
    """
    formula = FORMULAS[correlation.form.formula or ""]
    return (getdoc(formula.function) or "").partition("\n")[0]


def equation_of(correlation: Correlation, digits: int = 5) -> str:
    """Its equation, with a mechanism written out, and a sum's mechanisms named.

    >>> from centricomp_fit.correlations import PHYSICAL
    >>> equation_of(PHYSICAL["vaneless_diffuser_loss"])
    'vaneless_friction + vaneless_diffusion'
    >>> equation_of(PHYSICAL["impeller_incidence"].model_copy(update={"coefficients": (math.log(1.2),)}))
    '1.2 * [0.8 sin²(i - i*) + (Z t / (2π r sin β))²]'
    """
    form, coefficients = correlation.form, correlation.coefficients
    if correlation.adds and correlation.base:
        own = equation_of(correlation.model_copy(update={"adds": False}), digits)
        return f"[{equation_of(correlation.base, digits)}] + {own}".replace("+ -", "- ")
    if not form.is_physical:
        return correlation.equation(digits)
    text = " + ".join(mechanisms_of(correlation)) or law_of(correlation).partition(" = ")[2]
    if form.scaled and coefficients[0]:
        factor, level = f"{math.exp(coefficients[0]):.{digits}g}", FORMULAS[form.formula or ""].level
        text = f"{level:g} + {factor} * ([{text}] - {level:g})" if level else f"{factor} * [{text}]"
    if any(added := coefficients[form.scaled :]):
        terms = form.model_copy(update={"formula": None, "scaled": False})
        rest = correlation.model_copy(update={"form": terms, "coefficients": added}).equation(digits)
        text = f"{text} + {rest}".replace("+ -", "- ")
    return text
