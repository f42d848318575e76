"""The matching, classification and auto_w studies find what their data hold."""

from typing import get_args

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from jofc.matching import rehearsals
from jofc_experiments.data import noisy
from jofc_experiments.data.dataset import load_dataset
from jofc_experiments.engine.splits import normalized
from jofc_experiments.workflow.jobs import run_job
from tests.experiments.support import compute, plan_of, summary_of

SMALL = ["study.replicates=1", "method.n_components=3"]
AGREEING = ["data=gaussian_3d", "data.n=60", "data.m=2", "study.fitted=40", "study.held_out=20"]


def summary(*words, **options):
    plan = compute(*SMALL, *words, **options)
    found, folder = summary_of(plan), plan.results / plan.runs[0]["folder"]
    for figure in found["figures"]:
        assert (folder / f"{figure['name']}.pdf").read_bytes().startswith(b"%PDF")
    return found


def generated(*words):
    plan = plan_of("tracking=none", "study=audit", "study.replicates=1", *words)
    for job in plan.jobs.values():
        if job.rule in ("download", "generate"):
            run_job(plan, job)
    return load_dataset(next(plan.results.glob("data/generate-*")))


@pytest.fixture(autouse=True)
def one_rehearsal(monkeypatch):
    """These tests do not ask how exact the confidence is, and are four times as fast so."""
    monkeypatch.setattr(rehearsals, "_ENOUGH_HIDDEN", 1)


def test_every_matcher_matches_views_that_agree():
    # The methods go by the names that earlier releases gave them.
    names = "jofc.match,row_correlation,FAQ,ridge_CCA,JOFC,JOFC_auto,Procrustes,CCA,Omnibus"
    words = [f"study.methods=[{names}]", "data.jitter=0.002"]
    words += ["study.shares=[0.5]", "study.few_known=[24]", "study.others=12", "study.absent=[0.5]"]
    found = summary("study=matching", *AGREEING, *words)
    metrics = found["metrics"]
    for name in ("JOFC", "JOFC_auto", "Procrustes", "CCA", "Omnibus"):
        assert metrics[name]["top1"] == 1
    assert len(metrics) == 9 and min(one["accuracy_at_50"] for one in metrics.values()) > 0.9
    assert metrics["jofc.match"]["confidence"] > 0.9
    assert metrics["jofc.match"]["accuracy_known_24_absent_6"] == 1
    assert [figure["name"] for figure in found["figures"]] == ["accuracy", "confidence", "matching"]
    tables = {table["name"]: table["rows"] for table in found["tables"]}
    case, _, _, right, _, _ = tables["calibration"][1]
    assert case == "24 known pairs and 12 other objects, 6 without a partner"
    assert right.startswith("6 of ")
    assert "accelerated fJOFC" in [row[0] for row in tables["assigned"]]


def test_position_gives_nothing_away():
    words = ["data.jitter=100", "study.shares=[0.02,0.25]", "method.normalize=rank"]
    found = summary("study=matching", *AGREEING, *words, "study.few_known=[]")
    metrics = found["metrics"]
    assert max(one["accuracy_at_25"] for one in metrics.values()) < 0.15
    assert np.isnan(metrics["JOFC"]["accuracy_at_2"])


def test_a_method_may_pair_by_itself_and_errors_are_counted(write):
    write(
        "nobody.py", "class nobody:\n def pair(self, views, k): return [-1] * (len(views[0]) - k)"
    )
    write("mine/method/mine.yaml", "_target_: nobody.nobody")
    words = ["study.methods=[mine,match,row_correlation]", "study.few_known=[]", "data.jitter=0.1"]
    found = summary("study=matching", *AGREEING, *words, "study.shares=[0.5]", config_dir="mine")
    assert found["metrics"]["nobody"]["accuracy"] == 0
    ours, theirs = (1 - found["metrics"][n]["accuracy"] for n in ("jofc.match", "row correlation"))
    saved = found["metrics"]["jofc.match"]["fewer_errors_than_row_correlation"]
    assert saved == pytest.approx(1 - ours / theirs)
    assert f"{30 * ours:.0f} of 30 objects. The simplest rival" in found["answer"]


def test_ranks_undo_a_warp():
    points = np.random.default_rng(0).normal(size=(40, 3))
    view = cdist(points, points)
    plain, cubed = normalized([view, view**3], 30, "rank")
    np.testing.assert_allclose(plain[:30, :30], cubed[:30, :30])
    assert np.corrcoef(plain.ravel(), cubed.ravel())[0, 1] > 0.999


def test_the_automatic_w_is_near_the_best():
    words = ["data.n=60", "study.fitted=40", "study.held_out=20"]
    assert 0 <= summary("study=auto_w", *words)["metrics"]["JOFC_auto"]["shortfall"] < 0.05


def test_classes_carry_over_to_another_view():
    words = ["study.fitted=60", "study.held_out=80", "study.methods=[JOFC,row_correlation]"]
    words += ["data.n=140", "method.n_components=10"]
    metrics = summary("study=classification", *words)["metrics"]
    assert all(one["accuracy"] > 0.5 for one in metrics.values())  # Chance is 0.1.
    with pytest.raises(ValueError, match="needs classes and two views"):
        summary("study=classification", *AGREEING, "study.methods=[JOFC]")


@pytest.mark.parametrize("kind", get_args(noisy.Kind))
def test_noisy_views_are_related_but_not_alike(kind):
    views = generated(f"study.kinds=[{kind}]", "data.n=50").arrays
    assert 0.5 < np.corrcoef(views)[0, 1] < 0.9999


@pytest.mark.parametrize(("name", "n"), [("larva", 620), ("lineup", 497), ("ntrex", 1997)])
def test_public_views_are_in_one_order(name, n, data_file):
    words = ["data.lsi_components=5"] * (name == "ntrex")
    a, b = generated(f"data={name}", f"data_dir={data_file(name).parent}", *words).matrices()
    assert a.shape == b.shape == (n, n)
    aligned, shifted = (np.corrcoef(a.ravel(), x.ravel())[0, 1] for x in (b, b[::-1, ::-1]))
    assert aligned > max(0.1, 2 * shifted)
