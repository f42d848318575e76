"""The real commands, through Snakemake, at a tiny size."""

import csv
import os
import shutil
import signal
from pathlib import Path

import pytest

from jofc_experiments.files import ROOT
from tests.experiments.support import TINY, compute, logged, made, numbers, run, start, wait_until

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
    return Task("summarise", summarise, fitted=fitted)


def summarise(out: Path, fitted: Path):
    (out / "half").touch()
    while Path("gate").exists():
        time.sleep(0.05)
    summary = Summary(out, "Gated", "", "Simulated data.")
    summary.curve("fit", "stress", read_result(fitted)["stress"])
    return summary.content
"""
GATED_CONFIG = "# @package _global_\ndefaults: [{override /data: anomaly}]\nstudy: {module: gated}"


def test_a_sweep_from_config_to_dashboard_and_after_a_move(tmp_path):
    home = tmp_path / "déjà vu; $HOME 'a' {b} 100%"
    home.mkdir()
    sweep = ["-m", *TINY, "method.w=1,10"]
    assert "summarise" in run(home, *sweep, "-n")
    assert not (home / "results").exists()
    output = run(home, *sweep, "--cores", "2")
    assert "results/report.html" in output.splitlines()[-2]
    assert output.endswith("jofc ui\n")
    (table,) = home.glob("results/sweeps/*/sweep.csv")
    rows = [row for row in csv.DictReader(table.open()) if row["metric"] == "stress1"]
    ours = {r["method.w"]: float(r["value"]) for r in rows if r["variant"] == "fJOFC matched"}
    assert ours["1"] < ours["10"]
    assert table.with_name("sweep.png").exists()
    assert {log.parent.name for log in home.glob("results/logs/*/*.log")} == {
        *("generate", "time", "run", "summarise", "report", "track")
    }
    client, parents, children = logged(home / "results")
    logged_stress = {
        p.data.params["method.w"]: p.data.metrics["fJOFC matched/stress1"] for p in parents
    }
    assert (logged_stress, len(children)) == (ours, 8)

    compute(*sweep[1:])
    assert numbers("results") == numbers(home / "results")

    before = made(home / "results")
    bare = [
        "--snakefile",
        ROOT / "Snakefile",
        "-c1",
        "--config",
        f"overrides={' '.join(sweep[1:])}",
    ]
    assert "Nothing to be done" in run(home, *bare, command=["snakemake"])

    client.set_tag(parents[0].info.run_id, "mlflow.note.content", "my note")
    moved = home.rename(tmp_path / "moved")
    run(moved, *sweep)
    client, after, _ = logged(moved / "results")
    assert [p.info.run_id for p in after] == [p.info.run_id for p in parents]
    assert after[0].data.tags["mlflow.note.content"] == "my note"
    figure = client.download_artifacts(after[0].info.run_id, "embeddings.png", str(tmp_path))
    assert Path(figure).read_bytes().startswith(b"\x89PNG")
    assert made(moved / "results") == before


def test_one_failing_point_stops_no_other(tmp_path):
    for name in ("view_a.csv", "view_b.csv"):
        Path(name).write_text(",a,b,c,d\na,0,1,2,3\nb,1,0,1,2\nc,2,1,0,1\nd,3,2,1,0\n")
    sweep = ["-m", "study=custom", "data.paths=[view_a.csv,view_b.csv]", "method.n_components=1,9"]
    output = run(tmp_path, *sweep, "results_dir=my {résultats}", status=1)
    failure = output.partition("Failed: ")[2].splitlines()
    assert "method.n_components=9" in failure[0]
    assert "fewer dimensions" in failure[1]
    assert "ValueError" in Path(failure[2].removeprefix("  Log: ")).read_text()
    assert "did not finish" in Path("my {résultats}/report.html").read_text()
    (parent,) = logged("my {résultats}")[1]
    assert parent.data.params["method.n_components"] == "1"


def test_a_run_resumes_after_ctrl_c_and_sigkill_and_refuses_a_second(tmp_path, monkeypatch):
    Path("conf/study").mkdir(parents=True)
    Path("conf/study/gated.yaml").write_text(GATED_CONFIG)
    Path("gated.py").write_text(GATED_STUDY)
    Path("gate").touch()
    command, kept = ["--config-dir", "conf", "study=gated", "data.n=30"], None
    for stop in (signal.SIGINT, signal.SIGKILL):
        process = start(tmp_path, *command)
        wait_until(lambda: list(Path().glob("results/.drafts/*/new/half")), process)
        if stop == signal.SIGINT:
            assert "another run is using this folder" in run(tmp_path, *command, status=2)
        os.killpg(process.pid, stop)
        process.communicate(timeout=100)
        assert process.returncode != 0
        assert not list(Path().glob("results/studies/*"))
        kept = kept or made("results")
    Path("gate").unlink()
    run(tmp_path, *command)
    assert len(kept) == 2
    assert made("results").items() > kept.items()
    _, parents, children = logged("results")
    assert [one.info.status for one in parents + children] == ["FINISHED"] * 2
    monkeypatch.syspath_prepend(tmp_path)
    compute(*command[2:], "results_dir=undisturbed", config_dir="conf")
    assert numbers("results") == numbers("undisturbed")


def test_a_bad_key_fails_before_any_job(tmp_path):
    output = run(tmp_path, "study=comparison", "method.ww=1", status=2)
    assert output == "jofc run: the config has no key method.ww; did you mean method.w?\n"
    assert not Path("results").exists()


@pytest.mark.filterwarnings("ignore")
def test_a_logged_run_is_repeated_with_the_same_numbers(tmp_path):
    from jofc_experiments.tracking.runs import log_results
    from jofc_experiments.tracking.store import Store

    compute("study=early_stopping", "data.n=30", "study.views=[2]", "seed=5", "method.tol=1e-7")
    log_results(Store(Path("results")))
    child = logged("results")[2][0]
    shutil.rmtree("results/runs")
    run(tmp_path, "--from-run", child.info.run_id, "results_dir=again", "tracking=none")
    assert numbers("again") == numbers("results")
