"""The use cases: the one API under the command line and the service."""

from centricomp_fit.workspace.data import DataCommands
from centricomp_fit.workspace.design import DesignCommands
from centricomp_fit.workspace.exports import ExportCommands
from centricomp_fit.workspace.matching import MatchingCommands


class Workspace(DataCommands, DesignCommands, MatchingCommands, ExportCommands):
    """A folder with `data/`, `pipelines/`, `models/` and `reports/`. It has one method for each command."""
