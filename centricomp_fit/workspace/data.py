"""Data."""

from centricomp_fit.workspace.folder import Folder


class DataCommands(Folder):
    pass
