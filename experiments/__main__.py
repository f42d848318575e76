"""The commands `jofc run` and `jofc ui`."""

import argparse
import os
import re
import sys
from pathlib import Path

from .files import ROOT

_RUN_EXAMPLES = """\
Any other option goes to Snakemake: -n, --cores 4, --keep-going, --forceall, ...

examples:
  jofc run                                     the default suite
  jofc run suite=paper                         the paper's sizes
  jofc run -m study=comparison method.w=1,10   a sweep
  jofc run study=custom data.paths=[a.csv,b.csv]
  jofc run --profile slurm suite=paper         on a cluster
"""
_OVERRIDE = re.compile(r"~[\w.]+|[+~]{0,2}[\w.@/]+=.*", re.DOTALL)
_RESOURCE_OPTION = re.compile(r"--(res|resources|default-resources|set-\w+|groups?\S*)")
_OUR_KEY = re.compile(
    r"[+~]*(suite|study|data|method|seed|tracking|\w+_(dir|url)|exclusive_timing)[.=]"
)


def run(words: list[str]) -> None:
    parser = argparse.ArgumentParser(
        "jofc run",
        usage="%(prog)s [-m] [options] [key=value ...]",
        description="Run the workflow. Each key=value overrides the config, as in Hydra.",
        epilog=_RUN_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("-m", "--multirun", action="store_true", help="sweep over listed values")
    parser.add_argument("--config-dir", metavar="DIR", help="a folder of your own configs")
    parser.add_argument("--from-run", metavar="ID", help="repeat an MLflow run, or a config.yaml")
    parser.add_argument("--profile", help="a Snakemake profile: slurm, or a folder")
    options, rest = parser.parse_known_args(words)
    overrides, passed = _split(rest)

    from .workflow.config import Request
    from .workflow.repeat import logged_config
    from .workflow.request import to_snakemake

    logged = logged_config(options.from_run, overrides) if options.from_run else None
    request = Request(overrides, options.multirun, options.config_dir, logged, options.from_run)
    if options.profile:
        shipped = ROOT / "conf" / "profiles" / options.profile
        passed += ["--profile", options.profile if Path(options.profile).exists() else str(shipped)]
    elif not any(word.startswith(("--cores", "-c", "--jobs", "-j")) for word in passed):
        passed += ["--cores", "all"]
    if not any(word.startswith(("--quiet", "-q")) for word in passed):
        passed += ["--quiet", "reason", "host"]
    ours = ["--snakefile", str(ROOT / "Snakefile"), "--config", to_snakemake(request)]
    os.execv(sys.executable, [sys.executable, "-P", "-m", "snakemake", *passed, *ours])


def _split(words: list[str]) -> tuple[list[str], list[str]]:
    """Hydra's overrides and Snakemake's options, some of which take key=value as well."""
    overrides: list[str] = []
    passed: list[str] = []
    option = ""
    for word in words:
        option = word if word.startswith("-") else option
        is_resource = _RESOURCE_OPTION.fullmatch(option) and not _OUR_KEY.match(word)
        is_override = _OVERRIDE.fullmatch(word) and not is_resource
        if not option and not is_override:
            raise ValueError(f"{word!r} is not an override; write key=value, such as study={word}")
        (overrides if is_override else passed).append(word)
    return overrides, passed


def ui(words: list[str]) -> None:
    parser = argparse.ArgumentParser("jofc ui", description="Open MLflow's dashboard.")
    parser.add_argument("overrides", nargs="*", metavar="key=value", help="such as results_dir=DIR")
    parser.add_argument("--port", type=int, default=5000, help="default: %(default)s")
    options = parser.parse_args(words)

    from .workflow.dashboard import serve

    serve(options.overrides, options.port)


if __name__ == "__main__":
    command, *arguments = sys.argv[1:]
    try:
        {"run": run, "ui": ui}[command](arguments)
    except (ValueError, OSError) as error:
        sys.exit(f"jofc {command}: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
