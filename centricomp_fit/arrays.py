"""The array type that all numerical code shares."""

from typing import Any, TypeAlias

# One value for each operating point, or a float that holds for all of them. NumPy's own types
# cannot say "either, by broadcasting" without a cast in every formula, so the alias is untyped.
Array: TypeAlias = Any
