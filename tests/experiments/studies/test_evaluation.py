from itertools import combinations

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from jofc_experiments.studies.shared.evaluation import cluster_recovery, matching_scores, raw_stress


def test_stress_is_the_papers_double_sum():
    random = np.random.default_rng(0)
    x, views = random.normal(size=(3, 8, 2)), random.random((3, 28))
    fidelity = sum(
        ((pdist(points) - view) ** 2).sum() for points, view in zip(x, views, strict=True)
    )
    between = sum(((one - other) ** 2).sum() for one, other in combinations(x, 2))
    assert raw_stress(x, list(views), 7) == pytest.approx(fidelity + 7 * between)


def test_cluster_recovery_tells_agreement_from_chance():
    x = np.random.default_rng(0).normal(size=(3, 60, 2))
    assert cluster_recovery(x[0] + 1e-4 * x, 0) == 1
    assert abs(cluster_recovery(x, 0)) < 0.1


def test_matching_scores_on_a_worked_case():
    scores = matching_scores(np.array([[1.0, 5, 6], [2, 3, 7], [8, 9, 4]]))
    # Only the second row has a nearer stranger. That 2 is below two of the matched distances.
    assert scores == pytest.approx({"top1": 5 / 6, "top10": 1, "auc": 16 / 18, "power": 5 / 6})


def test_a_collapsed_embedding_scores_as_chance():
    expected = {"top1": 1 / 50, "top10": 10 / 50, "auc": 0.5, "power": 0}
    assert matching_scores(np.zeros((50, 50))) == pytest.approx(expected)
