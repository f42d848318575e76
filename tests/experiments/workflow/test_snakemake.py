"""Snakemake's own commands, on a small finished sweep."""

import errno
import os
import re
import shutil
from itertools import pairwise
from pathlib import Path

import pytest

from jofc_experiments.files import ROOT, locked
from jofc_experiments.workflow.command import find_profile
from jofc_experiments.workflow.snakemake_internals import Snakemake
from tests.experiments.support import TINY, made, plan_of, run_here

SWEEP = ["-m", "study=weights", "data.n=24", "data.anomalies=2", "study.replicates=1"]
SWEEP += ["study.peers=[]", "method.w=1,10", "tracking=none"]


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder := tmp_path_factory.mktemp("finished"))
        run_here(*SWEEP, "--cores", "1")
    return folder


@pytest.fixture
def plan(finished, tmp_path):
    shutil.copytree(finished, tmp_path, dirs_exist_ok=True)
    return plan_of(*SWEEP[1:])


def would_run(*words):
    """The rules of a dry run's jobs, and the output."""
    output = run_here(*SWEEP, "-n", *words)
    return sorted(set(re.findall(r"^(?:local)?rule (\w+):", output, re.M)) - {"all"}), output


def test_the_rules_pass_the_lint_and_draw_the_analysis():
    assert "Congratulations" in run_here(*TINY, "--lint")
    graph = run_here("-m", *TINY, "seed=1,2", "--rulegraph")
    names = dict(re.findall(r'(\d+)\[label = "(\w+)"', graph))
    edges = {(names[a], names[b]) for a, b in re.findall(r"(\d+) -> (\d+)", graph)}
    steps = ["generate", "time", "score", "summarise", "sweep", "track", "report"]
    assert edges >= {*pairwise(steps)}


def test_each_study_is_a_target_that_says_what_it_asks(write):
    write("mine/study/own.yaml", "# @package _global_\n# Asks: Why?\ndefaults: [early_stopping]")
    listed = run_here("--config-dir", "mine", *TINY, "--list-target-rules")
    assert "own (Why?)" in listed
    for path in ROOT.glob("conf/study/*.yaml"):
        assert re.search(rf"^{path.stem} \((?!The study)", listed, re.M), path
    jobs = run_here("--config-dir", "mine", "own", "out_of_sample", "suite=tiny", "-n")
    assert set(re.findall(r"output: results/studies/(\w+)", jobs)) == {"own", "out_of_sample"}
    assert "neither a study nor an override" in refusal("comparsion")
    for before in (["--cores", "1"], ["-c1"], ["-n"], ["--cores=1"]):
        assert "'data.n' is neither" in refusal(*before, "data.n", "30")


def refusal(*words):
    with pytest.raises(ValueError) as caught:
        run_here(*words)
    return str(caught.value)


def test_a_cluster_gets_requests_for_fits_and_downloads_nothing(monkeypatch):
    pytest.importorskip("snakemake_executor_plugin_slurm")
    workflows, real = [], Snakemake.__init__
    monkeypatch.setattr(
        Snakemake, "__init__", lambda *both: workflows.append(both[1]) or real(*both)
    )
    jobs = run_here(*TINY, "-n", "--profile", "slurm")
    assert re.search(r"^ *rule score:.*?resources:[^\n]*mem_mb=\d+", jobs, re.M | re.S)
    (workflow,) = workflows
    monkeypatch.setattr(type(workflow), "local_exec", False)  # A dry run counts as local.
    remote = {rule.name for rule in workflow.rules if not workflow.is_local(rule)}
    assert remote == {"task", "generate", "split", "fit", "time", "score", "run", "summarise"}


def test_the_scheduler_is_made_cheap_and_a_users_workflow_profile_works(plan, monkeypatch, write):
    real, seen = Snakemake.schedule_cheaply, []

    def watched(self):
        scheduler = self._workflow.scheduler
        seen.append((scheduler.subsample, scheduler.job_rate_limiter is None))
        real(self)
        seen.append((scheduler.subsample, scheduler.job_rate_limiter is None))

    monkeypatch.setattr(Snakemake, "schedule_cheaply", watched)
    plan.report.unlink()
    write("own/config.yaml", "cores: 3")
    run_here(*SWEEP, "--workflow-profile", "own")
    assert seen == [(None, False), (12, True)]
    assert plan.report.exists()

    write("own/config.yaml", "force-use-threads: false")
    plan.report.unlink()
    *_, line = run_here(*SWEEP, "--workflow-profile", "own", status=2).splitlines()
    assert "need Snakemake's option force-use-threads" in line


def test_a_folder_that_cannot_be_written_is_refused_in_one_line(plan, monkeypatch):
    real = os.open

    def read_only(path, flags, *more, **options):  # Permissions would not stop root.
        if flags & os.O_RDWR and Path(path).resolve().is_relative_to(plan.results.resolve()):
            raise OSError(errno.EROFS, "Read-only file system", path)
        return real(path, flags, *more, **options)

    plan.report.unlink()
    monkeypatch.setattr(os, "open", read_only)
    *progress, line = run_here(*SWEEP, status=2).splitlines()
    assert progress == ["0 of 2 jobs done"]
    assert line.startswith("jofc run: cannot write to results: Read-only file system; ")


def test_summary_report_and_delete_all_output(plan):
    listed = run_here(*SWEEP, "--summary")
    assert f"results/{plan.runs[0]['folder']}/result.json" in listed
    assert "sweep.csv" in listed
    run_here(*SWEEP, "--report", "snakemake.zip")
    shutil.unpack_archive("snakemake.zip", "unpacked")
    figures = [path.name for path in Path("unpacked").rglob("*.png")]
    assert (figures.count("embeddings.png"), figures.count("sweep.png")) == (2, 1)
    Path("results/mlflow.db").write_text("notes")
    with locked(plan.results):
        assert "another run is using" in run_here(*SWEEP, "--delete-all-output", status=2)
    assert plan.report.exists()
    run_here(*SWEEP, "--delete-all-output")
    assert not made("results")
    assert not [*Path().rglob("results/**/*.png"), *Path().glob("results/report*")]
    assert Path("results/mlflow.db").read_text() == "notes"


def test_a_deleted_figure_is_a_target_and_only_its_run_is_remade(plan):
    before, figure = made("results"), plan.results / plan.runs[0]["folder"] / "embeddings.png"
    assert "Nothing to be done" in would_run()[1]
    figure.unlink()
    rules, output = would_run()
    assert (rules, "a_file_is_missing" in output) == (["report", "summarise", "sweep"], True)
    run_here(figure, *SWEEP)
    assert figure.exists()
    assert [name for name, at in made("results").items() if before[name] != at] == [
        figure.parent.name
    ]
    assert "do not make" in run_here(figure, "study=digits", "tracking=none", status=2)


def test_only_files_decide_what_runs(plan):
    assert would_run("--forcerun", "fit")[0] == ["fit", "report", "score", "summarise", "sweep"]
    shutil.rmtree(".snakemake")
    for fit in Path("results/runs").glob("*/result.json"):
        fit.touch()
    assert "Nothing to be done" in would_run()[1]
    shutil.rmtree("results/runs")
    assert "Nothing to be done" in would_run()[1]
    shutil.rmtree("results/sweeps")
    assert would_run()[0] == ["report", "sweep"]


def test_nested_config_values_and_a_config_file_hold():
    def folder(*overrides):
        return plan_of(*TINY, *overrides).runs[0]["folder"]

    Path("mine.yaml").write_text("method: {w: 3, tol: 1e-6}\nseed: 1\n")
    output = run_here(*TINY, "-n", "--configfile", "mine.yaml", "--config", "method={w: 4}")
    assert folder("method.w=4", "method.tol=1e-6", "seed=1") in output


def test_a_users_profile_is_found_and_a_stray_folder_hides_none(tmp_path, monkeypatch, write):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    Path("slurm").mkdir()
    assert find_profile("slurm") == str(ROOT / "conf/profiles/slurm")
    write("config/snakemake/slurm/config.yaml", "jobs: 1")
    write("config/snakemake/mine/config.yaml", "set-threads: {score: 3}\ncores: 3\ndry-run: true")
    assert find_profile("slurm") == str(tmp_path / "config/snakemake/slurm")
    assert "threads: 3" in run_here(*TINY, "--profile", "mine")


def test_a_timing_has_its_machine_to_itself_whatever_resources_are_set():
    def timing(*words):
        return re.search(r"^rule time:.*?\n\n", run_here(*TINY, "-n", *words), re.M | re.S)[0]

    job = timing("--cores", "3", "--set-resources", "score:mem_mb=64000")
    assert "threads: 3" in job
    assert "--exclusive" in job
    shared = timing("--cores", "3", "exclusive_timing=false")
    assert "threads: 3" not in shared
    assert "--exclusive" not in shared
