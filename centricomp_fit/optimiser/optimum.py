"""The whole optimisation: several starts, whole numbers of blades and vanes, and the trade against range."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.errors import InputError
from centricomp_fit.optimiser.problem import Problem
from centricomp_fit.optimiser.scores import Score, score
from centricomp_fit.optimiser.search import SPARE, Point, Search
from centricomp_fit.progress import Progress
from centricomp_fit.sizing import Design
from centricomp_fit.sizing.design import assemble
from centricomp_fit.sizing.result import Check
from centricomp_fit.sizing.shaped import shape_checks

STARTS = 3  # the sized design, and random changes of it
LEAST_GAIN = 1e-5  # in efficiency: less is the sized design, found again
SCATTER = 0.7  # of those changes, in the variables' units
TRADES, LEAST_TRADE = 4, 0.05  # the trade-off's points, and the least share of the surge flow that they span
SHORTFALL = 0.7  # of the step in range between two of them


@dataclass(frozen=True)
class Optimum:
    """`design` is `start` itself if nothing better was found. `trade_off` has designs of ever more range."""

    start: Design
    design: Design
    problem: Problem
    x: Array
    scores: tuple[Score, Score]
    active: list[Check]
    on_bounds: list[str]
    trade_off: list[tuple[Design, Score]]
    seed: int


def optimise(
    start: Design, seed: int = 0, *, trade_off: bool = False, progress: Progress | None = None
) -> Optimum:
    if not start.compressor.models.has_mechanisms:
        raise InputError(
            f"{start.compressor.models.name} has no mechanisms: its loss curves do not see the geometry, so "
            "an optimum on them would mean nothing. Use --models general, or refit the family."
        )
    steps, done = STARTS + 1 + (TRADES if trade_off else 0), iter(range(1000))

    def announce(step: str) -> None:
        if progress:
            progress(min(next(done), steps - 1), steps, step)

    with np.errstate(all="ignore"):
        problem = Problem(start)
        before = score(start, problem.duties)
        search, best = _best(problem, before, seed, announce)
        if best is None and not before.serves:
            raise InputError(
                "No geometry was found that runs between surge and choke at every duty. Bring their flows "
                "closer together, or give the others a speed or a pressure_ratio of their own.",
                column="optimise.duty",
            )
        x = np.zeros(len(problem.variables)) if best is None else best.x
        design = start if best is None else _design(problem, x)
        after = score(design, problem.duties)
        wider = _trade_off(search, x, design, announce) if trade_off else []
    active = [] if best is None else _active(search, best)
    on_bounds = [
        variable.name
        for variable, at in zip(problem.variables, x, strict=True)
        if best and np.abs(variable.position(np.array(variable.ends)) - at).min() < 1e-3
    ]
    return Optimum(start, design, problem, x, (before, after), active, on_bounds, wider, seed)


def _best(
    problem: Problem, before: Score, seed: int, announce: Callable[[str], None]
) -> tuple[Search, Point | None]:
    """Checks that the start fails are met if that costs nothing against the start, and else made no worse."""
    origin, random = np.zeros(len(problem.variables)), np.random.default_rng(seed)
    search = Search(problem, least_efficiency=before.efficiency if before.serves else 0.0)
    least = before.objective(problem.cautious) if before.serves else -np.inf

    def better(point: Point | None) -> bool:
        return point is not None and point.objective > least + LEAST_GAIN

    announce("from the sized design")
    sized = search.at(origin)
    tight, found = sized.rooms < SPARE, [search.best_from(origin)]
    if tight.any() and not better(found[0]):
        at_first = np.array([not check.name.startswith("duty") for check in sized.outcome.checks])
        search = replace(search, floors=np.where(tight & at_first, sized.rooms - SPARE, 0.0))
        found = [search.best_from(origin)]
    for number in range(2, STARTS + 1):
        announce(f"from start {number}")
        found.append(search.best_from(_working(search, SCATTER * random.standard_normal(len(origin)))))
    announce("whole blades and vanes")
    for point in sorted(filter(None, found), key=lambda point: -point.objective):
        for rounding in (round, math.ceil):
            held = replace(search, held=_counts(problem, point.x, rounding))
            if better(whole := held.best_from(point.x) if held.held else point):
                return held, whole
    held = replace(search, held=_counts(problem, origin, round))
    return held, (whole if better(whole := held.best_from(origin)) else None)


def _working(search: Search, x: Array) -> Array:
    """The change, halved until the machine passes its flow with little loss: choke has no slope."""
    problem = search.problem
    for _ in range(5):
        _, compressor, points = problem.variants(x[:, None])
        flow = compressor.run(points)
        if (
            not flow.choked[0]
            and flow.polytropic_efficiency[0] > problem.start.flow.polytropic_efficiency[0] - 0.04
        ):
            break
        x = x / 2
    return x


def _counts(problem: Problem, x: Array, rounding: Callable[[float], int]) -> dict[int, float]:
    """Whole numbers, and vanes that share no factor with the blades ahead of them."""
    values, held = problem.values(x), {}
    for index, variable in enumerate(problem.variables):
        if variable.is_count:
            wanted = values[variable.name]
            count = rounding(round(wanted, 6))
            if variable.name.endswith("vanes"):
                blades = _blades_ahead(problem, values, variable.name)
                allowed = [n for n in range(max(count - 3, 3), count + 7) if math.gcd(n, blades) == 1]
                count = min(allowed, key=lambda n: (rounding is math.ceil and n < wanted, abs(n - wanted)))
            values[variable.name], held[index] = count, variable.position(count)
    return held


def _blades_ahead(problem: Problem, values: dict[str, Array], vanes: str) -> int:
    label, stages = problem.start.compressor.label, problem.start.machine.stages
    index = next(index for index in range(len(stages)) if label(index, "diffuser_vanes") == vanes)
    return int(values.get(label(index, "impeller_blades"), stages[index].impeller.blades))


def _design(problem: Problem, x: Array) -> Design:
    start, layouts = problem.start, problem.layouts(x)
    speed = float(problem.values(x).get("speed", start.stages[0].speed))
    stages = [layout.drawn(speed) for layout in layouts]
    design = assemble(start.case, stages, start.compressor.models, float(start.flow.conditions.mass_flow[0]))
    for sized, layout, flow, material in zip(
        stages, layouts, design.flow.stages, start.materials, strict=True
    ):
        sized.sheet.picks["material"] = material
        sized.sheet.checks += shape_checks(layout.shape, flow.stations[1].relative_flow_angle, layout.choices)
    return replace(design, held_margins=start.margins)


def _active(search: Search, point: Point) -> list[Check]:
    near = point.rooms - search.floors < 3 * SPARE
    return [
        replace(check, value=float(check.value[0]), limit=float(check.limit[0]))
        for check, is_near in zip(point.outcome.checks, near, strict=True)
        if is_near and not check.name.endswith("blade_thickness")
    ]


def _trade_off(
    search: Search, x: Array, optimum: Design, announce: Callable[[str], None]
) -> list[tuple[Design, Score]]:
    """The best designs with the optimum's counts and more range, for as long as there are any."""
    found: list[tuple[Design, Score]] = []
    line, mass_flow = optimum.line, optimum.flow.conditions.mass_flow
    # Surge and choke move together, so the spare choke margin is about what can be traded.
    lowest = (1 - line.range) * (1 + optimum.margins.choke) * mass_flow / line.end_flow
    most = max(1 - lowest[0], line.range[0] + LEAST_TRADE * (1 - line.range[0]))
    for wanted in np.linspace(line.range[0], most, TRADES + 1)[1:]:
        announce(f"a range of {wanted:.0%}")
        # Where two stall criteria meet, surge has a kink and the search falls short of its aim.
        least = wanted - SHORTFALL * (most - line.range[0]) / TRADES
        wider = replace(search, aimed_range=wanted, least_range=least, least_efficiency=0.0, iterations=25)
        if (point := wider.best_from(x, 3)) is None:
            break
        x, design = point.x, _design(search.problem, point.x)
        own, cautious = score(design, search.problem.duties), search.problem.cautious
        # One that a design of more range beats was a local optimum only.
        found = [(other, its) for other, its in found if its.objective(cautious) > own.objective(cautious)]
        found.append((design, own))
    return found
