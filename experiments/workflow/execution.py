"""What the Snakefile's rules ask for: each job's inputs and resources, and its work.

A folder that is whole is current, so Snakemake needs to know nothing but which files exist.
"""

import os
import pickle
import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Protocol

from ..files import RESULT, TRACKING, digest
from ..settings import SharedSettings
from .console import closing_words
from .fingerprints import Sources
from .plan import SCRATCH, Job, Plan
from .redo import Redo, renew_reason_files
from .running import SAVED_PLAN, Runner
from .snakemake_internals import Snakemake

if TYPE_CHECKING:
    from .request import Request

RULES = Path(__file__).parents[1] / "rules"


class Wildcards(Protocol):
    task: str


class Execution:
    """One command's plan, as the Snakefile sees it."""

    launched: ClassVar["Execution | None"] = None
    """The one that `jofc run` made. That command says the closing words itself."""
    snakemake: Snakemake
    """Set when Snakemake reads the Snakefile."""

    def __init__(self, request: "Request | None" = None) -> None:
        self.request, self.runner = request, Runner()
        self.refusal: str | None = None
        self._is_on_a_node = SAVED_PLAN in os.environ
        self._redo: Redo | None = None
        """None until a plan has been made here, and so always on a cluster's node."""

    @property
    def plan(self) -> Plan:
        return self.runner.plan

    @classmethod
    def of_snakefile(cls, config: dict[str, Any], workflow: Any) -> "Execution":
        """Snakemake reads the Snakefile in one of three ways.

        - `jofc run` starts Snakemake in its own process, and leaves its request in `launched`,
          since a Snakefile takes no arguments. It may have made the plan already.
        - Under bare `snakemake`, the request is Snakemake's `config` and its targets.
        - A job on a cluster's node reads the plan that the submitting command saved.
        """
        self = cls.launched or cls()
        self.snakemake = Snakemake(workflow)
        try:
            if self._is_on_a_node:
                self.runner.plan = pickle.loads(Path(os.environ[SAVED_PLAN]).read_bytes())
            else:
                if self._redo is None:
                    self.make_plan(config)
                renew_reason_files()
            self.results = _fit_for_patterns(self.plan.results)
            # No hook runs before Snakemake deletes the outputs.
            if self.snakemake.deletes_outputs:
                self.runner.lock()
        except (ValueError, OSError) as error:
            raise self._refuse(str(error)) from None
        return self

    def make_plan(self, config: dict[str, Any]) -> None:
        """`config` is Snakemake's. A cluster's nodes are spared these imports."""
        from .configs import resolve
        from .graph import make_plan
        from .request import Request, studies_among

        request = (self.request or Request(multirun=True)).with_snakemakes(config)
        if self.request is None:
            # Snakemake reads its targets only after the Snakefile.
            request = replace(request, studies=studies_among(sys.argv[1:], request.config_dir))
        self.request = request
        self._adopt(make_plan(request, resolve(request), Sources()))

    def plan_ahead(self, request: "Request") -> bool:
        """Plan before Snakemake starts, which takes seconds. Returns whether there is work."""
        from .configs import resolve

        resolved = resolve(request)
        if not SharedSettings.checked(resolved.shared).results.exists():
            # There is work for certain, so the workers' imports need not wait for the plan.
            self.runner.pool.start(run.config["study"].get("module") for run in resolved.runs)
        from .graph import make_plan

        has_work = self._adopt(make_plan(request, resolved, Sources())).has_work()
        if has_work:
            self.runner.start_workers()
        return has_work

    def _adopt(self, plan: Plan) -> Redo:
        said = self._redo.plan.notes if self._redo else []
        for note in (note for note in plan.notes if note not in said):
            print(f"Note: {note}.", file=sys.stderr)
        self.runner.take(plan)
        self._redo = Redo(plan)
        return self._redo

    def _refuse(self, reason: str) -> BaseException:
        """`jofc run` gives the reason itself, so Snakemake is then only made to stop."""
        self.refusal = reason
        return SystemExit(1) if Execution.launched else Snakemake.error(reason)

    # What the rules ask for.

    results: str
    """The results folder, in a form that Snakemake's patterns can hold."""

    @property
    def studies(self) -> dict[str, str]:
        """The targets, each with what it asks. A cluster's nodes need none."""
        if self.request is None:
            return {}
        from .request import study_questions

        return study_questions(self.request.config_dir)

    @property
    def targets(self) -> list[str]:
        return [f"{self.results}/report.html"]

    @property
    def tracking(self) -> list[str]:
        return [f"{self.results}/{TRACKING}"] if self.plan.settings.tracking.enabled else []

    def job(self, wildcards: Wildcards | str) -> Job:
        """A job is named by its wildcard or, if it has none, by its rule."""
        name = wildcards if isinstance(wildcards, str) else wildcards.task
        if name not in self.plan.jobs:
            raise self._refuse(
                f"today's config and code do not make {name}; give the overrides that made it"
            )
        return self.plan.jobs[name]

    def inputs(self, wildcards: Wildcards | str) -> list[str]:
        """The results and the user's files that a job reads, and any reason to run it again."""
        from snakemake.io import ancient

        job = self.job(wildcards)
        needs = [f"{self.results}/{folder}/{RESULT}" for folder in job.needs]
        # Their content is in the folder's name, so their dates do not count.
        own = [ancient(name) for name in job.users_files if _is_plain(name)]
        if self._redo is None:
            return needs + own
        if reason := self._redo.reason_for(job):
            return [*needs, *own, str(SCRATCH / reason)]
        is_a_result = job.rule not in ("track", "report")
        if is_a_result and self.plan.is_finished(job.folder) and not self.snakemake.is_forced:
            # It stays as it is, even if what it read has been copied or deleted since.
            return [ancient(name) for name in needs if Path(name).exists()] + own
        return needs + own

    def group(self, wildcards: Wildcards) -> str | None:
        return None if self.snakemake.is_local else self.job(wildcards).group

    def timing_threads(self, wildcards: Wildcards) -> int:
        """All cores, so that nothing else runs meanwhile. A cluster gives a whole node instead."""
        takes_all = self.plan.settings.exclusive_timing and self.snakemake.is_local
        return self.snakemake.cores if takes_all else self.job(wildcards).threads

    def study(self, wildcards: Wildcards) -> str:
        return wildcards.task.partition("-")[0]

    def title(self, wildcards: Wildcards) -> str:
        # Snakemake would read braces as wildcards.
        return str(self.job(wildcards).about["name"]).replace("{", "(").replace("}", ")")

    # The hooks and the rules' work, which the runner does.

    def start(self) -> None:
        try:
            self.runner.start(self.snakemake, self._redo.asked_for_again if self._redo else [])
        except (ValueError, OSError) as error:
            raise self._refuse(str(error)) from None

    def execute(self, wildcards: Wildcards | str, threads: int) -> None:
        if failure := self.runner.run(self.job(wildcards), threads):
            raise Snakemake.error(failure)

    def finish(self, *, failed: bool = False) -> None:
        self.runner.finish(failed=failed)
        if not (Execution.launched or self.runner.interrupted):
            print(closing_words(self.plan, self.runner.failures), file=sys.stderr)


def _is_plain(path: str) -> bool:
    """Snakemake reads braces in a path as a wildcard, and angle brackets as a variable."""
    return not set(path) & set("{}<>")


def _fit_for_patterns(results: Path) -> str:
    if _is_plain(str(results)):
        return str(results)
    link = SCRATCH / f"results-{digest(str(results))}"
    results.mkdir(parents=True, exist_ok=True)
    SCRATCH.mkdir(parents=True, exist_ok=True)
    if link.resolve() != results.resolve():
        link.unlink(missing_ok=True)
        link.symlink_to(results.resolve())
    return str(link)
