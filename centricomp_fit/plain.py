"""Results in JSON's own types."""

import math
from typing import Any


def plain(value: Any) -> Any:
    """The same content as dictionaries, lists and Python's numbers, with None for what is not finite.

    >>> plain({"a": (1.5, math.nan)})
    {'a': [1.5, None]}
    """
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    return None if isinstance(value, float) and not math.isfinite(value) else value
