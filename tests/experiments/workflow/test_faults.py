"""Kills, a second run and a server that is down."""

import os
import shutil
import signal
import urllib.request
from contextlib import contextmanager
from pathlib import Path

import psutil
import pytest

from jofc_experiments.tracking.store import Store
from tests.experiments.support import (
    TINY,
    compute,
    log,
    logged,
    made,
    numbers,
    run_here,
    start,
    summary_of,
    wait_until,
)

GATED_STUDY = """
import time
from pathlib import Path

from jofc_experiments.data.dataset import ViewData
from jofc_experiments.files import read_result
from jofc_experiments.methods import Jofc, fit_task
from jofc_experiments.settings import Section
from jofc_experiments.summary import Summary
from jofc_experiments.tasks import Task


class Settings(Section):
    pass


def plan(study: Settings, data: ViewData, method: Jofc, seed: int):
    fitted = fit_task("run", data, data.task(seed), method, seed)
    # Even so, being stopped must not be filed as its result.
    return Task("summarise", summarise, fitted=fitted, may_fail=True)


def summarise(out: Path, fitted: Path):
    (out / "half").touch()
    while Path("gate").exists():
        time.sleep(0.05)
    summary = Summary(out, "Gated", "", "Simulated data.")
    summary.curve("fit", "stress", read_result(fitted)["stress"])
    return summary.content
"""
GATED_CONFIG = """# @package _global_
defaults: [{override /data: anomaly}]
study: {module: gated}
"""
GATED = ["--config-dir", "conf", "study=gated", "data.n=30"]


def answers(address):
    try:
        return urllib.request.build_opener(urllib.request.ProxyHandler({})).open(address).read()
    except OSError:
        return None


@contextmanager
def serving(port, *words, **options):
    process = start(Path(), *words, "--port", str(port), **options)
    try:
        wait_until(lambda: answers(f"http://127.0.0.1:{port}/health"), process)
        yield
    finally:
        os.killpg(process.pid, signal.SIGKILL)
        process.communicate()


def test_one_failing_run_stops_no_other(empty_store):
    shutil.copytree(empty_store, "my {résultats}")
    for name in ("view_a.csv", "view_b.csv"):
        Path(name).write_text(",a,b,c,d\na,0,1,2,3\nb,1,0,1,2\nc,2,1,0,1\nd,3,2,1,0\n")
    sweep = ["-m", "study=custom", "data.paths=[view_a.csv,view_b.csv]", "method.n_components=1,9"]
    output = run_here(*sweep, "results_dir=my {résultats}", "--cores", "1", status=1)
    failure = output.partition("Failed: ")[2].splitlines()
    assert "method.n_components=9" in failure[0]
    assert "fewer dimensions" in failure[1]
    assert "ValueError" in Path(failure[2].removeprefix("  Log: ")).read_text()
    assert "did not finish" in Path("my {résultats}/report.html").read_text()
    (point,) = (
        run
        for run in logged("my {résultats}")[1]
        if "jofc.point" in run.data.tags and "seed" in run.data.params
    )
    assert point.data.params["method.n_components"] == "1"


def test_a_run_resumes_after_ctrl_c_and_sigkill_and_refuses_a_second(tmp_path, write, store):
    write("conf/study/gated.yaml", GATED_CONFIG)
    write("gated.py", GATED_STUDY)
    Path("gate").touch()
    kept = None
    for stop in (signal.SIGINT, signal.SIGKILL):
        before = set(Path().glob("results/.drafts/*/new/half"))
        process = start(tmp_path, *GATED, "--cores", "1")
        wait_until(lambda: set(Path().glob("results/.drafts/*/new/half")) - before, process)  # noqa: B023
        workers = psutil.Process(process.pid).children(recursive=True)
        if stop == signal.SIGINT:
            assert "another run is using this folder" in run_here(*GATED, status=2)
            os.killpg(process.pid, stop)
        else:
            process.kill()
        output = process.communicate(timeout=100)[0]
        assert process.returncode == (130 if stop == signal.SIGINT else -stop)
        assert "Traceback" not in output
        assert all(not one.is_running() or one.status() == "zombie" for one in workers)
        assert not list(Path().glob("results/studies/*"))
        kept = kept or made("results")
    Path("gate").unlink()
    run_here(*GATED, "--cores", "1")
    assert len(kept) == 2
    assert made("results").items() > kept.items()
    _, parents, children = logged("results")
    assert [one.info.status for one in parents + children] == ["FINISHED"] * 2
    compute(*GATED[2:], "results_dir=undisturbed", config_dir="conf")
    assert numbers("results") == numbers("undisturbed")


def test_the_dashboard_rebuilds_a_deleted_store(free_port, store):
    compute(*TINY, "study.peers=[]", "study.matched_too=false")
    Path("results").rename("copy")
    log("copy")
    assert Store(Path("copy")).is_up_to_date()
    Path("copy/mlflow.db").unlink()
    assert not Store(Path("copy")).is_up_to_date()
    Path("copy").rename("results")
    with serving(free_port, command=("jofc", "ui")):
        assert Store(Path("results")).is_up_to_date()
        (parent,) = logged("results")[1]
        query = f"get-artifact?path=embeddings.png&run_uuid={parent.info.run_id}"
        assert answers(f"http://127.0.0.1:{free_port}/{query}").startswith(b"\x89PNG")


def test_results_wait_for_a_server_that_is_down(free_port, monkeypatch, empty_store):
    small = [*TINY, "study.matched_too=false"]
    plan = compute(*small)
    shutil.copyfile(empty_store / "mlflow.db", "server.db")
    address, before = f"http://127.0.0.1:{free_port}", made("results")
    plan.report.unlink()
    with monkeypatch.context() as patch:
        patch.setenv("MLFLOW_TRACKING_URI", address)
        assert "the next run logs what is missing" in run_here(*small, status=1)
        patch.setenv("MLFLOW_HTTP_REQUEST_MAX_RETRIES", "0")
        with pytest.raises(ConnectionError, match=r"could not ask http.*when it answers"):
            run_here("--from-run", "0" * 32)
    assert plan.report.exists()
    quiet = {"MLFLOW_DISABLE_TELEMETRY": "true", "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"}
    options = ["--backend-store-uri", "sqlite:///server.db", "--workers", "1"]
    with serving(free_port, *options, command=("mlflow", "server"), **quiet):
        assert address in run_here(*small, f"tracking.uri={address}")
        client, (parent,), children = logged("results", address)
        assert len(children) == len(summary_of(plan)["metrics"]) > 1
        assert "table1.csv" in [file.path for file in client.list_artifacts(parent.info.run_id)]
    assert made("results") == before
    assert not Path("results/mlflow.db").exists()
