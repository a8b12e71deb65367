"""Colwell, An Aerodynamic-Thermodynamic Study of Centrifugal Compressors."""

from centricomp_fit.sizing.colwell.choices import ColwellChoices
from centricomp_fit.sizing.colwell.stage import size_colwell

__all__ = ["ColwellChoices", "size_colwell"]
