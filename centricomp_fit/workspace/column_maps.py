"""The column map that each family last used, as a file that `--columns` takes too."""

from collections.abc import Mapping
from pathlib import Path

import tomli_w

from centricomp_fit import documents
from centricomp_fit.correlations import SLOTS
from centricomp_fit.errors import InputError
from centricomp_fit.files import write_atomically

READINGS = "readings"  # what a file holds, if not the points of a correlation


def column_map_text(columns: Mapping[str, str]) -> str:
    return tomli_w.dumps({"format": 1, "columns": dict(columns)})


def remember_columns(root: Path, family: str, holds: str, columns: Mapping[str, str]) -> None:
    write_atomically(_folder(root, family) / f"{holds}.toml", column_map_text(columns))


def remembered_columns(root: Path, family: str) -> dict[str, Path]:
    """The file of each map, by what the data hold. A name that no family can have has none."""
    try:
        paths = {holds: _folder(root, family) / f"{holds}.toml" for holds in (READINGS, *SLOTS)}
    except InputError:
        return {}
    return {holds: path for holds, path in paths.items() if path.is_file()}


def _folder(root: Path, family: str) -> Path:
    return root / "data" / "column-maps" / documents.check_name(family, "family")
