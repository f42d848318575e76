"""The plan of one command, as plain data. The Snakefile and the workers read it."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypedDict, get_args

from ..files import RECORD, read_json
from ..settings import SharedSettings
from ..tasks import Rule

PUBLISHING_RULES = ("sweep", "track", "report")
"""These read finished runs. The other rules call the function of a task."""
RULE_NAMES = ("all", "task", *get_args(Rule), *PUBLISHING_RULES)
TRY_AGAIN = "try_again"
"""An empty file that marks a failure which the next command does not take as final."""
UNCOVERED = "uncovered_modules"
"""In a record: the user's modules that the job imported, and that its digest does not cover."""
SCRATCH = Path(".snakemake", "jofc")
"""Holds nothing that would be missed."""
Stamps = dict[str, tuple[int, int]]
"""Files, each with its time of modification and its size."""


def stamp(path: Path | str) -> tuple[int, int]:
    status = os.stat(path)  # noqa: PTH116 (a job checks a hundred files, and a Path is slow to make)
    return status.st_mtime_ns, status.st_size


class PlannedRun(TypedDict):
    """One resolved config of a study."""

    name: str
    folder: str
    config_key: str
    """The same for all results of this config, whatever code and input files made them."""
    swept: dict[str, str]
    sweep: int | None
    """Runs with the same number are compared with each other."""


@dataclass
class Job:
    """One call of a function, and one job of Snakemake's."""

    rule: str
    folder: str
    """Under the results folder. It ends in a digest of the arguments, the inputs and the code."""
    function: str
    arguments: dict[str, Any]
    needs: list[str]
    """The folders that it reads."""
    about: dict[str, Any] = field(default_factory=dict)
    """What its record gains, such as a run's name and config."""
    stamps: Stamps = field(default_factory=dict)
    """The source files and the user's data files, as they were when the folder was named."""
    users_files: list[str] = field(default_factory=list)
    copies: dict[str, Path] = field(default_factory=dict)
    """The user's modules and configs that a run keeps, by their names in its folder."""
    runs: list[int] = field(default_factory=list)
    """The numbers of the runs that need it."""
    draws_figures: bool = True
    may_fail: bool = False
    """Whether a failure of its function is filed as its result."""
    runs_users_code: bool = False
    """Whether any of its code is not ours. It then gets a process of its own."""
    seed: int = 0
    """For the global generators of NumPy and Python."""
    threads: int = 1
    mem_mb: int = 1000
    minutes: int = 10
    is_small: bool = True
    group: str | None = None
    """On a cluster, the small jobs of one group are submitted together."""

    @property
    def name(self) -> str:
        return self.folder.rpartition("/")[2]


@dataclass
class Plan:
    command: str
    settings: SharedSettings
    runs: list[PlannedRun] = field(default_factory=list)
    jobs: dict[str, Job] = field(default_factory=dict)
    """By name. Each job comes after those that it needs."""
    notes: list[str] = field(default_factory=list)
    """What the user should know before the jobs start."""
    software: dict[str, Any] | None = None
    """The commit and the versions, if they have been looked up."""

    @property
    def results(self) -> Path:
        return self.settings.results

    @property
    def report(self) -> Path:
        return self.results / "report.html"

    def job_of(self, folder: str) -> Job:
        return self.jobs[folder.rpartition("/")[2]]

    def log(self, job: Job) -> Path:
        return self.results / "logs" / job.rule / f"{job.name}.log"

    def record(self, folder: str) -> dict[str, Any] | None:
        """How a folder was made, or None unless it is there with all its files."""
        place = self.results / folder
        try:
            record: dict[str, Any] = read_json(place / RECORD)
        except (OSError, ValueError):
            return None
        return record if all((place / name).exists() for name in record["files"]) else None

    def failed_by_chance(self, folder: str) -> bool:
        """Whether a folder holds a failure that may not recur, such as a lack of memory."""
        return (self.results / folder / TRY_AGAIN).exists()

    def is_finished(self, folder: str) -> bool:
        """A folder's name says all that made it, so one that is whole is also current."""
        return self.record(folder) is not None
