"""Losses that are sums of mechanisms, as people read them. The engine adds the mechanisms itself."""

from centricomp_fit.correlations.correlation import Correlation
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


def mechanisms_of(correlation: Correlation) -> list[str]:
    """The mechanisms that it is the sum of, if it is such a sum."""
    if correlation.form.formula != "mechanisms":
        return []
    starts = _STARTS[correlation.name]
    losses = [name for name, one in MECHANISMS.items() if one.part_of or name == _WALLS]
    return [name for name in losses if name.startswith(starts)]


def equation_of(correlation: Correlation, digits: int = 5) -> str:
    """Its equation, with the mechanisms named in place of the zero that stands for them.

    >>> from centricomp_fit.correlations import PHYSICAL
    >>> equation_of(PHYSICAL["vaneless_diffuser_loss"])
    'losses_by(vaneless_friction, vaneless_diffusion)'
    """
    text, parts = correlation.equation(digits), mechanisms_of(correlation)
    return f"losses_by({', '.join(parts)}){text.removeprefix('0.0')}" if parts else text
