"""What `jofc embed` says of w, of the views, and of how sure a place is."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import pdist, squareform
from scipy.stats import zscore

from jofc import JOFC, bootstrap, load, read_views
from jofc.reports import object_sample
from tests.jofc.cli.pages import Page

PANEL = "embed panel.npy --no-audit --out fit"


def summary():
    return json.loads(Path("fit/summary.json").read_text())


@pytest.fixture
def panel(jofc):
    """Seven simulated observers. The first uses larger numbers, and the last misses a dimension."""
    random = np.random.default_rng(0)
    seen = random.normal(size=(12, 2)) + 0.1 * random.normal(size=(7, 12, 2))
    seen[0] *= 1.5
    seen[6] *= [1.3, 0.5]
    np.save("panel", [squareform(pdist(points)) for points in seen])
    return np.array([pdist(points) for points in seen])


def test_unrelated_views_that_w_drew_together_are_exposed_and_the_cure_works(jofc):
    for name, table in zip("ab", np.random.default_rng(0).normal(size=(2, 24, 5)), strict=True):
        np.save(name, table)
    line = "embed a.npy b.npy --metric euclidean --no-audit --out fit"
    printed = jofc(line).out
    (said,) = re.findall(r".*mw/n is 0.83.*whatever the views say.*", printed)
    effect = summary()["effect_of_w"]
    assert said in Page("fit").text
    assert effect["spread"] == pytest.approx(effect["shuffled_spread"], rel=0.3)
    assert effect["separate_spread"] > 2 * effect["spread"]
    cure = re.search(r"use (--w \S+)\.$", said)[1]
    assert "whatever" not in jofc(f"{line} {cure}").out + Page("fit").text
    assert summary()["effect_of_w"]["spread"] > 0.85 * effect["separate_spread"]


def test_views_that_agree_lie_closer_than_shuffled_ones(jofc):
    jofc("embed genetic.csv habitat.csv --no-audit --out fit")
    effect = summary()["effect_of_w"]
    first, second = load("fit/model.npz").embedding_
    radius = np.sqrt(np.vstack([first, second]).var(axis=0).sum())
    assert effect["spread"] == pytest.approx(np.linalg.norm(first - second) / 2 / 60**0.5 / radius)
    assert effect["shuffled_spread"] > 5 * effect["spread"]


def test_the_steps_are_the_fits_at_other_weights_turned_onto_this_one(jofc, panel):
    jofc(PANEL)
    data, centres = Page("fit").data, load("fit/model.npz").embedding_.mean(axis=0)
    steps = [step for step in data["steps"] if step["points"]]
    assert [data["labels"][row] for row in data["stepRows"]] == [str(j) for j in range(12)]
    assert (steps[0]["w"], len(steps)) == (0, 5) and steps[-1]["spread"] < 0.005
    for step in steps:
        points, expected = np.transpose(step["points"], (0, 2, 1)), JOFC(w=step["w"]).fit(panel)
        for view, its in zip(points, expected.embedding_, strict=True):
            assert_allclose(pdist(view), pdist(its), atol=1e-3)
        assert_allclose(points.mean(axis=0), centres, atol=0.15)


def test_a_sample_takes_its_metrics_scales_from_all_objects(jofc, monkeypatch):
    monkeypatch.setattr(object_sample, "_MOST_OBJECTS", 30)
    table = np.column_stack([np.random.default_rng(0).normal(size=(60, 2)), np.eye(60)])
    np.save("rare", table)  # Most columns are constant in any sample.
    assert jofc("embed rare.npy --metric seuclidean --out fit").status == 0
    size = np.sqrt(np.mean(pdist(table, "seuclidean") ** 2))
    assert summary()["n_compared_objects"] == 30
    assert summary()["views"][0]["size"] == pytest.approx(size, rel=0.02)


def test_the_view_that_departs_is_not_the_one_with_larger_numbers(jofc, panel):
    printed = jofc(PANEL).out
    names, table = load("fit/model.npz").schema_.names, pd.read_csv("fit/views.csv", dtype={0: str})
    assert np.sum(summary()["view_distances"], axis=0).argmax() == 0
    assert table["view"][0] == names[6] and list(table["rank"]) == list(range(1, 8))
    assert f"View {names[6]!r} departs most" in printed and "departs most" in Page("fit").text
    standard = zscore(panel, axis=1)
    expected = [np.corrcoef(own, standard.sum(axis=0) - own)[0, 1] for own in standard]
    table = table.set_index("view").loc[names]
    assert_allclose(table["correlation"], expected)
    assert_allclose(table["size"], np.sqrt((panel**2).mean(axis=1)))
    assert_allclose(summary()["view_correlations"], np.corrcoef(panel))


def test_no_view_is_named_where_none_can_be(jofc):
    np.save("same", [squareform(pdist(np.random.default_rng(0).normal(size=(9, 2))))] * 3)
    np.save("flat", [1 - np.eye(9)] * 3)
    for files in ("genetic.csv diet.csv", "same.npy", "flat.npy"):
        result = jofc(f"embed {files} --no-audit --out fit")
        assert result.status == 0 and "departs most" not in result.out
    assert [view["correlation"] for view in summary()["views"]] == [None] * 3


@pytest.mark.parametrize("method", ["indscal", "idioscal"])
def test_the_views_weights_are_written_and_shown(jofc, panel, method):
    jofc(f"{PANEL} --method {method}")
    model, page = load("fit/model.npz"), Page("fit")
    table = pd.read_csv("fit/views.csv", dtype={0: str}).set_index("view").loc[model.schema_.names]
    assert_allclose(table[["weight1", "weight2"]], np.diagonal(model.weights_, axis1=1, axis2=2))
    assert f"{model.weights_[6, 1, 1]:.3f}" in page.text
    if method == "idioscal":
        assert_allclose(table["weight1_2"], model.weights_[:, 0, 1])
    else:
        assert_allclose(page.charts[0]["data"][0]["y"], table["weight2"], atol=1e-4)


def test_the_bootstrap_is_that_of_python_and_leaves_with_its_flag(jofc, panel):
    assert "independent draws" in jofc(f"{PANEL} --bootstrap 12 --seed 3").out
    model = load("fit/model.npz")
    expected = bootstrap(model, read_views(["panel.npy"]), n_resamples=12, random_state=3)
    assert_allclose(pd.read_csv("fit/bootstrap.csv")[["x1", "x2"]], expected.reshape(-1, 2))
    means = pd.read_csv("fit/mean_points.csv")
    assert_allclose(means[["x1", "x2"]], model.embedding_.mean(axis=0))
    assert_allclose(means[["se1", "se2"]], expected.std(axis=0, ddof=1))
    jofc(PANEL)
    assert not Path("fit/bootstrap.csv").exists() and "ellipses" not in Page("fit").data
    assert list(pd.read_csv("fit/mean_points.csv")) == ["object", "x1", "x2"]
