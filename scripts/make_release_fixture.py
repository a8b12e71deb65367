"""Make the workspace that later releases must open, with the release's own code. Its data are synthetic.

    python -m scripts.make_release_fixture tests/release/NAME

A fixture is made once, and never again.
"""

import contextlib
import gzip
import json
import shutil
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tests"))

import release_calls  # noqa: E402
import synthetic  # noqa: E402

from centricomp_fit import Workspace  # noqa: E402

CURVES = 'name = "curves"\ntip_diameter = "400 mm"\n[gas]\nfluid = "air"\n'
RECIPE = '[[data]]\nfile = "data/points.csv"\ncorrelation = "impeller_loss"\norigin = "synthetic"\n'


def fill(workspace: Workspace) -> None:
    workspace.init(empty=True)
    data = workspace.path / "data"
    rig = synthetic.machine_file(data, name="rig.toml")
    other = synthetic.machine(diffuser=synthetic.VANED, exit={"type": "volute"}, impeller={"blades": 21})
    synthetic.machine_file(data, other, "other.toml")
    (data / "curves.toml").write_text(CURVES)
    (data / "designs").mkdir()
    case = (ROOT / "data/designs/aungier.toml").read_text()
    (data / "designs/stage.toml").write_text(case)
    (workspace.path / "saved.toml").write_text(case.replace("process-stage", "saved-stage"))
    shutil.copy(ROOT / "data/machines/intercooled-air.toml", data / "train.toml")
    synthetic.as_frame(synthetic.duties((1000, 1400), [0.04, 0.08, 0.3])).to_csv(data / "at.csv", index=False)
    synthetic.loss_points().to_csv(data / "points.csv", index=False)
    synthetic.readings(inner=True).to_csv(data / "first.csv", index=False)
    synthetic.readings(points=synthetic.duties((1200,)), seed=1).to_csv(data / "second.csv", index=False)

    def ingest(name: str, family: str, machine: Path, file: str) -> None:
        workspace.ingest(data / file, family=family, machine=machine, name=name, origin="synthetic")

    ingest("first", "rig", rig, "first.csv")
    workspace.refit("rig", report=False)
    ingest("second", "rig", rig, "second.csv")
    workspace.exclude("first", rows=[3], reason="a probe was loose")
    workspace.refit("rig", report=False)
    workspace.rollback("rig")
    ingest("overall", "curves", data / "curves.toml", "first.csv")
    workspace.refit("curves", report=False)
    synthetic.recipe(workspace, RECIPE, "points")
    workspace.refit("points", report=False)
    workspace.size(workspace.path / "saved.toml", models="rig@1", report=False)


def main(out: Path) -> None:
    out.mkdir(parents=True)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch) / "made"
        folder.mkdir()
        with contextlib.chdir(folder):
            fill(workspace := Workspace())
        workspace.backup(out / "backup.zip")
        shutil.make_archive(str(out / "workspace"), "zip", folder)
        routes = release_calls.route_answers(shutil.copytree(folder, Path(scratch) / "served"))
        with contextlib.chdir(folder):
            commands = {line: release_calls.command_answer(line) for line in release_calls.COMMANDS}
    for line, answer in (commands | routes).items():
        print(line, answer.get("error", ""))
    answers = {
        "commands": {line: sorted(release_calls.key_paths(answer)) for line, answer in commands.items()},
        "routes": {line: sorted(release_calls.key_paths(answer)) for line, answer in routes.items()},
        "numbers": {line: commands[line] | {"paths": None} for line in release_calls.NUMBERS},
    }
    (out / "answers.json.gz").write_bytes(gzip.compress(json.dumps(answers).encode(), mtime=0))


if __name__ == "__main__":
    main(Path(sys.argv[1]).absolute())
