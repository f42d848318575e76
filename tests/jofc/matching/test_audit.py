import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.spatial.distance import cdist

from jofc import read_views
from jofc.io import read_table
from jofc.matching import audit, examination, landmarks
from jofc.matching.steadiness import q_values
from jofc.views.features import Features

CASES = Path(__file__).parent / "cases"
EXCHANGED_TUMOURS = [185, 186, 219, 228, 229, 244, 344, 345]
"""The places of the four pairs that are flagged in the unchanged data."""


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


@pytest.mark.parametrize(
    ("m", "centre", "spread"), [(2, 3, 1), (2, 0, 4), (2, 2, 0.1), (3, 2, 0.1)]
)
def test_wrong_samples_that_are_alike_or_far_out_do_not_excuse_each_other(m, centre, spread):
    views = tables(120, m)
    views[-1, :10] = np.random.default_rng(1).normal(centre, spread, (10, 6))
    found = findings(views)
    assert found.keys() >= set(range(10)) and len(found) <= 11
    assert {found[j] for j in range(10)} == {("2" if m == 3 else None, None)}


def test_clean_views_give_p_values_no_smaller_than_uniform_ones():
    runs = [audit(tables(100, 2, 0.3, seed=seed), metric="euclidean") for seed in range(8)]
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


@pytest.mark.parametrize(("scale", "seed"), [(1, 0), (1, 1), (3, 2)])
def test_a_rounding_step_is_no_disagreement_but_a_far_swap_is(scale, seed):
    views = (scale * tables(120, 2, 0.05 / scale, dim=3, seed=seed)).round()
    assert (views[0] != views[1]).any(axis=1).sum() >= 10
    far = [views[0, :, 0].argmin(), views[0, :, 0].argmax()]
    views[1, far] = views[1, far[::-1]]
    assert findings(views).keys() == set(far)


def test_identical_objects_count_as_one():
    views = tables(150, 2, 0.3)
    views[:, :60] = views[0, 0]
    views[1, [70, 80]] = views[1, [80, 70]]
    assert findings(views).keys() == {70, 80}


def test_a_noisier_group_is_judged_by_its_own_standard():
    views = tables(120, 2, 0.05)
    views[:, :30] += 6 + np.random.default_rng(1).normal(0, 0.5, (2, 30, 6))
    assert len(findings(views)) <= 1


def test_objects_with_unknown_cells_are_judged_by_their_own_standard():
    views = tables(100, 2, 0.05, dim=12)
    views[0, :20, :3] = np.nan
    assert len(findings(views)) <= 1


def test_an_object_that_is_wrong_in_two_of_three_views_has_no_odd_view():
    views = tables(60)
    views[0, 5], views[1, 5] = views[0, 5] + 2, views[1, 5] - 2
    assert findings(views) == {5: (None, None)}


def test_a_swap_among_many_bits_is_not_taken_for_rounding():
    random = np.random.default_rng(0)
    views = (random.random((60, 200)) < 0.5) ^ (random.random((2, 60, 200)) < 0.001)
    views[1, [3, 7]] = views[1, [7, 3]]
    assert findings(views, metric="hamming") == {3: (None, 7), 7: (None, 3)}


def case(name):
    files = [CASES / name / f"{view}.csv" for view in ("rna", "protein", "lipid")]
    return audit(read_views(files, metric="euclidean"))


def test_a_shifted_plate_is_found_and_said_to_be_shifted():
    found = case("plate-shift")
    wells = [f"w{i:02}" for i in range(1, 33)]
    moves = found.relabelling.set_index("label")
    assert moves["belongs_to"].to_dict() == dict(zip(wells, np.roll(wells, 1), strict=True))
    assert set(moves["view"]) == {"lipid"} and set(moves["kind"]) == {"move"}
    assert found.objects["flagged"].sum() <= 35
    assert "In view 'lipid', a run of samples is shifted by 1 place" in found.message
    assert "'w02' to 'w32' belong to the object 1 place earlier" in found.message


def test_the_partners_of_a_cycle_point_the_right_way():
    found = case("cycle-of-three")
    partners = found.objects.query("flagged")["looks_like"].to_dict()
    assert partners == {"w01": "w03", "w02": "w01", "w03": "w02"}
    assert "shifted" not in found.message


def test_a_slide_that_drops_a_sample_ends_in_a_duplicate():
    views = tables(60, 2)
    views[1, 10:20] = views[1, 12:22].copy()
    found = audit(views, metric="euclidean")
    moves = found.relabelling.set_index("label")
    assert moves["belongs_to"].to_dict() == {j: j + 2 for j in range(10, 20)}
    assert moves.index[moves["kind"] == "duplicate"].tolist() == [18, 19]
    assert "belong to the object 2 places later" in found.message


def test_too_many_wrong_samples_are_no_all_clear():
    views = tables(100, 2, 0.6)
    views[1, :50] = np.random.default_rng(1).normal(size=(50, 6))
    found = audit(views, metric="euclidean")
    assert "would hide them" in found.message and "No object disagrees" not in found.message


def test_noise_is_not_taken_for_wrong_labels():
    message = audit(tables(100, 2, 1.3), metric="euclidean").message
    assert "The views agree only weakly" in message and "no evidence of wrong labels" in message
    assert "mislabelled" not in message and "Many labels" not in message


def test_wrong_labels_are_called_many_where_many_samples_were_traced():
    views = tables(100, 2, 0.3, dim=10)
    views[1, :45] = np.random.default_rng(1).normal(size=(45, 10))
    views[1, -14:] = views[1, -14:][::-1].copy()
    assert "Many labels seem wrong" in audit(views, metric="euclidean").message


def test_the_power_is_the_share_of_planted_swaps_that_are_found():
    views = tables(60, 2, 0.45)
    stated = audit(views, metric="euclidean")
    observed = []
    for pair in np.arange(24).reshape(-1, 2):
        changed = views.copy()
        changed[1, pair] = views[1, pair[::-1]]
        observed += audit(changed, metric="euclidean").objects["flagged"][pair].tolist()
    assert 0.25 < stated.power < 0.8 and stated.power == pytest.approx(np.mean(observed), abs=0.2)


def test_views_that_share_only_a_batch_say_that_their_power_is_low():
    views = np.random.default_rng(0).normal(size=(2, 80, 8))
    views[:, :40] += 3
    found = audit(views, metric="euclidean")
    assert found.status == "ok" and found.power <= 0.55
    assert f"only about {found.power:.0%} of random swaps" in found.message
    assert "No object disagrees" not in found.message


def test_a_swap_too_small_for_the_score_is_found_by_relabelling():
    views = tables(100, 2, 0.7, dim=40)
    views[1, :10] = views[1, :10].reshape(5, 2, -1)[:, ::-1].reshape(10, -1)
    found = audit(views, metric="euclidean").objects[:10]
    assert (found["flagged"] & (found["score"] < 3)).any()


def test_what_the_seed_decides_is_borderline_and_not_flagged():
    views = tables(60, 2, 0.5, dim=15)
    views[1, 0] = np.random.default_rng(1).normal(size=15)

    def run(seed, fdr=0.05):
        return audit(views, fdr, metric="euclidean", random_state=seed)

    # At this rate, the p-values alone would flag the spoilt sample under two of the four seeds.
    fdr = np.median([q_values(run(seed).objects["p"].to_numpy())[0] for seed in range(4)])
    for found in (run(seed, fdr) for seed in range(4)):
        assert found.objects["borderline"][0] and not found.objects["flagged"][0]
        assert "borderline: another seed might flag" in found.message
        assert "No object disagrees" not in found.message


def test_the_order_of_the_views_changes_nothing():
    views = dict(zip("abc", swapped(40, noise=0.3), strict=True))
    one = audit(views, metric="euclidean")
    other = audit(dict(reversed(views.items())), metric="euclidean")
    pd.testing.assert_frame_equal(one.objects, other.objects, rtol=1e-6)
    assert one.message == other.message


def test_a_result_stored_without_the_later_fields_opens():
    old = audit(tables(2), metric="euclidean")
    objects = old.objects.copy()
    del old.__dict__["power"], old.__dict__["relabelling"], old.objects["borderline"]
    opened = pickle.loads(pickle.dumps(old))
    assert np.isnan(opened.power) and opened.relabelling.empty and opened.status == "too few"
    pd.testing.assert_frame_equal(opened.objects, objects)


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
    """Some sound objects happen to be noisy in view 4. No other view may get the blame for them."""
    found = findings(swapped(30, m=6))
    assert [found.pop(j) for j in SWAP] == [*SWAP.values()]
    assert len(found) <= 3 and set(found.values()) <= {("4", None), (None, None)}


def test_landmarks_never_form_all_pairs(monkeypatch):
    widths, block = [], Features.block
    monkeypatch.setattr(landmarks, "_ALL_LANDMARKS", 60)
    monkeypatch.setattr(landmarks, "_MOST_LANDMARKS", 60)
    monkeypatch.setattr(landmarks, "_FEWEST_LANDMARKS", 60)
    monkeypatch.setattr(Features, "block", lambda *a: widths.append(len(a[2])) or block(*a))
    monkeypatch.setattr(examination, "_FEWEST_SUSPECTS", 20)
    views = swapped(300)
    views[2, 10] = views[0, 11]
    assert findings(views) == SWAP | {10: ("2", 11)}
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
    assert "islet" in found["Mouse3296"][0] and len(found) <= 10


def test_finds_a_third_of_the_tumours_moved_on_by_one_place(data_file):
    file = data_file("brca/BRCA_data.rda")
    views = [read_table(f"{file}:Data/{layer}").values.T for layer in ("Expression", "miRNA")]
    views[1] = views[1][[115, *range(115), *range(116, 348)]]
    flagged = audit(views, metric="euclidean").objects["flagged"]
    others = flagged[116:].drop(EXCHANGED_TUMOURS)
    assert flagged[:116].mean() >= 0.9 and others.sum() <= 0.1 * flagged.sum()
