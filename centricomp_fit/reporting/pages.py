"""Self-contained HTML pages. Everything that a template is given is escaped, but for figures."""

import math
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from centricomp_fit.reporting import fit_text


def number(value: Any, digits: int = 4) -> str:
    """A number with sensible digits, and a dash for what is unknown.

    >>> number(0.123456), number(21789.3), number(None)
    ('0.1235', '21,789', '–')
    """
    if value is None or not math.isfinite(value):
        return "–"
    return f"{value:,.0f}" if 10 ** (digits - 1) <= abs(value) < 1e12 else f"{value:.{digits}g}"


def fixed(value: Any, decimals: int = 2) -> str:
    return "–" if value is None or not math.isfinite(value) else f"{value:.{decimals}f}"


@cache
def environment() -> Environment:
    templates = Environment(
        loader=PackageLoader("centricomp_fit.reporting"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {"number": number, "fixed": fixed}
    templates.globals["text"] = fit_text
    return templates


def render(template: str, **content: Any) -> str:
    return environment().get_template(template).render(**content)
