"""Merge the points' tasks into one graph of jobs, and add the jobs that publish them."""

import math
import re
from collections import defaultdict
from functools import cache
from pathlib import Path
from typing import Any

from ..files import digest, file_digest
from ..settings import Places
from ..tasks import Task
from .config import Point, Request, resolve_with_notes
from .plan import Job, Plan, stamp
from .provenance import NUMERICAL_PACKAGES, versions
from .sources import Sources
from .validation import check_places, final_task

_SMALL_SECONDS, _SMALL_MEGABYTES = 10, 200
_BASE_MEGABYTES, _BASE_MINUTES, _MARGIN = 800, 10, 5
_PUBLISHING = f"{__package__}.publishing"


def make_plan(request: Request) -> Plan:
    """Raises ValueError for any fault in the config."""
    points, shared, notes = resolve_with_notes(request)
    places = check_places(shared)
    graph, described = _Graph(places), []
    for index, point in enumerate(points):
        job = graph.add_point(point, index)
        where = {"folder": job.folder, "fingerprint": job.fingerprint}
        described.append({"name": point.name, "swept": point.swept, "sweep": point.sweep, **where})
    _group_small_jobs(graph.jobs)
    graph.add_publishing(described)
    return Plan(request.command, places.model_dump(), described, graph.jobs, notes)


class _Graph:
    def __init__(self, places: Places) -> None:
        self.jobs: dict[str, Job] = {}
        self._places, self._sources = places, Sources()
        self._versions = versions(NUMERICAL_PACKAGES)
        # The stamp is taken first, so that an edit during the reading shows later.
        self._look_at = cache(lambda path: (stamp(path), file_digest(path)))

    def add_point(self, point: Point, index: int) -> Job:
        read: set[Path] = set()
        try:
            task = final_task(point.config)
            task.folder = f"studies/{_slug(point)}-{digest(point.config)}"
            job = self._add(task, index, read)
        except OSError as error:
            raise ValueError(
                f"{point.name}: cannot read {error.filename}: {error.strerror}"
            ) from None
        except ValueError as error:
            raise ValueError(f"{point.name}: {error}") from None
        job.rule = "summarise"
        inputs = {str(path): self._look_at(path)[1] for path in sorted(read)}
        job.about = {"name": point.name, "config": point.config, "inputs": inputs}
        return job

    def _add(self, task: Task, point: int, read: set[Path]) -> Job:
        job = self.jobs.get(task.folder.rpartition("/")[2])
        if job is None or job.points[-1] != point:
            needs = [self._add(need, point, read) for need in task.needs]
            job = job or self._job(task, needs)
            job.points.append(point)
            self.jobs[job.name] = job
            read.update(task.files)
        return job

    def _job(self, task: Task, needs: list[Job]) -> Job:
        code, cost = self._sources.behind(task.function, *sorted(task.classes)), task.cost
        fingerprint = digest(
            task.arguments,
            code.digest,
            self._versions,
            task.rule == "time" and self._places.exclusive_timing,
            [self._look_at(path)[1] for path in task.files],
            [need.fingerprint for need in needs],
        )
        return Job(
            "run" if task.rule == "summarise" else task.rule,
            task.folder,
            task.function,
            task.arguments,
            fingerprint,
            list(dict.fromkeys(need.folder for need in needs)),
            code.stamps,
            {str(path): self._look_at(path)[0] for path in task.files},
            threads=cost.threads,
            mem_mb=round(_BASE_MEGABYTES + 1.25 * cost.megabytes),
            minutes=_BASE_MINUTES + math.ceil(_MARGIN * cost.seconds / 60),
            is_small=cost.seconds < _SMALL_SECONDS and cost.megabytes < _SMALL_MEGABYTES,
        )

    def add_publishing(self, points: list[dict[str, Any]]) -> None:
        groups: dict[Any, list[dict[str, Any]]] = defaultdict(list)
        for point in points:
            groups[point["folder"] if point["sweep"] is None else point["sweep"]].append(point)
        sections, sweeps = [], []
        for members in groups.values():
            folder = members[0]["folder"]
            if members[0]["sweep"] is not None:
                study = folder.removeprefix("studies/").rpartition("-")[0]
                folder = f"sweeps/{study}-{digest([point['folder'] for point in members])}"
                job = self._publish("sweep", folder, members, [])
                job.about = {"name": " ".join([study, *members[0]["swept"]])}
                sweeps.append(job)
            sections.append(folder)
        page_dir, uri = self._places.page_dir, self._places.tracking.uri
        self._publish("report", "report", points, sweeps, sections=sections, page_dir=page_dir)
        self._publish("track", "track", points, sweeps, store=digest(uri))

    def _publish(
        self, rule: str, folder: str, points: list[dict[str, Any]], sweeps: list[Job], **more: Any
    ) -> Job:
        code = self._sources.behind(function := f"{_PUBLISHING}:{rule}")
        marks: list[Any] = [
            (point["fingerprint"], point["folder"], point["swept"]) for point in points
        ]
        marks += [job.fingerprint for job in sweeps]
        # The store follows the whole folder, whichever points were asked for.
        fingerprint = digest(marks if rule != "track" else None, more, code.digest)
        needs = [*dict.fromkeys(point["folder"] for point in points), *(j.folder for j in sweeps)]
        arguments = {"points": points, **more}
        job = Job(rule, folder, function, arguments, fingerprint, needs, code.stamps)
        self.jobs[job.name] = job
        return job


def _group_small_jobs(jobs: dict[str, Job]) -> None:
    """A cluster takes a group's connected jobs as one.

    Only jobs that the same points need share a group, so that a failure holds up no other point.
    A path that leaves a group comes back at a later stage, so that groups form no cycle.
    """
    placed: dict[str, tuple[str | None, int]] = {}
    for job in jobs.values():
        joins = job.is_small and job.rule not in ("download", "time")
        users = digest(job.points) if joins else None
        before = [placed[need] for need in job.needs]
        stage = max((at + (users is None or others != users) for others, at in before), default=0)
        placed[job.folder] = users, stage
        job.group = users and f"small-{users}-{stage}"


def _slug(point: Point) -> str:
    """The study's name, safe in a file name and a Snakemake wildcard."""
    return re.sub(r"\W+", "_", point.config["study"]["name"], flags=re.ASCII)
