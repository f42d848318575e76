import io

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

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
