"""The plan of one run, as plain data: what the Snakefile and the workers read."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..files import RECORD, read_json

STATE = Path(".snakemake", "jofc")
"""Holds nothing that would be missed."""
Stamps = dict[str, tuple[int, int]]
"""Files, each with its time of modification and its size."""


def stamp(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_mtime_ns, status.st_size


@dataclass
class Job:
    """One call of a function, and one job of Snakemake's."""

    rule: str
    folder: str
    function: str
    arguments: dict[str, Any]
    fingerprint: str
    """Stands for all that the output depends on, while the folder's name is the config's alone."""
    needs: list[str]
    """The folders that it reads."""
    code: Stamps = field(default_factory=dict)
    users_files: Stamps = field(default_factory=dict)
    points: list[int] = field(default_factory=list)
    about: dict[str, Any] = field(default_factory=dict)
    """Of a point or a sweep: its name and what else its record gains."""
    threads: int = 1
    mem_mb: int = 1000
    minutes: int = 10
    is_small: bool = True
    group: str | None = None

    @property
    def name(self) -> str:
        return self.folder.rpartition("/")[2]


@dataclass
class Plan:
    command: str
    places: dict[str, Any]
    points: list[dict[str, Any]]
    """Each has its `name`, `folder`, `fingerprint`, `swept` values and `sweep`."""
    jobs: dict[str, Job]
    """By name. Each job comes after those that it needs."""
    notes: list[str] = field(default_factory=list)
    """What the user should know about how the overrides were read."""
    software: dict[str, Any] | None = None
    """The commit and the versions, if they have been looked up."""
    maker: str | None = None
    """Names the `.snakemake` folder that has the metadata of what this run makes."""

    @property
    def results(self) -> Path:
        return Path(self.places["results_dir"]).expanduser()

    @property
    def report(self) -> Path:
        return self.results / "report.html"

    def log(self, job: Job) -> Path:
        return self.results / "logs" / job.rule / f"{job.name}.log"

    def record(self, folder: str) -> dict[str, Any] | None:
        """How a folder was made, if none of its files is missing."""
        place = self.results / folder
        try:
            record: dict[str, Any] = read_json(place / RECORD)
        except (OSError, ValueError):
            return None
        return record if all((place / name).exists() for name in record["files"]) else None

    def is_done(self, task: dict[str, Any]) -> bool:
        """Whether a point's or a job's folder is whole, and made by today's code and inputs."""
        record = self.record(task["folder"])
        return record is not None and record["fingerprint"] == task["fingerprint"]
