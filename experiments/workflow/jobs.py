"""Do one job of a plan: call its function, and file the result with a record of its making."""

import getpass
import os
import platform
import random
import shutil
import subprocess
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import chdir, contextmanager, suppress
from functools import cache
from importlib import metadata
from json import loads
from pathlib import Path
from typing import Any

import numpy as np
import psutil
from omegaconf import OmegaConf
from pydantic import validate_call

from ..files import (
    CONFIG,
    RECORD,
    RESULT,
    ROOT,
    SOURCE,
    new_folder,
    without_password,
    write_json,
)
from ..measuring import peak_megabytes
from ..report.holdings import holdings
from ..settings import DRAW_FIGURES
from ..tasks import with_folders
from ..tracking.logged_config import logged_config
from ..tracking.store import Store
from . import failures, user_code
from .fingerprints import NUMERICAL_PACKAGES, load_module, versions
from .plan import PUBLISHING_RULES, TRY_AGAIN, UNCOVERED, Job, Plan, stamp

_OTHER_PACKAGES = ("jofc", "pandas", "matplotlib", "hydra-core", "snakemake", "mlflow")


def run_job(plan: Plan, job: Job) -> None:
    _check_unchanged(job)
    if job.rule in PUBLISHING_RULES:
        _load(job.function)(plan, job)
        return
    # The paths are absolute, since the function may change the working folder.
    arguments = with_folders(job.arguments, lambda folder: plan.results.absolute() / folder)
    if job.rule == "download":
        arguments |= {"data_dir": plan.settings.data_dir, "data_url": plan.settings.data_url}
    with _filed(plan, job, function=job.function, arguments=job.arguments) as folder:
        try:
            result = _call(job, folder.absolute(), arguments)
            write_json(folder / RESULT, {"result": result or {}})
        except (Exception, SystemExit) as error:
            if not job.may_fail or failures.is_a_full_disk(error):
                raise
            print(without_password(traceback.format_exc()), file=sys.stderr)
            by_chance = failures.is_out_of_memory(error)
            _write_failure(folder, failures.described(error), by_chance=by_chance)
        if job.rule == "summarise":
            _keep_what_repeats_it(plan, job, folder)


def _call(job: Job, folder: Path, arguments: dict[str, Any]) -> Any:
    random.seed(job.seed)
    np.random.seed(job.seed)  # noqa: NPY002 (a user's method may draw from it)
    before = DRAW_FIGURES.set(job.draws_figures)
    try:
        with chdir("."):
            return _with_checked_arguments(_load(job.function))(folder, **arguments)
    finally:
        DRAW_FIGURES.reset(before)


def file_crash(plan: Plan, job: Job, reason: str, *, by_chance: bool) -> None:
    """For a job that may fail, and whose process has died."""
    _check_unchanged(job)
    with new_folder(plan.results / job.folder, plan.results) as folder:
        _write_failure(folder, reason, by_chance=by_chance)
        _write_record(plan, job, folder, function=job.function, arguments=job.arguments)


def _write_failure(folder: Path, reason: str, *, by_chance: bool) -> None:
    """It takes the place of whatever the function had written."""
    shutil.rmtree(folder)
    write_json(folder / RESULT, {"result": {"failure": reason}})
    if by_chance:
        (folder / TRY_AGAIN).touch()


def sweep(plan: Plan, job: Job) -> None:
    from ..report.sweeps import summarise_sweep

    runs, missing = job.about["points"], job.about["missing"]
    with _filed(plan, job) as folder:
        summary = summarise_sweep(folder, plan.results, runs, plan.command, missing)
        write_json(folder / RESULT, {"result": summary})


def track(plan: Plan, job: Job) -> None:
    from ..tracking.runs import log_results

    log_results(Store.of(plan.settings))


def report(plan: Plan, job: Job) -> None:
    from ..report.build import build

    shown = holdings(plan.results, with_links=True)
    missing, page_dir = job.arguments["missing"], job.arguments["page_dir"]
    folders = job.arguments["sections"]
    build(plan.results, command=plan.command, folders=folders, missing=missing, page_dir=page_dir)
    (pages := plan.results / job.folder).mkdir(exist_ok=True)
    _write_record(plan, job, pages, holdings=shown)


@contextmanager
def _filed(plan: Plan, job: Job, **more: Any) -> Iterator[Path]:
    """A draft of the job's folder, which takes its place once it is whole."""
    with new_folder(plan.results / job.folder, plan.results) as folder:
        started, cpu_before = time.time(), time.process_time()
        yield folder
        _check_unchanged(job)
        cost = {"cpu_seconds": time.process_time() - cpu_before, "peak_megabytes": peak_megabytes()}
        if uncovered := _uncovered_modules(job):
            more[UNCOVERED] = uncovered
        _write_record(plan, job, folder, started=started, **cost, **more)


def _uncovered_modules(job: Job) -> list[str]:
    """The user's modules that this process has loaded, and that the job's digest leaves out."""
    if not user_code.loaded:
        return []
    covered = {Path(name).resolve() for name in job.stamps}
    return sorted(map(failures.shortest_path, user_code.loaded - covered))


def _write_record(plan: Plan, job: Job, folder: Path, **more: Any) -> None:
    files = sorted(str(path.relative_to(folder)) for path in folder.rglob("[!.]*"))
    record = {"folder": job.folder, "files": files, "needs": job.needs, **job.about}
    record |= {"command": plan.command, "data_dir": plan.settings.data_dir, "ended": time.time()}
    write_json(folder / RECORD, {**record, **(plan.software or software()), **_machine(), **more})


def _keep_what_repeats_it(plan: Plan, job: Job, folder: Path) -> None:
    """A run's config, the digests of its inputs and its code, and the user's own files."""
    OmegaConf.save(logged_config(job.about, plan.settings.data_dir), folder / CONFIG)
    for name, path in job.copies.items():
        (copy := folder / SOURCE / name).parent.mkdir(parents=True, exist_ok=True)
        # Latin-1 keeps every byte as it is, whatever the file's encoding.
        copy.write_bytes(without_password(path.read_bytes().decode("latin-1")).encode("latin-1"))


def _check_unchanged(job: Job) -> None:
    """Else a result could be made by one version of a file, and filed under another."""
    for name, planned in job.stamps.items():
        with suppress(OSError):
            if stamp(name) == planned:
                continue
        raise RuntimeError(f"{name} was changed during the run; run the same command again")


def _load(function: str) -> Any:
    module, _, name = function.partition(":")
    return getattr(load_module(module), name)


@cache
def _with_checked_arguments(function: Callable[..., Any]) -> Callable[..., Any]:
    """Its annotations turn plain data back into sections and paths."""
    return validate_call(function)


@cache
def software() -> dict[str, Any]:
    """The commit, and the versions of Python and the packages."""
    packages = versions([*NUMERICAL_PACKAGES, *_OTHER_PACKAGES])
    return {"commit": _commit(), "versions": {"python": platform.python_version(), **packages}}


def _commit() -> str:
    with suppress(OSError, subprocess.CalledProcessError):
        if (ROOT / ".git").exists():
            changed = _git("status", "--porcelain", "--", "jofc", "experiments", "conf")
            return _git("rev-parse", "HEAD") + ("-modified" if changed else "")
    # An install from a git address records its commit.
    origin = loads(metadata.distribution("jofc").read_text("direct_url.json") or "{}")
    return str(origin.get("vcs_info", {}).get("commit_id", "unknown"))


def _git(*words: str) -> str:
    command = ["git", "--no-optional-locks", "-C", str(ROOT), *words]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()


@cache
def _machine() -> dict[str, str]:
    processor, user = platform.machine(), "unknown"
    try:
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        processor = next(line for line in lines if line.startswith("model name")).split(": ")[1]
    except (OSError, StopIteration):
        processor = platform.processor() or processor
    with suppress(KeyError, OSError):  # A container's user may have no name.
        user = getpass.getuser()
    memory = psutil.virtual_memory().total / 2**30
    system = f"{platform.system()} {platform.machine()}"
    hardware = f"{processor}, {os.cpu_count()} cores, {memory:.0f} GiB, {system}"
    return {"hardware": hardware, "user": user}
