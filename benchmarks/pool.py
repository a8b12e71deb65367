"""The pool of measured builds, and fits that have not seen one of its impellers."""

from collections.abc import Collection
from pathlib import Path

from centricomp_fit import Workspace
from centricomp_fit.correlations import PHYSICAL
from centricomp_fit.documents import load
from centricomp_fit.fitting.data import FamilyData
from centricomp_fit.fitting.family import FamilyFit
from centricomp_fit.fitting.recipe import Recipe
from centricomp_fit.store.datasets import DatasetStore
from centricomp_fit.store.version_format import Lineage, Version
from centricomp_fit.store.versions import VersionStore
from centricomp_fit.workspace.stored_data import family_data
from scripts.outside_data import POOL_FILES, ingest_pool


def pool_workspace(folder: str) -> Workspace:
    """The pool's readings. Fits are kept there too, so empty the folder when the method changes."""
    Path(folder).mkdir(exist_ok=True)
    if not (workspace := Workspace(folder)).datasets()["datasets"]:
        ingest_pool(workspace)
    return workspace


def pool_data(workspace: Workspace, builds: Collection[str], *, without: bool = False) -> FamilyData:
    stored = DatasetStore(workspace.path).load("pool")
    return family_data([one for one in stored if (one[0].name.removesuffix("-surge") in builds) != without])[
        0
    ]


def pool_fit(data: FamilyData) -> FamilyFit:
    return FamilyFit(data, PHYSICAL, load(Recipe, POOL_FILES / "recipe.toml"), final=False)


def parent_without(workspace: Workspace, builds: list[str]) -> str:
    """The recipe of `general` without these builds. It is not validated, and borrows `general`'s scatter."""
    store, family = VersionStore(workspace.path), f"without-{builds[0]}"
    if not store.numbers(family):
        fit = pool_fit(pool_data(workspace, builds, without=True))
        models = fit.models({None: store.models("general").uncertainty.scatter})
        version = Version(
            family=family,
            number=1,
            created="",
            path="calibration",
            lineage=Lineage(
                inputs="", datasets=(), recipe={}, parent="physical", previous=None, libraries={}
            ),
            correlations={name: c.model_dump(warnings=False) for name, c in models.correlations.items()},
            machines={key: own.model_dump(warnings=False) for key, own in models.machines.items()},
            uncertainty=models.uncertainty.model_dump(warnings=False),
        )
        store.add(version, {})
    return family
