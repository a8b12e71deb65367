"""Loss points from a family's readings. No version is made."""

from centricomp_fit.correlations import SLOTS
from centricomp_fit.errors import InputError
from centricomp_fit.fitting.reduction import reduced_points, spans
from centricomp_fit.results import Rows
from centricomp_fit.results.fits import Reduced
from centricomp_fit.store.datasets import DatasetStore
from centricomp_fit.store.versions import VersionStore
from centricomp_fit.workspace.recipes import family_datasets, parent_of, prepared
from centricomp_fit.workspace.stored_data import family_data


def reduce_readings(store: VersionStore, data: DatasetStore, family: str) -> Reduced:
    recipe, _ = prepared(store, data, store.writable(family))
    tested, _ = family_data(family_datasets(data, family))
    covers, parent = spans(tested.rigs), parent_of(store, family, recipe)
    points: dict[str, Rows] = {}
    for rig in tested.rigs:
        for name, table in reduced_points(rig, parent, covers).items():
            shown = table[["dataset", "row", "group", *SLOTS[name].inputs, "value"]]
            points.setdefault(name, []).extend(shown.to_dict("records"))
    if not points:
        raise InputError(
            f'No reading of "{family}" is of a single stage with a diffuser-inlet pressure, '
            "a pressure ratio "
            'and a temperature or efficiency. "refit" calibrates from overall readings instead.'
        )
    return {
        "family": family,
        "correlations": {n: {"covers": list(covers.get(n, ())), "points": p} for n, p in points.items()},
    }
