"""The correlations that are used where the user names none."""

from typing import Literal

from centricomp_fit.errors import InputError
from centricomp_fit.store.settings import SETTINGS, read_settings
from centricomp_fit.store.versions import VersionStore


def or_default(
    store: VersionStore, given: str | None, warnings: list[str], key: Literal["models", "parent"] = "models"
) -> str:
    """`given`, or else the workspace's setting, or else `published` with a warning."""
    if given is not None:
        return given
    if (name := getattr(read_settings(store.root), key)) is None:
        warnings.append(
            f'No default is set, so "published" is the {"parent" if key == "parent" else "family used"}. '
            f'Write {key} = "general" (closer to measured machines) or "published" in {SETTINGS}.'
        )
        return "published"
    try:
        store.models(name)
    except InputError as error:
        raise InputError(str(error), file=store.root / SETTINGS, column=key) from error
    return name
