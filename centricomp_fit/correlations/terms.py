"""Named terms such as `incidence^2`, `1/flow_coefficient` and `incidence*mach_number`."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.errors import InputError

_FACTOR = re.compile(r"([*/])(?:(ln|exp)\(([^\W\d]\w*)\)|([^\W\d]\w*))(?:\^(-?\d{1,2}(?:\.\d+)?))?")
_FUNCTIONS = {"ln": np.log, "exp": np.exp}
_SOURCE = {"ln": "math.log", "exp": "math.exp"}


class Factor(NamedTuple):
    input: str
    power: float
    function: str | None = None


@lru_cache(maxsize=1024)
def factors(term: str) -> tuple[Factor, ...]:
    """The factors of a term. The constant term "1" has none.

    >>> factors("1/x^2")
    (Factor(input='x', power=-2.0, function=None),)
    """
    text = term.replace(" ", "").replace("**", "^")
    text = text[1:] if text == "1" or text.startswith(("1/", "1*")) else f"*{text}"
    matches = list(_FACTOR.finditer(text))
    if "".join(match[0] for match in matches) != text:
        raise InputError(f'"{term}" is not a term. Write terms like 1, x, x^3, 1/x, ln(x) or x*y.')
    return tuple(
        Factor(inner or plain, float(power or 1) * (-1 if operator == "/" else 1), function)
        for operator, function, inner, plain, power in (match.groups() for match in matches)
    )


def term_value(term: str, inputs: Mapping[str, Array]) -> Array:
    value: Array = None
    for name, power, function in factors(term):
        x = _FUNCTIONS[function](inputs[name]) if function else inputs[name]
        x = _raised(x, power)
        value = x if value is None else value * x
    return 1.0 if value is None else value


def _raised(x: Array, power: float) -> Array:
    """Whole powers go by squaring: `np.power` is a hundred times slower on negative numbers."""
    if power == 1:
        return x
    if power < 1 or power % 1:
        return np.power(x, power)
    half = _raised(x, power // 2)
    return half * half * x if power % 2 else half * half


def term_source(term: str, names: Mapping[str, str]) -> str:
    """The term as Python that continues a product, as in " * x**2 / y"."""
    source = ""
    for name, power, function in factors(term):
        x = f"{_SOURCE[function]}({names[name]})" if function else names[name]
        source += f" {'/' if power < 0 else '*'} {x}" + ("" if abs(power) == 1 else f"**{abs(power):g}")
    return source


def monomial(powers: Mapping[str, int]) -> str:
    """The name of a product of powers.

    >>> monomial({"x": 2, "y": 1, "z": 0})
    'x^2*y'
    """
    return "*".join(name if p == 1 else f"{name}^{p}" for name, p in powers.items() if p) or "1"
