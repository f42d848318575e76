import io

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from scipy import stats

from jofc import analysis, plots
from tests.jofc import reference as ref

POINTS, NAMES = ref.clouds(10), ["a", "b", "c"]


@pytest.fixture
def ax():
    """Axes that must be labelled, and drawable, when the test ends."""
    figure = Figure()
    yield (axes := figure.subplots())
    figure.draw_without_rendering()
    assert axes.get_xlabel() and axes.get_ylabel()


def test_an_embedding_shows_each_view_and_joins_each_objects_points(ax):
    plots.plot_embedding(POINTS, names=NAMES, highlight=[4], ax=ax)
    plain, marked, *views = ax.collections
    assert (len(plain.get_segments()), len(marked.get_segments())) == (27, 3)
    assert_allclose(marked.get_segments()[0], POINTS[:2, 4, :2])
    assert_allclose([view.get_offsets() for view in views], POINTS[..., :2])
    assert [view.get_label() for view in views] == NAMES


LABELS = [str(18 - j) for j in range(10)]


@pytest.mark.parametrize("highlight", [["14"], [4], 4, {4}, np.arange(10) == 4])
def test_an_object_is_highlighted_by_label_position_or_truth_value(ax, highlight):
    plots.plot_embedding(POINTS, labels=LABELS, highlight=highlight, lines="path", ax=ax)
    path = POINTS[:, 4, :2]
    assert_allclose(ax.collections[1].get_segments(), [path[:2], path[1:]])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"highlight": ["18"]}, "no object '18'.*labels="),
        ({"highlight": ["3"], "labels": LABELS}, "no object '3'"),
        ({"highlight": [10]}, "from 0 to 9"),
        ({"groups": "ab"}, "each of 10 objects"),
        ({"dimensions": (0, 7)}, "two numbers from 0"),
        ({"lines": "all"}, "must be one of"),
    ],
)
def test_what_cannot_be_drawn_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        plots.plot_embedding(POINTS, **options)


def test_mean_points_are_labelled_and_grouped_in_any_two_dimensions(ax):
    points = np.random.default_rng(0).normal(size=(3, 10, 4))
    groups = pd.Series(["b"] * 4 + ["a"] * 6, LABELS)[::-1]
    plots.plot_embedding(points, labels=LABELS, groups=groups, dimensions=(3, 1), mean=True, ax=ax)
    expected = points.mean(axis=0)[:, [3, 1]]
    first, second = ax.collections
    assert (first.get_label(), ax.get_xlabel()) == ("a", "dimension 4")
    assert_allclose(np.vstack([second.get_offsets(), first.get_offsets()]), expected)
    assert [text.get_text() for text in ax.texts] == LABELS
    assert_allclose([text.xy for text in ax.texts], expected)


def test_an_ellipse_is_hotellings_region_for_the_mean_point(ax):
    random, m = np.random.default_rng(0), 8
    points = random.normal(size=(m, 1, 2)) @ [[2, 1], [0, 0.5]]
    resamples = points[random.integers(m, size=(20_000, m))].mean(axis=1)
    (ellipse,) = plots.plot_embedding(points, resamples=resamples, mean=True, ax=ax).patches
    outline = ellipse.get_patch_transform().transform([[1, 0], [0, -1], [0.6, 0.8]])
    offsets = outline - points.mean(axis=0)
    t_squared = m * np.sum(offsets @ np.linalg.inv(np.cov(points[:, 0].T)) * offsets, axis=1)
    assert_allclose(t_squared, 2 * (m - 1) / (m - 2) * stats.f.ppf(0.95, 2, m - 2), rtol=0.04)


@pytest.mark.parametrize("pattern", ["assessor {}", "{}"])
def test_the_heatmap_keeps_each_of_many_names_without_overlap(ax, pattern):
    names = [pattern.format(i) for i in range(41)]
    plots.plot_view_distances(1 - np.eye(41), names=names, ax=ax).figure.draw_without_rendering()
    for labels in (ax.get_xticklabels(), ax.get_yticklabels()):
        assert [label.get_text() for label in labels] == names
        boxes = [label.get_window_extent() for label in labels]
        assert all(box.count_overlaps(boxes) == 1 for box in boxes)


def test_one_view_in_one_dimension_lies_on_a_line(ax):
    (view,) = plots.plot_embedding(POINTS[:1, :, :1], ax=ax).collections
    assert_allclose(view.get_offsets(), POINTS[0, :, :2] * [1, 0])


def test_the_histogram_counts_heights_below_the_limit(ax):
    plots.plot_merge_heights([1, 2, 2, 50], below=10, ax=ax)
    assert sum(bar.get_height() for bar in ax.patches) == 3


def test_ari_is_drawn_against_height(ax):
    assert_allclose(
        plots.plot_ari([0, 2], [0.1, 0.9], ax=ax).lines[0].get_xydata(), [[0, 0.1], [2, 0.9]]
    )


def test_the_heatmap_names_its_views(ax):
    distances = analysis.view_distances(POINTS)
    plots.plot_view_distances(distances, names=NAMES, ax=ax)
    assert_allclose(ax.images[0].get_array(), distances)
    assert [label.get_text() for label in ax.get_xticklabels()] == NAMES


def test_a_branch_shows_its_own_leaves_and_marks_the_chosen_object(ax):
    line = np.array([0, 1, 50.0])[:, None] + np.array([0, 0.01, 0.03])[:, None, None]
    linkage = analysis.ward_linkage(line)
    plots.plot_branch(linkage, 15, NAMES, highlight={1: "red"}, ax=ax)
    marked = {label.get_text(): label.get_color() == "red" for label in ax.get_xticklabels()}
    assert marked == {f"{j} {name}": j == 1 for j in (0, 1) for name in NAMES}


@pytest.mark.parametrize("name", ["$5 to $10", "$a^$_b", "_first"])
def test_a_name_is_drawn_as_it_is_written(name):
    points, names = ref.clouds(6, 2), [name, "other"]
    tree, page = analysis.ward_linkage(points), io.StringIO()
    figure = Figure()
    axes = figure.subplots(3)
    plots.plot_embedding(points, names=names, ax=axes[0]).legend()
    plots.plot_view_distances(analysis.view_distances(points), names=names, ax=axes[1])
    plots.plot_branch(tree, 2 * len(tree), names, ax=axes[2])
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        figure.savefig(page, format="svg")
    assert page.getvalue().count(f"{name}</text>") == 1 + 2 + 6
