"""Listing, comparing and choosing versions."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from centricomp_fit.correlations import PUBLISHED, SLIP_MODELS, SLOTS, find_slot
from centricomp_fit.errors import InputError, NewerFormatError, NotFoundError, suggest
from centricomp_fit.plain import plain
from centricomp_fit.store.version_cache import Outline
from centricomp_fit.store.version_format import Version
from centricomp_fit.store.versions import BUILT_IN, Standing, split_reference
from centricomp_fit.workspace.descriptions import curve_change, describe_correlation
from centricomp_fit.workspace.design import DesignCommands


class VersionCommands(DesignCommands):
    def versions(self, family: str | None = None) -> dict[str, Any]:
        """Every version of one family or of all.

        `state` is current, earlier, candidate or built in. It is damaged or newer for a version that cannot
        be read, and unknown if its family's record cannot. `warnings` name those files.
        """
        families = [*BUILT_IN, *self._versions.families()]
        if family is not None and family not in families:
            raise NotFoundError(f'There is no fitted family "{family}". {suggest(family, families)}')
        listed: list[dict[str, Any]] = []
        warnings = []
        for name in families if family is None else [family]:
            if name == "published":
                listed.append(_entry(name, name, "built in") | {"correlations": list(PUBLISHED.correlations)})
            standing = self._versions.standing(name)
            warnings += [str(standing.problem)] if standing.problem else []
            for number in self._versions.expected(name):
                try:
                    listed.append(_listed(self._versions.outline(name, number), standing))
                except InputError as error:
                    state = "newer" if isinstance(error, NewerFormatError) else "damaged"
                    listed.append(_entry(f"{name}@{number}", name, state) | {"reasons": [str(error)]})
                    warnings.append(str(error))
        return {"versions": listed, "warnings": warnings}

    def show(self, version: str) -> dict[str, Any]:
        """A version's correlations, statistics, validation and lineage.

        `correlations` has the fitted ones.
        """
        if self._models(version) is PUBLISHED:
            described = {name: describe_correlation(c) for name, c in PUBLISHED.correlations.items()}
            slips = {name: describe_correlation(c) for name, c in SLIP_MODELS.items()}
            return _entry("published", "published", "built in") | {
                "correlations": described,
                "slip_models": slips,
            }
        stored = self._versions.get(version)
        return self._listed(stored) | details(stored)

    def evidence(self, version: str) -> dict[str, Any]:
        """The points and readings behind a version, as columns, with their residuals and left-out errors."""
        stored = self._versions.get(version)
        found = self._versions.evidence(stored)
        return {"version": stored.name, "machines": found["machines"], "points": found["points"]}

    def evaluate(self, version: str, correlation: str, inputs: Mapping[str, Any]) -> dict[str, Any]:
        """One correlation at given inputs, with its 90 % bands. Inputs left out are taken mid-range."""
        models, slot = self._models(version), find_slot(correlation)
        if correlation not in models.correlations:
            raise NotFoundError(f"{models.name} has no {correlation}. It exists only where it was fitted.")
        for name in inputs.keys() - set(slot.inputs):
            raise InputError(f'"{name}" is not an input of {correlation}. {suggest(name, slot.inputs)}')
        chosen = models[correlation]
        try:
            given = chosen.completed(inputs)
            at = dict(zip(given, np.broadcast_arrays(*map(np.atleast_1d, given.values())), strict=True))
        except (ValueError, TypeError, OverflowError) as error:
            raise InputError(
                "Each input must be a number, or a list of numbers as long as the others."
            ) from error
        with np.errstate(all="ignore"):
            zero = np.zeros(at[slot.inputs[0]].shape)
            result = {"values": chosen(at) + zero, "outside_range": chosen.outside(at) | (zero > 0)}
            for band, prediction in (("confidence", False), ("prediction", True)):
                half = chosen.band(at, prediction=prediction)
                result[f"{band}_low"] = (
                    None if half is None else np.maximum(result["values"] - half, slot.floor)
                )
                result[f"{band}_high"] = None if half is None else result["values"] + half
        return plain({"models": models.name, "correlation": correlation, "inputs": at} | result)

    def diff(self, old: str, new: str | None = None) -> dict[str, Any]:
        """What changes between two versions: curves, data, left-out errors and the saved design runs.

        One name alone is compared with the version that was current when it was made, or its parent.
        """
        if new is None:
            lineage = self._versions.get(old).lineage
            old, new = lineage.previous or lineage.parent, old
        before, after = self._models(old), self._models(new)
        shown = [self.show(models.name) for models in (before, after)]
        data = [{d["name"]: d for d in one.get("lineage", {}).get("datasets", [])} for one in shown]
        pairs = {name: (before.correlations.get(name), after.correlations.get(name)) for name in SLOTS}
        return {
            "old": before.name,
            "new": after.name,
            "correlations": {name: curve_change(*pair) for name, pair in pairs.items() if pair[0] != pair[1]},
            "datasets": {
                "added": [name for name in data[1] if name not in data[0]],
                "removed": [name for name in data[0] if name not in data[1]],
                "changed": [name for name in data[1] if data[0].get(name, data[1][name]) != data[1][name]],
            },
            "left_out": {"old": shown[0]["left_out"], "new": shown[1]["left_out"]},
            "designs": self._design_changes(before, after),
        }

    def promote(self, version: str) -> dict[str, Any]:
        """Make `FAMILY@N` current, or with a bare name the family's newest version."""
        return self._listed(self._versions.promote(version))

    def rollback(self, family: str) -> dict[str, Any]:
        """Make current again the version that was current before."""
        return self._listed(self._versions.rollback(split_reference(family)[0]))

    def _listed(self, version: Version) -> dict[str, Any]:
        outline = self._versions.outline(version.family, version.number)
        return _listed(outline, self._versions.standing(version.family))


def details(version: Version) -> dict[str, Any]:
    """What `show` adds to a version's entry in the list."""
    return {
        "correlations": {name: describe_correlation(c) for name, c in version.correlations.items()},
        "validation": version.validation,
        "lineage": version.lineage.model_dump(mode="json"),
        "warnings": list(version.warnings),
    }


def _listed(outline: Outline, standing: Standing) -> dict[str, Any]:
    family, number = outline.family, outline.number
    if family in BUILT_IN:
        state = "built in"
    elif standing.problem:
        state = "unknown"
    elif number == standing.current:
        state = "current"
    else:
        state = "candidate" if outline.objections and number not in standing.history else "earlier"
    return _entry(f"{family}@{number}", family, state) | {
        "current": number == standing.current,
        "created": outline.created,
        "path": outline.path,
        "parent": outline.parent,
        "made_because": outline.made_because,
        "reasons": list(outline.objections),
        "synthetic": outline.synthetic,
        "correlations": list(outline.correlations),
        "left_out": {machine: dict(errors) for machine, errors in outline.left_out.items()},
    }


def _entry(version: str, family: str, state: str) -> dict[str, Any]:
    unknown: dict[str, Any] = {
        "created": None,
        "path": None,
        "parent": None,
        "made_because": None,
        "reasons": [],
        "correlations": [],
        "left_out": {},
    }
    return {
        "version": version,
        "family": family,
        "state": state,
        "current": state == "built in",
        "synthetic": False,
    } | unknown
