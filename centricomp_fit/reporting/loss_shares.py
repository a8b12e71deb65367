"""A prediction's loss columns, grouped by element and mechanism."""

from collections.abc import Mapping
from typing import Any

_ELEMENT, _MECHANISM = "_efficiency_loss", "_mechanism_loss"
_OWNERS = {  # the elements that a mechanism may belong to, by the start of its name
    "vaneless_diffusion": ("vaneless_diffuser",),
    "vane_": ("vaned_diffuser", "channel_diffuser"),
    "return_": ("return_channel",),
    **dict.fromkeys(("disc_friction", "recirculation", "eye_leakage"), ("parasitic",)),
}


def loss_shares(columns: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """Δη by element and mechanism. An element that has no mechanisms has one part, with no name.

    >>> names = "impeller_efficiency_loss", "vaned_diffuser_efficiency_loss", "vane_friction_mechanism_loss"
    >>> loss_shares(dict(zip(names, (0.05, 0.02, 0.02))))
    {'impeller': {'': 0.05}, 'vaned_diffuser': {'friction': 0.02}}
    """
    found: dict[str, dict[str, Any]] = {n.removesuffix(_ELEMENT): {} for n in columns if n.endswith(_ELEMENT)}
    for column in (name for name in columns if name.endswith(_MECHANISM)):
        element, part = _place(column.removesuffix(_MECHANISM), list(found))
        found.setdefault(element, {})[part.replace("_", " ")] = columns[column]
    return {element: parts or {"": columns[element + _ELEMENT]} for element, parts in found.items()}


def _place(mechanism: str, elements: list[str]) -> tuple[str, str]:
    """Its element, and its name within that."""
    for element in elements:
        if mechanism.startswith(f"{element}_"):
            return element, mechanism.removeprefix(f"{element}_")
    stage = mechanism.partition("_")[0] + "_" if mechanism.startswith("stage") else ""
    name = mechanism.removeprefix(stage)
    for start, owners in _OWNERS.items():
        for owner in owners if name.startswith(start) else ():
            if stage + owner in elements:
                return stage + owner, name if owner == "parasitic" else name.partition("_")[2]
    return f"{stage}other", name
