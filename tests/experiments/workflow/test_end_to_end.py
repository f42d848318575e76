"""The real commands, through Snakemake, at a tiny size."""

import csv
import re
from pathlib import Path

import pytest

from jofc_experiments.files import ROOT
from tests.experiments.support import TINY, compute, log, logged, made, numbers, run, run_here


def test_a_sweep_from_config_to_dashboard_and_after_a_move(tmp_path, monkeypatch):
    home = tmp_path / "déjà vu; $HOME 'a' {b} 100%"
    home.mkdir()
    sweep = ["-m", *TINY[:-1], "study.replicates=1", "study.peers=[]", "method.w=1,10"]
    compute(*sweep[1:])
    monkeypatch.chdir(home)
    assert "summarise" in run_here(*sweep, "-n")
    assert not (home / "results").exists()
    (too_long_for_a_socket := tmp_path / ("long" * 25)).mkdir()
    output = run(home, *sweep, "--cores", "2", TMPDIR=str(too_long_for_a_socket))
    assert "results/report.html" in output.splitlines()[-2]
    assert output.endswith("jofc ui\n")
    assert len(output.splitlines()) < 25
    assert len(re.findall(r"^\d+ +fJOFC \w+ +\d", output, re.MULTILINE)) == 2
    (table,) = home.glob("results/sweeps/*/sweep.csv")
    rows = [row for row in csv.DictReader(table.open()) if row["metric"] == "stress1"]
    ours = {r["method.w"]: float(r["value"]) for r in rows if r["variant"] == "fJOFC matched"}
    assert ours["1"] < ours["10"]
    assert table.with_name("sweep.png").exists()
    assert {log.parent.name for log in home.glob("results/logs/*/*.log")} == {
        *("generate", "time", "score", "summarise", "sweep", "report", "track")
    }
    client, parents, children = logged(home / "results")
    points = [parent for parent in parents if "seed" in parent.data.params]
    logged_stress = {
        p.data.params["method.w"]: p.data.metrics["fJOFC matched/stress1"] for p in points
    }
    assert (logged_stress, len(parents), len(children)) == (ours, 3, 4)

    assert numbers(tmp_path / "results") == numbers(home / "results")

    before = made(home / "results")
    bare = [
        "--snakefile",
        ROOT / "Snakefile",
        "-c1",
        "comparison",
        "--config",
        f"overrides={' '.join(sweep[2:])}",
    ]
    assert "Nothing to be done" in run(home, *bare, command=["snakemake"])
    assert "Nothing to be done" in run_here(*sweep, "--cores", "2")

    client.set_tag(parents[0].info.run_id, "mlflow.note.content", "my note")
    moved = home.rename(tmp_path / "moved")
    run_here(*sweep)
    client, after, _ = logged(moved / "results")
    assert [p.info.run_id for p in after] == [p.info.run_id for p in parents]
    assert after[0].data.tags["mlflow.note.content"] == "my note"
    figure = client.download_artifacts(points[0].info.run_id, "embeddings.png", str(tmp_path))
    assert Path(figure).read_bytes().startswith(b"\x89PNG")
    assert made(moved / "results") == before


def test_a_bad_key_fails_before_any_job():
    output = run_here("study=comparison", "method.ww=1", status=2)
    assert output == "jofc run: the config has no key method.ww; did you mean method.w?\n"
    dry_run = run_here("study=comparison", "method.ww=1", "-n", status=2)
    assert (dry_run.count("method.ww"), "Traceback" in dry_run) == (1, False)
    assert not Path("results").exists()


@pytest.mark.filterwarnings("ignore:the views' scales")
def test_a_logged_run_is_repeated_with_the_same_numbers(store):
    compute("study=early_stopping", "data.n=30", "study.views=[2]", "seed=5", "study.replicates=1")
    (parent,) = log()[1]
    run_here("--from-run", parent.info.run_id, "results_dir=again", "tracking=none")
    assert numbers("again") == numbers("results")
