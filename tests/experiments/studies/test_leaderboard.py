"""A user's method, data set and score are judged beside ours, fairly and only once."""

from contextvars import ContextVar
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from jofc_experiments.data.dataset import load_dataset
from jofc_experiments.engine.splits import Sampling, sample
from jofc_experiments.files import read_json, write_json
from tests.experiments.support import compute, plan_of, summary_of, tasks_of

METHODS = '''
import numpy as np
from sklearn.manifold import ClassicalMDS

class Mean:
    """Classical scaling of the mean view, with noise."""

    def __init__(self, n_components=2, noise=0.0):
        self.n_components, self.noise = n_components, noise

    def fit_transform(self, views):
        scaling = ClassicalMDS(self.n_components, metric="precomputed")
        points = np.array([scaling.fit_transform(np.mean(views, axis=0))] * len(views))
        return points + self.noise * np.random.default_rng(0).normal(size=points.shape)

class Picky(Mean):
    def fit_transform(self, views):
        return {3: super().fit_transform}[len(views)](views)

class Deep:
    def fit_transform(self, views):
        return Mean(5).fit_transform(views)
'''
SCORES = '''
from jofc_experiments.scores import score

@score(better="lower")
def spread(trial):
    """The standard deviation of all points."""
    return trial.embedding.std()

@score(better="higher")
def broken(trial):
    return 1 / 0

def bare(trial):
    return 1
'''
DATA = """
import numpy as np
from jofc_experiments.data.dataset import ViewData, save_dataset
from jofc_experiments.tasks import Task

class Data(ViewData):
    n: int

    @property
    def description(self):
        return "Simulated data: a cloud, and the same cloud at twice the size."

    @property
    def shape(self):
        return self.n, 2

    def task(self, seed):
        return Task("generate", generate, n=self.n, seed=seed)

def generate(out, n: int, seed: int):
    cloud = np.random.default_rng(seed).normal(size=(n, 6))
    return save_dataset(out, {"a": cloud, "b": 2 * cloud}, "euclidean")
"""
SMALL = ["study=leaderboard", "study.objects=32", "study.replicates=3"]


@pytest.fixture(autouse=True)
def _the_users_files(write, monkeypatch):
    monkeypatch.setattr("jofc_experiments.summary.DRAW_FIGURES", ContextVar("draw", default=False))
    for module, text in {"my_methods": METHODS, "my_scores": SCORES, "my_data": DATA}.items():
        write(f"{module}.py", text)
    for name in ("Mean", "Picky", "Deep"):
        write(f"mine/method/{name.lower()}.yaml", f"_target_: my_methods.{name}")
    write("mine/data/twice.yaml", "module: my_data\nn: 50")


def board(methods, data, scores, *more, run=compute):
    lists = {"methods": methods, "data": data, "scores": scores}
    return run(*SMALL, *(f"study.{k}=[{v}]" for k, v in lists.items()), *more, config_dir="mine")


def rows_of(plan):
    return pd.read_csv(plan.results / plan.runs[0]["folder"] / "scores.csv")


def table(plan, name):
    (found,) = (one for one in summary_of(plan)["tables"] if one["name"] == name)
    return {row[0]: dict(zip(found["columns"], row, strict=True)) for row in found["rows"]}


def test_one_table_ranks_all_and_marks_what_failed():
    scores = "distortion,foscttm,anomaly_auc,my_scores.spread"
    plan = board("random,picky,procrustes,mean", "anomaly,twice", scores)
    rows, summary = rows_of(plan), summary_of(plan)
    assert list(rows.columns[:5]) == ["data", "method", "replicate", "score", "value"]
    assert len(rows) == 4 * 2 * 4 * 3
    means = rows.groupby(["data", "method", "score"])["value"].mean()
    assert means["anomaly", "random", "foscttm"] == pytest.approx(0.5, abs=0.15)
    assert means["anomaly", "mean", "foscttm"] < 0.1  # It was placed for it.
    assert means["anomaly", "procrustes", "anomaly_auc"] > 0.9
    assert means["anomaly", "random", "my_scores.spread"] == pytest.approx(1, abs=0.15)

    failed = rows.query("data == 'twice' and method == 'picky'")
    assert failed["value"].isna().all()
    assert failed["note"].str.contains(r"KeyError: 2 \(my_methods.py, line").all()
    blank = rows.query("data == 'twice' and method == 'mean' and score == 'anomaly_auc'")
    assert set(blank["note"]) == {"no object is known to be an anomaly"}

    first = table(plan, summary["order"][0])
    assert list(first)[-1] in ("random (control)", "Picky")
    assert first["Picky"]["distortion"] == "failed on twice"
    definitions = dict(summary["tables"][0]["definitions"])
    assert definitions["spread"] == "The standard deviation of all points. Lower is better."
    assert definitions["Mean"].startswith(
        "Classical scaling of the mean view, with noise. It has no"
    )
    assert "(p" in table(plan, "differences_anomaly")["random"]["FOSCTTM"]
    assert summary["data"] == "Simulated data: anomaly and twice."

    # A user's simulation has one unit, so its views are not rescaled.
    drawn = [load_dataset(path) for path in plan.results.glob("runs/split-*my_data*")]
    assert all(np.allclose(2 * one.arrays[0], one.arrays[1]) for one in drawn) and drawn


def test_a_new_part_adds_only_its_own_cells():
    def added(*lists):
        new = tasks_of(board(*lists, run=plan_of)) - before
        return sorted(Path(folder).name.partition("-")[0] for folder in new if "runs/" in folder)

    before = tasks_of(board("jofc,mean", "anomaly", "distortion", run=plan_of))
    # The figure needs two scores, whichever are asked for.
    assert added("jofc,mean,omnibus", "anomaly", "distortion") == ["fit"] * 3 + ["score"] * 2
    assert added("jofc,mean", "anomaly", "distortion,my_scores.spread") == ["score"] * 2
    assert before - tasks_of(board("jofc,mean", "twice,anomaly", "distortion", run=plan_of)) == {
        folder for folder in before if folder.startswith("studies/")
    }


def test_a_label_or_a_colour_refits_nothing(write):
    before = tasks_of(board("mean", "anomaly", "distortion", run=plan_of))
    write("mine/method/mean.yaml", "_target_: my_methods.Mean\n_about_: {label: M, colour: red}")
    after = tasks_of(board("mean", "anomaly", "distortion", run=plan_of))
    assert [folder.partition("/")[0] for folder in after - before] == ["studies"]


def test_the_best_value_is_chosen_and_used(write):
    write("mine/method/mean.yaml", "_target_: my_methods.Mean\n_tune_: {noise: [3, 0.001*n, x]}")
    plan = board("mean", "twice", "distortion", "study.tune_for=distortion")
    assert table(plan, "tuning")["twice"]["Mean"] == "noise = 0.001*n"
    ran = summary_of(plan)["variants"]["Mean twice"]["parameters"]
    assert ran["method.noise"] == [pytest.approx(0.024)]


def test_a_broken_score_is_not_blamed_on_the_methods():
    plan = board("mean,random", "twice", "distortion,my_scores.broken")
    (note,) = (note for note in summary_of(plan)["notes"] if "failed" in note)
    assert note.startswith("For Mean and random on twice, the score my_scores.broken failed")
    assert table(plan, "leaderboard")["Mean"]["mean rank"] == "1.00"


def test_a_value_that_the_user_gives_is_not_tuned(write):
    def tunings(*more):
        plan = board("jofc,fjofc", "anomaly", "distortion", *more, run=plan_of)
        return sum("tune" in folder for folder in tasks_of(plan))

    assert (tunings(), tunings("method.w=3"), tunings("study.tune_for=null")) == (2, 0, 0)
    # Its own class's w does not reach the rivals, so they are tuned all the same.
    write("wide.py", "class Wide:\n def __init__(self, w): ...\n fit_transform = None")
    write("mine/method/wide.yaml", "_target_: wide.Wide\nw: 1")
    assert tunings("method=wide", "method.w=3") == 2


def test_validation_objects_are_in_no_replicate_and_no_anomaly_is_held_out(tmp_path):
    # An object's class is its number, so that a sample shows which objects it has.
    np.save("view0.npy", np.random.default_rng(0).normal(size=(90, 2)))
    truth = {"classes": list(range(90)), "anomalies": list(range(10))}
    write_json(
        tmp_path / "result.json",
        {"result": {"names": ["a"], "metrics": ["euclidean"], "truth": truth}},
    )
    (out := tmp_path / "out").mkdir()
    sampling, seen = (
        Sampling(objects=40, normalize=True, reserve_seed=1),
        {True: set(), False: set()},
    )
    for seed in range(20):
        found = sample(out, tmp_path, sampling, seed, validates=seed < 5)
        objects = found["truth"]["classes"]
        seen[seed < 5] |= set(objects)
        assert objects[-found["held_out"] :].min() >= 10
        assert (objects[found["truth"]["anomalies"]] < 10).all()
    assert (len(seen[True]), len(seen[False]), len(seen[True] | seen[False])) == (30, 60, 90)


def test_replicates_of_real_data_get_wider_intervals():
    plan = board("omnibus", "digits", "distortion,class_transfer", "data=digits", "data.n=96")
    found, rows = summary_of(plan)["metrics"]["Omnibus digits"], rows_of(plan)
    spread = rows.groupby("score")["value"].std()
    # A third is set aside. Of the other 64 objects, 24 are fitted and 8 are held out.
    assert found["distortion_se"] == pytest.approx(spread["distortion"] * np.sqrt(1 / 3 + 24 / 40))
    expected = spread["class_transfer"] * np.sqrt(1 / 3 + 8 / 56)
    assert found["class_transfer_se"] == pytest.approx(expected)


def test_every_method_shares_the_dimension_or_the_page_says_that_it_does_not():
    plan = board("mean,deep,distatis", "twice", "distortion", "method.n_components=3")
    assert any(
        "d = 3 for Mean and DISTATIS; d = 5 for Deep" in n for n in summary_of(plan)["notes"]
    )


def test_a_users_copy_of_our_method_keeps_its_values_and_gets_its_own_name(write):
    write("mine/method/low_w.yaml", "defaults: [fjofc, _self_]\nw: 3")
    plan = compute("study=weights", "data.n=20", "study.peers=[low_w]", config_dir="mine")
    variants = summary_of(plan)["variants"]
    assert variants["fJOFC (low_w) anomaly"]["parameters"]["method.w"] == [3]
    assert set(rows_of(plan)["method"]) == {"fjofc", "low_w"}
    kept = read_json(plan.results / plan.runs[0]["folder"] / "task.json")["config"]["parts"]
    assert kept["method"]["low_w"]["w"] == 3  # A repeat needs no file.


@pytest.mark.parametrize(
    ("lists", "message"),
    [
        (("absent", "anomaly", "ari"), "no config method/absent; choose from .*distatis.*mean"),
        (("mean", "anomaly", "absent"), "no score 'absent'; choose from .*foscttm"),
        (("mean", "anomaly", "my_scores.bare"), "is not a score; put @score"),
        (("mean", "zebrafish", "ari"), "not a set of views"),
        (("mean", "files", "ari"), "no value for paths; add data=files data.paths="),
    ],
)
def test_a_part_that_cannot_serve_is_refused_before_any_job(lists, message):
    with pytest.raises(ValueError, match=message):
        board(*lists, run=plan_of)


@pytest.mark.parametrize(
    ("study", "variant", "metric"),
    [
        ("out_of_sample", "n 30 m 2", "residual_rigid"),
        ("matching", "Mean", "accuracy"),
        ("classification", "Mean", "accuracy"),
        ("digits", "Mean", "seconds"),
    ],
)
def test_the_other_studies_take_any_method(study, variant, metric):
    lists = ["study.methods=[row_correlation]"] if study in ("matching", "classification") else []
    plan = compute("suite=tiny", f"study={study}", "method=mean", *lists, config_dir="mine")
    assert summary_of(plan)["metrics"][variant][metric] > 0


def test_a_new_object_of_real_data_is_placed():
    words = [
        "data=digits",
        "data.n=40",
        "study.replicates=1",
        "study.held_out=2",
        "method=distatis",
    ]
    metrics = summary_of(compute("study=out_of_sample", *words, "study.objects=[30,99]"))["metrics"]
    assert {name for name in metrics if name.startswith("n ")} == {
        "n 30 m 2",
        "n 30 m 4",
        "n 40 m 4",
    }
    assert 0 < metrics["n 40 m 4"]["relative_residual"] < 0.3
