"""A store that other people use too. Here it is a file; browser_checks.py gives them a server."""

import shlex
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from jofc_experiments.tracking.runs import log_results
from jofc_experiments.tracking.store import Store
from tests.experiments.report.made_up import store_run


@pytest.fixture
def uri(store):
    return f"sqlite:///{Path('results/mlflow.db').resolve()}"


def runs_in(name, client):
    runs = client.search_runs([client.get_experiment_by_name(name).experiment_id])
    return [run for run in runs if "mlflow.parentRunId" not in run.data.tags]


def test_a_deleted_experiment_is_reported_once_it_lacks_a_run_and_the_cure_works(uri):
    from mlflow.experiments import restore_experiment

    store_run("deleted", 1)
    log_results(store := Store(Path("results"), uri))
    client = store.connect()
    client.delete_experiment(client.get_experiment_by_name("deleted").experiment_id)
    log_results(store)
    store_run("deleted", 2, config="b")
    store_run("kept", 3)
    with pytest.raises(ConnectionError, match="deleted, so it cannot take 1 new result") as caught:
        log_results(store)
    assert len(runs_in("kept", client)) == 1
    setting, *command = shlex.split(str(caught.value).split("`")[1])
    assert command[:3] == ["mlflow", "experiments", "restore"]
    cure = CliRunner(env=dict([setting.split("=")])).invoke(restore_experiment, command[3:])
    assert cure.exit_code == 0, cure.output
    log_results(store)
    assert len(runs_in("deleted", client)) == 2


def test_someone_elses_experiment_is_left_alone_and_a_prefix_avoids_it(uri):
    store_run("timing", 1)
    client = Store(Path("results"), uri).connect()
    theirs = client.create_experiment("timing")
    client.create_run(theirs)
    with pytest.raises(ConnectionError, match=r"someone else.*tracking\.experiment_prefix"):
        log_results(Store(Path("results"), uri))
    for prefix in ("/Users/ann/", "bo-", "bo-"):
        log_results(Store(Path("results"), uri, prefix))
        (run,) = runs_in(f"{prefix}timing", client)
    assert (client.get_experiment(theirs).tags, len(runs_in("timing", client))) == ({}, 1)
    assert f"--from-run {run.info.run_id} tracking.uri=" in run.data.tags["mlflow.note.content"]
    assert Store(Path("results"), uri).for_the_dashboard().prefix == "bo-"


def test_the_numbers_are_logged_when_files_cannot_be_uploaded(uri, monkeypatch):
    monkeypatch.setitem(sys.modules, "boto3", None)  # So nothing can connect, even if it is there.
    store_run("far", 1)
    store_run("far", 2, config="b")
    store_run("near", 3)
    client = (store := Store(Path("results"), uri)).connect()
    client.create_experiment("far", "s3://no-bucket/runs", {"jofc.study": "far"})
    for _ in range(2):
        with pytest.raises(ConnectionError, match="needs the package boto3"):
            log_results(store)
    found = [(run.info.status, run.data.metrics["ari"]) for run in runs_in("far", client)]
    assert found == [("FINISHED", 0.5)] * 2
    (near,) = runs_in("near", client)
    assert "config.yaml" in {file.path for file in client.list_artifacts(near.info.run_id)}
