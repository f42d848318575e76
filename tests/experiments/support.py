"""Ways to run the workflow in a test."""

import io
import os
import signal
import subprocess
import sys
import time
from contextlib import redirect_stderr, redirect_stdout
from copy import deepcopy
from functools import cache
from importlib import import_module
from multiprocessing import forkserver
from pathlib import Path
from unittest.mock import patch

from jofc_experiments import __main__ as command_line
from jofc_experiments.files import read_json, read_result
from jofc_experiments.tracking import store
from jofc_experiments.tracking.runs import log_results
from jofc_experiments.tracking.store import Store
from jofc_experiments.workflow import configs, execution, outdated, running
from jofc_experiments.workflow.configs import resolve
from jofc_experiments.workflow.fingerprints import PACKAGES, Sources
from jofc_experiments.workflow.graph import make_plan
from jofc_experiments.workflow.jobs import run_job
from jofc_experiments.workflow.origins import is_in_our_packages
from jofc_experiments.workflow.request import Request
from jofc_experiments.workflow.workers import PRELOAD, Pool

TINY = ["study=comparison", "study.peers=[3-RSMDS,Procrustes]", "data.n=24", "data.anomalies=2"]
TINY += ["study.replicates=2"]
__all__ = ["run_job"]
our_sources = cache(Sources)
_resolved = {}
_STUDIES = ["comparison", "weights"]
_MLFLOW = ["jofc_experiments.tracking.experiment", "mlflow.store.tracking.sqlalchemy_store"]
"""Most commands need these, in the fork that plans or in a worker, and would import them anew."""
_CHANGING = ("PYTEST_CURRENT_TEST", PRELOAD)
_TIMINGS = ("seconds", "speedup", "slope", "cost_in_fits", "megabytes")


class _SharedSources(Sources):
    """Our own code is read once for all tests. A user's is read anew."""

    def _code_of(self, root):
        is_ours = is_in_our_packages(root.partition(":")[0]) or root == PACKAGES
        return our_sources()._follow(root) if is_ours else super()._code_of(root)

    def _module(self, name):
        return our_sources()._read(name) if is_in_our_packages(name) else super()._module(name)


def _resolve_once(request, **options):
    """Hydra takes a third of a second, and many tests ask it the same."""
    own = sorted(Path(request.config_dir).rglob("*.*")) if request.config_dir else []
    texts = [(path.absolute(), path.read_bytes()) for path in own if path.is_file()]
    variables = {name: text for name, text in os.environ.items() if name not in _CHANGING}
    key = repr([request, options, texts, sorted(variables.items())])
    if key not in _resolved:
        _resolved[key] = resolve(request, **options)
    return deepcopy(_resolved[key])


def plan_of(*overrides, sources=None, **options):
    """In this process, which keeps the imports for the next test."""
    request = Request(list(overrides), multirun=True, **options)
    return make_plan(request, _resolve_once(request), sources or _SharedSources(), fork=False)


def compute(*overrides, **options):
    """Run a plan's jobs in this process, without Snakemake or MLflow. Returns the plan."""
    plan = plan_of("tracking=none", *overrides, **options)
    for job in plan.jobs.values():
        if job.rule != "track" and (job.rule == "report" or not plan.is_finished(job.folder)):
            run_job(plan, job)
    return plan


def summary_of(plan, point=0):
    return read_result(plan.results / plan.runs[point]["folder"])


def tasks_of(plan):
    return {job.folder for job in plan.jobs.values() if job.runs}


def start(folder, *words, command=("jofc", "run"), **environment):
    """The real command, in a process group of its own."""
    return subprocess.Popen(
        [sys.executable, "-Pm", *command, *words],
        cwd=folder,
        env={**os.environ, **environment},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
        # A shell's background job ignores Ctrl-C, and its children would inherit that.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def run(folder, *words, status=0, **options):
    process = start(folder, *words, **options)
    output = process.communicate(timeout=400)[0]
    assert process.returncode == status, output
    return output


@cache
def _start_a_server_for_all_commands():
    for name, value in store._ENVIRONMENT.items():  # MLflow reads some of them when it is imported.
        os.environ.setdefault(name, value)
    real = forkserver.set_forkserver_preload
    with patch.object(forkserver, "set_forkserver_preload", lambda ours: real(_MLFLOW + ours)):
        Pool().start(_STUDIES)
    for name in _STUDIES:
        import_module(f"jofc_experiments.studies.{name}")


def run_here(*words, status=0):
    """`jofc run` in this process, which has its imports already. The jobs' workers are real."""
    _start_a_server_for_all_commands()
    with (
        redirect_stdout(io.StringIO()) as output,
        redirect_stderr(output),
        patch.object(configs, "resolve", _resolve_once),
        patch.object(execution, "Sources", _SharedSources),
        patch.object(outdated, "Sources", _SharedSources),
        patch.object(running, "Sources", _SharedSources),
    ):
        returned = command_line.run(list(map(str, words)))
    assert returned == status, output.getvalue()
    return output.getvalue()


def wait_until(condition, process):
    deadline = time.monotonic() + 200
    while not condition():
        assert process.poll() is None, process.communicate()[0]
        assert time.monotonic() < deadline
        time.sleep(0.05)


def made(results):
    """When each task's folder was made."""
    records = Path(results).glob("[!.]*/*/task.json")
    return {path.parent.name: read_json(path)["ended"] for path in records}


def numbers(results):
    """Every run's metrics and curves, but for its timings."""
    found = {}
    for folder in Path(results).glob("studies/*"):
        summary = read_result(folder)
        found[folder.name] = (
            summary["curves"],
            {
                (variant, name): value
                for variant, metrics in summary["metrics"].items()
                for name, value in metrics.items()
                if not any(word in name for word in _TIMINGS)
            },
        )
    assert found
    return found


def logged(results, uri=None):
    """A client, the parent runs and the child runs."""
    client = Store(Path(results), uri).connect()
    runs = client.search_runs([found.experiment_id for found in client.search_experiments()])
    parents = [run for run in runs if "mlflow.parentRunId" not in run.data.tags]
    return client, parents, [run for run in runs if run not in parents]


def log(results="results", uri=None):
    """Log a results folder in this process. Returns what `logged` does."""
    log_results(Store(Path(results), uri))
    return logged(results, uri)
