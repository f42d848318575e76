import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from jofc.matching import known as known_module
from jofc.matching import match, rehearsals
from jofc.matching import problem as problem_module
from jofc.matching.assignment import Assignment
from jofc.views.arguments import as_views


def problem(n=80, k=30, noise=0.15, dim=5, seed=0):
    """Two labelled matrices, the second shuffled and in other units, and the known pairs."""
    random = np.random.default_rng(seed)
    points = random.normal(size=(n, dim)) + random.normal(0, noise, (2, n, dim))
    a, b = (
        pd.DataFrame(cdist(x, x), *[[f"{side}{j}" for j in range(n)]] * 2)
        for side, x in zip("ab", points, strict=True)
    )
    return a, 1000 * reordered(b, seed), [(f"a{j}", f"b{j}") for j in range(k)]


def reordered(view, seed):
    order = np.random.default_rng(seed).permutation(len(view))
    return view.iloc[order, order]


def without(view, labels):
    return view.drop(index=labels, columns=labels)


def is_right(found):
    return found.pairs["a"].str.replace("a", "b") == found.pairs["b"]


@pytest.fixture(autouse=True)
def one_rehearsal(request, monkeypatch):
    """Most tests do not ask how exact the confidence is, and are four times as fast so."""
    if "confidence" not in request.node.name:
        monkeypatch.setattr(rehearsals, "_ENOUGH_HIDDEN", 1)


def test_finds_the_partners_under_a_warp(capsys):
    a, b, known = problem()
    found = match({"left": a, "right": b**3}, known, verbose=1)
    assert list(found.pairs) == ["a", "b", "confidence", "runner_up"]
    assert found.pairs["a"].tolist() == [f"a{j}" for j in range(30, 80)]
    assert is_right(found).mean() > 0.9 and found.expected_accuracy > 0.85
    assert (found.pairs["runner_up"] != found.pairs["b"]).all()
    assert (found.status, found.names, found.n_known) == ("ok", ["left", "right"], 30)
    assert "50 of the 50 other objects of view left were given a partner" in found.message
    assert "Matching: " in capsys.readouterr().err


def test_confidence_is_the_share_that_is_right_with_few_known_pairs():
    runs = [match(one[:2], one[2]) for one in (problem(80, 20, 0.35, seed=s) for s in range(3))]
    right = np.concatenate([is_right(found) for found in runs])
    confidence = np.concatenate([found.pairs["confidence"] for found in runs])
    assert 0.3 < right.mean() < 0.85
    for part in (confidence >= 0, confidence >= 0.7):
        assert right[part].mean() == pytest.approx(confidence[part].mean(), abs=0.1)


@pytest.mark.parametrize("seed", range(2))
def test_confidence_is_low_when_no_object_has_a_partner(seed):
    a, b, known = problem(150, 30, noise=0.25, seed=seed)
    a = without(a, [f"a{j}" for j in range(90, 150)])
    b = without(b, [f"b{j}" for j in range(30, 90)])
    found = match([a, b], known)
    assert found.status == "ok" and not found.expected_accuracy > 0.15
    assert found.pairs["confidence"].max() < 0.7


def test_confidence_is_corrected_by_the_rehearsals(monkeypatch):
    honest = rehearsals.attempt

    def boastful(*arguments):
        found = honest(*arguments)
        return found._replace(chosen=found.chosen._replace(chance=found.chosen.chance**0.05))

    monkeypatch.setattr(rehearsals, "attempt", boastful)
    monkeypatch.setattr(rehearsals, "_has_partner", lambda odds, *_: np.ones(odds.shape))
    a, b, known = problem(100, 40, noise=0.6)
    found = match([a, b], known)
    assert is_right(found).mean() < 0.5 and found.expected_accuracy < 0.55
    assert "most are guesses" in found.message and "too few known pairs to be sure" in found.message


def test_confidence_is_low_where_one_attempt_alone_is_sure(monkeypatch):
    honest = rehearsals.attempt

    def stuck(first, second, known, absent, *others):
        """Only the attempt that hides nothing goes astray, so the hidden pairs cannot show it."""
        found = honest(first, second, known, absent, *others)
        rows, columns, _ = found.chosen
        wrong = Assignment(rows, np.roll(columns, 1), np.ones(len(rows)))
        return found if len(absent) else found._replace(chosen=wrong)

    monkeypatch.setattr(rehearsals, "attempt", stuck)
    a, b, known = problem(40, 20, noise=0.05)
    found = match([a, b], known)
    assert not is_right(found).any() and found.pairs["confidence"].max() < 0.2


def test_small_and_weakly_related_views_are_matched(data_file):
    folder = data_file("nutrimouse")
    tables = [pd.read_csv(folder / f"{name}.csv") for name in ("gene", "lipid")]
    views = [cdist(x, x) for x in ((table - table.mean()) / table.std() for table in tables)]
    ours = rival = 0
    for seed in range(4):
        known, others = np.split(np.random.default_rng(seed).permutation(40), [25])
        found = match(views, zip(known, known, strict=True))
        assert found.status == "ok"
        ours += (found.pairs["a"] == found.pairs["b"]).sum()
        rows = [view[np.ix_(others, known)] for view in views]
        rival += (linear_sum_assignment(cdist(*rows, "correlation"))[1] == np.arange(15)).sum()
    assert ours >= rival


def test_what_only_one_view_measures_is_ignored():
    random = np.random.default_rng(0)
    shared = random.normal(size=(160, 5))
    a, b = (np.hstack([shared, random.normal(size=(160, 12))]) for _ in range(2))
    found = match([a, b[::-1]], [(j, 159 - j) for j in range(100)], metric="euclidean")
    assert (found.pairs["b"] == 159 - found.pairs["a"]).mean() > 0.9


def test_objects_without_a_partner_get_none_and_no_confidence():
    a, b, known = problem(100, noise=0.1, dim=8)
    a, b = (
        without(a, [f"a{j}" for j in range(30, 55)]),
        without(b, [f"b{j}" for j in range(85, 100)]),
    )
    found = match([a, b], known)
    alone = found.pairs.iloc[30:]
    assert is_right(found)[:30].mean() > 0.9 and alone["b"].isna().mean() > 0.85
    assert (alone["confidence"][alone["b"].isna()] == 0).all() and alone["runner_up"].notna().all()


def test_wrong_known_pairs_and_missing_pairs_do_little_harm():
    a, b, known = problem()
    known[:4] = [(f"a{j}", f"b{(j + 1) % 4}") for j in range(4)]
    gaps = np.triu(np.random.default_rng(1).random((80, 80)) < 0.3, 1)
    a = a.mask(gaps | gaps.T)
    a.loc["a79"] = a["a79"] = np.nan
    found = match([a, b], known)
    assert is_right(found).mean() > 0.9 and found.expected_accuracy > 0.8
    assert pd.isna(found.pairs["b"].iloc[-1])


def test_order_and_threads_change_nothing():
    a, b, known = problem(50, 20, noise=0.4)
    a, b = a.round(), b.round(-3)  # Ties everywhere.
    one = match([a, b], known, n_jobs=1).pairs
    other = match([reordered(a, 1), reordered(b, 2)], known[::-1], n_jobs=3).pairs
    pd.testing.assert_frame_equal(one.set_index("a"), other.set_index("a").loc[one["a"]], rtol=0)


@pytest.mark.parametrize("extra", [0, 6])
def test_exchanging_the_views_changes_nothing(extra):
    a, b, known = problem(56, 20, noise=0.45)
    a = without(a, [f"a{j}" for j in range(56 - extra, 56)])
    forth = match([a, b], known).pairs.dropna(subset="b")
    back = match([b, a], [pair[::-1] for pair in known]).pairs.dropna(subset="b")
    assert len(forth) > 20
    assert set(zip(forth.a, forth.b, forth.confidence, strict=True)) == set(
        zip(back.b, back.a, back.confidence, strict=True)
    )


def test_large_views_are_read_through_landmarks(monkeypatch):
    for module in (known_module, problem_module):
        monkeypatch.setattr(module, "MOST_LANDMARKS", 40)
    monkeypatch.setattr(problem_module, "_FEWEST_LANDMARKS", 40)
    a, b, known = problem(150, 60, noise=0.1, dim=8)
    assert is_right(match([a, b], known)).mean() > 0.95
    a.loc["a149"] = a["a149"] = -1.0
    a.loc["a149", "a149"] = 0
    with pytest.raises(ValueError, match=r"'a149'.*cannot be negative"):
        match([a, b], known)


def test_triplets_share_their_trust():
    """Exchanges of two explain twins, but not three objects that one view cannot tell apart."""
    points = np.random.default_rng(0).normal(size=(30, 3))
    points[28:] = points[27]
    pairs = match([points, points], [(j, j) for j in range(20)], metric="euclidean").pairs
    assert pairs["confidence"][7:].max() <= 1 / 3


def test_twins_share_their_confidence():
    points = np.random.default_rng(0).normal(size=(20, 3))
    points[19] = points[18]
    known = [(j, 19 - j) for j in range(10)]
    pairs = match([points, points[::-1]], known, metric="euclidean").pairs
    assert pairs["b"][:8].tolist() == list(range(9, 1, -1)) and pairs["confidence"][:8].min() > 0.9
    assert sorted(pairs["b"][8:]) == [0, 1]
    assert pairs["confidence"][8:].tolist() == pytest.approx([0.5, 0.5], abs=0.1)


@pytest.mark.parametrize(
    ("status", "k", "change"),
    [
        ("too few", 7, lambda b: b),
        ("too few", 0, lambda b: b),
        ("unrelated", 30, lambda _: problem(seed=1)[1]),
        ("unrelated", 30, lambda b: b * 0),
    ],
)
def test_says_when_there_is_no_answer(status, k, change):
    a, b, known = problem(k=k)
    found = match([a, change(b)], known)
    assert found.status == status and status in found.message.lower()
    assert found.pairs["b"].isna().all() and not found.pairs["confidence"].any()
    assert len(found.pairs) == 80 - k and np.isnan(found.expected_accuracy)


@pytest.mark.parametrize("read_together", [False, True])
def test_shared_labels_are_the_known_pairs(read_together):
    a, b, known = problem(21, 20, noise=0.02)
    b = b.rename(index={y: x for x, y in known}, columns={y: x for x, y in known})
    found = match(as_views([a, b]) if read_together else [a, b])
    assert found.pairs[["a", "b"]].to_numpy().tolist() == [["a20", "b20"]]
    assert "nothing to match" in match([a, a]).message


def test_whole_numbers_are_labels_where_the_labels_are_numbers():
    points = pd.DataFrame(np.random.default_rng(0).normal(size=(12, 3)), index=range(1, 13))
    found = match([points, points[::-1]], [(j, j) for j in range(1, 11)], metric="euclidean")
    assert found.pairs["b"].tolist() == ["11", "12"]
    with pytest.raises(ValueError, match="names 0, which view 0 does not have"):
        match([points, points], [(0, 1)], metric="euclidean")


def test_numbers_among_other_labels_are_labels_and_any_iterable_holds_pairs():
    points = np.random.default_rng(0).normal(size=(14, 3))
    first = pd.DataFrame(points, index=[*range(1, 14), "ctrl"])
    found = match(
        [first, first[::-1]], zip(range(1, 12), range(1, 12), strict=True), metric="euclidean"
    )
    assert found.pairs["a"].tolist() == found.pairs["b"].tolist() == ["12", "13", "ctrl"]


@pytest.mark.parametrize(
    ("known", "message"),
    [
        ([("a1", "b1"), ("a2", "c2")], "known pair 2 names 'c2', which view 1 does not have"),
        ([("a1", "b1"), ("a2", "b1")], "known pairs 1 and 2 both name 'b1' of view 1"),
        ([(0, 80)], "names 80, and view 1 has positions 0 to 79"),
        ([(-1, 0)], "names -1, and view 0 has positions"),
        ([("a1", None)], "known pair 1 has no object of view 1"),
        (["a1", "b1"], r"known has shape \(2,\)"),
    ],
)
def test_bad_known_pairs_are_named(known, message):
    with pytest.raises(ValueError, match=message):
        match(problem()[:2], known)


def test_bad_views_are_named():
    a, b, known = problem()
    with pytest.raises(ValueError, match="two views, not 3"):
        match([a, b, b], known)
    with pytest.raises(ValueError, match="view 1 has no labels, so no pair is known"):
        match([a, b.to_numpy()])
    with pytest.raises(ValueError, match="cannot be negative"):
        match([a, -b], known)
