"""Each rival agrees with another program, or with a dense formula."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import orthogonal_procrustes, subspace_angles
from scipy.spatial.distance import cdist, pdist
from scipy.stats import spearmanr
from sklearn.cross_decomposition import CCA as PlainCCA
from sklearn.manifold import ClassicalMDS

from jofc_experiments.methods import Fitted, Own
from jofc_experiments.methods.cca import CCA
from jofc_experiments.methods.controls import Consensus
from jofc_experiments.methods.distatis import Distatis
from jofc_experiments.methods.omnibus import Omnibus
from jofc_experiments.methods.procrustes import Procrustes
from jofc_experiments.methods.ridge_cca import RidgeCCA
from jofc_experiments.methods.row_correlation import RowCorrelation
from jofc_experiments.scores import Trial
from jofc_experiments.scores.alignment import foscttm

REFERENCES = Path(__file__).parents[2] / "jofc" / "references"
RANDOM = np.random.default_rng(0)
TABLES = RANDOM.normal(size=(60, 3)) * [3, 2, 1] + 0.1 * RANDOM.normal(size=(3, 60, 3))
VIEWS = [cdist(table[:40], table[:40]) for table in TABLES]
ROWS = [cdist(table[40:], table[:40]) for table in TABLES]


def ours(target, **arguments):
    return Own.model_validate({"_target_": f"jofc_experiments.methods.{target}", **arguments})


def test_distatis_gives_what_distatisr_gives():
    views = [np.loadtxt(REFERENCES / f"view{i}.csv", delimiter=",") for i in (1, 2, 3)]
    expected = pd.read_csv(REFERENCES / "distatis.csv", header=None).to_numpy()
    model = Distatis(2)
    points = model.fit_transform(views).reshape(-1, 2)
    assert_allclose(model.weights_, [0.3610967320, 0.3563179065, 0.2825853614], atol=1e-9)
    assert_allclose(points * np.sign(points[0] * expected[0]), expected, atol=1e-9)


def test_omnibus_and_consensus_are_classical_scalings():
    scaling = ClassicalMDS(2, metric="precomputed")
    omnibus = np.block([[(one + other) / 2 for other in VIEWS] for one in VIEWS])
    found = Omnibus(2).fit_transform(VIEWS).reshape(-1, 2)
    assert_allclose(pdist(found), pdist(scaling.fit_transform(omnibus)), atol=1e-8)
    for points in Consensus(2).fit_transform(VIEWS):
        assert_allclose(pdist(points), pdist(scaling.fit_transform(np.mean(VIEWS, axis=0))))


def test_procrustes_keeps_each_view_and_leaves_no_better_rotation():
    points = Procrustes(3, w=0).fit_transform(VIEWS)
    for own, view in zip(points, VIEWS, strict=True):
        assert_allclose(cdist(own, own), view, atol=1e-3)
        assert_allclose(orthogonal_procrustes(own, points[0])[0], np.eye(3), atol=1e-9)


def test_cca_of_two_views_finds_the_canonical_variates():
    found = CCA(3).fit_transform(VIEWS[:2])
    expected = PlainCCA(3, tol=1e-14, max_iter=100_000).fit_transform(*TABLES[:2, :40])
    for points, variates in zip(found, expected, strict=True):
        assert subspace_angles(points[:, 2:], variates[:, 2:])[0] < 0.02


def test_ridge_cca_finds_a_weak_signal_that_three_views_share():
    random = np.random.default_rng(1)
    shared, own = random.normal(size=(150, 2)), 4 * random.normal(size=(3, 150, 4))
    tables = [np.hstack([shared + 0.1 * random.normal(size=(150, 2)), x]) for x in own]
    views, rows = zip(*((cdist(x[:110], x[:110]), cdist(x[110:], x[:110])) for x in tables))  # noqa: B905

    def error(model):
        return foscttm(Trial(placed=model.fit(list(views)).transform(list(rows))))

    assert error(RidgeCCA(2)) < 0.1 < 0.3 < error(Distatis(2))


def test_rank_correlation_is_spearmans():
    correlations = [spearmanr(a, b).statistic for a, b in zip(*VIEWS[:2], strict=True)]
    assert_allclose(-RowCorrelation(ranks=True).fit(VIEWS[:2]).suspicion_, correlations)


@pytest.mark.parametrize(
    "target", ["omnibus.Omnibus", "distatis.Distatis", "cca.CCA", "controls.Consensus"]
)
def test_a_new_object_lands_beside_its_partners_even_if_the_method_cannot_place(target):
    fitted = Fitted(ours(target, n_components=3), VIEWS, seed=0)
    placed = fitted.place_from_each_view(ROWS)
    assert foscttm(Trial(placed=placed)) < 0.01
    # The fitted objects, placed anew, come back to their own points.
    again = fitted.place_from_each_view(VIEWS)
    assert np.abs(again - fitted.embedding).mean() < 0.1 * fitted.embedding.std()


def test_the_order_of_new_objects_gives_nothing_away(write):
    write(
        "counting.py",
        "import numpy as np\n"
        "class Counting:\n"
        "    def fit(self, views): return self\n"
        "    def transform(self, rows):\n"
        "        k = max(len(one) for one in rows if one is not None)\n"
        "        return np.array([np.arange(k)[:, None]] * len(rows))\n",
    )
    fitted = Fitted(Own.model_validate({"_target_": "counting.Counting"}), VIEWS, seed=0)
    assert foscttm(Trial(placed=fitted.place_from_each_view(VIEWS))) == pytest.approx(0.5, abs=0.1)


def test_a_value_may_be_relative_to_the_size_of_the_data():
    method = ours("cca.CCA", n_components="round(0.1*n)", tol="0.5*n/m", init="random")
    assert method.sized(40, 4).model_dump() == method.model_dump() | {"n_components": 4, "tol": 5}
