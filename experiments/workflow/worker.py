"""Do one job of a plan: call its function, and file the result with a record of its making."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from omegaconf import OmegaConf
from pydantic import validate_call

from ..files import CONFIG, FORMAT_VERSION, RECORD, RESULT, new_folder, write_json
from .modules import load_module
from .plan import Job, Plan, stamp
from .provenance import machine, software


def run_job(plan: Plan, job: Job) -> None:
    _check_unchanged(job)
    if job.rule in ("sweep", "report", "track"):
        _load(job.function)(plan, job)
        return
    arguments = _with_folders(job.arguments, plan.results)
    if job.rule == "download":
        arguments |= {key: plan.places[key] for key in ("data_dir", "data_url")}
    with filed(plan, job, {"function": job.function, "arguments": job.arguments}) as folder:
        write_json(folder / RESULT, {"result": _checked(job.function)(folder, **arguments) or {}})
        if config := job.about.get("config"):
            logged = {"format_version": FORMAT_VERSION, **config, "inputs": job.about["inputs"]}
            OmegaConf.save(logged, folder / CONFIG)


@contextmanager
def filed(plan: Plan, job: Job, more: dict[str, Any]) -> Iterator[Path]:
    """A draft of the job's folder, which takes its place once it is whole."""
    with new_folder(plan.results / job.folder, plan.results) as folder:
        started = time.time()
        yield folder
        _check_unchanged(job)
        write_record(plan, job, folder, {"started": started, **more})


def write_record(plan: Plan, job: Job, folder: Path, more: dict[str, Any]) -> None:
    files = sorted(str(path.relative_to(folder)) for path in folder.rglob("[!.]*"))
    record = {"folder": job.folder, "fingerprint": job.fingerprint, "files": files, **job.about}
    record |= {"command": plan.command, "maker": plan.maker, "ended": time.time()}
    write_json(folder / RECORD, {**record, **(plan.software or software()), **machine(), **more})


def _check_unchanged(job: Job) -> None:
    """Else a result could be made by one version of a file, and filed under another."""
    for name, planned in {**job.code, **job.users_files}.items():
        if not Path(name).exists() or stamp(Path(name)) != planned:
            raise RuntimeError(f"{name} was changed during the run; run the same command again")


def _load(function: str) -> Any:
    module, _, name = function.partition(":")
    return getattr(load_module(module), name)


def _checked(function: str) -> Any:
    return _validated(_load(function))


_validated = cache(validate_call)


def _with_folders(value: Any, results: Path) -> Any:
    if isinstance(value, list):
        return [_with_folders(item, results) for item in value]
    if isinstance(value, dict):
        if "__folder__" in value:
            return results / value["__folder__"]
        return {key: _with_folders(item, results) for key, item in value.items()}
    return value
