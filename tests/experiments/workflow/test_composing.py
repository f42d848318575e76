"""Hydra's own patterns and flags. No override is dropped in silence."""

from pathlib import Path

import pytest
import yaml

from jofc_experiments.workflow.configs import resolve
from jofc_experiments.workflow.request import Request
from tests.experiments.support import run_here

GLOBAL = "# @package _global_\n"


def resolved(*overrides):
    return resolve(Request(list(overrides), multirun=True, config_dir="mine"))


def weights(*overrides):
    return [point.config["method"]["w"] for point in resolved(*overrides)[0]]


def test_an_experiment_wins_over_study_and_suite_and_the_command_line_over_it(write):
    write("mine/experiment/low_w.yaml", GLOBAL + "method: {w: 3}")
    write("mine/experiment/usual.yaml", GLOBAL + "method: {w: 10}")
    assert weights("study=comparison", "+experiment=low_w") == [3]
    assert weights("study=weights", "+experiment=usual") == [10]
    assert weights("study=comparison", "method.w=5", "+experiment=low_w") == [5]
    assert weights("study=weights", "method=jofc", "method={w:5}") == [5]
    assert weights("study=comparison", "+experiment=low_w,usual") == [3, 10]
    with pytest.raises(ValueError, match=r"did you mean \+experiment=low_w"):
        weights("experiment=low_w")


def test_an_experiment_may_choose_groups_places_and_a_sweep(write):
    text = "defaults: [{override /study: matching}, {override /data: gaussian}]\nresults_dir: far\n"
    write("mine/experiment/all.yaml", GLOBAL + text + "hydra: {sweeper: {params: {seed: '1,2'}}}")
    points, shared, *_ = resolved("+experiment=all")
    found = [(p.config["study"]["name"], p.config["data"]["name"], p.swept) for p in points]
    assert found == [("matching", "gaussian", {"seed": seed}) for seed in "12"]
    assert shared["results_dir"] == "far"


def test_what_cannot_hold_is_refused(write):
    write("mine/experiment/launched.yaml", GLOBAL + "hydra: {run: {dir: here}}")
    write("mine/study/far.yaml", GLOBAL + "defaults: [comparison, _self_]\nresults_dir: far")
    with pytest.raises(ValueError, match=r"hydra\.run\.dir, which would have no effect"):
        resolved("study=comparison", "+experiment=launched")
    assert resolved("study=far")[1]["results_dir"] == "far"
    with pytest.raises(ValueError, match="the runs differ in results_dir"):
        resolved("study=far,comparison")


def test_a_value_that_does_not_reach_a_point_is_noted_and_not_in_its_name(write):
    write("mine/method/low.yaml", "defaults: [jofc, _self_]\nw: 3")
    points, _, notes, _ = resolved("study=comparison", "method=jofc,indscal", "method.w=1,10")
    assert [point.swept.get("method.w") for point in points] == ["1", "10", None]
    assert notes == ["method.w does not apply to comparison anomaly indscal"]
    assert resolved("study=comparison", "seed=1", "seed=2")[2] == [
        "seed=2 replaces the earlier seed=1"
    ]
    assert "add method.w=3" in " ".join(resolved("study=comparison", "method=low")[2])


def test_a_studys_values_reach_only_a_method_that_has_them(write):
    write("mine/method/own.yaml", "_target_: a.B\nn_components: 4")

    def method(*overrides):
        return resolved("study=matching", *overrides)[0][0].config["method"]

    assert "w" not in method("method=indscal")
    assert method("method=indscal")["n_components"] == 10
    own = {"_target_": "a.B", "n_components": 4, "name": "own"}
    assert method("method=own") == own
    assert method("method=own", "method.n_components=5", "++method.w=1") == {
        **own,
        "n_components": 5,
        "w": 1,
    }


def test_hydras_own_syntax_holds(write):
    write("mine/method/nested.yaml", "_target_: a.B\ninner: {a: 1, b: 2}\nplace: here")
    write("mine/experiment/helped.yaml", GLOBAL + "size: 30\ndata: {n: '${size}'}")

    def config(*overrides):
        return resolved("study=comparison", "method=nested", *overrides).runs[0].config

    assert config("study.peers=[CCA,Omnibus]", "study.peers.0=Procrustes")["study"]["peers"] == [
        "Procrustes",
        "Omnibus",
    ]
    assert config("method.inner={a:5}")["method"]["inner"] == {"a": 5, "b": 2}
    assert config("method.inner=null")["method"]["inner"] is None
    assert config("method.place=${hydra:runtime.cwd}")["method"]["place"] == str(Path.cwd())
    assert config("+experiment=helped")["data"]["n"] == 30
    assert config("+experiment=helped", "size=50")["data"]["n"] == 50


def test_a_sweep_gives_the_configs_that_hydra_gives_one_by_one(write):
    write("mine/experiment/tied.yaml", GLOBAL + "method: {max_iter: '${data.n}'}")
    same = ["study=comparison", "+experiment=tied"]
    swept = resolved(*same, "data.n=30,40", "method.tol=null,1e-3").runs
    alone = [
        resolved(*same, f"data.n={n}", f"method.tol={tol}").runs[0]
        for n in (30, 40)
        for tol in ("null", "1e-3")
    ]
    assert [run.config for run in swept] == [run.config for run in alone]
    assert swept[-1].config["method"]["max_iter"] == 40


def test_cfg_info_and_help(write, monkeypatch):
    monkeypatch.setattr("sys.argv", [])
    write("mine/experiment/low_w.yaml", GLOBAL + "method: {w: 3}")
    words = ["--config-dir", "mine", "study=comparison", "+experiment=low_w"]
    shown = run_here(*words, "tracking.uri=http://me:secret@127.0.0.1", "--cfg", "job")
    assert (yaml.safe_load(shown)["method"]["w"], "secret" in shown) == (3, False)
    sweep = run_here("-m", *words, "seed=1,2", "--cfg", "job", "--package", "seed")
    assert list(yaml.safe_load_all(sweep)) == [1, 2]
    assert "???" in run_here("study=custom", "--cfg", "job")
    assert "experiment/low_w" in run_here(*words, "--info", "defaults")
    listed = run_here("--config-dir", "mine", "--help")
    assert "+experiment: low_w" in listed
    assert "fjofc, indscal, jofc" in " ".join(listed.split())
