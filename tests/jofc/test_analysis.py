from itertools import combinations

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.cluster import hierarchy
from scipy.spatial.distance import pdist, squareform
from sklearn.metrics import roc_auc_score

from jofc import analysis
from tests.jofc import reference as ref

ON_A_LINE = np.array([[[0.0], [5]], [[3], [5]], [[9], [5]]])


def lance_williams_heights(dissimilarities):
    """Ward's update applied to the dissimilarities as they are, as R's "ward.D" does."""
    between, sizes = squareform(dissimilarities), np.ones(len(squareform(dissimilarities)))
    alive, heights = list(range(len(sizes))), []
    while len(alive) > 1:
        i, j = min(combinations(alive, 2), key=lambda pair: between[pair])
        heights.append(between[i, j])
        merged = (sizes[i] + sizes) * between[i] + (sizes[j] + sizes) * between[j]
        merged = (merged - sizes * between[i, j]) / (sizes[i] + sizes[j] + sizes)
        between[i] = between[:, i] = merged
        sizes[i] += sizes[j]
        alive.remove(j)
    return heights


def test_summaries_of_a_case_worked_by_hand():
    between = squareform([3, 9, 6])
    assert_allclose(analysis.incommensurability(ON_A_LINE), [6, 0])
    assert_allclose(analysis.incommensurability(ON_A_LINE[:1]), [0, 0])
    assert_allclose(analysis.departures(ON_A_LINE), [[6, 0], [1.5, 0], [7.5, 0]])
    assert_allclose(analysis.view_distances(ON_A_LINE), between / 2)
    assert_allclose(analysis.view_distances(ON_A_LINE, norm="frobenius"), between)


@pytest.mark.parametrize(("convention", "power"), [("ward.D", 1), ("ward.D2", 2)])
def test_both_ward_conventions_follow_the_lance_williams_update(convention, power):
    points = ref.clouds(8)
    expected = lance_williams_heights(pdist(points.reshape(-1, 3)) ** power)
    assert_allclose(analysis.ward_linkage(points, convention=convention)[:, 2] ** power, expected)


def test_a_merge_height_is_the_lowest_cut_that_keeps_an_object_whole():
    linkage = analysis.ward_linkage(ref.clouds(12, noise=0.6))
    cuts = [hierarchy.fcluster(linkage, h, "distance").reshape(3, 12) for h in linkage[:, 2]]
    whole = np.ptp(cuts, axis=1) == 0
    assert_allclose(analysis.merge_heights(linkage, 3), linkage[whole.argmax(axis=0), 2])


def test_ari_is_one_between_the_noise_and_the_spacing():
    linkage = analysis.ward_linkage(ref.clouds(12, noise=1e-4))
    assert_allclose(analysis.ari_by_height(linkage, 3, [0, 0.01, 1000]), [0, 1, 0])


def test_matching_auc_is_scikit_learns_with_ties():
    distances = np.random.default_rng(0).integers(5, size=(20, 20)) - np.eye(20)
    expected = roc_auc_score(np.eye(20).ravel(), -distances.ravel())
    assert analysis.matching_auc(distances) == pytest.approx(expected)


def test_an_embedding_needs_three_axes():
    with pytest.raises(ValueError, match="views, objects, dimensions"):
        analysis.incommensurability(np.ones((4, 2)))
