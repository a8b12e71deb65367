"""What the use cases return, declared once for Python, the command line, the pages and OpenAPI.

Results are plain dictionaries in SI. Only tables whose columns depend on the data are left untyped.
"""

from typing import Any

from typing_extensions import TypedDict  # pydantic cannot read that of Python 3.11

Numbers = dict[str, float | None]
Column = list[float | None]
Rows = list[dict[str, Any]]


class Result(TypedDict):
    pass


# An answer keeps the keys that a stored record of another release has beyond those declared.
Result.__pydantic_config__ = {"extra": "allow", "use_attribute_docstrings": True}  # type: ignore[attr-defined]


class Warned(Result):
    warnings: list[str]


class FaultEntry(Result):
    message: str
    file: str | None
    row: int | None
    """As an editor counts a file's rows, or the place in a list, from 1."""
    column: str | None
