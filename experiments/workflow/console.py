"""What a command prints: its progress, then its findings, what failed, and where to look."""

import logging
import os
import shlex
import shutil
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any, Self

from snakemake_interface_logger_plugins.common import LogEvent
from tqdm import tqdm

from ..estimates import heading
from ..files import TRACKING
from ..names import display_name
from ..report.commands import override
from ..report.findings import closing_lines
from ..report.stored import Stored
from ..tracking.store import Store
from .plan import UNCOVERED, Plan, PlannedRun

# The last lines should fit on one screen.
_MOST_RUNS, _MOST_FAILURES, _MOST_NAMES = 25, 5, 3
_PROGRESS_LINES = 4
"""Without a terminal there is no bar, and a line is printed at each quarter."""


class Progress(logging.Handler):
    """Follows the events that Snakemake defines for its logger plugins, and shows its warnings."""

    def __init__(self, *, is_shown: bool) -> None:
        super().__init__()
        self.is_a_run = False
        """False for a command that only looks, such as --summary."""
        self._is_shown, self._stream, self._lines = is_shown, sys.stderr, 0
        self._bar: Any = None

    def __enter__(self) -> Self:
        logging.getLogger("snakemake").addHandler(self)
        return self

    def __exit__(self, *_: object) -> None:
        logging.getLogger("snakemake").removeHandler(self)
        if self._bar is not None:
            self._bar.close()

    def emit(self, record: logging.LogRecord) -> None:
        fields = vars(record)
        event = fields.get("event")
        self.is_a_run |= event == LogEvent.WORKFLOW_STARTED
        if not (self._is_shown and self.is_a_run):
            return
        if event == LogEvent.RUN_INFO:
            self._advance(0, fields["stats"]["total"])
        elif event == LogEvent.PROGRESS:
            self._advance(fields["done"], fields["total"])
        elif record.levelno == logging.WARNING:
            tqdm.write(record.getMessage(), file=self._stream)

    def _advance(self, done: int, total: int) -> None:
        if self._stream.isatty():
            if self._bar is None:
                self._bar = tqdm(total=total, unit="job", dynamic_ncols=True, file=self._stream)
            self._bar.update(done - self._bar.n)
        elif total and done * _PROGRESS_LINES >= self._lines * total:
            self._lines = done * _PROGRESS_LINES // total + 1
            print(f"{done:,} of {total:,} jobs done", file=self._stream, flush=True)


def closing_words(plan: Plan, failures: dict[str, str]) -> str:
    finished = [run for run in plan.runs if plan.is_finished(run["folder"])]
    sweeps = [job.folder for job in plan.jobs.values() if job.rule == "sweep"]
    sweeps = list(filter(plan.is_finished, sweeps))
    folders = dict.fromkeys([*(run["folder"] for run in finished), *sweeps])
    stored = {folder: Stored.read(plan.results / folder) for folder in folders}
    findings = closing_lines(list(stored.values()))
    # A suite's numbers are of too many kinds to read at a glance, so its findings stand for them.
    is_a_suite = len({one.study for one in stored.values()}) > 1
    tables = [] if findings and is_a_suite else _tables(finished, stored)
    blocks = [*tables, findings, _uncovered(plan), *_failures(plan, failures), _paths(plan, sweeps)]
    return "".join("\n" + "\n".join(lines) + "\n" for lines in blocks if lines).rstrip()


def _tables(runs: list[PlannedRun], stored: dict[str, Stored]) -> list[list[str]]:
    """The main metrics of the runs. Those with the same columns share a table.

    A single run may name a table of its own to be `printed`.
    """
    if len(runs) == 1 and "printed" in (summary := stored[runs[0]["folder"]].summary):
        (table,) = (one for one in summary["tables"] if one["name"] == summary["printed"])
        return [_aligned([table["columns"], *table["rows"]]), [summary["data"], *summary["notes"]]]
    rows: dict[tuple[str, ...], list[list[str]]] = defaultdict(list)
    is_one_sweep = len({run["sweep"] for run in runs}) == 1
    for run in runs[:_MOST_RUNS]:
        one = stored[run["folder"]]
        which = run["swept"] if is_one_sweep and run["swept"] else {"run": run["name"]}
        metrics = {heading(name): f"{found.value:.3g}" for name, found in one.headline().items()}
        cells = {**which, "variant": display_name(one.main), **metrics}
        rows[tuple(cells)].append(list(cells.values()))
    tables = [_aligned([list(header), *body]) for header, body in rows.items()]
    if len(runs) > _MOST_RUNS:
        tables[-1].append(f"and {len(runs) - _MOST_RUNS:,} more runs")
    return tables


def _aligned(rows: list[list[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _uncovered(plan: Plan) -> list[str]:
    """It is said by every command that uses such a result, until the cause is removed."""
    records = (plan.record(job.folder) for job in plan.jobs.values() if job.runs_users_code)
    files = sorted({file for record in records if record for file in record.get(UNCOVERED, [])})
    if not files:
        return []
    more = f" and {len(files) - _MOST_NAMES} more" if len(files) > _MOST_NAMES else ""
    return [
        f"Warning: jobs imported {', '.join(files[:_MOST_NAMES])}{more} in a way that jofc cannot "
        "follow, so an edit there does not make them run again.",
        "  Use an import statement, or list them under a method's _files_ or in a task's files.",
    ]


def _failures(plan: Plan, failures: dict[str, str]) -> list[list[str]]:
    """One block for the jobs that failed for the same reason."""
    by_reason: dict[str, list[str]] = defaultdict(list)
    for name, reason in failures.items():
        by_reason[reason].append(name)
    blocks = []
    for reason, names in list(by_reason.items())[:_MOST_FAILURES]:
        jobs = [plan.jobs[name] for name in names]
        runs = sorted({number for job in jobs for number in job.runs})
        hit = [plan.runs[number]["name"] for number in runs] or [job.rule for job in jobs]
        more = f" and {len(hit) - _MOST_NAMES} more" if len(hit) > _MOST_NAMES else ""
        what = "; ".join(hit[:_MOST_NAMES]) + more
        blocks.append([f"Failed: {what}", f"  {reason}", f"  Log: {plan.log(jobs[0])}"])
    if (others := len(by_reason) - len(blocks)) > 0:
        blocks.append([f"Jobs failed in {others} more ways; see {plan.results / 'logs'}"])
    return blocks


def _paths(plan: Plan, sweeps: list[str]) -> list[str]:
    places = [("Sweep:", plan.results / folder / "sweep.csv") for folder in sweeps]
    if len(plan.runs) == 1:
        places.append(("Results:", plan.results / plan.runs[0]["folder"]))
    places.append(("Report:", plan.report))
    lines = [f"{title:<11}{path}" for title, path in places if path.exists()]
    if plan.settings.tracking.enabled and (plan.results / TRACKING).exists():
        lines.append(f"Dashboard: {_dashboard(plan)}")
    return lines


def _dashboard(plan: Plan) -> str:
    """The server's address, or the command that starts one."""
    store = Store.of(plan.settings)
    if store.is_a_server:
        return store.shown
    script = Path(sys.executable).with_name("jofc")
    is_on_path = Path(shutil.which("jofc") or "") == script
    words = ["jofc" if is_on_path else min(os.path.relpath(script), str(script), key=len), "ui"]
    if plan.results != Path("results"):
        words.append(override("results_dir", str(plan.results)))
    if store.is_shared and store.uri != os.environ.get("MLFLOW_TRACKING_URI"):
        words.append(override("tracking.uri", store.shown))
    return shlex.join(words)
