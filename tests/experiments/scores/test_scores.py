"""Each score agrees with its definition, worked out in another way."""

from itertools import combinations, permutations

import numpy as np
import pytest
from scipy.optimize import minimize_scalar
from scipy.spatial.distance import cdist, pdist, squareform
from scipy.stats import mannwhitneyu

from jofc_experiments.scores import Trial, Unsupported, our_scores, score
from jofc_experiments.scores.agreement import cluster_recovery
from jofc_experiments.scores.fidelity import raw_stress

SCORES = our_scores()
RANDOM = np.random.default_rng(0)
CLOUD = RANDOM.normal(size=(40, 2))
POINTS = CLOUD + 0.2 * RANDOM.normal(size=(3, 40, 2))
VIEWS = [scale * cdist(CLOUD, CLOUD) for scale in (1, 2, 3)]


def test_stress_is_the_papers_double_sum():
    views = RANDOM.random((3, 780))
    fidelity = sum(((pdist(x) - view) ** 2).sum() for x, view in zip(POINTS, views, strict=True))
    between = sum(((one - other) ** 2).sum() for one, other in combinations(POINTS, 2))
    assert raw_stress(POINTS, list(views), 7) == pytest.approx(fidelity + 7 * between)


def test_distortion_is_stress_1_after_each_views_best_scale():
    views = [view.copy() for view in VIEWS]
    views[0][0, 1] = views[0][1, 0] = np.nan
    given = [squareform(view, checks=False) for view in views]
    misfit = sum(
        minimize_scalar(lambda s, x=x, delta=delta: np.nansum((s * pdist(x) - delta) ** 2)).fun
        for x, delta in zip(POINTS, given, strict=True)
    )
    expected = np.sqrt(misfit / np.nansum(np.square(given)))
    assert SCORES["distortion"](Trial(POINTS, views)) == pytest.approx(expected)
    assert SCORES["distortion"](Trial(np.array([CLOUD] * 3), VIEWS)) == 0
    assert SCORES["distortion"](Trial(0 * POINTS, VIEWS)) == 1


def test_neighbours_are_judged_against_the_true_views_without_the_anomalies():
    wrong = np.arange(40) < 4
    trial = Trial(POINTS[:1], [VIEWS[0] ** 3], anomalies=wrong, true_views=VIEWS[:1])
    mapped, true = cdist(POINTS[0, 4:], POINTS[0, 4:]), VIEWS[0][4:, 4:]
    nearest = [[set(row.argsort()[1:11]) for row in view] for view in (mapped, true)]
    shared = np.mean([len(a & b) for a, b in zip(*nearest, strict=True)])
    assert SCORES["neighbours_kept"](trial) == pytest.approx(shared / 10)
    cosine = (mapped * true).sum() / np.linalg.norm(mapped) / np.linalg.norm(true)
    assert SCORES["map_error"](trial) == pytest.approx(np.sqrt(1 - cosine**2))


def test_trustworthiness_tells_a_true_map_from_chance():
    assert SCORES["trustworthiness"](Trial(np.array([CLOUD] * 3), VIEWS)) == 1
    assert SCORES["trustworthiness"](Trial(POINTS[:, ::-1], VIEWS)) == pytest.approx(0.55, abs=0.1)


def test_foscttm_counts_the_strangers_that_are_closer():
    shares = []
    for seen, other in permutations(POINTS, 2):
        for j, point in enumerate(seen):
            apart = np.linalg.norm(other - point, axis=1)
            shares.append((apart < apart[j]).sum() / 39)
    trial = Trial(placed=POINTS)
    assert SCORES["foscttm"](trial) == pytest.approx(np.mean(shares))
    assert SCORES["top1"](trial) == pytest.approx(np.mean(np.equal(shares, 0)))
    between = cdist(*POINTS[:2])
    strangers = between[~np.eye(40, dtype=bool)]
    expected = mannwhitneyu(strangers, between.diagonal()).statistic / strangers.size / 40
    assert SCORES["auc"](Trial(placed=POINTS[:2])) == pytest.approx(expected)
    assert SCORES["strangers_rejected"](Trial(placed=np.array([CLOUD] * 2))) == 1


def test_a_collapsed_embedding_scores_as_chance():
    expected = {"foscttm": 0.5, "top1": 1 / 50, "top10": 0.2, "auc": 0.5, "strangers_rejected": 0}
    trial = Trial(placed=np.zeros((2, 50, 2)))
    assert {name: SCORES[name](trial) for name in expected} == pytest.approx(expected)


def test_a_class_is_taken_from_another_view():
    fitted = np.array([[[0.0], [10]], [[10], [0]]])  # The second view is the first, turned round.
    classes = {"classes": np.array([0, 1]), "held_out_classes": np.array([0])}
    assert SCORES["class_transfer"](Trial(fitted, placed=fitted[:, :1], **classes)) == 0
    assert SCORES["class_transfer"](Trial(fitted, placed=fitted[::-1, :1], **classes)) == 1


def test_cluster_recovery_tells_agreement_from_chance():
    x = np.random.default_rng(0).normal(size=(3, 60, 2))
    assert cluster_recovery(x[0] + 1e-4 * x, 0) == 1
    assert abs(cluster_recovery(x, 0)) < 0.1


def test_on_real_data_the_ari_is_that_of_the_held_out_objects():
    merged, strewn = np.array([CLOUD] * 3), RANDOM.normal(size=(3, 40, 2))
    assert SCORES["ari"](Trial(merged, placed=strewn, is_simulated=True)) == 1
    assert SCORES["ari"](Trial(merged, placed=strewn)) < 0.1


def test_a_methods_own_suspicion_comes_before_its_incommensurability():
    moved, wrong = POINTS.copy(), np.arange(40) == 7
    moved[2, 7] += 9
    assert SCORES["anomaly_auc"](Trial(moved, anomalies=wrong)) == 1
    assert SCORES["anomaly_auc"](Trial(moved, anomalies=wrong, suspicion=-1.0 * wrong)) == 0
    assert SCORES["ranked_first"](Trial(anomalies=wrong, suspicion=np.ones(40))) == 1 / 40


@pytest.mark.parametrize("name", ["foscttm", "class_transfer", "anomaly_auc", "fidelity_error"])
def test_a_score_says_why_it_has_no_value(name):
    with pytest.raises(Unsupported, match=r"\w+ \w+"):
        SCORES[name](Trial(POINTS, VIEWS))


def test_every_score_is_defined_and_a_misspelt_direction_is_refused():
    assert all(one.definition.endswith(".") for one in SCORES.values())
    with pytest.raises(ValueError, match="'lower', 'higher'"):
        score(better="low")
