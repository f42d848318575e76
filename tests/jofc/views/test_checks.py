import numpy as np
import pytest
from scipy.spatial.distance import squareform

from jofc import INDSCAL, JOFC
from tests.jofc import reference as ref


@pytest.mark.parametrize("estimator", [JOFC, INDSCAL])
@pytest.mark.parametrize(
    ("entries", "value", "message"),
    [
        ([(2, 5), (5, 2)], -1, r"entry \(2, 5\) is -1; .*negative"),
        ([(2, 5), (5, 2)], np.inf, r"entry \(2, 5\) is inf"),
        ([(2, 5), (5, 2)], -np.inf, r"entry \(2, 5\) is -inf"),
        ([(2, 5)], 9, r"entry \(2, 5\) is 9 but its mirror"),
        ([(4, 4)], 1, r"diagonal entry \(4, 4\) is 1, .*similarity"),
    ],
)
def test_a_bad_entry_is_named_with_its_view(estimator, entries, value, message):
    views = ref.noisy_views(8)
    for entry in entries:
        views[1][entry] = value
    with pytest.raises(ValueError, match=f"view 1: {message}"):
        estimator().fit(views)


def test_a_condensed_entry_is_named_by_its_objects():
    with pytest.raises(ValueError, match=r"view 0: entry \(1, 3\) is -2"):
        JOFC().fit([[1, 1, 1, 1, -2, 1]])


def test_rounding_errors_are_accepted():
    clean = ref.distances(np.repeat(ref.clouds(10, 1), 2, axis=1))[0]
    rounded = clean + np.random.default_rng(0).uniform(-1e-9, 1e-9, clean.shape)
    assert JOFC().fit([rounded]).stress_ == pytest.approx(JOFC().fit([clean]).stress_, rel=1e-6)


@pytest.mark.parametrize(
    ("second", "message"),
    [
        (squareform(np.ones(3)), "view 1 has 3 objects and view 0 has 8"),
        (np.ones((8, 3)), r"view 1: shape \(8, 3\) is not square"),
        (np.ones(7), "view 1: a condensed matrix"),
    ],
)
def test_a_bad_shape_is_named_with_its_view(second, message):
    with pytest.raises(ValueError, match=message):
        JOFC().fit([ref.noisy_views(8)[0], second])


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("n_components", 8, "fewer dimensions than objects"),
        ("n_components", 1.5, "n_components must be a whole number"),
        ("w", -1, "w must be .* at least 0"),
        ("w", np.nan, "w must be a finite"),
        ("w", "best", "w must be a number, an m x m matrix or 'auto'"),
        ("w", np.ones((3, 3)), r"2 views need \(2, 2\)"),
        ("w", [[1, 2], [3, 1]], r"w\[0, 1\] is 2; w must be symmetric"),
        ("w", [[1, -2], [-2, 1]], r"w\[0, 1\] is -2"),
        ("w", [[1, 2], [2, 0]], r"w\[1, 1\] is 0"),
        ("solver", "newton", "solver must be one of"),
        ("init", "pca", "init must be one of"),
        ("init", np.ones((2, 8, 3)), r"\(m, n, d\) is \(2, 8, 2\)"),
        ("init", np.full((2, 8, 2), np.nan), r"init\[0, 0, 0\] is nan"),
        ("stop", "never", "stop must be one of"),
        ("tol", -1, "tol must be"),
        ("max_iter", -1, "max_iter must be"),
        ("n_init", 0, "n_init must be"),
        ("n_landmarks", 2, "n_landmarks .*must be .* at least 3"),
        ("normalize", "yes", "normalize must be"),
        ("dtype", "int32", "dtype must be"),
        ("n_jobs", 0, "n_jobs must be"),
        ("metric", "unheard", "cannot use metric 'unheard'"),
    ],
)
def test_a_bad_option_is_named(name, value, message):
    with pytest.raises(ValueError, match=message):
        JOFC(**{name: value}).fit(ref.noisy_views(8, 2))


@pytest.mark.parametrize(
    ("row", "message"),
    [([0, 0, 0], "4 are empty"), ([1, np.inf, 1], "feature 1 of object 4 is inf")],
)
def test_a_bad_row_of_features_is_named(row, message):
    tables = ref.clouds(8, 2)
    tables[1, 4] = row
    with pytest.raises(ValueError, match=f"view 1: .*{message}"):
        JOFC(metric="cosine").fit(tables)
