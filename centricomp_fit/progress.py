"""The callbacks that long work reports to."""

from collections.abc import Callable

Progress = Callable[[int, int, str], None]  # steps done, steps in all, and what comes next
JobProgress = Callable[[str, int, int, str], None]  # the same, after the name of the job
