"""Zahed and Bayomi, Design Procedure of Centrifugal Compressors."""

from centricomp_fit.sizing.zahed.scaling import size_zahed
from centricomp_fit.sizing.zahed.skeleton import ZahedChoices

__all__ = ["ZahedChoices", "size_zahed"]
