"""What a calibration may add to each correlation, and how large each addition is expected to be.

A correction is a polynomial in the correlation's first input and the tip Mach number. Each
coefficient has a normal prior around zero, which is the parent. Its width is the change expected in
the correlation, over the change of the inputs that would cause it, and it halves with each order.
"""

from dataclasses import dataclass

from centricomp_fit.correlations import SLOTS
from centricomp_fit.correlations.terms import monomial

FORM_NAMES = ("quadratic", "cubic", "quartic")  # each holds the terms of those before it
DEFAULT_FORM = 1  # used where there are too few speed lines to choose
MACHINE_SHARE = 0.5  # a machine's own coefficients may differ from the family's by this much of the width
CAMPAIGN_SHARE = 0.2  # and likewise a campaign's constants from its machine's
CHOKE_TERM = "throat_loading^20"  # nothing until the throat is nearly full, then steep
_MACH_STEP = 0.3


@dataclass(frozen=True)
class PriorTerm:
    term: str
    width: float
    form: int  # the simplest form that has it


@dataclass(frozen=True)
class _Scale:
    change: float  # in the correlation's value
    step: float  # in its first input
    choke: float = 0.0  # in its value as the throat fills


_SCALES = {
    "slip_factor": _Scale(0.03, 0.08),
    "impeller_loss": _Scale(0.15, 8.0, 0.3),
    "vaneless_entry_loss": _Scale(0.09, 7.0),
    "vaneless_diffuser_loss": _Scale(0.09, 7.0),
    "vaned_diffuser_loss": _Scale(0.09, 2.0, 1.0),
    "channel_diffuser_loss": _Scale(0.09, 2.0, 1.0),
    "return_channel_loss": _Scale(0.15, 8.0),
    "volute_loss": _Scale(0.15, 0.4),
}
# (power of the first input, power of the tip Mach number): (share of the change, simplest form)
_LOSS_SHAPE = {(0, 0): (1.0, 0), (1, 0): (0.7, 0), (2, 0): (0.5, 0)}
_SLIP_SHAPE = {(0, 0): (1.0, 0), (1, 0): (0.5, 0), (2, 0): (0.25, 0)}
_DETAIL = {
    (0, 1): (0.25, 0),
    (1, 1): (0.25, 0),
    (0, 2): (0.125, 1),
    (3, 0): (0.125, 1),
    (2, 1): (0.125, 2),
    (1, 2): (0.0625, 2),
    (4, 0): (0.0625, 2),
}
_PLAIN = ("vaneless_entry_loss", "return_channel_loss", "volute_loss")  # small losses get no detail


def prior_terms(name: str) -> list[PriorTerm]:
    scale, inputs = _SCALES[name], SLOTS[name].inputs
    shares = (_SLIP_SHAPE if name == "slip_factor" else _LOSS_SHAPE) | ({} if name in _PLAIN else _DETAIL)
    terms = [
        PriorTerm(
            monomial({inputs[0]: p, "tip_mach_number": q}),
            scale.change * share / scale.step**p / _MACH_STEP**q,
            form,
        )
        for (p, q), (share, form) in shares.items()
    ]
    return terms + ([PriorTerm(CHOKE_TERM, scale.choke, 0)] if scale.choke else [])
