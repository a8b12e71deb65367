"""The use cases: the one API under the command line and the service."""

from centricomp_fit.workspace.exports import ExportCommands
from centricomp_fit.workspace.job import JobCommands
from centricomp_fit.workspace.matching import MatchingCommands
from centricomp_fit.workspace.predictions import PredictionCommands
from centricomp_fit.workspace.serving import ServingCommands
from centricomp_fit.workspace.sweeps import SweepCommands


class Workspace(
    JobCommands, ServingCommands, MatchingCommands, ExportCommands, PredictionCommands, SweepCommands
):
    """A folder with `data/`, `pipelines/`, `models/` and `reports/`. It has one method for each command.

    Methods return plain dictionaries in SI, or a DataFrame for a table of points. Bad input raises
    `InputError`. The methods stand in this package's modules, by topic.
    """
