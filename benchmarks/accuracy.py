"""Errors on public test data, each case refitted from scratch through the public interface.

    python -m benchmarks.accuracy

A left-out reading is excluded before the refit, so it has no part in the fit, in the choice of
forms, or in the scatter behind the intervals.
"""

import tempfile
from collections.abc import Iterator

import numpy as np
import pandas as pd

from centricomp_fit import Workspace
from scripts.outside_data import DATA, RIGS, ingest, measurements

DRAWS = 20


def scored(workspace: Workspace, rig: str, models: str, readings: pd.DataFrame) -> pd.DataFrame:
    """Errors in % and points, and whether the interval held the reading. A reading called choked has none."""
    found = workspace.predict(DATA / RIGS[rig][1], readings, models)
    result = {
        "choked": found["status"] == "choke",
        "choke_flow": found["choke_mass_flow"] / found["mass_flow"],
    }
    for name, scale in (("pressure_ratio", readings["pressure_ratio"]), ("isentropic_efficiency", 1.0)):
        result[name] = 100 * (found[name] - readings[name]) / scale
        held = readings[name].between(found[f"{name}_low"], found[f"{name}_high"])
        result[f"{name}_held"] = held.astype(float).where(readings[name].notna())
    return pd.DataFrame(result).assign(scored=readings["scored"], top=readings["top"])


def held_out(rig: str, splits: Iterator[pd.Series], *, inner: bool = True) -> list[pd.DataFrame]:
    """For each mask of readings to leave out, the errors on them of a refit of the rest."""
    results = []
    with tempfile.TemporaryDirectory() as folder:
        workspace, readings = Workspace(folder), measurements(rig)
        dataset = ingest(workspace, rig, "rig", inner=inner)
        numbers = pd.DataFrame(workspace.dataset(dataset)["points"]).set_axis(readings.index)
        assert np.allclose(numbers["mass_flow"], readings["mass_flow [kg/s]"]), (
            "the rows are in the file's order"
        )
        for out in splits:
            workspace.exclude(dataset, rows=numbers["row"][out].tolist(), reason="left out")
            version = workspace.refit("rig", report=False)["version"]
            workspace.include(dataset, rows=numbers["row"][out].tolist())
            results.append(scored(workspace, rig, version, readings[out]))
    return results


def by_line(rig: str, *, inner: bool = True) -> pd.DataFrame:
    lines = measurements(rig)["line"]
    return pd.concat(held_out(rig, (lines == line for line in lines.unique()), inner=inner))


def all_but_five(rig: str, seed: int | None) -> pd.Series:
    """Five operating points with both their values: drawn at random, or else the map's corners and centre."""
    readings = measurements(rig)
    ratios, efficiencies = (
        readings.dropna(subset="pressure_ratio"),
        readings.dropna(subset="isentropic_efficiency"),
    )
    if seed is None:
        lines = [line.sort_values("mass_flow [kg/s]") for _, line in ratios[ratios["scored"]].groupby("line")]
        ends = [line.iloc[[0, -1]] for line in (lines[0], lines[-1])]
        kept = pd.concat([*ends, lines[2].iloc[[len(lines[2]) // 2]]])
    else:
        kept = ratios.sample(5, random_state=seed)
    partners = [
        (efficiencies.loc[efficiencies["line"] == line, "mass_flow [kg/s]"] - flow).abs().idxmin()
        for line, flow in zip(kept["line"], kept["mass_flow [kg/s]"], strict=True)
    ]
    return pd.Series(~readings.index.isin([*kept.index, *partners]))


def unseen(left_out: list[str]) -> dict[str, pd.DataFrame]:
    """The errors of the `general` recipe, fitted without these rigs."""
    with tempfile.TemporaryDirectory() as folder:
        workspace = Workspace(folder)
        for rig in RIGS:
            if rig not in left_out:
                ingest(workspace, rig, "pooled")
        version = workspace.refit("pooled", report=False)["version"]
        return {rig: scored(workspace, rig, version, measurements(rig)) for rig in left_out}


def rms(errors: pd.DataFrame) -> tuple[float, float]:
    own = errors[errors["scored"]]
    return tuple(
        float(np.sqrt((own[name] ** 2).mean())) for name in ("pressure_ratio", "isentropic_efficiency")
    )


def coverage(errors: pd.DataFrame) -> float:
    return 100 * np.nanmean(
        errors.loc[errors["scored"], ["pressure_ratio_held", "isentropic_efficiency_held"]]
    )


def show(name: str, target: str, errors: pd.DataFrame) -> pd.DataFrame:
    choked = (errors["choked"] & errors["scored"]).sum()
    figures = "{:.2f} / {:.2f}".format(*rms(errors))
    print(f"| {name} | {target} | {figures} | {coverage(errors):.0f} | {choked} |", flush=True)
    return errors


def main() -> None:
    print(
        "| case | target | RMS error | in 90 % interval [%] | wrongly choked |\n| --- | --- | "
        "--- | --- | --- |"
    )
    cases = [
        vaned := show("HECC vaned, 50 unchoked readings", "0.6 / 0.45", by_line("vaned")),
        show("HECC TD00", "0.7 / 0.45", by_line("td00")),
        overall := show("HECC vaned without P03", "1.0 / 0.7", by_line("vaned", inner=False)),
        show("HECC TD00 without P03", "1.0 / 0.7", by_line("td00", inner=False)),
        show("Eckardt O", "0.45 / 0.45", by_line("eckardt-o")),
        show("Eckardt A", "0.8 / 0.8", by_line("eckardt-a")),
    ]
    show("HECC vaneless, metal inlet", "none", by_line("metal-inlet"))
    for rig in ("eckardt-o", "eckardt-a"):
        spread, *draws = held_out(rig, (all_but_five(rig, seed) for seed in (None, *range(DRAWS))))
        cases.append(show(f"{rig} from five readings: corners and centre", "1.3 / 1.0", spread))
        show(f"{rig} from five readings, {DRAWS} draws pooled", "1.3 / 1.0", pd.concat(draws))
        figures = np.array([rms(draw) for draw in draws])
        print(
            "|   median {:.2f} / {:.2f}, worst {:.2f} / {:.2f} |".format(
                *np.median(figures, 0), *figures.max(0)
            )
        )
    for impeller in (["vaned", "td00", "metal-inlet"], ["eckardt-o"], ["eckardt-a"]):
        cases += [
            show(f"general without {rig}'s impeller", "3 / 2.5", found)
            for rig, found in unseen(impeller).items()
        ]
    print(
        "\nIn their 90 % interval, pooled without the random draws: "
        f"{coverage(pd.concat(cases)):.0f} % (target 80 to 98)"
    )
    for name, errors in (("with P03", vaned), ("without", overall)):
        worst = 100 * (errors.loc[errors["top"], "choke_flow"] - 1).abs().max()
        print(f"HECC vaned choke flow on a line left out, {name}: at worst {worst:.2f} % (target 1.5)")


if __name__ == "__main__":
    main()
