"""The plan of one run, as plain data: what the Snakefile and every job read."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..files import RECORD, read_json, write_json

STATE = Path(".snakemake", "jofc")
"""Holds the plan and a marker per finished job. All of it is derived from the results."""
_FILE = STATE / "plan.json"


@dataclass
class Job:
    """Tasks that one process runs in turn, since starting one costs more than a small fit."""

    name: str
    rule: str
    tasks: list[dict[str, Any]]
    needs: list[str]
    points: list[int]
    threads: int = 1
    mem_mb: int = 1000
    minutes: int = 10
    force: bool = False

    @property
    def marker(self) -> Path:
        return STATE / self.rule / f"{self.name}.done"


@dataclass
class Plan:
    command: str
    places: dict[str, Any]
    points: list[dict[str, Any]]
    """Each has its `name`, `folder`, `fingerprint`, `swept` values and `sweep`."""
    jobs: dict[str, Job]
    """Each job comes after those that it needs."""
    report_fingerprint: str

    @property
    def results(self) -> Path:
        return Path(self.places["results_dir"]).expanduser()

    @property
    def report(self) -> Path:
        return self.results / "report.html"

    @property
    def logs(self) -> Path:
        # Snakemake would take braces in a log's path for a wildcard.
        return (STATE if {"{", "}"} & set(str(self.results)) else self.results) / "logs"

    def log(self, job: Job) -> Path:
        return self.logs / job.rule / f"{job.name}.log"

    def is_done(self, task: dict[str, Any]) -> bool:
        """Whether a task's or a point's folder is whole, and made by today's code and inputs."""
        folder = self.results / task["folder"]
        try:
            record = read_json(folder / RECORD)
        except (OSError, ValueError):
            return False
        whole = all((folder / name).exists() for name in record["files"])
        return whole and record["fingerprint"] == task["fingerprint"]

    def mark_report_done(self, files: list[Path]) -> None:
        """A report that leaves a point out is never done."""
        fingerprint = self.report_fingerprint if all(map(self.is_done, self.points)) else None
        write_json(self._receipt, {"fingerprint": fingerprint, "files": list(map(str, files))})

    def report_is_done(self) -> bool:
        try:
            receipt = read_json(self._receipt)
        except (OSError, ValueError):
            return False
        whole = all(Path(name).exists() for name in receipt["files"])
        return whole and receipt["fingerprint"] == self.report_fingerprint

    @property
    def _receipt(self) -> Path:
        return self.results / "logs" / "report" / "receipt.json"

    def save(self) -> None:
        jobs = {name: vars(job) for name, job in self.jobs.items()}
        write_json(_FILE, {"plan": {**vars(self), "jobs": jobs}})

    @classmethod
    def load(cls) -> "Plan":
        content = read_json(_FILE)["plan"]
        jobs = {name: Job(**job) for name, job in content["jobs"].items()}
        return cls(**{**content, "jobs": jobs})
