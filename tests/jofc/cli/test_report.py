"""What the page holds. browser_checks.py tests what a browser makes of it."""

import json
import re
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import sparse
from scipy.optimize import isotonic_regression
from scipy.spatial.distance import cdist, pdist, squareform

from jofc import JOFC, load
from jofc.reports import page, write_fit
from jofc.views.arguments import as_views
from tests.jofc.cli.pages import Page


def test_labels_stay_text_in_the_page_and_in_a_spreadsheet(tmp_path):
    labels = ["<script>x()</script>", "=1+1", '"><img src=x>', "@a", "-1", "007", "{{ 1 }}", "é"]
    points = np.random.default_rng(0).normal(size=(8, 2))
    frame = pd.DataFrame(cdist(points, points), labels, labels)
    views = as_views({"<b>one": frame, "+two": 1.1 * frame})
    write_fit(JOFC().fit(views), views, tmp_path, ["<u>warned"], command="jofc <i>")
    found = Page(tmp_path)
    assert not set(found.tags) & {"img", "b", "u", "i", "link"}
    assert found.tags.count("script") == len(found.charts) + 3
    assert not found.attributes & {"src", "href"}
    assert sorted(found.data["labels"]) == sorted(labels) and "<u>warned" in found.text
    table = pd.read_csv(tmp_path / "embedding.csv", dtype=str)
    assert list(table.object[:8]) == [labels[0], "'=1+1", labels[2], "'@a", *labels[4:]]
    assert set(table["view"]) == {"<b>one", "'+two"}


def test_the_page_holds_every_dimension_and_only_the_points_observed(jofc):
    pd.read_csv("diet.csv", index_col=0).iloc[1:, 1:].to_csv("diet.csv")
    jofc("embed genetic.csv diet.csv --dim 3 --out fit")
    data, model = Page("fit").data, load("fit/model.npz")
    expected = model.embedding_.copy()
    expected[1, 0] = np.nan
    drawn = np.array(data["points"], dtype=float).transpose(0, 2, 1)
    assert_allclose(drawn[:, np.argsort(data["labels"])], expected, atol=1e-3)
    arrows = {(data["labels"][a], view, data["labels"][b]) for a, view, b in data["arrows"]}
    named = pd.read_csv("fit/objects.csv").dropna(subset="looks_like")
    assert arrows == {(row.object, 1, row.looks_like) for row in named.itertuples()} != set()


@pytest.mark.parametrize("normalize", [True, "rank"])
def test_shepard_diagrams_compare_with_the_normalized_dissimilarities(tmp_path, normalize):
    points = np.random.default_rng(0).normal(size=(20, 2))
    views = as_views([cdist(points, points), 100 * cdist(points, points)])
    model = JOFC(normalize=normalize).fit(views)
    write_fit(model, views, tmp_path, fdr=None)
    misfits = re.findall(r"Stress-1 is (\S+) on 190 pairs", Page(tmp_path).text)
    assert [float(misfit) for misfit in misfits] == pytest.approx([model.stress1_] * 2, abs=6e-4)
    assert model.stress1_ < (0.05 if normalize == "rank" else 1e-4)


def test_each_views_stress_is_that_of_all_its_pairs(jofc):
    jofc("embed genetic.csv diet.csv --no-audit --out fit")
    summary, points = (
        json.loads(Path("fit/summary.json").read_text()),
        load("fit/model.npz").embedding_,
    )
    for view, its in zip(summary["views"], points, strict=True):
        given = squareform(pd.read_csv(f"{view['name']}.csv", index_col=0))
        expected = np.linalg.norm(pdist(its) - given) / np.linalg.norm(given)
        assert (view["stress1"], view["n_sampled_pairs"]) == (pytest.approx(expected), 1770)
    assert "also counts the distances between each object's points" in Page("fit").text


def shepard(folder):
    """The first view's dots and line, each as (2, count)."""
    return [np.array([trace["x"], trace["y"]]) for trace in Page(folder).charts[0]["data"]]


def test_an_ordinal_shepard_diagram_shows_the_transformation_that_undoes_the_view(jofc):
    np.save("cubed", pdist(np.random.default_rng(0).uniform(size=(40, 2))) ** 3)
    jofc("embed cubed.npy --ordinal --out fit")
    (given, distances), (x, y) = shepard("fit")
    assert_allclose(given, np.sort(np.load("cubed.npy")), atol=1e-4)
    assert_allclose(
        np.sort(distances), np.sort(pdist(load("fit/model.npz").embedding_[0])), 0, 1e-4
    )
    assert (np.diff(y) >= 0).all() and np.corrcoef(np.cbrt(x), y)[0, 1] > 0.999
    assert "increasing transformation" in Page("fit").text


def test_tied_pairs_get_an_upright_line_and_kruskals_stress(jofc):
    tied = pdist(np.random.default_rng(0).normal(size=(40, 3))).clip(max=2).round(1)
    np.save("tied", tied)
    jofc("embed tied.npy --ordinal --out fit")
    (_, (x, y)), distances = shepard("fit"), pdist(load("fit/model.npz").embedding_[0])
    assert np.ptp(y[x == 2]) > 0.5 * np.ptp(distances[tied == 2])
    ordered = distances[np.lexsort([distances, tied])]
    kruskal = np.linalg.norm(ordered - isotonic_regression(ordered).x) / np.linalg.norm(ordered)
    summary = json.loads(Path("fit/summary.json").read_text())
    assert summary["stress1"] == pytest.approx(kruskal, rel=0.01)
    assert summary["views"][0]["stress1"] == pytest.approx(kruskal, rel=0.02)


def test_the_choice_of_w_is_drawn_only_when_it_was_made(jofc):
    for w, is_drawn in (("auto", True), ("5", False)):
        jofc(f"embed genetic.csv diet.csv --w {w} --no-audit --out fit")
        found = Page("fit")
        assert ("held-out AUC" in found.text, len(found.charts)) == (is_drawn, 3 + is_drawn)


def test_a_page_of_many_objects_holds_the_outlier_and_says_it_is_a_sample(tmp_path, monkeypatch):
    monkeypatch.setattr(page, "_MOST_OBJECTS", 300)
    tables = np.repeat(np.random.default_rng(0).normal(size=(1, 2000, 2)), 3, axis=0)
    tables[2, 1777] += 5
    views = as_views(list(tables), "euclidean")
    write_fit(JOFC(n_landmarks=50, random_state=0).fit(views), views, tmp_path, fdr=None)
    found = Page(tmp_path)
    labels, stepped = found.data["labels"], found.data["stepRows"]
    assert labels[0] == "1777" and 300 <= len(set(labels)) == len(labels) < 900
    assert f"a sample of {len(labels)} of the 2,000" in found.text
    # The other weights are fitted to a sample that holds the outlier, and keep their meaning.
    assert 0 in stepped and 500 <= len(stepped) <= 525
    step = next(step for step in found.data["steps"] if step["w"] == 2000)
    gap = np.ptp(np.array(step["points"])[:, :, stepped.index(0)], axis=0)
    whole = JOFC(w=2000, n_landmarks=200, random_state=0).fit(views).embedding_[:, 1777]
    assert np.linalg.norm(gap) == pytest.approx(pdist(whole).max(), rel=0.15)


def test_sparse_views_are_embedded_reported_and_extended_without_n_by_n(jofc):
    n, random = 4000, np.random.default_rng(0)
    points = random.normal(size=(n + 2, 2))

    def save(name, first, k):
        rows = np.repeat(np.arange(k), 12)
        columns = (rows + np.tile(random.choice(np.arange(1, n // 2), 12, replace=False), k)) % n
        values = np.linalg.norm(points[first + rows] - points[columns], axis=1)
        sparse.save_npz(name, sparse.csr_array((values, (rows, columns)), shape=(k, n)))

    for name, first, k in (("a", 0, n), ("b", 0, n), ("new", n, 2)):
        save(name, first, k)
    jofc("embed genetic.csv --out fit")  # What a first run imports is not counted.
    tracemalloc.start()
    results = [
        jofc("embed a.npz b.npz --out fit"),
        jofc("transform fit/model.npz new.npz - --out placed"),
    ]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert [result.status for result in results] == [0, 0], results
    assert peak < 8 * n * n
    views = json.loads(Path("fit/summary.json").read_text())["views"]
    assert all(view["n_sampled_pairs"] == 12 * n and view["stress1"] < 0.02 for view in views)
    assert "cannot show other values" in Page("fit").text
    placed = pd.read_csv("placed/embedding.csv")[["x1", "x2"]].to_numpy()[:2]
    fitted = load("fit/model.npz").embedding_[0]
    assert np.median(np.abs(cdist(placed, fitted) - cdist(points[n:], points[:n]))) < 0.02
