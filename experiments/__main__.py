"""The commands `jofc run` and `jofc ui`."""

import argparse
import gc
import json
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

if TYPE_CHECKING:
    from .workflow.plan import Plan

FOLDERS_FILE = "JOFC_FOLDERS_FILE"
"""Names a file in which to list the folders of the command's runs, for `jofc_experiments.run`."""
REFUSED, _INTERRUPTED = 2, 130


def run(words: list[str]) -> int:
    from .workflow import command

    listing = os.environ.pop(FOLDERS_FILE, None)
    if listing is None:
        return command.run(words)

    def list_folders(plan: "Plan") -> None:
        folders = dict.fromkeys(str(plan.results / run["folder"]) for run in plan.runs)
        Path(listing).write_text(json.dumps(list(folders)))

    return command.run(words, on_success=list_folders)


def ui(words: list[str]) -> NoReturn:
    from .tracking.dashboard import serve
    from .tracking.store import DASHBOARD_PORT, Store
    from .workflow.configs import shared_settings

    parser = argparse.ArgumentParser("jofc ui", description="Open MLflow's dashboard.")
    parser.add_argument("overrides", nargs="*", metavar="key=value", help="such as results_dir=DIR")
    parser.add_argument("--port", type=int, default=DASHBOARD_PORT, help="default: %(default)s")
    options = parser.parse_args(words)
    serve(Store.of(shared_settings(options.overrides)), options.port)


if __name__ == "__main__":
    # Imports make millions of objects, and collecting so often takes a quarter of the start.
    gc.set_threshold(1_000_000)
    command, *arguments = sys.argv[1:]
    try:
        sys.exit({"run": run, "ui": ui}[command](arguments))
    except (ValueError, OSError) as error:
        sys.exit(f"jofc {command}: {error}")
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)
    finally:
        gc.freeze()  # Else Python takes over a second to collect them as it exits.
