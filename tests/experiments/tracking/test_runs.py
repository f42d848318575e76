import os
import shutil
import signal
import urllib.request
from contextlib import contextmanager
from pathlib import Path

import pytest

from jofc_experiments.files import read_json, write_json
from jofc_experiments.tracking.repeat import logged_config
from jofc_experiments.tracking.runs import log_results
from jofc_experiments.tracking.store import Store
from tests.experiments.support import (
    TINY,
    compute,
    logged,
    made,
    run,
    start,
    summary_of,
    wait_until,
)


@pytest.fixture
def plan():
    return compute(*TINY)


def log():
    log_results(Store(Path("results")))
    return logged("results")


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


def test_a_run_holds_everything_and_is_logged_once(plan, monkeypatch):
    def cut_off(*_):
        raise KeyboardInterrupt

    Store(Path("results")).connect()
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("mlflow.MlflowClient.log_artifacts", cut_off)
        log()
    assert logged("results")[1][0].info.status == "RUNNING"
    log()
    client, (parent,), children = log()
    assert {one.info.status for one in (parent, *children)} == {"FINISHED"}
    assert client.get_experiment(parent.info.experiment_id).name == "comparison"
    assert parent.info.run_name == f"{' '.join(TINY[1:])} (comparison anomaly)"
    assert parent.data.params.items() >= {("seed", "0"), ("method.w", "100"), ("data.n", "24")}
    assert parent.data.tags.keys() >= {"mlflow.source.git.commit", "hardware", "version.numba"}
    stored = {artifact.path for artifact in client.list_artifacts(parent.info.run_id)}
    assert stored >= {"config.yaml", "table1.csv", "embeddings.png", "embeddings.pdf"}
    summary = summary_of(plan)
    assert sorted(child.info.run_name for child in children) == sorted(summary["metrics"])
    for child in children:
        history = client.get_metric_history(child.info.run_id, "stress")
        steps = [point.value for point in sorted(history, key=lambda point: point.step)]
        assert steps == summary["curves"][child.info.run_name]["stress"]
    assert logged_config(parent.info.run_id, [])["data"]["n"] == 24
    with pytest.raises(ValueError, match="no such run"):
        logged_config("0" * 32, [])


def test_a_rerun_keeps_notes_and_a_changed_curve_gets_its_own_run(plan):
    client, (first,), _ = log()
    client.set_tag(first.info.run_id, "mine", "kept")
    shutil.rmtree("results/studies")
    compute(*TINY)
    (again,) = log()[1]
    assert (again.info.run_id, again.data.tags["mine"]) == (first.info.run_id, "kept")

    path = plan.results / plan.points[0]["folder"] / "result.json"
    content = read_json(path)
    content["result"]["curves"]["fJOFC matched"]["stress"] = [2.0] * 2500  # Several batches.
    write_json(path, content)
    superseded = {one.info.run_id: one.data.tags.get("jofc.superseded") for one in log()[1]}
    assert superseded.pop(first.info.run_id) == "true"
    (newer,) = superseded

    client.delete_run(newer)
    assert [one.info.run_id for one in log()[1]] == [first.info.run_id]


def test_the_dashboard_rebuilds_a_deleted_store(plan, free_port):
    store = Store(Path("results"))
    shutil.copytree("results", "copy")
    log_results(Store(Path("copy")))
    assert Store(Path("copy")).is_up_to_date()
    Path("copy/mlflow.db").unlink()
    assert not Store(Path("copy")).is_up_to_date()
    shutil.rmtree("results")
    Path("copy").rename("results")
    with serving(free_port, command=("jofc", "ui")):
        assert store.is_up_to_date()
        (parent,) = logged("results")[1]
        query = f"get-artifact?path=embeddings.png&run_uuid={parent.info.run_id}"
        assert answers(f"http://127.0.0.1:{free_port}/{query}").startswith(b"\x89PNG")


def test_results_wait_for_a_server_that_is_down(plan, tmp_path, free_port):
    address, before = f"http://127.0.0.1:{free_port}", made("results")
    plan.report.unlink()
    output = run(tmp_path, *TINY, status=1, MLFLOW_TRACKING_URI=address)
    assert "the next run logs them" in output
    assert plan.report.exists()
    quiet = {"MLFLOW_DISABLE_TELEMETRY": "true", "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"}
    options = ["--backend-store-uri", "sqlite:///server.db", "--workers", "1"]
    with serving(free_port, *options, command=("mlflow", "server"), **quiet):
        assert address in run(tmp_path, *TINY, f"tracking.uri={address}")
        client, (parent,), children = logged("results", address)
        assert len(children) == 4
        assert "table1.csv" in [file.path for file in client.list_artifacts(parent.info.run_id)]
    assert made("results") == before
    assert not Path("results/mlflow.db").exists()


def test_a_result_of_format_1_is_logged_repeated_and_survives_an_mlflow_upgrade():
    from alembic import command
    from mlflow.store.db.utils import _get_alembic_config

    shutil.copytree(Path(__file__).with_name("stored_1"), "old/studies/early_stopping-1")
    log_results(Store(Path("old")))
    client, (parent,), _ = logged("old")
    client.set_tag(parent.info.run_id, "mine", "kept")
    Path("old").rename("results")
    command.downgrade(_get_alembic_config(Store(Path("results")).uri), "-1")
    (after,) = log()[1]
    assert Path("results/mlflow.db.backup").exists()
    assert (after.info.run_id, after.data.tags["mine"]) == (parent.info.run_id, "kept")
    again = summary_of(compute(logged=logged_config(parent.info.run_id, [])))["metrics"]
    assert again["matched m 2"]["error_at_1"] == pytest.approx(
        after.data.metrics["matched m 2/error_at_1"], rel=0.01
    )
