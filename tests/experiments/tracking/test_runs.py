import json
import os
import re
import shutil
import sqlite3
import tarfile
import time
from contextlib import chdir, closing
from pathlib import Path

import pytest

from jofc_experiments.files import read_json, read_result, write_json
from jofc_experiments.names import display_name
from jofc_experiments.report.build import build
from jofc_experiments.tracking.dashboard import serve
from jofc_experiments.tracking.store import Store, check_uri
from tests.experiments.report.made_up import store_run, store_sweep
from tests.experiments.support import TINY, compute, log, logged

NOTE = "mlflow.note.content"
SMALL = [*TINY, "study.peers=[3-RSMDS]", "study.matched_too=false", "method.w=100"]


@pytest.fixture(scope="module")
def prepared(tmp_path_factory, empty_store):
    """A point's results beside an empty store, and a sweep's. Both take seconds to make."""
    with chdir(tmp_path_factory.mktemp("prepared")):
        shutil.copytree(empty_store, "results")
        compute(*SMALL)
        shutil.copytree("results", "swept")
        compute(*SMALL, "method.w=1,100", "results_dir=swept", "figures=sweep")
        return Path.cwd()


@pytest.fixture
def point(prepared):
    shutil.copytree(prepared / "results", "results")
    return next(Path("results/studies").iterdir())


def remake(folder, change=lambda summary: None, **record):
    """As if the point had been computed again."""
    content, before = read_json(folder / "result.json"), read_json(folder / "task.json")
    change(content["result"])
    write_json(folder / "result.json", content)
    write_json(folder / "task.json", {**before, "ended": time.time(), **record})


def current(runs):
    return [run for run in runs if run.data.tags["jofc.status"] == "current"]


def test_a_run_holds_everything_and_is_logged_once(point, monkeypatch):
    def cut_off(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("mlflow.MlflowClient.set_terminated", cut_off)
        log()
    assert logged("results")[1][0].info.status == "RUNNING"
    log()
    client, (parent,), children = log()
    assert {one.info.status for one in (parent, *children)} == {"FINISHED"}
    experiment, summary = client.get_experiment(parent.info.experiment_id), read_result(point)
    assert experiment.name == "comparison"
    assert parent.info.run_name == f"{' '.join(SMALL[2:])} (comparison anomaly)"
    assert parent.data.params.items() >= {("seed", "0"), ("method.w", "100"), ("data.n", "24")}
    wanted = {"mlflow.source.git.commit", "mlflow.user", "hardware", "version.numba"}
    assert parent.data.tags.keys() >= wanted
    for text in (experiment.tags[NOTE], parent.data.tags[NOTE]):
        assert summary["question"] in text
        assert summary["answer"] in text
    stored = {artifact.path for artifact in client.list_artifacts(parent.info.run_id)}
    assert stored >= {"config.yaml", "table1.csv", "embeddings.png", "embeddings.pdf"}
    assert sorted(child.info.run_name for child in children) == sorted(
        map(display_name, summary["metrics"])
    )
    (used,) = parent.inputs.dataset_inputs
    assert json.loads(used.dataset.source) == {"uri": "jofc_experiments.data.gaussian:generate"}
    for child in children:
        history = client.get_metric_history(child.info.run_id, "stress")
        steps = [point.value for point in sorted(history, key=lambda point: point.step)]
        assert steps == summary["curves"][child.info.run_name]["stress"]
        assert ("method.w" in child.data.params) == child.info.run_name.startswith("fJOFC")
        assert child.inputs.dataset_inputs[0].dataset.digest == used.dataset.digest


def test_a_forced_rerun_gets_a_new_run_and_what_people_wrote_stays(point):
    client, (first,), _ = log()
    client.set_tag(first.info.run_id, "mine", "kept")
    client.set_tag(first.info.run_id, NOTE, "My note.")
    client.rename_experiment(first.info.experiment_id, "my thesis")
    remake(point, lambda summary: summary["metrics"]["fJOFC anomaly"].update(seconds=9.0))
    _, parents, children = log()
    (new,), old = current(parents), client.get_run(first.info.run_id)
    assert (new.data.metrics["seconds"], old.data.metrics) == (9, first.data.metrics)
    assert (old.data.tags["mine"], old.data.tags[NOTE]) == ("kept", "My note.")
    marked = [run.info.run_name.startswith("superseded: ") for run in (*parents, *children)]
    assert (sum(marked), len(marked)) == (3, 6)
    assert client.get_experiment_by_name("comparison") is None
    assert old.data.tags["superseded_by"] == new.info.run_id

    client.delete_run(new.info.run_id)
    assert [run.info.run_id for run in log()[1]] == [first.info.run_id]


def test_two_folders_share_a_store_and_a_moved_one_adds_nothing(point):
    Path("lab").mkdir()
    uri = f"sqlite:///{Path(shutil.copyfile('results/mlflow.db', 'lab/shared.db')).resolve()}"
    shutil.copytree("results", "theirs/results")
    timing = lambda summary: summary["metrics"]["fJOFC anomaly"].update(seconds=9.0)  # noqa: E731
    remake(Path("theirs", point), timing, user="other", hardware="a laptop")
    log("results", uri)
    with chdir("theirs"):
        log("results", uri)
    Path("results").rename("moved")
    parents = log("moved", uri)[1]
    assert len(parents) == len(current(parents)) == 2
    theirs, mine = sorted(parents, key=lambda run: run.info.user_id != "other")
    assert (theirs.data.tags["hardware"], theirs.data.metrics["seconds"]) == ("a laptop", 9)
    assert mine.data.metrics["seconds"] < 9
    assert len(list(Path().glob("lab/shared-artifacts/*/*/artifacts/config.yaml"))) == 2
    assert not list(Path().rglob("mlruns"))

    assert Store(Path("moved"), uri).is_up_to_date()
    Path("lab/shared.db").unlink()
    assert not Store(Path("moved"), uri).is_up_to_date()


def test_a_releases_shared_store_stops_filling_its_first_users_folder(point):
    client = Store(Path("results")).connect()
    client.create_experiment("comparison", "first/mlruns/1", {"jofc.study": "comparison"})
    (parent,) = log()[1]
    assert "/results/mlflow-artifacts/" in parent.info.artifact_uri
    assert not Path("first").exists()


def test_odd_names_are_logged_and_a_broken_point_holds_up_no_other(point):
    broken = shutil.copytree(point, point.with_name("comparison-0"))
    (broken / "result.json").write_text("{")
    odd = {".": {"a+b": 1.0, "a*b": 2.0, "x" * 300: 3.0, "": 4.0, "../y": 5.0}}
    remake(point, lambda summary: summary["metrics"].update(odd))
    with pytest.raises(ConnectionError, match="comparison-0"):
        log()
    (child,) = [run for run in logged("results")[2] if run.info.run_name == "."]
    assert sorted(child.data.metrics.values()) == [1, 2, 3, 4, 5]
    assert not Store(Path("results")).is_up_to_date()


def test_a_sweep_is_a_run_that_links_to_its_runs(prepared):
    shutil.copytree(prepared / "swept", "results")
    log()
    client, parents, _ = log()
    (sweep,) = [run for run in parents if "sweep.method.w" in run.data.params]
    assert "method.w=1,100" in sweep.data.tags["command"]
    assert {"sweep.csv", "sweep.png"} <= {f.path for f in client.list_artifacts(sweep.info.run_id)}
    assert len(parents) == 3
    (key,) = set(re.findall(r"viewStateShareKey=([\w.]+)", sweep.data.tags[NOTE]))
    experiment = client.get_experiment(sweep.info.experiment_id)
    view = json.loads(experiment.tags[f"mlflow.sharedViewState.{key}"])
    assert view["selectedColumns"][0] == "params.`method.w`"
    assert "metrics.`ari`" in view["selectedColumns"]
    assert {chart["xaxis"]["key"] for chart in view["compareRunCharts"]} == {"method.w"}
    assert len(client.search_runs([experiment.experiment_id], view["searchFilter"])) == 2
    for run in parents:
        assert (run.info.run_id in sweep.data.tags[NOTE]) == (run is not sweep)
        assert any(name.startswith("jofc.sweep.") for name in run.data.tags) == (run is not sweep)


def test_a_run_that_is_made_again_is_once_in_its_sweep_and_links_to_its_successor(store):
    runs = [store_run("weights", w, config=str(w), method={"w": w}) for w in (1, 10)]
    store_sweep(20, runs)
    client = log()[0]
    remake(runs[0].folder)
    log()
    parents = log()[1]
    (old,) = [run for run in parents if run not in current(parents)]
    in_sweep = client.search_runs([old.info.experiment_id], "tags.`jofc.sweep.20` = 'true'")
    by_name = {run.info.run_name: run.info.run_id for run in in_sweep}
    assert sorted(by_name) == ["run 1", "run 10"]
    assert re.findall(r"Superseded by .*?/runs/(\w+)", old.data.tags[NOTE]) == [by_name["run 1"]]


def test_caveats_go_wherever_an_answer_goes(store):
    store_run("timing", 1, notes=["The machine was busy."])
    client, (parent,), (child,) = log()
    texts = [client.get_experiment(parent.info.experiment_id).tags[NOTE]]
    texts += [parent.data.tags["answer"], parent.data.tags[NOTE], child.data.tags[NOTE]]
    assert all("The machine was busy." in text for text in texts)
    assert '"JOFC" means accelerated fJOFC' in parent.data.tags[NOTE]


def test_a_logged_run_gains_what_tells_it_from_a_namesake_unless_it_was_renamed(store):
    words = {"name": "mine", "command": "jofc run", "overrides": []}
    store_run("weights", 1, method={"w": 1}, **words)
    log()
    store_run("weights", 2, config="b", method={"w": 2}, **words)
    client, (second, first), _ = log()
    assert first.info.run_name == "older config: method.w=1 (mine)"
    assert second.info.run_name == "method.w=2 (mine)"
    client.update_run(second.info.run_id, name="my best")
    store_run("weights", 3, config="c", method={"w": 2, "d": 3}, **words)
    assert log()[1][1].info.run_name == "older config: my best"


def test_the_reports_links_follow_a_rebuilt_store(store, empty_store, free_port, monkeypatch):
    store_run("timing", 1)
    (first,) = log()[1]
    build(Path("results"), command="jofc run x", folders=[], missing=["lost"], page_dir=None)
    shutil.copyfile(empty_store / "mlflow.db", "results/mlflow.db")
    monkeypatch.setattr("os.execv", lambda *_: None)
    monkeypatch.setattr("os.environ", dict(os.environ))
    serve(Store(Path("results")), free_port)
    (rebuilt,) = logged("results")[1]
    linked = re.findall(r"/runs/(\w+)", Path("results/report/run-timing-1.html").read_text())
    assert linked == [rebuilt.info.run_id] != [first.info.run_id]
    assert "did not finish: lost" in Path("results/report.html").read_text()


def test_a_folders_name_is_escaped_in_the_stores_address(empty_store):
    store_run("timing", 1)
    folder = Path("results").rename("why? 100%25 #1")
    shutil.copytree(empty_store, folder, dirs_exist_ok=True)
    client, (parent,), _ = log(folder)
    assert list(Path().iterdir()) == [folder]
    assert "config.yaml" in {file.path for file in client.list_artifacts(parent.info.run_id)}
    assert len(list(folder.glob("mlflow-artifacts/*/*/artifacts/config.yaml"))) == 1


@pytest.mark.parametrize("uri", ["file:///tmp/mlruns", "./mlruns", "localhost:5000", "http://"])
def test_an_address_that_mlflow_refuses_is_refused_with_its_cure(uri):
    with pytest.raises(ValueError, match="use sqlite:///"):
        check_uri(uri)
    check_uri("postgresql+psycopg2://me:secret@127.0.0.1/runs")


def test_a_store_of_the_first_release_gains_no_run_when_it_is_moved_and_renamed():
    with tarfile.open(Path(__file__).parents[2] / "promises/fc53334/results.tar.xz") as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)  # Since 3.11.4.
        archive.extractall()
    client, parents, children = logged("results")
    client.rename_experiment(parents[0].info.experiment_id, "my thesis")
    _, after, children_after = log()
    points = [run for run in after if "sweep.method.w" not in run.data.params]
    assert [run.data.params for run in points] == [run.data.params for run in parents]
    assert len(children_after) == len(children)
    assert {run.data.tags[NOTE] for run in points} == {"A note on the run."}
    assert client.get_experiment_by_name("comparison") is None


@pytest.mark.parametrize("upgrade", ["migration", "new table"])
def test_a_result_of_format_1_survives_an_mlflow_upgrade_with_a_backup(upgrade, prepared):
    from alembic import command
    from mlflow.store.db.utils import _get_alembic_config

    shutil.copytree(Path(__file__).with_name("stored_1"), "old/studies/early_stopping-1")
    shutil.copyfile(prepared / "results/mlflow.db", "old/mlflow.db")
    client, (parent,), _ = log("old")
    assert parent.data.metrics["matched m 2/error_at_1"] == pytest.approx(0.001657668)
    client.set_tag(parent.info.run_id, "mine", "kept")
    Path("old/mlflow.db.backup").unlink()
    Path("old/.mlflow-schema").write_text("an earlier version")
    Path("old").rename("results")

    def tables(name):
        with closing(sqlite3.connect(f"results/{name}")) as database:
            return set(database.execute("SELECT name FROM sqlite_master WHERE type = 'table'"))

    newest, config = tables("mlflow.db"), _get_alembic_config(Store(Path("results")).uri)
    command.downgrade(config, "-1")
    while upgrade == "new table" and tables("mlflow.db") >= newest:
        command.downgrade(config, "-1")
    older = tables("mlflow.db")
    (after,) = log()[1]
    assert (tables("mlflow.db.backup"), tables("mlflow.db")) == (older, newest)
    assert (after.info.run_id, after.data.tags["mine"]) == (parent.info.run_id, "kept")
