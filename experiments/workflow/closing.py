"""A run's last lines: its points and their main metrics, what failed, and where to look."""

import os
import shlex
import shutil
import sys
from pathlib import Path
from typing import Any

from ..files import read_result
from .plan import Plan
from .publishing import store_of

_MOST_POINTS, _MOST_METRICS, _MOST_FAILURES, _MOST_NAMES = 25, 3, 5, 3


def closing_words(plan: Plan, failures: dict[str, str]) -> str:
    blocks = [_table(plan, bool(failures)), *_failures(plan, failures), _paths(plan)]
    return "".join("\n" + "\n".join(lines) + "\n" for lines in blocks if lines).rstrip()


def _table(plan: Plan, strict: bool) -> list[str]:
    finished = [p for p in plan.points if (plan.is_done(p) if strict else plan.record(p["folder"]))]
    one_sweep = len({point["sweep"] for point in finished}) == 1 and finished[0]["swept"]
    rows = []
    for point in finished[:_MOST_POINTS]:
        swept = " ".join(f"{key}={value}" for key, value in point["swept"].items())
        name = swept if one_sweep else point["name"]
        rows.append([name, *_main_metrics(read_result(plan.results / point["folder"]))])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    more = len(finished) - len(rows)
    return lines + [f"and {more:,} more points"] * (more > 0)


def _main_metrics(summary: dict[str, Any]) -> list[str]:
    """The main variant's name, and its first metrics."""
    metrics = summary.get("metrics", {})
    variant = summary.get("main") or next(iter(metrics), "")
    values = metrics.get(variant, {})
    names = [name for name in summary.get("headline") or () if name in values]
    names = names or [name for name in values if not name.endswith("_se")]
    cells = [f"{name} {values[name]:.3g}" for name in names]
    return [variant, *[*cells, *[""] * _MOST_METRICS][:_MOST_METRICS]]


def _failures(plan: Plan, failures: dict[str, str]) -> list[list[str]]:
    """One block for the jobs that failed for the same reason."""
    by_reason: dict[str, list[str]] = {}
    for name, reason in failures.items():
        by_reason.setdefault(reason, []).append(name)
    blocks = []
    for reason, names in list(by_reason.items())[:_MOST_FAILURES]:
        jobs = [plan.jobs[name] for name in names]
        points = sorted({index for job in jobs for index in job.points})
        hit = [plan.points[index]["name"] for index in points] or [job.rule for job in jobs]
        more = f" and {len(hit) - _MOST_NAMES} more" if len(hit) > _MOST_NAMES else ""
        what = "; ".join(hit[:_MOST_NAMES]) + more
        blocks.append([f"Failed: {what}", f"  {reason}", f"  Log: {plan.log(jobs[0])}"])
    if (others := len(by_reason) - len(blocks)) > 0:
        blocks.append([f"Jobs failed in {others} more ways; see {plan.results / 'logs'}"])
    return blocks


def _paths(plan: Plan) -> list[str]:
    sweeps = [plan.results / job.folder for job in plan.jobs.values() if job.rule == "sweep"]
    places = [("Sweep:", folder / "sweep.csv") for folder in sweeps]
    if len(plan.points) == 1:
        places.append(("Results:", plan.results / plan.points[0]["folder"]))
    places.append(("Report:", plan.report))
    lines = [f"{title:<11}{path}" for title, path in places if path.exists()]
    if plan.places["tracking"]["enabled"] and (plan.results / "tracking.json").exists():
        lines.append(f"Dashboard: {store_of(plan).server or _ui_command(plan)}")
    return lines


def _ui_command(plan: Plan) -> str:
    script = Path(sys.executable).with_name("jofc")
    active = Path(shutil.which("jofc") or "") == script
    nearest = min(os.path.relpath(script), str(script), key=len)
    moved = plan.results != Path("results")
    return shlex.join(
        ["jofc" if active else nearest, "ui", *[f"results_dir={plan.results}"] * moved]
    )
