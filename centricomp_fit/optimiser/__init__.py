"""From a sized design to the most efficient one that meets the same duty, margins and checks. No I/O."""

from centricomp_fit.optimiser.optimum import Optimum, optimise

__all__ = ["Optimum", "optimise"]
