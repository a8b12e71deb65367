"""WebPlotDigitizer's projects, as JSON of versions 3 and 4 or as a TAR."""

import io
import json
import re
import tarfile
from typing import Any

import numpy as np
import pyarrow as pa

from centricomp_fit.decoding import decode
from centricomp_fit.errors import InputError
from centricomp_fit.ingest.shared import limits
from centricomp_fit.ingest.shared.accounting import Account, Role
from centricomp_fit.ingest.shared.limits import check_limit
from centricomp_fit.ingest.shared.table import DataFile, Table, place

_NOT_A_PROJECT = "this is not a WebPlotDigitizer project. Save the project again, or export its data as CSV."


def read_project_archive(raw: bytes, file: str) -> DataFile:
    """Nothing is unpacked to the disk."""
    try:
        with tarfile.open(fileobj=io.BytesIO(raw), mode="r:") as archive:
            for count, member in enumerate(archive, 1):
                check_limit(count, limits.ARCHIVE_MEMBERS, "files in an archive", file)
                name = member.name.rpartition("/")[2]
                if member.isfile() and name.endswith(".json") and name != "info.json" and name[0] != ".":
                    check_limit(member.size, limits.JSON_BYTES, "bytes of JSON", file)
                    content = archive.extractfile(member)
                    assert content is not None, "a regular file has content"
                    return read_project(decode(content.read(), file)[0], file)
    except InputError:
        raise
    except (tarfile.TarError, ValueError, OverflowError, RecursionError) as error:
        raise InputError("the archive is damaged. Save the project again.", file=file) from error
    raise InputError(_NOT_A_PROJECT, file=file)


def read_project(text: str, file: str) -> DataFile:
    check_limit(len(text), limits.JSON_BYTES, "bytes of JSON", file)
    check_limit(_depth(text), limits.NESTING, "levels of nesting", file)
    try:
        project = json.loads(text)
    except ValueError as error:
        raise InputError(f"this is not valid JSON: {error}. Save the project again.", file=file) from error
    try:
        found = _curves(project, file)
    except InputError:
        raise
    except (LookupError, TypeError, AttributeError, ValueError, OverflowError) as error:
        raise InputError(_NOT_A_PROJECT, file=file) from error
    if not found.tables:
        raise InputError("the project has no points on XY axes. Digitise a curve, and save it.", file=file)
    return found


def _depth(text: str) -> int:
    bare = re.sub(r'"(?:[^"\\]++|\\.)*+"?', "", text, flags=re.DOTALL)
    signs = np.frombuffer(bare.encode("ascii", "ignore"), np.uint8)
    brackets = signs[np.isin(signs, list(b"[]{}"))]
    return int(np.cumsum(np.where(np.isin(brackets, list(b"[{")), 1, -1)).max(initial=0))


def _curves(project: Any, file: str) -> DataFile:
    if "wpd" in project:
        series = project["wpd"]["dataSeries"]
        kinds = [project["wpd"].get("axesType", "XYAxes")] * len(series)
    else:
        series = project["datasetColl"]
        axes = {axis["name"]: axis["type"] for axis in project.get("axesColl", [])}
        kinds = [axes.get(one.get("axesName"), "XYAxes") for one in series]
    check_limit(len(series), limits.TABLES, "curves", file)
    found = DataFile(file, [], [])
    for one, kind in zip(series, kinds, strict=True):
        name, points = str(one["name"]).encode(errors="replace").decode(), one["data"]
        rows, role = np.arange(len(points)) + 1, Role.DATA if kind == "XYAxes" else Role.NOT_TAKEN
        found.accounts.append(account := Account.uniform(place(file, name, "curve"), rows, role))
        if points and kind != "XYAxes":
            found.notes.append(f'{file}: "{name}" is not on XY axes, and was left out.')
        elif any("value" not in point for point in points):
            raise InputError(
                f'"{name}" has pixels and no values. Calibrate its axes, and save the project again.',
                file=file,
            )
        elif points:
            columns = [pa.array([str(point["value"][at]) for point in points]) for at in (0, 1)]
            found.tables.append(Table(file, name, ["x", "y"], columns, rows, account, True, "."))
    return found
