import numpy as np
import pandas as pd
import pytest
from numpy import nan
from numpy.testing import assert_array_equal

from jofc.views.arguments import as_views
from jofc.views.labels import positions
from jofc.views.newcomers import match_new

MATRIX = np.array([[0.0, 1, 2], [1, 0, 3], [2, 3, 0]])


def frame(labels):
    return pd.DataFrame(MATRIX, list(labels), list(labels))


def test_frames_are_matched_by_label_and_an_absent_object_is_missing():
    views = as_views({"one": frame("abc"), "two": frame("cbd").iloc[:, ::-1]})
    assert (views.names, views.labels) == (["one", "two"], list("abcd"))
    expected = [[0, nan, nan, nan], [nan, 0, 1, 3], [nan, 1, 0, 2], [nan, 3, 2, 0]]
    assert_array_equal(views[1], expected)


def test_arrays_are_not_copied():
    views = as_views([MATRIX, MATRIX])
    assert views.labels is None and views[0] is MATRIX


@pytest.mark.parametrize("axis", ["index", "columns"])
def test_one_labelled_axis_labels_the_other(axis):
    assert as_views([pd.DataFrame(MATRIX, **{axis: list("abc")})]).labels == list("abc")


def test_headers_that_r_rewrote_match_their_rows():
    labels = ["1", "a-b", "a.b", "NA", "_x", "a b"]
    assert positions(["X1", "a.b.1", "a.b", "NA.", "X_x", "a.b.2", "z"], labels) == [*range(6), -1]


@pytest.mark.parametrize(
    ("views", "message"),
    [
        ([frame("aab")], "duplicate row label 'a'"),
        ([frame("abc"), frame("xyz")], "share no labels"),
        ([frame("abc"), MATRIX], "view '1' has no labels but view '0' has"),
        ([frame("abc").assign(c="text")], "labels belong in the index"),
        (MATRIX, r"write \[first, second\]"),
    ],
)
def test_what_cannot_be_matched_is_refused(views, message):
    with pytest.raises(ValueError, match=message):
        as_views(views)


def test_new_objects_columns_are_put_in_the_models_order():
    schema = as_views([frame("abc"), frame("abc")]).schema
    new = pd.DataFrame([[7.0, 5, 9]], ["new"], ["c", "a", "stray"])
    with pytest.warns(UserWarning, match="ignored the column 'stray'"):
        (first, second), labels = match_new([new, None], schema, 3)
    assert_array_equal(first, [[5, nan, 7]])
    assert second is None and labels == ["new"]


def test_a_new_object_needs_every_feature():
    schema = as_views([frame("abc")], "euclidean").schema
    with pytest.raises(ValueError, match="lacks the column 'c'"):
        match_new([frame("abc")[["b", "a"]]], schema, 3)
