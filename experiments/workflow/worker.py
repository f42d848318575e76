"""Run one job of the saved plan. Snakemake calls `python -m` on this module."""

import os
import sys
import time
import traceback
from pathlib import Path
from typing import Any

from ..files import CONFIG, FORMAT_VERSION, RECORD, RESULT, new_folder, without_password, write_json
from .modules import load_module
from .plan import Job, Plan

INTERRUPTED = "interrupted"


def run_job(plan: Plan, job: Job) -> None:
    if job.rule == "report":
        from ..report.build import build

        build(plan)
    elif job.rule == "track":
        from ..tracking.runs import log_results
        from ..tracking.store import Store

        log_results(Store(plan.results, plan.places["tracking"]["uri"]))
    for task in job.tasks:
        if job.force or not plan.is_done(task):
            print(f"making {task['folder']}", flush=True)
            _run_task(plan, job, task)


def _run_task(plan: Plan, job: Job, task: dict[str, Any]) -> None:
    from omegaconf import OmegaConf
    from pydantic import validate_call

    from .provenance import provenance

    module, _, name = task["function"].partition(":")
    function = validate_call(getattr(load_module(module), name))
    arguments = _with_folders(task["arguments"], plan.results)
    if job.rule == "download":
        arguments |= {key: plan.places[key] for key in ("data_dir", "data_url")}
    with new_folder(plan.results / task["folder"], plan.results) as folder:
        started = time.time()
        write_json(folder / RESULT, {"result": function(folder, **arguments) or {}})
        if "config" in task:
            logged = {"format_version": FORMAT_VERSION, **task["config"], "inputs": task["inputs"]}
            OmegaConf.save(logged, folder / CONFIG)
        files = sorted(path.name for path in folder.iterdir())
        times = {"started": started, "ended": time.time()}
        write_json(folder / RECORD, {**task, **times, **provenance(), "files": files})


def _with_folders(value: Any, results: Path) -> Any:
    if isinstance(value, list):
        return [_with_folders(item, results) for item in value]
    if isinstance(value, dict):
        if "__folder__" in value:
            return results / value["__folder__"]
        return {key: _with_folders(item, results) for key, item in value.items()}
    return value


def main(name: str) -> int:
    """The log's last line says why a job failed."""
    try:
        plan = Plan.load()
        job = plan.jobs[name]
        if job.rule != "time":
            # BLAS sums depend on its thread count, and results must not.
            os.environ.update(OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")
        run_job(plan, job)
        job.marker.parent.mkdir(parents=True, exist_ok=True)
        job.marker.touch()
    except KeyboardInterrupt:
        print(INTERRUPTED, file=sys.stderr)
        return 130
    except Exception as error:
        reason = " ".join(str(error).split()) or type(error).__name__
        print(without_password(traceback.format_exc() + reason), file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
