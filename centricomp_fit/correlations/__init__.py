"""Correlations: their forms, the places they fill, and the published catalogue."""

from centricomp_fit.correlations.correlation import Correlation, Statistics
from centricomp_fit.correlations.forms import Form, parse_form
from centricomp_fit.correlations.inputs import INPUTS
from centricomp_fit.correlations.mechanism_slots import ALL_SLOTS, MECHANISMS
from centricomp_fit.correlations.model_set import ModelSet, Uncertainty
from centricomp_fit.correlations.physical import PHYSICAL
from centricomp_fit.correlations.published import PUBLISHED, SLIP_MODELS
from centricomp_fit.correlations.slots import SLOTS, Slot, find_slot

__all__ = [
    "ALL_SLOTS",
    "INPUTS",
    "MECHANISMS",
    "PHYSICAL",
    "PUBLISHED",
    "SLIP_MODELS",
    "SLOTS",
    "Correlation",
    "Form",
    "ModelSet",
    "Slot",
    "Statistics",
    "Uncertainty",
    "find_slot",
    "parse_form",
]
