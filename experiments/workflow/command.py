"""`jofc run`: read its words, and start Snakemake on them."""

import argparse
import io
import os
import re
import runpy
import sys
import textwrap
from collections.abc import Callable, Iterator
from contextlib import chdir, contextmanager, nullcontext, redirect_stderr
from pathlib import Path

import yaml  # type: ignore[import-untyped, unused-ignore]
from omegaconf import OmegaConf
from platformdirs import site_config_path, user_config_path

from ..files import ROOT, without_password
from ..tracking.repeat import logged_runs
from ..tracking.store import Store
from .composing import CONF, hydras_account
from .configs import resolve, shared_settings
from .console import Progress, closing_words
from .execution import Execution
from .outdated import delete_outdated
from .plan import Plan
from .request import Request, studies_among
from .running import DEFAULT_PROFILE

_EXAMPLES = """\
Any other option goes to Snakemake: -n, --cores 4, --forceall, --summary, a result's path, ...

examples:
  jofc run                                     the default suite
  jofc run suite=paper                         the paper's sizes
  jofc run out_of_sample                       one study; --list-target-rules lists them
  jofc run -m study=comparison method.w=1,10   a sweep
  jofc run study=custom data.paths=[a.csv,b.csv]
  jofc run --profile slurm suite=paper         on a cluster
"""
_FAILED, _REFUSED, _INTERRUPTED = 1, 2, 130
_NOTHING_TO_DO = "Nothing to be done: every result is there, and made by today's code."
_OVERRIDE = re.compile(r"~[\w.]+|[+~]{0,2}[\w.@/]+=.*", re.DOTALL)
_RESOURCE_OPTION = re.compile(r"--(res|resources|default-resources|set-\S+|groups?\S*|batch)")
_OUR_KEY = re.compile(
    r"[+~]|(suite|study|data|method|seed|figures|tracking|\w+_(dir|url)|exclusive_timing)[.=]"
)
_NESTED_VALUE = re.compile(r"(overrides|config_dir|\w+(?==\{))=")
_COMPLETE_OPTION = re.compile(
    r"-[nFkp]+|-[cj]\d+|--[\w-]+=.*|--(dry-?run|forceall|keep-going|verbose|summary|lint)"
)
"""Those that take no further word. Many of Snakemake's others take any number."""
_CORES = ("--cores", "-c", "--jobs", "-j")
_ONLY_CORES = re.compile(r"((-c|--cores)[ =]?(\d+|all))?")
_PROFILE_FILE = re.compile(r"(profile|config)(\.v\d+\+)?\.yaml")
_IN_A_RESULT = re.compile(r"(.*/(?:studies|sweeps|runs|timings|data)/[^/]+-[0-9a-f]{12})/.*")
_TARGET_RULES = ("all", "report", "track")
_DRY_RUN = ("--dry-run", "--dryrun", "-n")
_INFO = ("all", "config", "defaults", "defaults-tree", "plugins", "searchpath")


def run(words: list[str], on_success: Callable[[Plan], None] | None = None) -> int:
    """Returns the exit status. `on_success` is given the plan, once it has been carried out."""
    parser = _parser()
    options, rest = parser.parse_known_args(words)
    if options.info not in (None, *_INFO):
        options.info, rest = "all", [options.info, *rest]
    if options.help:
        print(parser.format_help(), _groups(options.config_dir), sep="\n")
        return 0
    studies = studies_among(rest, options.config_dir)
    overrides, passed = split_words(rest, studies)
    if options.delete_outdated:
        if others := [word for word in passed if word not in _DRY_RUN]:
            raise ValueError(f"--delete-outdated takes only -n and results_dir, not {others[0]}")
        results = shared_settings(overrides, options.config_dir).results
        print(delete_outdated(results, only_list=bool(passed)))
        return 0
    logged = logged_runs(options.from_run, _stores(overrides)) if options.from_run else ()
    request = Request(
        overrides, options.multirun, options.config_dir, studies, options.from_run, logged
    )
    if options.cfg or options.info:
        if others := [word for word in passed if word not in studies]:
            raise ValueError(f"--cfg and --info take only overrides, and not {others[0]}")
        print(without_password(_shown_config(request, options)), end="")
        return 0
    if options.resolve or options.package:
        raise ValueError("--resolve and --package go with --cfg")
    execution = Execution(request)
    try:
        status = _launch(request, execution, list(map(find_profile, options.profile)), passed)
    finally:
        execution.runner.close()
    if status == 0 and on_success:
        on_success(execution.plan)
    return status


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "jofc run",
        usage="%(prog)s [-m] [options] [study ...] [key=value ...]",
        description="Run the workflow. Each key=value overrides the config, as in Hydra.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
        add_help=False,
    )
    add = parser.add_argument
    add("-h", "--help", action="store_true", help="show this, and the config's groups")
    add("-m", "--multirun", action="store_true", help="sweep over listed values")
    add("--config-dir", metavar="DIR", help="a folder of your own configs")
    add("--from-run", metavar="ID", help="repeat an MLflow run or sweep, or a config.yaml")
    add("--delete-outdated", action="store_true", help="delete outdated results; -n lists them")
    add("--profile", action="append", default=[], help="a Snakemake profile: slurm, or your own")
    add("--cfg", choices=("job", "hydra", "all"), help="print the composed config, and run nothing")
    add("--resolve", action="store_true", help="with --cfg: fill in the interpolations")
    add("--package", metavar="KEY", help="with --cfg: print only this part")
    add("--info", nargs="?", const="all", metavar="PART", help=f"Hydra's: {', '.join(_INFO)}")
    return parser


def split_words(words: list[str], studies: list[str]) -> tuple[list[str], list[str]]:
    """Hydra's overrides and Snakemake's words, some of which have the form key=value as well."""
    overrides: list[str] = []
    passed: list[str] = []
    option = ""
    for word in words:
        option = word if word.startswith("-") else option
        is_resource = _RESOURCE_OPTION.fullmatch(option) and not _OUR_KEY.match(word)
        is_config = option in ("--config", "-C") and _NESTED_VALUE.match(word)
        is_override = _OVERRIDE.fullmatch(word) and not (is_resource or is_config)
        if not (option or is_override or "/" in word or word in (*_TARGET_RULES, *studies)):
            raise ValueError(
                f"{word!r} is neither a study nor an override; `jofc run --help` lists the "
                "studies, and an override has the form key=value"
            )
        (overrides if is_override else passed).append(word)
        if _COMPLETE_OPTION.fullmatch(word) or (option in _CORES and word != option):
            option = ""
    # Plain values after --config are overrides too, and may have been all that it had.
    followed = zip(passed, [*passed[1:], "-"], strict=False)
    return overrides, [w for w, then in followed if w not in ("--config", "-C") or "=" in then]


def _stores(overrides: list[str]) -> list[Store]:
    """Where a run's id is looked for. With `results_dir=again`, it is still in `results`."""
    places = [text for text in overrides if text.startswith(("tracking", "results_dir"))]
    return [Store.of(shared_settings(places)), Store(Path("results"))]


def _groups(config_dir: str | None) -> str:
    options: dict[str, set[str]] = {}
    for folder in [CONF, *([Path(config_dir)] if config_dir else [])]:
        for path in folder.glob("*/*.yaml"):
            options.setdefault(path.parent.name, set()).add(path.stem)
    lines = ["config groups (group=option):"]
    for group, names in sorted(options.items()):
        title = f"  {'' if (CONF / group).is_dir() else '+'}{group}: "
        indent = " " * len(title)
        lines += textwrap.wrap(title + ", ".join(sorted(names)), 95, subsequent_indent=indent)
    return "\n".join([*lines, "", "To see a study's keys: jofc run study=NAME --cfg job"])


def _shown_config(request: Request, options: argparse.Namespace) -> str:
    """`--cfg job` is each run's config as it would run. The rest is Hydra's view of the first."""
    resolved, package = resolve(request, interpolate=options.resolve), options.package
    for note in resolved.notes:
        print(f"Note: {note}.", file=sys.stderr)
    if options.cfg == "job" and not options.info:
        documents = []
        for one in resolved.runs:
            config = OmegaConf.create({**one.config, **resolved.shared})
            if package and package.partition(".")[0] not in config:
                raise ValueError(f"the config has no key {package}")
            part = OmegaConf.select(config, package) if package else config
            text = OmegaConf.to_yaml(part) if OmegaConf.is_config(part) else f"{part}\n"
            documents.append(f"# {one.name}\n{text}")
        return "---\n".join(documents)
    flags = ["--info", options.info] if options.info else ["--cfg", options.cfg]
    flags += ["--resolve"] if options.resolve and not options.info else []
    flags += ["--package", package] if package else []
    first, count = resolved.runs[0], len(resolved.runs)
    heading = f"# The first of {count} runs: {first.name}\n" if count > 1 else ""
    return heading + hydras_account(request.config_dir, [*first.overrides, *flags])


def _launch(request: Request, execution: Execution, profiles: list[str], words: list[str]) -> int:
    """`words` are Snakemake's own options and targets."""
    options = " ".join(word for word in words if word not in request.studies)
    if _ONLY_CORES.fullmatch(options) and not profiles:
        try:
            has_work = execution.plan_ahead(request)
        except (ValueError, OSError) as error:
            print(f"jofc run: {error}", file=sys.stderr)
            return _REFUSED
        if not has_work:
            print(_NOTHING_TO_DO, closing_words(execution.plan, {}), sep="\n")
            return 0

    given = _snakemakes_options(words)
    is_brief = not (given.dry_run or given.verbose or given.quiet)
    arguments = ["--snakefile", str(ROOT / "Snakefile")]
    if given.workflow_profile:
        # It takes the place of ours, whose settings the jobs need. A later profile overrides them.
        named = profiles or [os.environ.get("SNAKEMAKE_PROFILE", "")]
        profiles = [str(DEFAULT_PROFILE), *(name for name in named if name not in ("", "none"))]
    arguments += [word for profile in profiles for word in ("--profile", profile)]
    chooses_cores = _choose_cores(profiles) or _choose_cores([given.workflow_profile or ""])
    arguments += [] if given.cores or chooses_cores else ["--cores=all"]
    arguments += [f"--workflow-profile={DEFAULT_PROFILE}"]
    # A result's files are not known before it is made, so its folder stands for them.
    arguments += [_IN_A_RESULT.sub(r"\1", word) for word in words]
    with Progress(is_shown=is_brief) as progress, _held_back(is_brief) as said:
        succeeded = _snakemake(execution, arguments)

    if execution.refusal:
        print(f"jofc run: {execution.refusal}", file=sys.stderr)
        return _REFUSED
    if execution.runner.interrupted:
        print("jofc run: interrupted; the same command resumes", file=sys.stderr)
        return _INTERRUPTED
    if progress.is_a_run and not given.dry_run and (succeeded or execution.runner.failures):
        if is_brief and not execution.runner.started:
            print(_NOTHING_TO_DO)
        with chdir(given.directory):
            print(closing_words(execution.plan, execution.runner.failures))
    else:
        print(said.getvalue(), end="", file=sys.stderr)
    return 0 if succeeded else _FAILED


def _snakemake(execution: Execution, arguments: list[str]) -> bool:
    """`python -m snakemake`, in this process, which has the imports and the plan already."""
    before, sys.argv, Execution.launched = sys.argv, ["snakemake", *arguments], execution
    try:
        runpy.run_module("snakemake", run_name="__main__")
    except SystemExit as stop:
        return not stop.code
    finally:
        sys.argv, Execution.launched = before, None
    return True


@contextmanager
def _held_back(is_held: bool) -> Iterator[io.StringIO]:
    """What Snakemake says. It is shown only if our own words do not cover it."""
    said = io.StringIO()
    with redirect_stderr(said) if is_held else nullcontext():
        yield said


def _snakemakes_options(words: list[str]) -> argparse.Namespace:
    """The few that change what this command adds or prints."""
    parser = argparse.ArgumentParser("jofc run", add_help=False, allow_abbrev=False)
    add = parser.add_argument
    add(*_CORES, "--executor", "-e", nargs="?", const="given")
    add(*_DRY_RUN, nargs="?", const="given")  # Also -np and the like.
    add("--quiet", "-q", nargs="?", const="given")
    add("--verbose", action="store_true")
    add("--workflow-profile")
    add("--directory", "-d", default=".")
    return parser.parse_known_args(words)[0]


def _choose_cores(profiles: list[str]) -> bool:
    """Whether a profile says where the jobs run, or on how many cores."""
    names = profiles or [os.environ.get("SNAKEMAKE_PROFILE", "")]
    for place in (Path(find_profile(name)) for name in names if name):
        for path in [place] if place.is_file() else _profile_files(place):
            try:
                settings = yaml.safe_load(path.read_bytes()) or {}
            except yaml.YAMLError:
                return True  # Snakemake will say what is wrong with it.
            if {"cores", "jobs"} & set(settings) or settings.get("executor", "local") != "local":
                return True
    return False


def find_profile(name: str) -> str:
    """Ours by that name, unless the user has one where Snakemake looks."""
    for folder in (Path(), user_config_path("snakemake"), site_config_path("snakemake")):
        if _profile_files(folder / name):
            return str(folder / name)
    shipped = CONF / "profiles" / name
    return str(shipped) if shipped.is_dir() else name


def _profile_files(folder: Path) -> list[Path]:
    return [path for path in folder.glob("*.yaml") if _PROFILE_FILE.fullmatch(path.name)]
