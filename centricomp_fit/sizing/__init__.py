"""Geometry for a duty, by four published methods. They share their pieces, and do no I/O."""

from centricomp_fit.sizing.design import METHODS, Design, parse_case, size

__all__ = ["METHODS", "Design", "parse_case", "size"]
