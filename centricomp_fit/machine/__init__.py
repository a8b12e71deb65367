"""Machines: their geometry, and the TOML files that describe them."""

from centricomp_fit.machine.elements import (
    Diffuser,
    Impeller,
    Inlet,
    Intercooler,
    ReturnChannel,
    Volute,
)
from centricomp_fit.machine.machine import (
    DesignPoint,
    Machine,
    Stage,
    load_machine,
    machine_to_toml,
    parse_machine,
)

__all__ = [
    "DesignPoint",
    "Diffuser",
    "Impeller",
    "Inlet",
    "Intercooler",
    "Machine",
    "ReturnChannel",
    "Stage",
    "Volute",
    "load_machine",
    "machine_to_toml",
    "parse_machine",
]
