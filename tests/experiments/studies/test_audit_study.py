"""The audit study plants what it says, and counts what the audit finds."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from jofc import audit, read_views
from jofc_experiments.data import brca, lineup
from jofc_experiments.data.dataset import Dataset
from jofc_experiments.studies.audit.trials import exchanged, relabelled
from tests.experiments.support import compute, summary_of


def summary(*words):
    return summary_of(compute("study=audit", "study.replicates=1", "method.n_components=3", *words))


def generated(module, file, folder, monkeypatch):
    monkeypatch.setattr(module, "downloaded", lambda source: source)
    result = module.generate(folder, file)
    arrays = [np.load(folder / f"view{i}.npy") for i in range(len(result["names"]))]
    return Dataset(arrays=arrays, **result)


@pytest.mark.parametrize("size", [0.3, 1])
def test_an_exchange_moves_two_points_toward_each_other(size):
    points = np.random.default_rng(0).normal(size=(6, 3))
    moved = points.copy()
    moved[[1, 4]] += size * (points[[4, 1]] - points[[1, 4]])
    found = exchanged(cdist(points, points), {1: 4, 4: 1}, size)
    np.testing.assert_allclose(found, cdist(moved, moved), atol=1e-7)


def test_a_relabelled_object_has_its_partners_sample():
    points = np.random.default_rng(0).normal(size=(4, 3))
    moved = points[[1, 2, 0, 3]]
    found = relabelled(cdist(points, points), {0: 1, 1: 2, 2: 0})
    np.testing.assert_array_equal(found, cdist(moved, moved))


def test_counts_each_kind_of_planted_error():
    words = ["data.n=60", "data.noise=0.05", "study.kinds=[warps]", "study.sizes=[1]"]
    found = summary(*words, "study.errors=[cycle,slide,duplicate]")
    ours = found["metrics"]["jofc.audit"]
    assert ours["ranked_first"] == 1
    for error in ("", "cycle_", "slide_"):
        assert (ours[f"{error}recall"], ours[f"{error}right_partner"]) == (1, 1)
    (flags,) = (table for table in found["tables"] if table["name"] == "flags")
    assert [row[2] for row in flags["rows"]] == [f"{k} of {k} (100%)" for k in (6, 6, 15, 3)]
    assert all(row[-1].endswith("(100%)") for row in flags["rows"])  # Every named partner.
    assert found["answer"].startswith("The audit found 6 of the 6 wrong objects")
    assert [figure["name"] for figure in found["figures"]] == ["p_values", "power"]


def test_every_method_ranks_the_papers_anomalies_high():
    metrics = summary("data=anomaly", "data.n=60", "data.m=2", "data.anomalies=3")["metrics"]
    assert min(one["anomaly_auc"] for one in metrics.values()) > 0.8
    assert metrics["jofc.audit"]["recall"] > 0.6


def test_the_layers_of_the_tumours_are_in_one_order(data_file, tmp_path, monkeypatch):
    views = generated(brca, data_file("brca/BRCA_data.rda"), tmp_path, monkeypatch).matrices()
    assert [view.shape for view in views] == [(348, 348)] * 3
    assert np.corrcoef([view.ravel() for view in views]).min() > 0.2


@pytest.mark.filterwarnings("ignore:.*missing cell")
def test_the_study_flags_as_many_mice_as_the_command(data_file, tmp_path, monkeypatch):
    file = data_file("lineup/lineup2ex.RData")
    dataset = generated(lineup, file, tmp_path, monkeypatch)
    ours = audit(dataset.arrays, metric=dataset.metrics).objects["flagged"]
    assert ours[dataset.truth["anomalies"]].all()
    assert ours.sum() == audit(read_views([file], metric="euclidean")).objects["flagged"].sum()
