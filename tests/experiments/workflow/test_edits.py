"""After a user edits their method: no stale number, no unmarked comparison, no changed run."""

import shutil
from pathlib import Path

import pytest

from jofc_experiments.report.stored import made_by_older_code, newest, read_all
from jofc_experiments.tracking.repeat import logged_runs
from jofc_experiments.tracking.store import Store
from tests.experiments.support import compute, log, made, plan_of, run_here, summary_of

METHOD = """
class Constant:
    def __init__(self, shift):
        self.value = {value} + shift
"""
STUDY = """
from pathlib import Path

from jofc_experiments.files import read_result
from jofc_experiments.methods import Own
from jofc_experiments.settings import Section
from jofc_experiments.summary import Summary
from jofc_experiments.tasks import Task


class Settings(Section):
    pass


def plan(study, data, method, seed):
    return Task("summarise", summarise, fitted=Task("run", fit, method=method, files=["t.csv"]))


def fit(out: Path, method: Own):
    return {"value": method.build(random_state=0).value + float(Path("t.csv").read_text())}


def summarise(out: Path, fitted: Path):
    summary = Summary(out, "A constant", "", "No data.")
    summary.metrics("mine", {"accuracy": read_result(fitted)["value"]})
    return summary.content
"""
OWN = ["study=own", "method=constant"]
COMMAND = ["--config-dir", "mine", *OWN, "tracking=none"]


@pytest.fixture
def edit(write):
    """Sets the value that the user's method returns. It starts as 1."""

    def set_value(value):
        write("constant.py", METHOD.format(value=value) + "    fit_transform = None\n")

    config = "# @package _global_\ndefaults: [{override /data: gaussian}]\nstudy: {module: own}"
    write("mine/study/own.yaml", config)
    write("mine/method/constant.yaml", "_target_: constant.Constant\nshift: 0")
    write("own.py", STUDY)
    write("t.csv", "0")
    set_value(1)
    return set_value


def run(*overrides):
    return compute(*OWN, *overrides, config_dir="mine")


def printed_value(*words):
    (row,) = (line for line in run_here(*words).splitlines() if " mine " in line)
    return float(row.split()[-1])


def values(runs):
    return sorted((run.data.metrics["accuracy"], run.data.tags["jofc.status"]) for run in runs)


def test_a_restored_backup_and_an_undone_edit_give_todays_number(edit):
    assert printed_value(*COMMAND) == 1
    shutil.copytree("results", "backup")
    edit(20)
    run()
    shutil.rmtree("results")
    shutil.rmtree(".snakemake")
    Path("backup").rename("results")
    assert printed_value(*COMMAND) == 20
    before = made("results")
    edit(1)
    assert printed_value(*COMMAND) == 1
    assert made("results") == before
    assert [one.headline()["accuracy"].value for one in newest(Path("results"))] == [1]
    assert "Nothing to be done" in run_here(*COMMAND)


def test_results_of_different_code_are_marked(edit, store):
    run()
    old = run("method.shift=5").runs[0]["folder"]
    log()
    edit(20)
    new = run().runs[0]["folder"]
    assert old in made_by_older_code(read_all(Path("results"))[0])
    assert [one.place for one in newest(Path("results"))] == [new, old]
    assert "older code" in Path("results/report/study-own.html").read_text()
    parents = log()[1]
    assert values(parents) == [(1, "superseded"), (6, "older code"), (20, "current")]
    names = sorted(run.info.run_name.partition(": ")[0] for run in parents)
    assert names == ["older code", "own gaussian constant", "superseded"]
    assert len({run.data.tags["code"] for run in parents}) == 2


def test_a_repeat_after_an_edit_says_so_and_leaves_the_first_run_as_it_is(edit, store):
    folder = Path("results", run().runs[0]["folder"])
    client, (first,), _ = log()
    edit(20)
    output = run_here("--from-run", first.info.run_id, "tracking=none")
    assert "the code differs from that run's, in Constant" in output
    assert values(log()[1]) == [(1, "superseded"), (20, "current")]
    assert client.get_run(first.info.run_id).data.metrics == first.data.metrics
    kept = Path(client.download_artifacts(first.info.run_id, "source", "."))
    assert "1 + shift" in (kept / "constant.py").read_text()
    assert (kept / "own.py").read_text() == STUDY
    assert (kept / "conf/method/constant.yaml").exists()

    edit(1)
    assert "differs" not in run_here("--from-run", folder / "config.yaml", "tracking=none")


def test_a_sweep_and_a_child_are_repeated_by_their_ids(edit, store):
    plan = run("method.shift=1,10")
    _, parents, children = log()
    (sweep,) = (run for run in parents if "sweep.method.shift" in run.data.params)
    stores = [Store(Path("results"))]
    again = plan_of(logged=logged_runs(sweep.info.run_id, stores), config_dir="mine")
    assert {job.folder for job in again.jobs.values()} == {job.folder for job in plan.jobs.values()}
    assert logged_runs(children[0].info.run_id, stores)[0].config["study"]["name"] == "own"
    with pytest.raises(ValueError, match="no such run"):
        logged_runs("0" * 32, stores)


def test_only_outdated_folders_are_deleted_and_their_runs_stay(edit, store, write):
    run("method.shift=1,2")
    log()
    old = set(made("results"))
    assert run_here("--delete-outdated").startswith("No folder")
    edit(20)
    plan = run()
    listed = run_here("--delete-outdated", "-n")
    assert listed.count("code that constant:Constant uses has changed") == 3
    assert "deletes 5 folders" in listed
    before = set(made("results"))
    assert old < before
    run_here("--delete-outdated")
    assert set(made("results")) == before - old
    assert not any(name in plan.report.read_text() for name in old)
    assert len(log()[1]) == 4

    write("t.csv", "300")
    assert "the file t.csv has changed" in run_here("--delete-outdated", "-n")
    assert summary_of(run())["metrics"]["mine"]["accuracy"] == 320
    Path("t.csv").unlink()
    Path("constant.py").unlink()
    write("own.py", STUDY)
    assert run_here("--delete-outdated").startswith("No folder")  # It cannot be told now.


def test_a_sweep_is_logged_while_it_runs_and_each_run_once(edit, store):
    output = run_here("-m", *COMMAND[:-1], "method.shift=range(0,200,20)", "--cores", "2")
    client, parents, children = log()
    assert (len(parents), len(children), "Failed" in output) == (11, 10, False)
    in_order = client.search_runs(
        [parents[0].info.experiment_id], "tags.`jofc.status` != ''", order_by=["tags.`jofc.row`"]
    )
    shifts = [run.data.params.get("method.shift") for run in in_order]
    assert shifts == [*map(str, range(0, 200, 20)), None]
    for page in Path("results/report").glob("[rs][uw]*.html"):
        assert sum(run.info.run_id in page.read_text() for run in parents) == 1
