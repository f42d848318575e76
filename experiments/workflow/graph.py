"""Ask each run's study for its tasks, and merge them into one graph of jobs."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import replace
from functools import cache, partial
from types import ModuleType
from typing import Any, NamedTuple, get_args, get_type_hints

from pydantic import TypeAdapter

from ..data.dataset import ViewData
from ..engine.parts import Parts
from ..files import digest, file_digest
from ..methods import AnyMethod
from ..settings import SECTIONS, SharedSettings, Whole, explained
from ..tasks import Task, derive_seed, with_folders
from ..tracking.store import check_uri
from . import failures
from .catalogue import Catalogue, Files
from .configs import Resolved, RunConfig
from .fingerprints import Sources, load_module
from .origins import OUR_PACKAGE, is_in_our_packages
from .plan import Job, Plan, PlannedRun, stamp
from .request import Request
from .user_code import in_a_fork

_SMALL_SECONDS, _SMALL_MEGABYTES = 10, 200
"""Below both, a job shares a worker or a cluster's job, since starting one would cost more."""
_BASE_MEGABYTES, _BASE_MINUTES = 800, 10
"""What a cluster's job asks for beyond its estimate: Python, its imports and their loading."""
_MEMORY_MARGIN, _TIME_MARGIN = 1.25, 5
"""Memory is estimated fairly well. Time depends on the iterations, and on the node."""
_SHELVES = {"download": "downloads", "generate": "data", "time": "timings"}
_NAMED_RULES = ("split", "fit", "score")
"""They share the shelf of `run`, so Snakemake knows their folders by the first word."""
_LONGEST_WORD = 40
"""Of a folder's name, so that four words and a digest fit any file system."""
_PACKAGES = {"study": "studies", "data": "data"}
_METHOD: TypeAdapter[Any] = TypeAdapter(AnyMethod)
_SEED = TypeAdapter(Whole)


def make_plan(request: Request, resolved: Resolved, sources: Sources, *, fork: bool = True) -> Plan:
    """Raises ValueError for any fault in the config.

    Asking the studies imports the user's modules. With `fork`, this process never does.
    """
    settings = SharedSettings.checked(resolved.shared)
    if settings.tracking.enabled:
        check_uri(settings.tracking.uri)
    plan = Plan(request.command, settings, notes=resolved.notes)
    graph = _Graph(plan, request, resolved.set_by_user, sources)
    ask = partial(_tasks_of, resolved, Files(request.config_dir))
    for run, tasks in zip(resolved.runs, in_a_fork(ask) if fork else ask(), strict=True):
        with _blamed_on(run):
            graph.add_run(replace(run, config=tasks.config), tasks)
    _group_small_jobs(plan.jobs)
    plan.jobs |= {job.name: job for job in publishing_jobs(plan, plan.runs, sources)}
    return plan


class _Tasks(NamedTuple):
    """What a run's study asked for."""

    planner: str
    """The study's function `plan`, as "module:name"."""
    in_order: list[Task]
    config: dict[str, Any]
    """The run's, with the configs that the study's lists named."""


def _tasks_of(resolved: Resolved, files: Files) -> list[_Tasks]:
    found = []
    for run in resolved.runs:
        with _blamed_on(run):
            config = deepcopy(run.config)
            stated = [line.partition("=")[0].lstrip("+") for line in run.overrides]
            catalogue = Catalogue(config, [*stated, *resolved.set_by_user], files)
            tasks = list(_with_all_it_needs(final_task(config, catalogue), {}).values())
            found.append(_Tasks(f"{_module(config, 'study').__name__}:plan", tasks, config))
    return found


@contextmanager
def _blamed_on(run: RunConfig) -> Iterator[None]:
    """Turn a fault in a config, or in the user's code, into one line that names the run."""
    try:
        yield
    except (Exception, SystemExit) as error:
        if isinstance(error, OSError) and error.filename:
            reason = f"cannot read {error.filename}: {error.strerror}"
        elif isinstance(error, ValueError | OSError):
            reason = str(error)
        elif isinstance(error, ModuleNotFoundError) or failures.is_the_users(error):
            reason = failures.described(error)
        else:
            raise
        modules = run.repeats.where_its_modules_are() if run.repeats else ""
        raise ValueError(f"{run.name}: {reason}{modules}") from None


class _Graph:
    """Fills a plan. Runs that need the same task share its job."""

    def __init__(
        self, plan: Plan, request: Request, set_by_user: list[str], sources: Sources
    ) -> None:
        self._sources = sources
        self._plan, self._request, self._set_by_user = plan, request, set_by_user
        self._jobs: dict[str, Job] = {}
        """By their tasks' keys."""
        self._stamp, self._content = cache(stamp), cache(file_digest)

    def add_run(self, run: RunConfig, asked: _Tasks) -> None:
        number, tasks = len(self._plan.runs), asked.in_order
        for task in tasks:
            task.code.update(self._sources.code_among(task.mentions))
        for task in tasks[:-1]:
            if task.key not in self._jobs:
                self._jobs[task.key] = self._job(task)
            self._add(self._jobs[task.key], number)
        job = self._summary_job(run, asked.planner, tasks)
        self._add(job, number)
        self._plan.runs.append(
            PlannedRun(
                name=run.name,
                folder=job.folder,
                config_key=job.about["config_key"],
                swept=run.swept,
                sweep=run.sweep,
            )
        )
        if run.repeats:
            notes = run.repeats.differences(job.about["code"], job.about["inputs"])
            self._plan.notes += [note for note in notes if note not in self._plan.notes]

    def _add(self, job: Job, run: int) -> None:
        self._plan.jobs.setdefault(job.name, job).runs.append(run)

    def _job(self, task: Task) -> Job:
        code, cost = self._sources.behind(*task.code), task.cost
        # The stamps are taken first, so that an edit during the reading shows later.
        stamps = {str(path): self._stamp(path) for path in task.files}
        arguments = with_folders(task.arguments, lambda key: {"__folder__": self._jobs[key].folder})
        inputs = {str(path): self._content(path) for path in task.files}
        made_by = digest(
            task.key,
            arguments,  # They name the folders that it reads, and so all that made those.
            list(inputs.values()),
            code.digests,
            task.rule == "time" and self._plan.settings.exclusive_timing,
        )
        words = [task.function.partition(":")[2], task.method_name, task.data_name]
        shelf = _SHELVES.get(task.rule, "runs")
        if task.rule in _NAMED_RULES or (task.rule == "run" and words[0] in _NAMED_RULES):
            words.insert(0, task.rule)
        while task.may_fail and self._plan.failed_by_chance(
            f"{shelf}/{_folder_name(words, made_by)}"
        ):
            # Another try has a folder of its own, and so has all that reads it.
            made_by = digest(made_by)
        return Job(
            "run" if task.rule == "summarise" else task.rule,
            f"{shelf}/{_folder_name(words, made_by)}",
            task.function,
            arguments,
            list(dict.fromkeys(self._jobs[need.key].folder for need in task.needs)),
            about={"code": code.digests, "inputs": inputs},
            stamps=code.stamps | stamps,
            users_files=list(stamps),
            may_fail=task.may_fail,
            runs_users_code=not all(is_in_our_packages(name.split(":")[0]) for name in task.code),
            seed=derive_seed(task.key),
            threads=cost.threads,
            mem_mb=round(_BASE_MEGABYTES + _MEMORY_MARGIN * cost.megabytes),
            minutes=_BASE_MINUTES + math.ceil(_TIME_MARGIN * cost.seconds / 60),
            is_small=cost.seconds < _SMALL_SECONDS and cost.megabytes < _SMALL_MEGABYTES,
        )

    def _summary_job(self, run: RunConfig, planner: str, tasks: list[Task]) -> Job:
        """The job of a run's last task. Its folder also holds the config and the user's code."""
        last, config = self._job(tasks[-1]), run.config
        code = self._sources.behind(planner, *(name for task in tasks for name in task.code))
        # A study with a list of data sets is not about its own data or method.
        named = ("study",) if "data" in config["study"] else SECTIONS
        words = [config[section]["name"] for section in named]
        drawn, undrawn = (
            f"studies/{_folder_name(words, digest(last.folder, config, code.digests, draws))}"
            for draws in (True, False)
        )
        skips = self._plan.settings.figures == "sweep" and run.sweep is not None
        draws_figures = not skips or self._plan.is_finished(drawn)

        read = sorted({path for task in tasks for path in task.files})
        about = {
            "name": run.name,
            "config": config,
            # This form must stay: format 1 used it as the folder's name, and is matched by it.
            "config_key": f"studies/{_study_slug(config)}-{digest(config)}",
            "inputs": {str(path): self._content(path) for path in read},
            "code": code.digests,
            "set_by_user": self._set_by_user,
            "overrides": run.overrides,
        }
        copies = dict(code.users_modules)
        for path in run.users_configs:
            copies[f"conf/{path.relative_to(self._request.config_dir or '')}"] = path
        return replace(
            last,
            rule="summarise",
            folder=drawn if draws_figures else undrawn,
            about=about,
            stamps=last.stamps | code.stamps,
            copies=copies,
            draws_figures=draws_figures,
        )


def _with_all_it_needs(task: Task, found: dict[str, Task]) -> dict[str, Task]:
    """By their keys. Each task comes after those that it reads."""
    if task.key not in found:
        for need in task.needs:
            _with_all_it_needs(need, found)
        found[task.key] = task
    return found


def publishing_jobs(plan: Plan, finished: Sequence[PlannedRun], sources: Sources) -> list[Job]:
    """The sweeps, the copy to MLflow and the report. They name the runs that are not `finished`."""
    kept = {run["folder"] for run in finished}
    members: dict[int, list[PlannedRun]] = defaultdict(list)
    for run in plan.runs:
        if run["sweep"] is not None:
            members[run["sweep"]].append(run)
    sweeps = {
        number: _sweep_job(plan, runs, kept, sources)
        for number, runs in members.items()
        if any(run["folder"] in kept for run in runs)
    }
    shown = [
        run["folder"] if run["sweep"] is None else sweeps[run["sweep"]].folder for run in finished
    ]
    needs = [run["folder"] for run in finished] + [sweep.folder for sweep in sweeps.values()]
    arguments = {
        "sections": list(dict.fromkeys(shown)),
        "missing": [run["name"] for run in plan.runs if run["folder"] not in kept],
        "page_dir": plan.settings.page_dir,
    }
    track = _publishing_job("track", needs, {}, sources)
    return [*sweeps.values(), track, _publishing_job("report", needs, arguments, sources)]


def _publishing_job(
    rule: str, needs: list[str], arguments: dict[str, Any], sources: Sources
) -> Job:
    code = sources.behind(function := f"{__package__}.jobs:{rule}")
    about = {"made_by": digest(arguments, code.digests), "code": code.digests}
    return Job(rule, rule, function, arguments, list(dict.fromkeys(needs)), about, code.stamps)


def _sweep_job(plan: Plan, members: list[PlannedRun], kept: set[str], sources: Sources) -> Job:
    runs = [run for run in members if run["folder"] in kept]
    missing = [run["name"] for run in members if run["folder"] not in kept]
    swept = [{"folder": run["folder"], "swept": run["swept"]} for run in runs]
    needs = [run["folder"] for run in runs]
    job = _publishing_job("sweep", needs, {"runs": swept, "missing": missing}, sources)
    summaries = list(map(plan.job_of, needs))
    study = _study_slug(summaries[0].about["config"])
    about = {
        "name": " ".join([study, *runs[0]["swept"]]),
        "config_key": f"sweeps/{study}-{digest([run['config_key'] for run in members])}",
        "points": [
            {"name": run["name"], **values} for run, values in zip(runs, swept, strict=True)
        ],
        "missing": missing,
        "code": _code_of_all([job, *summaries]),
    }
    return replace(job, folder=f"sweeps/{study}-{job.about['made_by']}", about=job.about | about)


def _code_of_all(jobs: list[Job]) -> dict[str, str]:
    return {name: found for job in jobs for name, found in job.about["code"].items()}


def _group_small_jobs(jobs: dict[str, Job]) -> None:
    """A cluster takes a group's connected jobs as one.

    Only jobs that the same runs need share a group, so that a failure holds up no other run.
    A path that leaves a group comes back at a later stage, so that groups form no cycle.
    """
    placed: dict[str, tuple[str | None, int]] = {}
    for job in jobs.values():
        joins = job.is_small and job.rule not in ("download", "time")
        runs_digest = digest(job.runs) if joins else None
        stage = 0
        for their_runs_digest, earlier in (placed[need] for need in job.needs):
            stage = max(
                stage, earlier if joins and their_runs_digest == runs_digest else earlier + 1
            )
        placed[job.folder] = runs_digest, stage
        job.group = f"small-{runs_digest}-{stage}" if joins else None


def _folder_name(words: Sequence[str], made_by: str) -> str:
    """Safe in a file's name, and in a wildcard of Snakemake's."""
    safe = [re.sub(r"[^\w.-]+", "_", word, flags=re.ASCII).lstrip(".-") for word in words]
    return "-".join([*dict.fromkeys(word[:_LONGEST_WORD] for word in safe if word), made_by])


def _study_slug(config: dict[str, Any]) -> str:
    return re.sub(r"\W+", "_", config["study"]["name"], flags=re.ASCII)


def final_task(config: dict[str, Any], catalogue: Catalogue) -> Task:
    """Check a run's config against its study, and return the task that summarises the run."""
    study, data = _module(config, "study"), _module(config, "data")
    checks = {
        "study": study.Settings.model_validate,
        "data": data.Data.model_validate,
        "method": _METHOD.validate_python,
    }
    sections, wanted = {}, get_type_hints(study.plan)
    for name, check in checks.items():
        with explained(name):
            ours = ("name",) if name == "method" else ("name", "module")
            sections[name] = check({k: v for k, v in config[name].items() if k not in ours})
        if not isinstance(sections[name], kinds := _classes(wanted.get(name, object))):
            raise ValueError(
                f"study {config['study']['name']} cannot use {name}={config[name]['name']}: "
                f"{_offers(kinds) if name == 'method' else 'docs/studies.md lists what it takes'}"
            )
    with explained("seed"):
        seed = _SEED.validate_python(config["seed"])
    if isinstance(sections["data"], ViewData) and sections["data"].is_sized:
        sections["method"].check_against(*sections["data"].shape)
    if wanted.get("parts") is Parts:
        sections["parts"] = Parts(
            config["method"]["name"],
            sections["method"],
            config["data"]["name"],
            sections["data"],
            catalogue.is_stated,
            catalogue.own_notes,
            catalogue.methods,
            lambda names: {name: _data(values) for name, values in catalogue.data(names).items()},
        )
    task: Task = study.plan(**sections, seed=seed)
    return task


def _data(values: dict[str, Any]) -> Any:
    """A data set that a study's list names."""
    with explained(f"data/{values['name']}.yaml: data"):
        given = {key: value for key, value in values.items() if key not in ("name", "module")}
        return _module({"data": values}, "data").Data.model_validate(given)


def _classes(annotation: Any) -> tuple[type, ...]:
    """The members of a union, however it is annotated."""
    if annotation is Any:
        return (object,)
    if members := get_args(annotation):
        return tuple(kind for member in members for kind in _classes(member))
    return (annotation,)


def _offers(kinds: tuple[type, ...]) -> str:
    """Each class's docstring says what it offers."""
    offers = [(kind.__doc__ or kind.__name__).splitlines()[0].rstrip(".") for kind in kinds]
    return f"it needs {'; or '.join(offers)}"


def _module(config: dict[str, Any], section: str) -> ModuleType:
    """One of ours by its short name, or else any module that can be imported."""
    name = config[section].get("module")
    if not isinstance(name, str):
        raise ValueError(f"{section}.module is not set; name the module that implements it")
    for full in (f"{OUR_PACKAGE}.{_PACKAGES[section]}.{name}", name):
        try:
            return load_module(full)
        except ModuleNotFoundError as error:
            if not full.startswith(error.name or ""):
                raise
    raise ValueError(f"{section}.module is {name!r}, and no such module can be imported")
