"""The jobs that read finished points: a sweep's summary, the report, and the copy to MLflow."""

from pathlib import Path
from typing import Any

from ..files import RECORD, RESULT, digest, write_json
from ..tracking.store import Store
from .plan import Job, Plan
from .worker import filed, write_record


def sweep(plan: Plan, job: Job) -> None:
    from ..report.sweeps import summarise_sweep

    points, missing = _sort_out(plan, job)
    if not points:
        return
    with filed(plan, job, {"points": points, "missing": missing, **_unless(missing)}) as folder:
        summary = summarise_sweep(folder, plan.results, points, plan.command, missing)
        write_json(folder / RESULT, {"result": summary})


def report(plan: Plan, job: Job) -> None:
    from ..report.build import build

    missing, page_dir = _sort_out(plan, job)[1], job.arguments["page_dir"]
    unfinished = {point["folder"] for point in job.arguments["points"] if point["name"] in missing}
    folders = [f for f in job.arguments["sections"] if f not in unfinished and plan.record(f)]
    build(plan.results, command=plan.command, folders=folders, missing=missing, page_dir=page_dir)
    (pages := plan.results / job.folder).mkdir(exist_ok=True)
    write_record(plan, job, pages, {"holds": _holdings(plan.results), **_unless(missing)})


def track(plan: Plan, job: Job) -> None:
    from ..tracking.runs import log_results

    store = store_of(plan)
    log_results(store)
    write_json(plan.results / "tracking.json", {"store": store.server or store.database.name})


def store_of(plan: Plan) -> Store:
    return Store(plan.results, plan.places["tracking"]["uri"])


def report_is_current(plan: Plan) -> bool:
    """The report indexes the whole folder, which other commands and people change too."""
    record, page_dir = plan.record("report"), plan.places["page_dir"]
    if record is None or (page_dir and not Path(page_dir, "README.md").exists()):
        return False
    return bool(record["fingerprint"] and record["holds"] == _holdings(plan.results))


def _holdings(results: Path) -> str:
    records = sorted([*results.glob(f"studies/*/{RECORD}"), *results.glob(f"sweeps/*/{RECORD}")])
    return digest([(path.parent.name, path.stat().st_mtime) for path in records])


def _sort_out(plan: Plan, job: Job) -> tuple[list[dict[str, Any]], list[str]]:
    """The points to show, and the names of the others. Some are missing only after a failure."""
    finished, missing = [], []
    for point in job.arguments["points"]:
        if job.arguments.get("after_failure") and not plan.is_done(point):
            missing.append(point["name"])
        else:
            finished.append({key: point[key] for key in ("name", "folder", "swept")})
    return finished, missing


def _unless(missing: list[str]) -> dict[str, Any]:
    """What leaves a point out is never up to date."""
    return {"fingerprint": None, "maker": None} if missing else {}
