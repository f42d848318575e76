"""A release's configs and studies still run, and its results and runs still open."""

import json
import re
import shutil
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from omegaconf import OmegaConf

from jofc_experiments.files import read_result
from jofc_experiments.tracking.store import Store
from jofc_experiments.workflow.configs import resolve
from jofc_experiments.workflow.request import Request
from tests.experiments.support import TINY, compute, plan_of, run_here, summary_of

STUDY_OF = {"files": "custom", "simulated_recording|zebrafish.*|traces": "calcium"}
NEEDED = {"files": ["data.paths=[a.npy]"], "traces": ["data.path=a.npy"]}
PLACES = "results_dir=a data_dir=b data_url=http://127.0.0.1 page_dir=c exclusive_timing=false"


@cache
def first_config(*words):
    """The releases share most of their configs, and composing one is slow."""
    points, shared, *_ = resolve(Request(list(words), multirun=True))
    return {**shared, **points[0].config}


def test_every_config_has_its_keys(release):
    np.save("a.npy", 1 - np.eye(9))
    for choice, keys in json.loads((release / "configs.json").read_text()).items():
        group, name = choice.split("=")
        words = [choice]
        if group == "data":
            fitting = (study for kind, study in STUDY_OF.items() if re.fullmatch(kind, name))
            words += [f"study={next(fitting, 'comparison')}", *NEEDED.get(name, [])]
        elif group in ("method", "tracking") or name == "custom":
            words += ["study=custom"] * (group != "study") + NEEDED["files"]
        elif group == "suite":
            words += ["study=comparison"]  # Another test plans each suite whole.
        config = first_config(*words)
        assert group == "suite" or {key.split(".")[1] for key in keys} <= config[group].keys()
    assert plan_of("study=comparison", "seed=3", "tracking.uri=null", *PLACES.split()).runs


def test_the_study_of_its_manual_runs(release, monkeypatch):
    shutil.copytree(release / "own_study", ".", dirs_exist_ok=True)
    monkeypatch.syspath_prepend(Path.cwd())
    plan = compute("study=dimensions", "data.n=20", "results_dir=own", config_dir="my_conf")
    stress = [values["stress1"] for values in summary_of(plan)["metrics"].values()]
    assert len(stress) == 4
    assert stress[0] > 2 * stress[2]


def test_its_results_and_runs_open_whole_and_repeat(release):
    store = Store(Path("results"))
    client = store.connect()
    experiment = client.get_experiment_by_name("comparison").experiment_id
    before = client.search_runs([experiment])
    parents = [old for old in before if "mlflow.parentRunId" not in old.data.tags]
    parents = [old for old in parents if not old.info.run_name.startswith("sweep over")]
    assert len(parents) == 2
    assert len(before) >= 6
    stored = Path("results/studies", parents[0].data.tags["jofc.point"])
    expected = read_result(stored)["curves"]

    run_here("--from-run", parents[0].info.run_id, "--cores", "1", "--forceall")

    latest = max(Path("results/studies").glob("*/result.json"), key=lambda p: p.stat().st_mtime)
    repeated = read_result(latest.parent)["curves"]
    for old, new in zip(expected.values(), repeated.values(), strict=True):
        # Procrustes fits these views exactly, so its stress is rounding error alone.
        assert_allclose(new["stress"][-1], old["stress"][-1], rtol=1e-3, atol=1e-24)
    assert client.get_experiment(experiment).tags["mlflow.note.content"].startswith("A note")
    for old in before:
        kept = client.get_run(old.info.run_id)
        assert kept.info.lifecycle_stage == "active"
        assert kept.data.tags["mlflow.note.content"] == "A note on the run."
        assert kept.data.tags["reviewed"] == "yes"
        assert kept.data.params.items() >= old.data.params.items()
        assert kept.data.metrics.keys() >= old.data.metrics.keys()
    for old in parents:
        names = {file.path for file in client.list_artifacts(old.info.run_id)}
        assert {"config.yaml", "table1.csv", "embeddings.png"} <= names
        assert read_result(Path("results/studies", old.data.tags["jofc.point"]))["metrics"]


@pytest.mark.parametrize(
    "rule", ["download", "generate", "run", "time", "summarise", "report", "track"]
)
def test_its_rules_keep_their_names(rule):
    root = Path(__file__).parents[2]
    rules = "".join(path.read_text() for path in root.glob("experiments/rules/*.smk"))
    assert re.search(rf"^(rule|use rule \w+ as) {rule}\b", rules, re.MULTILINE)


@pytest.mark.since("1e97d20")
def test_the_method_and_the_experiment_file_of_its_manual_run(release, monkeypatch):
    shutil.copytree(release / "own_study", ".", dirs_exist_ok=True)
    monkeypatch.syspath_prepend(Path.cwd())
    plan = compute(*TINY, "method=my_method", "results_dir=own", config_dir="my_conf")
    assert any("my_method" in name or "MyMethod" in name for name in summary_of(plan)["metrics"])
    compute(*TINY, "+experiment=low_w", "results_dir=own", config_dir="my_conf")
    weights = {
        OmegaConf.load(path).method.get("w") for path in Path("own").glob("studies/*/config.yaml")
    }
    assert 3 in weights
