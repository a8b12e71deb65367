"""Making a workspace, and its main job."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from centricomp_fit.errors import InputError
from centricomp_fit.files import storage_errors, write_atomically
from centricomp_fit.workspace.analysis import AnalysisCommands

FOLDERS = ("data", "pipelines", "models", "reports")
# What `init` copies. pyproject.toml puts the same paths into the wheel, under `starter/`.
STARTER = (
    "data/README.md",
    "data/hecc",
    "data/synthetic",
    "data/designs",
    "data/machines",
    "pipelines/hecc-vaned.toml",
    "pipelines/hecc-vaneless.toml",
    "pipelines/synthetic-example.toml",
)
_PACKAGE = Path(__file__).resolve().parents[1]


class JobCommands(AnalysisCommands):
    def init(self, *, empty: bool = False) -> dict[str, Any]:
        """Make the workspace's folders, with the starter data unless `empty`. No file is overwritten."""
        with storage_errors(self.path):
            for folder in FOLDERS:
                (self.path / folder).mkdir(parents=True, exist_ok=True)
        files = {Path(".gitignore"): b"/data/store/\n/reports/\n"}
        root = _PACKAGE / "starter" if (_PACKAGE / "starter").is_dir() else _PACKAGE.parent
        for entry in () if empty else STARTER:
            found = [root / entry, *sorted((root / entry).rglob("*"))]
            files |= {path.relative_to(root): path.read_bytes() for path in found if path.is_file()}
        written = [name for name in files if not (self.path / name).exists()]
        for name in written:
            write_atomically(self.path / name, files[name])
        return {"workspace": str(self.path), "files": [name.as_posix() for name in written]}

    def run(self, *, progress: Callable[[str, int, int, str], None] | None = None) -> dict[str, Any]:
        """Refit every recipe, size every design case, and write `reports/index.html`.

        Parents are refitted before their children. One that fails is listed under `failures` and does
        not stop the rest. `warnings` are those of `report`. `progress` is that of `refit`, with the
        family's name first.
        """
        families, cases = self._recipes_in_order(), self._design_cases()
        if not families and not cases and not self._versions.families():
            raise InputError(
                "there is nothing to run: pipelines/ has no recipe and data/designs/ no case. "
                'Start with "init".',
                file=self.path,
            )
        result: dict[str, Any] = {"refits": [], "designs": [], "failures": []}
        steps = [
            ("refits", family, partial(self.refit, family, progress=progress and partial(progress, family)))
            for family in families
        ]
        steps += [("designs", case.name, partial(self.size, case)) for case in cases]
        for kind, name, step in steps:
            try:
                result[kind].append(step())
            except InputError as error:
                result["failures"].append({"item": name, "error": str(error)})
        written = self.report()
        return result | {"report": written["index"], "warnings": written["warnings"]}

    def _recipes_in_order(self) -> list[str]:
        from centricomp_fit.documents import parse_toml, read_text

        parents = {}
        for path in sorted((self.path / "pipelines").glob("*.toml")):
            try:
                parents[path.stem] = str(parse_toml(read_text(path), path).get("parent", "")).partition("@")[
                    0
                ]
            except InputError:  # its refit will say what is wrong
                parents[path.stem] = ""

        def depth(family: str, seen: tuple[str, ...] = ()) -> int:
            return (
                0 if family not in parents or family in seen else 1 + depth(parents[family], (*seen, family))
            )

        return sorted(parents, key=depth)
