"""Merge the points' tasks into one graph, and batch them into jobs."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from ..files import digest, file_digest
from ..settings import Places
from ..tasks import Task
from .config import Point, Request, resolve
from .plan import Job, Plan
from .provenance import NUMERICAL_PACKAGES, versions
from .sources import source_digest
from .validation import explained, final_task

_BATCH_SECONDS = 30
_BASE_MEGABYTES, _BASE_MINUTES, _MARGIN = 800, 10, 5
REPORT = f"{__package__.partition('.')[0]}.report.build:build"


@dataclass
class _Node:
    task: Task
    fingerprint: str
    """Stands for all that the task's output depends on, while its folder names the config alone."""
    depth: int
    points: set[int] = field(default_factory=set)
    extra: dict[str, Any] = field(default_factory=dict)


def make_plan(request: Request) -> Plan:
    """Raises ValueError for any fault in the config."""
    points, shared = resolve(request)
    with explained():
        places = Places.model_validate(shared).model_dump()
    graph, described = _Graph(places["exclusive_timing"]), []
    for index, point in enumerate(points):
        node = graph.add_point(point, index)
        where = {"folder": node.task.folder, "fingerprint": node.fingerprint}
        described.append({"name": point.name, "swept": point.swept, "sweep": point.sweep, **where})
    jobs = {job.name: job for job in graph.jobs(points)}
    finals = [name for name, job in jobs.items() if job.rule == "summarise"]
    for rule in ("report", "track") if places["tracking"]["enabled"] else ("report",):
        jobs[rule] = Job(rule, rule, [], finals, [])
    report = digest(described, source_digest(REPORT), places["page_dir"])
    return Plan(request.command, places, described, jobs, report)


class _Graph:
    def __init__(self, exclusive_timing: bool) -> None:
        self._exclusive_timing = exclusive_timing
        self._nodes: dict[str, _Node] = {}
        self._file_digest = cache(file_digest)
        self._versions = versions(NUMERICAL_PACKAGES)

    def add_point(self, point: Point, index: int) -> _Node:
        try:
            task = final_task(point.config)
            task.folder = f"studies/{_slug(point)}-{digest(point.config)}"
            node = self._add(task, index)
        except OSError as error:
            raise ValueError(
                f"{point.name}: cannot read {error.filename}: {error.strerror}"
            ) from None
        except ValueError as error:
            raise ValueError(f"{point.name}: {error}") from None
        read = {path for need in _all_needs(task) for path in need.files}
        inputs = {str(path): self._file_digest(path) for path in sorted(read)}
        node.extra = {"name": point.name, "config": point.config, "inputs": inputs}
        return node

    def _add(self, task: Task, point: int) -> _Node:
        node = self._nodes.get(task.folder)
        if node is None or point not in node.points:
            needs = [self._add(need, point) for need in task.needs]
            if node is None:
                fingerprint = digest(
                    task.arguments,
                    source_digest(task.function),
                    self._versions,
                    task.rule == "time" and self._exclusive_timing,
                    [self._file_digest(path) for path in task.files],
                    [need.fingerprint for need in needs],
                )
                depth = 1 + max((need.depth for need in needs), default=0)
                node = self._nodes[task.folder] = _Node(task, fingerprint, depth)
            node.points.add(point)
        return node

    def jobs(self, points: list[Point]) -> Iterator[Job]:
        """Only tasks that the same points need share a job, so a failure holds up no other."""
        groups: dict[tuple[int, str, tuple[int, ...]], list[_Node]] = defaultdict(list)
        for node in self._nodes.values():
            groups[node.depth, node.task.rule, tuple(sorted(node.points))].append(node)
        owner: dict[str, str] = {}
        for (_, rule, users), nodes in sorted(groups.items()):
            for batch in _batches(nodes):
                tasks = [node.task for node in batch]
                name = f"{_slug(points[users[0]])}-{digest([task.folder for task in tasks])}"
                owner |= {task.folder: name for task in tasks}
                yield Job(
                    name,
                    rule,
                    [_describe(node) for node in batch],
                    sorted({owner[need.folder] for task in tasks for need in task.needs}),
                    list(users),
                    max(task.cost.threads for task in tasks),
                    round(_BASE_MEGABYTES + 1.25 * max(task.cost.megabytes for task in tasks)),
                    _BASE_MINUTES + math.ceil(_MARGIN * sum(t.cost.seconds for t in tasks) / 60),
                )


def _all_needs(task: Task) -> Iterator[Task]:
    yield task
    for need in task.needs:
        yield from _all_needs(need)


def _batches(nodes: list[_Node]) -> Iterator[list[_Node]]:
    batch: list[_Node] = []
    seconds = 0.0
    for node in nodes:
        if batch and seconds + node.task.cost.seconds > _BATCH_SECONDS:
            yield batch
            batch, seconds = [], 0.0
        batch.append(node)
        seconds += node.task.cost.seconds
    yield batch


def _describe(node: _Node) -> dict[str, Any]:
    task = node.task
    call = {"function": task.function, "arguments": task.arguments}
    return {"folder": task.folder, "fingerprint": node.fingerprint, **call, **node.extra}


def _slug(point: Point) -> str:
    """The study's name, safe in a file name and a Snakemake wildcard."""
    return re.sub(r"\W+", "_", point.config["study"]["name"], flags=re.ASCII)
