"""Listing, adding and correcting machines."""

from fastapi import APIRouter

from centricomp_fit.results.machines import MachineDetails, Machines
from centricomp_fit.service.api import answers, bodies
from centricomp_fit.service.state import Served
from centricomp_fit.workspace.corrections import correct_machine

router = APIRouter(prefix="/machines")


class NewMachine(bodies.Body):
    machine_toml: bodies.Toml
    """The text of a machine file."""


class MachineCorrection(NewMachine):
    reason: str | None = None
    refit: bool = True
    """Queue a refit of each family whose data move."""


@router.get("")
def list_machines(service: Served) -> Machines:
    """The machines of the datasets, of the files under data/ and of the saved designs."""
    return service.workspace.machines()


@router.post("")
def add_machine(service: Served, body: NewMachine) -> MachineDetails:
    """Check a machine, and keep it under data/machines/."""
    with service.uploads.tray() as tray:
        return service.workspace.add_machine(tray.text("machine", body.machine_toml))


@router.get("/{machine:path}")
def show_machine(service: Served, machine: str) -> MachineDetails:
    """A machine by its name or id, with its text, its datasets and its corrections."""
    return service.public(service.workspace.machine(machine))


@router.post("/{machine:path}/correct")
def correct(service: Served, machine: str, body: MachineCorrection) -> answers.Correcting:
    """Move a machine's datasets to the corrected machine, with their exclusions and surge marks."""
    with service.uploads.tray() as tray:
        done = correct_machine(
            service.datasets, machine, tray.text("machine", body.machine_toml), body.reason
        )
    jobs = [service.jobs.submit(family) for family in done["families"] if body.refit]
    return {**service.public(done), "jobs": jobs}
