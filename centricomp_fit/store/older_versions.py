"""What a version of the first format lacks, worked out from its evidence as it is read. No file changes."""

from contextlib import suppress
from pathlib import Path

import numpy as np

from centricomp_fit.correlations.envelope import Envelope
from centricomp_fit.errors import InputError
from centricomp_fit.machine import parse_machine
from centricomp_fit.store.version_format import Version, read_sealed

_NEEDED = ("line", "tip_mach_number", "flow_coefficient")


def with_envelopes(version: Version, evidence: Path) -> Version:
    """The version with the flows at which its machines ran, which bound their surge lines."""
    if version.format > 1 or not version.machines:
        return version
    readings: dict[str, list[dict[str, list]]] = {}
    with suppress(InputError):  # damaged evidence does not stop the coefficients from being used
        for entry in read_sealed(evidence)["machines"]:
            readings.setdefault(parse_machine(entry["file"]).fingerprint, []).append(entry["readings"])
    machines = dict(version.machines)
    for key in readings.keys() & machines.keys():
        columns = (np.concatenate([table[name] for table in readings[key]]) for name in _NEEDED)
        machines[key] = machines[key].model_copy(update={"envelope": Envelope.of(*columns)})
    return version.model_copy(update={"machines": machines})
