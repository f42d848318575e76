"""The matching, classification and audit studies find what their data hold."""

from typing import get_args

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from jofc_experiments.data import noisy
from jofc_experiments.data.dataset import load_dataset
from jofc_experiments.studies.audit_trials import exchanged
from jofc_experiments.studies.shared.assigners import Name
from jofc_experiments.workflow.jobs import run_job
from tests.experiments.support import compute, plan_of, summary_of

SMALL = ["study.replicates=1", "method.n_components=3"]
AGREEING = ["data=gaussian_3d", "data.n=60", "data.m=2", "study.fitted=40", "study.held_out=20"]


def summary(*words):
    plan = compute(*SMALL, *words)
    found, folder = summary_of(plan), plan.results / plan.points[0]["folder"]
    for figure in found["figures"]:
        assert (folder / f"{figure['name']}.pdf").read_bytes().startswith(b"%PDF")
    return found


def generated(*words):
    plan = plan_of("tracking=none", "study=audit", "study.replicates=1", *words)
    for job in plan.jobs.values():
        if job.rule in ("download", "generate"):
            run_job(plan, job)
    return load_dataset(next(plan.results.glob("data/*.generate-*")))


def test_every_matcher_matches_views_that_agree():
    methods = f"study.methods=[{','.join(get_args(Name))}]"
    found = summary("study=matching", *AGREEING, "data.jitter=0.002", "study.shares=[0.5]", methods)
    metrics = found["metrics"]
    for name in ("JOFC", "JOFC_auto", "Procrustes", "CCA", "Omnibus"):
        assert metrics[name]["top1"] == 1
    assert len(metrics) == 9 and min(one["accuracy_at_50"] for one in metrics.values()) > 0.9
    assert metrics["jofc.match"]["confidence"] > 0.9
    assert [figure["name"] for figure in found["figures"]] == ["accuracy", "confidence", "matching"]


def test_position_gives_nothing_away():
    words = ["data.jitter=100", "study.shares=[0.02,0.25]", "method.normalize=rank"]
    metrics = summary("study=matching", *AGREEING, *words)["metrics"]
    assert max(one["accuracy_at_25"] for one in metrics.values()) < 0.15
    assert np.isnan(metrics["JOFC"]["accuracy_at_2"])


def test_classes_carry_over_to_another_view():
    words = ["study.fitted=60", "study.held_out=80", "study.methods=[JOFC,row_correlation]"]
    words += ["data.n=140", "method.n_components=10"]
    metrics = summary("study=classification", *words)["metrics"]
    assert all(one["accuracy"] > 0.5 for one in metrics.values())  # Chance is 0.1.
    with pytest.raises(ValueError, match="needs classes and two views"):
        summary("study=classification", *AGREEING, "study.methods=[JOFC]")


def test_an_exchange_moves_the_points():
    points = np.random.default_rng(0).normal(size=(6, 3))
    moved = points.copy()
    moved[[1, 4]] += 0.3 * (points[[4, 1]] - points[[1, 4]])
    found = exchanged(cdist(points, points), {1: 4, 4: 1}, 0.3)
    np.testing.assert_allclose(found, cdist(moved, moved), atol=1e-9)


def test_the_audit_finds_planted_swaps():
    words = ["data.n=60", "data.noise=0.05", "study.kinds=[warps]", "study.sizes=[1]"]
    found = summary("study=audit", *words)
    ours = found["metrics"]["jofc.audit"]
    assert (ours["recall"], ours["right_partner"], ours["ranked_first"]) == (1, 1, 1)
    assert [figure["name"] for figure in found["figures"]] == ["p_values", "power"]


def test_every_method_ranks_the_papers_anomalies_high():
    metrics = summary("study=audit", "data=anomaly", "data.n=60", "data.anomalies=3")["metrics"]
    assert min(one["anomaly_auc"] for one in metrics.values()) > 0.8
    assert metrics["jofc.audit"]["recall"] > 0.6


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
