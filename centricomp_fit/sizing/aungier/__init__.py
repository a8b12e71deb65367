"""Aungier, Centrifugal Compressor Stage Preliminary Aerodynamic Design and Component Sizing."""

from centricomp_fit.sizing.aungier.choices import AungierChoices
from centricomp_fit.sizing.aungier.train import size_train

__all__ = ["AungierChoices", "size_train"]
