"""Start Snakemake on a request, and show its progress briefly."""

import io
import logging
import re
import sys
from argparse import ArgumentParser, Namespace
from contextlib import chdir, redirect_stderr
from pathlib import Path
from typing import Any

from platformdirs import site_config_path, user_config_path
from snakemake.cli import args_to_api, parse_args
from snakemake.logging import logger
from snakemake_interface_logger_plugins.common import LogEvent
from tqdm import tqdm

from ..files import ROOT
from .analysis import Analysis, JobFailed
from .closing import closing_words
from .config import Request
from .request import to_snakemake

_FAILED, _REFUSED, _INTERRUPTED = 1, 2, 130
_PROFILE_FILE = re.compile(r"(profile|config)(\.v\d+\+)?\.yaml")
_IN_A_RESULT = re.compile(r"(.*/(?:studies|sweeps|runs|timings|data)/[^/]+-[0-9a-f]{12})/.*")
_PROGRESS_LINES = 4


def launch(request: Request, profiles: list[str], words: list[str]) -> int:
    """`words` are Snakemake's own options and targets. Returns the exit status."""
    parser, options = _parse(profiles, words)
    options.config = [*(options.config or []), to_snakemake(request)]
    # A result's files are not known before it is made, so its folder stands for them.
    options.targets = [_IN_A_RESULT.sub(r"\1", target) for target in options.targets]
    if options.executor in (None, "local"):
        _schedule_cheaply(options, words)
    asked_for_more = options.dryrun or options.verbose or options.quiet is not None
    console = _Console(brief=not asked_for_more)
    Analysis.on_creation = console.watch
    logger.addFilter(console.attach)
    try:
        succeeded = args_to_api(options, parser)
    finally:
        Analysis.on_creation = None
        logger.removeFilter(console.attach)
        console.close()
    if (analysis := console.analysis) and analysis.refusal:
        print(f"jofc run: {analysis.refusal}", file=sys.stderr)
        return _REFUSED
    if analysis and analysis.interrupted:
        print("jofc run: interrupted; the same command resumes", file=sys.stderr)
        return _INTERRUPTED
    if analysis and console.started and not options.dryrun and (succeeded or analysis.failures):
        with chdir(options.directory or "."):
            print(closing_words(analysis.plan, analysis.failures))
    return 0 if succeeded else _FAILED


def _parse(profiles: list[str], words: list[str]) -> tuple[ArgumentParser, Namespace]:
    ours = ["--workflow-profile", str(ROOT / "profiles" / "default" / "config.yaml")]
    ours += [word for name in profiles for word in ("--profile", find_profile(name))]
    ours += ["--snakefile", str(ROOT / "Snakefile")]
    try:
        # Snakemake announces the profiles.
        with redirect_stderr(io.StringIO()) as said:
            parser, options = parse_args([*ours, *words])
    except SystemExit:
        print(*said.getvalue().splitlines()[-1:], file=sys.stderr)
        raise
    if options.executor in (None, "local") and options.cores is None and options.jobs is None:
        return _parse(profiles, ["--cores=all", *words])
    return parser, options


def find_profile(name: str) -> str:
    """Ours by that name, unless the user has one where Snakemake looks."""
    shipped = ROOT / "conf" / "profiles" / name
    for folder in (Path(), user_config_path("snakemake"), site_config_path("snakemake")):
        if (folder / name).is_dir() and any(
            _PROFILE_FILE.fullmatch(path.name) for path in (folder / name).iterdir()
        ):
            return str(folder / name)
    return str(shipped) if shipped.is_dir() else name


def _schedule_cheaply(options: Namespace, words: list[str]) -> None:
    """By default the scheduler's work grows with the square of the number of jobs.

    It weighs every waiting job in each round. And its limit on the rate of jobs, which is meant
    for clusters, adds a round a second for each job that has finished.
    """
    options.scheduler_subsample = options.scheduler_subsample or 4 * (options.cores or options.jobs)
    if not any(word.startswith("--max-jobs-per-timespan") for word in words):
        options.max_jobs_per_timespan = None


class _Console:
    """Filters what Snakemake prints. Its log file keeps everything."""

    def __init__(self, *, brief: bool) -> None:
        self.analysis: Analysis | None = None
        self.started = False
        self._brief, self._lines = brief, 0
        self._bar: Any = None

    def watch(self, analysis: Analysis) -> None:
        self.analysis = analysis

    def attach(self, _: logging.LogRecord) -> bool:
        """Snakemake makes its handlers after it has started."""
        for handler in logger.handlers:
            if isinstance(handler, logging.StreamHandler) and not hasattr(handler, "baseFilename"):
                handler.filters = [self._shows, *(f for f in handler.filters if f != self._shows)]
        return True

    def _shows(self, record: Any) -> bool:
        event, text = getattr(record, "event", None), str(record.msg)
        self.started |= event == LogEvent.WORKFLOW_STARTED
        if (self.analysis and self.analysis.refusal) or event == LogEvent.WORKFLOW_STARTED:
            return False
        if not (self._brief and self.started):
            return not text.startswith("Assuming unrestricted")
        if event == LogEvent.RUN_INFO:
            self._advance(0, record.stats["total"])
        elif event == LogEvent.PROGRESS:
            self._advance(record.done, record.total)
        if record.levelno < logging.WARNING:
            return text.startswith("Nothing to be done")
        # The closing words tell of the failures.
        is_told = event == LogEvent.JOB_ERROR or JobFailed.__name__ in text
        return not (self.analysis and self.analysis.failures and (is_told or "did not" in text))

    def _advance(self, done: int, total: int) -> None:
        if sys.stderr.isatty():
            if self._bar is None:
                self._bar = tqdm(total=total, unit="job", dynamic_ncols=True)
            self._bar.update(done - self._bar.n)
        elif done * _PROGRESS_LINES >= self._lines * total:
            self._lines = done * _PROGRESS_LINES // total + 1
            print(f"{done:,} of {total:,} jobs done", file=sys.stderr, flush=True)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
