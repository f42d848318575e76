"""The estimators among scikit-learn's tools."""

import numpy as np
import pytest
from scipy import sparse
from scipy.spatial.distance import cdist, pdist
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer
from sklearn.utils import estimator_checks

from jofc import INDSCAL, JOFC
from tests.jofc import reference as ref


class OneTable:
    """scikit-learn's checks pass one table of samples. This makes it two views."""

    def fit(self, X, y=None):
        super().fit([X, X])
        return self

    def __sklearn_tags__(self):
        tags = super().__sklearn_tags__()
        tags.input_tags.pairwise = False
        return tags

    def transform(self, X):
        return super().transform([X, X])[0]

    def fit_transform(self, X, y=None):
        return self.fit(X).embedding_[0]

    def score(self, X, y=None):
        return super().score([X, X])


class TableJOFC(OneTable, JOFC):
    pass


class TableINDSCAL(OneTable, INDSCAL):
    pass


WITHOUT_DATA = [
    "check_do_not_raise_errors_in_init_or_set_params",
    "check_estimator_cloneable",
    "check_estimator_repr",
    "check_estimator_tags_renamed",
    "check_get_params_invariance",
    "check_mixin_order",
    "check_no_attributes_set_in_init",
    "check_parameters_default_constructible",
    "check_set_params",
    "check_valid_tag_types",
]
WITH_A_TABLE = [
    "check_dict_unchanged",
    "check_dont_overwrite_parameters",
    "check_estimators_dtypes",
    "check_estimators_fit_returns_self",
    "check_estimators_overwrite_params",
    "check_estimators_pickle",
    "check_estimators_unfitted",
    "check_f_contiguous_array_estimator",
    "check_fit2d_1feature",
    "check_fit_check_is_fitted",
    "check_fit_idempotent",
    "check_fit_score_takes_y",
    "check_methods_sample_order_invariance",
    "check_methods_subset_invariance",
    "check_pipeline_consistency",
    "check_readonly_memmap_input",
]
# These do not apply to a list of views:
#   check_n_features_in, check_n_features_in_after_fitting: each view has its own width.
#   check_transformer_*: the result is (m, n, d), and not a table.
#   check_fit1d, check_fit2d_predict1d: a vector is a condensed view.
#   check_estimators_nan_inf: NaN is a missing pair.
#   check_estimator_sparse_*: a sparse view is a list of pairs, and not a table with zeros.
#   check_complex_data, check_dtype_object, check_estimators_empty_data_messages,
#   check_fit2d_1sample, check_positive_only_tag_during_fit: they ask for scikit-learn's own
#   wording, where ours names the view.


@pytest.mark.parametrize("estimator", [JOFC, INDSCAL])
@pytest.mark.parametrize("check", WITHOUT_DATA)
def test_scikit_learns_checks_of_the_interface(check, estimator):
    getattr(estimator_checks, check)(estimator.__name__, estimator())


@pytest.mark.parametrize("estimator", [TableJOFC, TableINDSCAL])
@pytest.mark.parametrize("check", WITH_A_TABLE)
def test_scikit_learns_checks_of_fitting(check, estimator):
    getattr(estimator_checks, check)(estimator.__name__, estimator(1, metric="euclidean"))


def test_the_score_of_the_fitted_views_is_minus_their_stress():
    points = ref.clouds(60, p=2)
    views = ref.distances(points)
    model = JOFC(tol=1e-9).fit(views)
    for form in (views, list(map(pdist, points)), [sparse.triu(view) for view in views]):
        assert model.score(form) == pytest.approx(-model.stress1_, rel=0.03)


def test_the_score_of_new_objects_is_minus_the_stress_of_their_places():
    old, new = np.split(ref.clouds(50), [40], axis=1)
    model, rows = JOFC(w=7).fit(ref.distances(old)), np.array(list(map(cdist, new, old)))
    placed = model.transform(rows)
    misfit = ((list(map(cdist, placed, model.embedding_)) - rows) ** 2).sum()
    expected = (misfit + 2 * ref.commensurability(placed, 7)) / (rows**2).sum()
    assert model.score(rows) == pytest.approx(-np.sqrt(expected))


@pytest.mark.parametrize("folds", [2, 4])
def test_a_search_that_would_split_the_views_is_refused(folds):
    views = ref.noisy_views(m=4)
    with pytest.raises(ValueError, match="Precomputed kernels"):
        GridSearchCV(JOFC(), {"w": [1, 10]}, cv=folds).fit(views)
    with pytest.raises(ValueError, match="Precomputed kernels"):
        GridSearchCV(make_pipeline(JOFC()), {"jofc__w": [1, 10]}, cv=folds).fit(views)
    with pytest.raises(ValueError, match="square kernel matrix"):
        cross_val_score(JOFC(), np.array(views), cv=folds)


def test_a_subclass_that_takes_one_table_can_be_searched():
    search = GridSearchCV(TableJOFC(metric="euclidean"), {"n_components": [1, 3]}, cv=2)
    assert search.fit(ref.clouds()[0]).best_params_ == {"n_components": 3}


def test_a_search_over_objects_works_behind_a_step_that_makes_views():
    to_views = FunctionTransformer(lambda table: np.hsplit(table, 2))
    pipeline = make_pipeline(to_views, JOFC(metric="euclidean"))
    search = GridSearchCV(pipeline, {"jofc__n_components": [1, 3]}, cv=3, error_score="raise")
    assert search.fit(np.hstack(ref.clouds(m=2))).best_params_ == {"jofc__n_components": 3}
