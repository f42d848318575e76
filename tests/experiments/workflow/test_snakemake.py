"""Snakemake's own commands, on a small finished sweep."""

import re
import shutil
from itertools import pairwise
from pathlib import Path

import pytest

from jofc_experiments.files import ROOT
from jofc_experiments.workflow.launch import find_profile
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
    steps = ["generate", "time", "run", "summarise", "sweep", "report"]
    assert edges >= {*pairwise(steps), ("sweep", "track")}


def test_summary_report_and_delete_all_output(plan):
    listed = run_here(*SWEEP, "--summary")
    assert f"results/{plan.points[0]['folder']}/result.json" in listed
    assert "sweep.csv" in listed
    assert len(list(Path().glob("results/benchmarks/run/methods.fit-*.tsv"))) == 2
    run_here(*SWEEP, "--report", "snakemake.zip")
    shutil.unpack_archive("snakemake.zip", "unpacked")
    figures = [path.name for path in Path("unpacked").rglob("*.png")]
    assert (figures.count("embeddings.png"), figures.count("sweep.png")) == (2, 1)
    Path("results/mlflow.db").write_text("notes")
    run_here(*SWEEP, "--delete-all-output")
    assert not made("results")
    assert not [*Path().rglob("results/**/*.png"), *Path().glob("results/report*")]
    assert Path("results/mlflow.db").read_text() == "notes"


def test_a_deleted_figure_is_a_target_and_only_its_point_is_remade(plan):
    before, figure = made("results"), plan.results / plan.points[0]["folder"] / "embeddings.png"
    assert "Nothing to be done" in would_run()[1]
    figure.unlink()
    rules, output = would_run()
    assert (rules, "a_file_is_missing" in output) == (["report", "summarise", "sweep"], True)
    run_here(figure, *SWEEP)
    assert figure.exists()
    assert [name for name, at in made("results").items() if before[name] != at] == [
        figure.parent.name
    ]
    assert "does not make" in run_here(figure, "study=digits", "tracking=none", status=2)


def test_a_dry_run_says_why_with_or_without_snakemakes_metadata(plan, monkeypatch):
    everything = ["report", "run", "summarise", "sweep"]
    assert would_run("--forcerun", "run")[0] == everything
    real = Path.read_bytes
    with monkeypatch.context() as patch:
        patch.setattr(Path, "read_bytes", lambda p: real(p) + b"f()" * p.match("evaluation.py"))
        rules, output = would_run()
        assert (rules, "params have changed" in output.lower()) == (everything, True)
        shutil.rmtree(".snakemake")
        rules, output = would_run()
        assert (rules, "made_by_other_code" in output) == (everything, True)
    shutil.rmtree("results/runs")
    assert "Nothing to be done" in would_run()[1]


def test_nested_config_values_and_a_config_file_hold():
    def folder(*overrides):
        return plan_of(*TINY, *overrides).points[0]["folder"]

    Path("mine.yaml").write_text("method: {w: 3, tol: 1e-6}\nseed: 1\n")
    output = run_here(*TINY, "-n", "--configfile", "mine.yaml", "--config", "method={w: 4}")
    assert folder("method.w=4", "method.tol=1e-6", "seed=1") in output


def test_a_users_profile_is_found_and_a_stray_folder_hides_none(tmp_path, monkeypatch, write):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    Path("slurm").mkdir()
    assert find_profile("slurm") == str(ROOT / "conf/profiles/slurm")
    write("config/snakemake/slurm/config.yaml", "jobs: 1")
    write("config/snakemake/mine/config.yaml", "set-threads: {run: 3}\ncores: 3\ndry-run: true")
    assert find_profile("slurm") == str(tmp_path / "config/snakemake/slurm")
    assert "threads: 3" in run_here(*TINY, "--profile", "mine")


def test_a_timing_has_its_machine_to_itself_whatever_resources_are_set():
    def timing(*words):
        return re.search(r"^rule time:.*?\n\n", run_here(*TINY, "-n", *words), re.M | re.S)[0]

    job = timing("--cores", "3", "--set-resources", "run:mem_mb=64000")
    assert "threads: 3" in job
    assert "--exclusive" in job
    shared = timing("--cores", "3", "exclusive_timing=false")
    assert "threads: 3" not in shared
    assert "--exclusive" not in shared
