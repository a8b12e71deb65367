"""Units, at the edge only. Inside, everything is SI, with speeds in rad/s and angles in degrees."""

import math
import re
from functools import cache, lru_cache
from typing import Any

_NUMBER_AND_UNIT = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*")
_FACTOR = r"\(?\s*(?:[^\W\d]|[°%])(?:[^\W\d]|°)*(?:\^-?\d)?\s*\)?"
_PLAIN_UNIT = re.compile(rf"(?:1\s*/\s*)?{_FACTOR}(?:\s*[*/ ]\s*{_FACTOR}){{0,5}}")
_SPELLINGS = str.maketrans({"−": "-", "·": "*", "²": "^2", "³": "^3", "º": "°"})


class UnitError(ValueError):
    """A unit that is unknown, or of the wrong kind for its quantity."""


@cache
def _registry() -> Any:
    import pint

    registry: Any = pint.UnitRegistry()
    for definition in ("psia = psi", "bara = bar", "lbm = pound", "cfm = foot**3 / minute"):
        registry.define(definition)
    return registry


@lru_cache(maxsize=512)
def conversion(unit: str, target: str) -> tuple[float, float]:
    """The scale and offset that take a value in `unit` to `target`.

    >>> conversion("mm", "m")
    (0.001, 0.0)
    """
    if unit == target:
        return 1.0, 0.0
    text = re.sub(r"(?<=[a-zA-Z])(-?\d)\b", r"^\1", unit.translate(_SPELLINGS).replace("**", "^")).strip()
    if len(text) > 40 or (text and not _PLAIN_UNIT.fullmatch(text)):
        raise UnitError(f'"{unit}" is not a unit. Write it like "{target or "%"}".')
    registry = _registry()
    try:
        zero, one = (registry.Quantity(value, text) for value in (0.0, 1.0))
        if target == "rad/s" and "radian" not in str(one.to_root_units().units):
            return float(one.to("1/s").magnitude) * 2 * math.pi, 0.0  # Hz and 1/min count revolutions
        if one.to_root_units().units != registry.Quantity(1.0, target).to_root_units().units:
            raise ValueError(text)  # pint would let an angle pass for a ratio
        return float((one - zero).to(_difference(target)).magnitude), float(zero.to(target).magnitude)
    except Exception as error:  # pint's parser raises many unrelated types
        wanted = f'a unit that converts to "{target}"' if target else 'no unit, or "%"'
        raise UnitError(f'the unit "{unit}" does not fit here. Use {wanted}.') from error


def _difference(unit: str) -> Any:
    one = _registry().Quantity(1.0, unit)
    return (one - one).units


def convert(value: Any, unit: str, target: str) -> Any:
    """A number or an array, from one unit to another."""
    scale, offset = conversion(unit, target)
    return value * scale + offset


def parse_quantity(text: str, target: str) -> float:
    """A number with its unit, in the target unit.

    >>> round(parse_quantity("59 degF", "K"), 2)
    288.15
    """
    match = _NUMBER_AND_UNIT.fullmatch(text.replace("−", "-"))
    if not match or match[2].startswith(","):
        example = f"1.5 {target}".strip()
        raise UnitError(f'"{text}" is not a number with a decimal point. Write it like "{example}".')
    if target and not match[2]:
        raise UnitError(f'"{text}" has no unit. Write it like "{match[1]} {target}".')
    return float(convert(float(match[1]), match[2], target))
