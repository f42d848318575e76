import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.spatial.distance import cdist

from jofc import read_views
from jofc.matching import audit, landmarks
from jofc.views.features import Features


def tables(n=80, m=3, noise=0.1, dim=6, seed=0):
    random = np.random.default_rng(seed)
    return random.normal(size=(n, dim)) + random.normal(0, noise, (m, n, dim))


def swapped(n=80, m=3, **options):
    views = tables(n, m, **options)
    views[1, [3, 7]] = views[1, [7, 3]]
    return views


def findings(views, **options):
    """Each flagged object's view and lookalike."""
    flagged = audit(views, **{"metric": "euclidean"} | options).objects.query("flagged")
    return {
        label: tuple(None if pd.isna(value) else value for value in row)
        for label, *row in flagged[["view", "looks_like"]].itertuples()
    }


SWAP = {3: ("1", 7), 7: ("1", 3)}


def test_tells_a_swap_a_copy_and_a_contamination_apart():
    views = swapped(120)
    views[2, 10] = views[0, 11]
    views[0, 20] = np.random.default_rng(1).normal(size=6)
    assert findings(views) == SWAP | {10: ("2", 11), 20: ("0", None)}


@pytest.mark.parametrize("odd", [0, 1])
def test_of_two_views_only_a_copy_shows_the_odd_one(odd):
    views = swapped(m=2)
    views[odd, 10] = views[1 - odd, 11]
    assert findings(views) == {3: (None, 7), 7: (None, 3), 10: (str(odd), 11)}


@pytest.mark.parametrize("m", [2, 3])
@pytest.mark.parametrize(("centre", "spread"), [(3, 1), (0, 4), (2, 0.1)])
def test_wrong_samples_that_are_alike_or_far_out_do_not_excuse_each_other(m, centre, spread):
    views = tables(120, m)
    views[-1, :10] = np.random.default_rng(1).normal(centre, spread, (10, 6))
    found = findings(views)
    assert found.keys() >= set(range(10)) and len(found) <= 11
    assert {found[j] for j in range(10)} == {("2" if m == 3 else None, None)}


def test_clean_views_give_p_values_no_smaller_than_uniform_ones():
    runs = [audit(tables(100, 2, 0.3, seed=seed), metric="euclidean") for seed in range(10)]
    p = np.concatenate([found.objects["p"] for found in runs])
    assert sum(found.objects["flagged"].any() for found in runs) <= 1
    assert np.mean(p < 0.01) < 0.015 and np.mean(p < 0.5) == pytest.approx(0.5, abs=0.06)
    assert runs[0].message.startswith("No object disagrees by more than noise")


@pytest.mark.parametrize("metric", ["euclidean", "hamming"])
def test_views_without_noise_flag_only_what_was_changed(metric):
    views = tables(noise=0, dim=8).round()
    views[:, 1] = views[:, 0]
    assert findings(views, metric=metric) == {}
    views[2, 5] = -views[2, 5]
    assert list(findings(views, metric=metric)) == [5]


def test_order_units_warps_and_threads_change_nothing():
    views = [cdist(x, x) for x in swapped(40, noise=0.2)]
    order = np.random.default_rng(1).permutation(40)
    changed = [view[np.ix_(order, order)] for view in (views[0] ** 3, 1e-9 * views[1], views[2])]
    one, other = audit(views, n_jobs=1).objects, audit(changed, n_jobs=3).objects
    np.testing.assert_array_equal(one["p"][order], other["p"])
    assert (
        order[other["looks_like"].dropna()].tolist() == one["looks_like"][order].dropna().tolist()
    )


def test_missing_objects_pairs_and_cells():
    random, views = np.random.default_rng(1), swapped(m=4, dim=12)
    views[0, 60:] = views[1:, 50] = np.nan
    views[1][random.random((80, 12)) < 0.02] = np.nan
    gaps = np.triu(random.random((80, 80)) < 0.3, 1)
    views = [*views[:3], np.where(gaps | gaps.T, np.nan, cdist(views[3], views[3]))]
    metric = ["euclidean"] * 3 + ["precomputed"]
    assert SWAP.items() <= findings(views, metric=metric).items()
    found = audit(views, metric=metric)
    assert found.objects["flagged"].sum() <= 3
    assert found.objects.index[found.objects["p"].isna()].tolist() == [50]
    assert "1 could not be tested" in found.message


def test_an_unrelated_view_is_left_out():
    views = [*swapped(), tables(seed=1)[0]]
    found = audit(views, metric="euclidean")
    is_related = found.views["b"] != "3"
    assert ((found.views["p"] < 0.001) == is_related).all()
    assert ((found.views["association"] > 0.8) == is_related).all()
    assert found.objects.query("flagged")["view"].to_dict() == {3: "1", 7: "1"}
    assert found.message.startswith("View '3' is not clearly related to any other")


@pytest.mark.parametrize(
    ("status", "views"),
    [
        ("unrelated", [tables(seed=seed)[0] for seed in range(3)]),
        ("unrelated", [tables()[0], np.zeros((80, 2))]),
        ("too few", swapped(19)),
        ("too few", tables(2)),
        ("too few", tables(1)),
        ("too few", tables(m=1)),
    ],
)
def test_says_when_there_is_no_answer(status, views):
    found = audit(views, metric="euclidean")
    assert found.status == status
    assert not found.objects["flagged"].any() and found.objects["p"].isna().all()


def test_twenty_objects_are_enough():
    assert findings(swapped(20)) == SWAP


def test_many_views():
    assert findings(swapped(30, m=10)) == SWAP


def test_landmarks_never_form_all_pairs(monkeypatch):
    widths, block = [], Features.block
    monkeypatch.setattr(landmarks, "_ALL_LANDMARKS", 60)
    monkeypatch.setattr(landmarks, "_MOST_LANDMARKS", 60)
    monkeypatch.setattr(landmarks, "_FEWEST_LANDMARKS", 60)
    monkeypatch.setattr(Features, "block", lambda *a: widths.append(len(a[2])) or block(*a))
    assert findings(swapped(300)) == SWAP
    assert set(widths) == {60}


def test_very_sparse_views_are_too_few_pairs():
    chain = sparse.diags_array([np.ones(49_999)] * 2, offsets=[-1, 1])
    found = audit([chain, chain])
    assert found.status == "too few" and "250 random landmarks" in found.message


@pytest.mark.parametrize("fdr", [0, 1, 5, np.nan, "0.05", True])
def test_a_bad_rate_is_refused(fdr):
    with pytest.raises(ValueError, match="fdr must be a number between 0 and 1"):
        audit(tables(), fdr, metric="euclidean")


@pytest.mark.filterwarnings("ignore:.*missing cell")
def test_finds_the_published_mix_ups_among_mice(data_file):
    found = findings(read_views([data_file("lineup/lineup2ex.RData")], metric="euclidean"))
    partners = {int(mouse[5:]): int(like[5:]) for mouse, (_, like) in found.items() if like}
    assert partners == {3598: 3599, 3599: 3598, 3655: 3659, 3659: 3655, 3296: 3295}
    assert "islet" in found["Mouse3296"][0] and len(found) <= 25
