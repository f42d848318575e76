"""The reference follows the paper's definitions, and the fast code follows the reference."""

from itertools import islice
from math import comb
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import cdist, pdist, squareform
from sklearn.manifold import ClassicalMDS

from jofc import JOFC, reference
from tests.jofc import reference as ref


def first(count, iterates):
    points, stresses = zip(*islice(iterates, count), strict=True)
    return np.array(points), np.array(stresses)


@pytest.mark.parametrize("w", [0.0, 10.0])
@pytest.mark.parametrize("matrices_first", [False, True])
def test_both_algorithms_are_the_guttman_transform(w, matrices_first):
    views, start = ref.noisy_views(n=12), ref.clouds(n=12, p=2, seed=5)
    points, stresses = first(4, reference.fjofc_iterates(views, start, w))
    dense = first(4, reference.dense_jofc_iterates(views, start, w, matrices_first=matrices_first))
    assert_allclose(dense[0], points, atol=1e-10)
    assert_allclose(dense[1], stresses)
    assert_allclose(points[1], ref.guttman_transform(start, views, w), atol=1e-10)
    assert_allclose(stresses, [ref.stress(x, views, w) for x in points])


def test_the_start_of_algorithm_2_is_scikit_learns_classical_mds_with_scipys_rotation():
    views, classical = ref.noisy_views(), ClassicalMDS(2, metric="precomputed")
    common = classical.fit_transform(np.mean(views, axis=0))
    expected = np.array([ref.rotated_onto(classical.fit_transform(view), common) for view in views])
    start = reference.procrustes_start(views, 2)
    assert_allclose(ref.rotated_onto(start, expected), expected, atol=1e-10)


@pytest.mark.parametrize(
    ("algorithm", "solver", "init"),
    [(reference.fjofc, "guttman", "procrustes"), (reference.dense_jofc, "dense", "omnibus")],
)
def test_the_estimator_ends_where_the_papers_algorithm_does(algorithm, solver, init):
    views = ref.noisy_views(n=16)  # So few points get an exact start.
    points, stress = algorithm(views, 2, 10.0)
    model = JOFC(solver=solver, init=init, stop="paper").fit(views)
    assert model.n_iter_ > 5
    assert model.stress_ == pytest.approx(stress, rel=1e-10)
    assert_allclose(ref.rotated_onto(model.embedding_, points), points, atol=1e-8)


def test_the_estimator_gives_the_result_of_the_authors_own_program():
    """`references/README.md` says how that result was made."""

    def read(name):
        return np.loadtxt(Path(__file__).parent / "references" / f"{name}.csv", delimiter=",")

    views = np.array([squareform(read(f"view{i}")) for i in (1, 2, 3)])
    start, theirs = read("start").reshape(3, 24, 2), read("fjofc").reshape(3, 24, 2)
    views *= np.sqrt(comb(3 * 24, 2) / 3) / np.linalg.norm(views, axis=1, keepdims=True)
    distances = np.array([pdist(points) for points in start])
    start *= np.vdot(views, distances) / ((distances**2).sum() + ref.commensurability(start, 10))

    model = JOFC(2, w=10, init=start, solver="guttman", stop="paper").fit(list(views))
    assert model.n_iter_ == 27
    assert_allclose(model.embedding_, theirs, rtol=0, atol=1e-12)
    assert model.stress1_ == pytest.approx(0.201817082841318, abs=1e-12)


@pytest.mark.parametrize(("m", "w"), [(2, 10.0), (3, 10.0), (5, 0.001)])
def test_the_robust_fit_makes_the_references_updates(m, w):
    clouds = ref.clouds(n=60, m=m, p=2, noise=0.05)
    clouds[-1, :20] += np.linspace(0.2, 1, 20)[:, None]  # Some lie close to the threshold.
    views, options = ref.distances(clouds), {"robust": True, "w": w, "init": clouds, "tol": 0}
    start = JOFC(max_iter=0, **options).fit(views)
    iterates = reference.robust_iterates(views, start.embedding_, start.w_, start.price_)
    points, stresses = first(9, iterates)
    model = JOFC(solver="guttman", max_iter=8, **options).fit(views)
    assert 0 < model.released_.any(axis=0).sum() < 20
    assert_allclose(model.embedding_, points[-1], atol=1e-9)
    assert_allclose(model.history_["stress"], stresses)
    assert ref.never_rises(stresses)


def test_the_threaded_kernel_makes_the_papers_updates():
    views, start = ref.noisy_views(n=700, m=2), ref.clouds(n=700, m=2, p=2, seed=5)
    points, stresses = first(4, reference.fjofc_iterates(views, start, 50.0))
    model = JOFC(w=50, solver="guttman", init=start, tol=0, max_iter=3, n_jobs=2).fit(views)
    assert_allclose(model.embedding_, points[-1], atol=1e-10)
    assert_allclose(model.history_["stress"][1:], stresses[1:])


def test_transform_ends_where_the_out_of_sample_update_does():
    clouds = ref.clouds(n=45, p=2)
    model = JOFC().fit(ref.distances(clouds[:, :40]))
    fixed, rows = model.embedding_, [cdist(cloud[40:], cloud[:40]) for cloud in clouds]
    y = np.array([points[row.argmin(axis=1)] for points, row in zip(fixed, rows, strict=True)])
    stresses = []
    for _ in range(300):
        y = reference.out_of_sample_update(rows, fixed, y, 10.0)
        stresses.append(reference.out_of_sample_stress(rows, fixed, y, 10.0))
    assert ref.never_rises(np.array(stresses))
    assert_allclose(model.transform(rows), y, atol=1e-4)
    each = [ref.placement_stress(y[:, o], fixed, np.array(rows)[:, o], 10.0) for o in range(5)]
    assert stresses[-1] == pytest.approx(sum(each))
