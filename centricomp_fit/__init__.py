"""Refit centrifugal compressor correlations from test data, and size and analyse stages with them.

The public Python interface is the two names exported here. Everything below them is internal.
"""

from typing import TYPE_CHECKING, Any

from centricomp_fit.errors import InputError

if TYPE_CHECKING:
    from centricomp_fit.workspace import Workspace

__version__ = "0.1.0"
__all__ = ["InputError", "Workspace"]


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `--help` does not wait for NumPy and pandas.
    if name == "Workspace":
        from centricomp_fit.workspace import Workspace

        return Workspace
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
