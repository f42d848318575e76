"""The commands `jofc run` and `jofc ui`."""

import argparse
import gc
import re
import sys
from typing import NoReturn

_RUN_EXAMPLES = """\
Any other option goes to Snakemake: -n, --cores 4, --forceall, --summary, a result's path, ...

examples:
  jofc run                                     the default suite
  jofc run suite=paper                         the paper's sizes
  jofc run -m study=comparison method.w=1,10   a sweep
  jofc run study=custom data.paths=[a.csv,b.csv]
  jofc run --profile slurm suite=paper         on a cluster
"""
_OVERRIDE = re.compile(r"~[\w.]+|[+~]{0,2}[\w.@/]+=.*", re.DOTALL)
_RESOURCE_OPTION = re.compile(r"--(res|resources|default-resources|set-\S+|groups?\S*|batch)")
_OUR_KEY = re.compile(
    r"[+~]|(suite|study|data|method|seed|tracking|\w+_(dir|url)|exclusive_timing)[.=]"
)
_NESTED_VALUE = re.compile(r"(overrides|config_dir|\w+(?==\{))=")
_RULES = ("all", "report", "track")
_INFO = ("all", "config", "defaults", "defaults-tree", "plugins", "searchpath")


def run(words: list[str]) -> int:
    parser = argparse.ArgumentParser(
        "jofc run",
        usage="%(prog)s [-m] [options] [key=value ...]",
        description="Run the workflow. Each key=value overrides the config, as in Hydra.",
        epilog=_RUN_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
        add_help=False,
    )
    add = parser.add_argument
    add("-h", "--help", action="store_true", help="show this, and the config's groups")
    add("-m", "--multirun", action="store_true", help="sweep over listed values")
    add("--config-dir", metavar="DIR", help="a folder of your own configs")
    add("--from-run", metavar="ID", help="repeat an MLflow run, or a config.yaml")
    add("--profile", action="append", default=[], help="a Snakemake profile: slurm, or your own")
    add("--cfg", choices=("job", "hydra", "all"), help="print the composed config, and run nothing")
    add("--resolve", action="store_true", help="with --cfg: fill in the interpolations")
    add("--package", metavar="KEY", help="with --cfg: print only this part")
    add("--info", nargs="?", const="all", metavar="PART", help=f"Hydra's: {', '.join(_INFO)}")
    options, rest = parser.parse_known_args(words)
    if options.info not in (None, *_INFO):
        options.info, rest = "all", [options.info, *rest]

    from .workflow import showing
    from .workflow.config import Request

    if options.help:
        print(parser.format_help(), showing.groups(options.config_dir), sep="\n")
        return 0
    overrides, passed = _split(rest)
    logged = None
    if options.from_run:
        from .workflow.repeat import logged_config

        logged = logged_config(options.from_run, overrides)
    request = Request(overrides, options.multirun, options.config_dir, logged, options.from_run)
    if options.cfg or options.info:
        if passed:
            raise ValueError(f"--cfg and --info take only overrides, and not {passed[0]}")
        showing.show(request, options.cfg, options.info, options.package, resolve=options.resolve)
        return 0
    if options.resolve or options.package:
        raise ValueError("--resolve and --package go with --cfg")

    from .workflow.launch import launch

    return launch(request, options.profile, passed)


def _split(words: list[str]) -> tuple[list[str], list[str]]:
    """Hydra's overrides and Snakemake's options, some of which take key=value as well."""
    overrides: list[str] = []
    passed: list[str] = []
    option = ""
    for word in words:
        option = word if word.startswith("-") else option
        is_resource = _RESOURCE_OPTION.fullmatch(option) and not _OUR_KEY.match(word)
        is_config = option in ("--config", "-C") and _NESTED_VALUE.match(word)
        is_override = _OVERRIDE.fullmatch(word) and not (is_resource or is_config)
        if not (option or is_override or "/" in word or word in _RULES):
            raise ValueError(f"{word!r} is not an override; write key=value, such as study={word}")
        (overrides if is_override else passed).append(word)
    # Plain values after --config are overrides too, and may have been all that it had.
    followed = zip(passed, [*passed[1:], "-"], strict=False)
    return overrides, [w for w, then in followed if w not in ("--config", "-C") or "=" in then]


def ui(words: list[str]) -> NoReturn:
    parser = argparse.ArgumentParser("jofc ui", description="Open MLflow's dashboard.")
    parser.add_argument("overrides", nargs="*", metavar="key=value", help="such as results_dir=DIR")
    parser.add_argument("--port", type=int, default=5000, help="default: %(default)s")
    options = parser.parse_args(words)

    from .workflow.dashboard import serve

    serve(options.overrides, options.port)


if __name__ == "__main__":
    # Imports make millions of objects, and collecting so often takes a quarter of the start.
    gc.set_threshold(1_000_000)
    command, *arguments = sys.argv[1:]
    try:
        sys.exit({"run": run, "ui": ui}[command](arguments))
    except (ValueError, OSError) as error:
        sys.exit(f"jofc {command}: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
