"""What a calibration may change, and by how much it expects to. The widths are the same for all machines.

A mechanism has a factor, or a throat or a best incidence has an error. A curve gets a correction: a
polynomial in its first input and the tip Mach number. Each coefficient has a normal prior around the
parent's value. A correction's width is the change expected in the correlation, over the change of the
inputs that would cause it, and it halves with each order.
"""

from dataclasses import dataclass

from centricomp_fit.correlations import SLOTS
from centricomp_fit.correlations.terms import monomial

FORM_NAMES = ("quadratic", "cubic", "quartic")  # each holds the terms of those before it
DEFAULT_FORM = 1  # used where there are too few speed lines to choose
MACHINE_SHARE = 0.5  # a machine's own curve may differ from the family's by this much of the width
RESIDUAL_SHARE = 0.5  # and from the sum of its mechanisms by this much
CAMPAIGN_SHARE = 0.2  # and likewise a campaign's constants from its machine's
CHOKE_TERM = "throat_loading^20"  # nothing until the throat is nearly full, then steep
OVERALL_LOSS = 0.2  # the width of what the logarithms of all loss factors have in common
KINSHIP = 0.5  # the share of the variance between all machines that the machines of one family have in common
SPREAD_WEIGHT = 4  # the spread assumed below counts as this many machines
_MACH_STEP = 0.3


@dataclass(frozen=True)
class Widths:
    """By coefficient: how far the machines' mean may be from the source, and a machine from that mean."""

    family: tuple[float, ...]
    machine: tuple[float, ...]


_FACTOR = Widths((0.2,), (0.25,))
_THROAT = Widths((0.02, 0.02, 0.0), (0.04, 0.07, 0.02))  # as drawn; more where assumed; over the Mach number
_MECHANISMS = {
    "slip_factor": Widths((0.15,), (0.12,)),
    "exit_blockage": Widths((0.25,), (0.3,)),
    "tip_unloading": Widths((0.3,), (0.25,)),
    "impeller_acceleration": Widths((0.3,), (0.4,)),
    "impeller_throat": _THROAT,
    "diffuser_throat": _THROAT,
    "volute_throat": Widths((0.0, 0.0, 0.0), (0.1, 0.3, 0.0)),
    "impeller_best_incidence": Widths((2.0, 0.0), (2.0, 3.0)),
    "vane_best_incidence": Widths((0.5, 0.0), (1.0, 1.5)),
    "skin_friction": Widths((0.0,), (0.0,)),  # each element's friction has a factor of its own
}


def mechanism_widths(name: str) -> Widths:
    return _MECHANISMS.get(name, _FACTOR)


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
    (1, 1): (0.2, 0),
    (0, 2): (0.08, 1),
    (3, 0): (0.125, 1),
    (2, 1): (0.125, 2),
    (1, 2): (0.0625, 2),
    (4, 0): (0.0625, 2),
}
_PLAIN = ("vaneless_entry_loss", "return_channel_loss", "volute_loss")  # small losses get no detail


def curve_terms(name: str) -> list[PriorTerm]:
    """The terms of a correction to a plain curve."""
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


def residual_terms(name: str) -> list[PriorTerm]:
    """The terms of a machine's residual curve. The mechanisms have the rise towards choke."""
    if name not in _SCALES or name == "vaneless_entry_loss":
        return []
    terms = (prior for prior in curve_terms(name) if prior.term != CHOKE_TERM)
    return [PriorTerm(prior.term, RESIDUAL_SHARE * prior.width, prior.form) for prior in terms]
