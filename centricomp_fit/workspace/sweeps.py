"""Sweeps over duty and geometry."""

import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from joblib import Parallel, cpu_count, delayed

from centricomp_fit.arrays import Array
from centricomp_fit.errors import InputError
from centricomp_fit.files import replacing, write_atomically
from centricomp_fit.machine import Machine, load_machine
from centricomp_fit.progress import Progress
from centricomp_fit.reporting.sweep_figure import TradeOff
from centricomp_fit.results.designs import Swept
from centricomp_fit.store.versions import VersionStore
from centricomp_fit.studies.sweep import SWEEP_STATUSES, Sweep, read_axes
from centricomp_fit.workspace.compressors import compressor_of, stage_models
from centricomp_fit.workspace.defaults import or_default

DEFAULT_COUNT = 11
MAX_POINTS = 10**9
BLOCKS_A_WORKER = 4  # in flight at once: results wait in memory until they are written


def run_sweep(
    store: VersionStore,
    machine: str | Path,
    vary: Mapping[str, Sequence[Any]],
    out: str | Path | None,
    models: str | None,
    samples: int | None,
    seed: int,
    jobs: int | None,
    progress: Progress | None,
) -> Swept:
    notes: list[str] = []
    loaded = load_machine(machine, notes)
    compressor = compressor_of(store, loaded, or_default(store, models, notes))
    own = stage_models(store, loaded)
    sweep = Sweep(
        loaded,
        compressor.models,
        own,
        read_axes(loaded, {n: _span(n, s) for n, s in vary.items()}),
        samples,
        seed,
    )
    if not 0 < sweep.size <= MAX_POINTS or samples == 0 or seed < 0 or (jobs is not None and jobs < 1):
        raise InputError(
            f"A sweep has 1 to {MAX_POINTS:,} points, 1 or more jobs and a seed from 0. Correct them."
        )
    path = Path(out or store.root / "reports" / "sweep.parquet")
    if path.suffix != ".parquet":
        raise InputError("a sweep is written as Parquet. End the name with .parquet.", file=path)

    plot, counts, best = TradeOff(sweep.size), np.zeros(len(SWEEP_STATUSES), int), None
    about = {
        "format": "1",
        "models": sweep.models.name,
        "units": "SI, with speed in rad/s and angles in degrees",
    }
    with replacing(path) as scratch, scratch.open("wb") as stream:
        writer = None
        for columns in _solved(sweep, jobs):
            status = columns["status"]
            table = pa.table(
                columns | {"status": pa.DictionaryArray.from_arrays(status, list(SWEEP_STATUSES))},
                metadata=about,
            )
            writer = writer or pq.ParquetWriter(
                stream, table.schema, use_dictionary=["status"], write_statistics=False
            )
            writer.write_table(table)
            counts += np.bincount(status, minlength=len(counts))
            plot.add(columns, usable := status < 2)
            if usable.any():
                top = table.slice(
                    np.where(usable, columns["polytropic_efficiency"], -np.inf).argmax(), 1
                ).to_pylist()
                best = max(
                    [*top, *([best] if best else [])], key=lambda point: point["polytropic_efficiency"]
                )
            if progress:
                progress(int(counts.sum()), sweep.size, "points")
        assert writer is not None
        writer.close()
    write_atomically(path.with_suffix(".png"), plot.png(f"{loaded.name}, with {sweep.models.name}"))
    return {
        "models": sweep.models.name,
        "points": sweep.size,
        "statuses": dict(zip(SWEEP_STATUSES, counts.tolist(), strict=True)),
        "best": best,
        "out": str(path),
        "plot": str(path.with_suffix(".png")),
        "warnings": [*notes, *compressor.warnings],
    }


def count_points(machine: Machine, vary: Mapping[str, Sequence[Any]], samples: int | None) -> int:
    """The size of a sweep. One that cannot be run is refused."""
    axes = read_axes(machine, {name: _span(name, span) for name, span in vary.items()})
    return math.prod(axis.count for axis in axes) if samples is None else samples


def _span(name: str, span: Sequence[Any]) -> tuple[Any, Any, int]:
    count = str(span[2]).strip() if len(span) == 3 else str(DEFAULT_COUNT)
    if (
        isinstance(span, str)
        or len(span) not in (2, 3)
        or not (count.isascii() and count.isdigit())
        or not int(count)
    ):
        raise InputError(
            f'"{name}" needs a low end, a high end and perhaps a count, as in "speed=9000 rpm:12000 rpm:7".'
        )
    return span[0], span[1], int(count)


def _solved(sweep: Sweep, jobs: int | None) -> Iterator[dict[str, Array]]:
    """The blocks in order."""
    workers = min(jobs or cpu_count(), sweep.blocks)
    wave = workers * BLOCKS_A_WORKER
    with Parallel(workers, return_as="generator", batch_size=1) as parallel:
        for start in range(0, sweep.blocks, wave):
            yield from parallel(
                delayed(sweep.solve)(block) for block in range(start, min(start + wave, sweep.blocks))
            )
