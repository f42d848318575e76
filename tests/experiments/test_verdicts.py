"""Estimates agree with SciPy's, and verdicts follow the rule that the report states."""

import json

import numpy as np
import pytest
from scipy import stats

from jofc_experiments.claims import judged, not_checkable, not_counted, overall
from jofc_experiments.estimates import (
    Estimate,
    difference,
    growth,
    is_level,
    leader,
    margin,
    mean,
    quotient,
)
from jofc_experiments.figures import panels
from jofc_experiments.names import share_of
from jofc_experiments.summary import Summary


def test_two_methods_are_level_when_a_paired_t_test_cannot_tell_them_apart():
    random, outcomes = np.random.default_rng(0), set()
    for replicates in [2, 3, 5, 25] * 10:
        shared = random.normal(size=replicates)
        one, other = shared + random.normal([[0], [0.15]], 0.1, (2, replicates))
        test = stats.ttest_rel(one, other)
        gap = difference(mean(one), mean(other))
        assert gap.value + margin(gap) == pytest.approx(test.confidence_interval().high)
        assert is_level(mean(one), mean(other)) == (test.pvalue >= 0.05)
        outcomes.add(test.pvalue >= 0.05)
    assert outcomes == {True, False}


def test_a_small_lead_in_every_replicate_wins_however_much_the_replicates_differ():
    scores = np.array([0.2, 0.5, 0.8, 0.4])
    found = {"JOFC": mean(scores + np.array([0.05, 0.04, 0.05, 0.06])), "3-RSMDS": mean(scores)}
    assert leader("ari", found).startswith("accelerated fJOFC has the highest ARI")


def test_the_error_of_a_quotient_is_the_bootstraps():
    random = np.random.default_rng(0)
    bottom = random.uniform(1, 2, 200)
    top = 3 * bottom + random.normal(0, 0.3, 200)
    resampled = random.integers(200, size=(2000, 200))
    spread = (top[resampled].mean(axis=1) / bottom[resampled].mean(axis=1)).std()
    found = quotient(mean(top), mean(bottom))
    assert found.value == pytest.approx(top.sum() / bottom.sum())
    assert found.se == pytest.approx(spread, rel=0.1)


def test_growth_is_the_exponent():
    sizes = np.array([100, 200, 400])
    assert growth(sizes, 5.0 * sizes**2).value == pytest.approx(2)


@pytest.mark.parametrize(
    ("paper", "ours", "relation", "is_cost", "verdict"),
    [
        (10, Estimate(11.1, 0.1), "=", False, "reproduced"),
        (10, Estimate(11.3, 0.1), "=", False, "differs"),
        (10, Estimate(5, 0.1), "=", False, "differs"),
        (10, Estimate(5, 0.1), "=", True, "better than claimed"),
        (10, Estimate(15, 0.1), "=", True, "differs"),
        (10, Estimate(12, 3), "=", False, "not checkable"),
        (10, Estimate(np.nan), "=", False, "not checkable"),
        (10, Estimate(11, 0.1), ">", False, "reproduced"),
        (10, Estimate(11, 1), ">", False, "not checkable"),
        (10, Estimate(9, 0.1), ">", False, "differs"),
        (10, Estimate(9, 0.1), ">", True, "better than claimed"),
        (10, Estimate(11, 0.1), "<", True, "differs"),
    ],
)
def test_a_claim_is_judged_by_the_rule(paper, ours, relation, is_cost, verdict):
    claim = judged("", paper, ours, relation, why="The cause.", lower_is_better=is_cost)
    assert claim["verdict"] == verdict
    assert ("The cause." in claim["reason"]) == (verdict in ("differs", "better than claimed"))


def test_a_finding_follows_from_its_counted_claims():
    holds, differs = judged("", 1, Estimate(1)), judged("", 1, Estimate(2))
    shown, unknown = not_counted("", "", "", ""), not_checkable("", "", "", "")
    assert overall([holds, shown]) == "reproduced"
    assert overall([holds, differs]) == overall([holds, unknown]) == "partly reproduced"
    assert overall([differs, unknown]) == "differs"
    assert overall([shown, unknown]) == overall([]) == "not checkable"


def test_a_share_comes_with_its_counts():
    assert share_of(1, 6, "data sets") == "1 of 6 data sets (17%)"
    assert share_of(0, 0) == "0 of 0"


@pytest.mark.parametrize(("taken", "notes"), [(0.2, 0), (1.2, 1)])
def test_a_page_says_once_that_the_machine_was_busy(tmp_path, taken, notes):
    result = {"load": {"others": taken, "available": 2}}
    (tmp_path / "result.json").write_text(json.dumps({"result": result}))
    summary = Summary(tmp_path, "", "", "")
    summary.note_if_busy([tmp_path])
    summary.note_if_busy([tmp_path])
    assert len(summary.content["notes"]) == notes


def test_a_figure_is_saved_in_both_formats(tmp_path):
    figure, _ = panels()
    Summary(tmp_path, "", "", "Data that cost $1 or $2.").figure("empty", "", figure)
    assert (tmp_path / "empty.pdf").read_bytes().startswith(b"%PDF")
    assert (tmp_path / "empty.png").read_bytes().startswith(b"\x89PNG")
