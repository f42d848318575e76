"""jofc_experiments.load_results and jofc_experiments.run."""

import subprocess
import sys
import tarfile
from pathlib import Path

import pandas as pd
import pytest

import jofc_experiments
from jofc.io import write_table
from jofc_experiments import load_results
from jofc_experiments.files import read_result, write_json
from tests.experiments.report.made_up import store_run
from tests.experiments.support import TINY, compute

KEYS = ["data", "method", "replicate", "score"]


@pytest.mark.parametrize("release", ["fc53334", "1e97d20", "0512f4b"])
def test_a_releases_folder_gives_each_replicate(release):
    with tarfile.open(Path(__file__).parents[2] / f"promises/{release}/results.tar.xz") as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)  # Since 3.11.4.
        archive.extractall(members=[one for one in archive if "mlflow" not in one.name])
    table = load_results()
    assert {"fjofc", "indscal"} <= set(table.method)
    assert not table.duplicated([*KEYS, "folder"]).any()
    ours = table.query("method == 'fjofc' and data == 'anomaly' and score == 'fidelity_error'")
    assert (list(ours.replicate), ours["method.w"].nunique()) == ([0, 1, 0, 1], 2)
    for folder, rows in ours.groupby("folder"):
        stored = read_result(Path(folder))["metrics"]["fJOFC anomaly"]
        wanted = stored["fidelity_error"], stored["fidelity_error_se"]
        assert (rows.value.mean(), rows.value.sem()) == pytest.approx(wanted)

    for path in Path("results/runs").glob("*/result.json"):
        path.unlink()
    without_fits = load_results().query("method == 'fjofc' and score == 'fidelity_error'")
    assert without_fits.value.mean() == pytest.approx(ours.value.mean())
    assert without_fits.replicate.isna().all() == (release != "0512f4b")


def test_stored_scores_come_back_with_the_settings_that_the_newest_run_used():
    store_run("leaderboard", 1)
    run = store_run("leaderboard", 2, method={"w": 10, "sizes": [1, 2]})
    write_json(run.folder / "result.json", {"result": run.summary | {"unused": {"data.name": ""}}})
    row = {"data": "2024", "method": "-low", "replicate": 0, "score": "ari", "value": -0.1}
    without_value = row | {"method": "null", "value": None, "note": "Why."}
    write_table(run.folder / "scores.csv", [row, without_value])
    low, blank = (one for _, one in load_results("results").iterrows())
    assert (low[list(row)].to_dict(), low["method.w"], low["run"]) == (row, 10, "run 2")
    assert (blank["method"], blank["note"], blank["method.sizes"]) == ("null", "Why.", "[1,2]")
    assert pd.isna(blank["value"])
    assert "data.module" not in low


def test_another_table_of_that_name_is_not_taken_for_the_scores():
    (store_run("ordinal", 1).folder / "scores.csv").write_text("views,method\nsame,JOFC\n")
    assert load_results()[[*KEYS, "value"]].values.tolist() == [["none", "jofc", 0, "ari", 0.5]]


def test_an_empty_folder_has_the_columns_and_a_missing_one_is_an_error():
    assert list(load_results(".").columns[:5]) == [*KEYS, "value"]
    with pytest.raises(FileNotFoundError, match="no folder absent"):
        load_results("absent")


def test_run_returns_the_rows_of_its_own_run_and_raises_on_a_failure():
    words = [*TINY, "study.peers=[]", "study.matched_too=false", "tracking=none", "method.w=3"]
    store_run("other", 1)
    plan = compute(*words)  # This saves the command the seconds that starting Snakemake takes.
    rows = jofc_experiments.run(*words)
    assert set(rows.folder) == {str(plan.results / plan.runs[0]["folder"])}
    assert (set(rows["method.w"]), set(rows.query("score == 'ari'").replicate)) == ({3}, {0, 1})
    with pytest.raises(ValueError, match=r"did you mean method\.w"):
        jofc_experiments.run("study=comparison", "method.ww=1")
    with pytest.raises(RuntimeError, match=r"no file absent\.yaml"):
        jofc_experiments.run("--from-run", "absent.yaml")


def test_importing_the_package_imports_nothing_heavy():
    code = "import sys, jofc_experiments; print({'numpy', 'hydra'} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
