import json
import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from jofc.matching import rehearsals
from tests.jofc.cli.pages import Page

MATCH = "match genetic.csv survey.csv --known known.csv --out matched"


def summary():
    return json.loads(Path("matched/summary.json").read_text())


@pytest.fixture
def codes(jofc):
    """The truth: each site's code in the survey."""
    return runpy.run_path("simulate.py")["write_examples"](Path())


def test_the_example_is_matched_and_all_outputs_agree(jofc, codes):
    result = jofc(f"{MATCH} --metadata sites.csv")
    assert (result.status, result.err) == (0, "")
    pairs = pd.read_csv("matched/pairs.csv")
    assert list(pairs) == ["a", "b", "confidence", "runner_up"] and len(pairs) == 35
    named = pairs.dropna(subset="b")
    right = named.a.map(codes) == named.b
    assert right.sum() >= 25 and summary()["n_matched"] == len(named)
    assert summary()["expected_accuracy"] == pytest.approx(right.mean(), abs=0.2)

    page = Page("matched")
    assert all(line in result.out and line in page.text for line in summary()["answer"])
    table = pd.DataFrame(page.columns)
    listed = table[table.status == "matched"]
    assert set(listed.genetic + listed["partner in survey"]) == set(named.a + named.b)
    assert (table.genetic.nunique(), table["partner in survey"].nunique()) == (60, 59)
    regions = pd.read_csv("sites.csv", index_col=0).region
    assert list(listed.region) == list(regions[listed.genetic])
    first, second = np.array(page.data["points"], dtype=float)[..., listed.index]
    assert np.median(np.linalg.norm(first - second, axis=0)) < 0.2 * first.std()


def test_the_known_pairs_may_have_notes_or_be_shared_labels_or_positions(jofc, monkeypatch):
    monkeypatch.setattr(rehearsals, "_ENOUGH_HIDDEN", 1)  # Faster, and the pairs are the same.
    known = pd.read_csv("known.csv")
    jofc(MATCH)
    expected = pd.read_csv("matched/pairs.csv")
    known.assign(note="seen").to_csv("noted.csv", index=False)
    assert jofc(MATCH.replace("known.csv", "noted.csv")).status == 0
    assert pd.read_csv("matched/pairs.csv").equals(expected)

    survey = pd.read_csv("survey.csv", index_col=0)
    names = dict(zip(known.survey, known.genetic, strict=True))
    survey.rename(index=names, columns=names).to_csv("renamed.csv")
    jofc("match genetic.csv renamed.csv --out matched")
    assert pd.read_csv("matched/pairs.csv").b.equals(expected.b)

    np.save("bare", survey)
    known.assign(survey=survey.index.get_indexer(known.survey)).to_csv("known.csv")
    assert jofc(MATCH.replace("survey.csv", "bare.npy")).status == 0
    found = pd.read_csv("matched/pairs.csv").b.dropna().astype(int)
    assert list(survey.index[found]) == list(expected.b.dropna())


@pytest.mark.parametrize("status", ["unrelated", "too few"])
def test_without_evidence_no_pair_is_named(jofc, status):
    known = pd.read_csv("known.csv")
    shuffled = known.assign(survey=np.random.default_rng(0).permutation(known.survey))
    (shuffled if status == "unrelated" else known[:2]).to_csv("known.csv", index=False)
    result = jofc(MATCH)
    assert result.status == 0 and status in result.out.splitlines()[0].lower()
    assert (summary()["status"], summary()["expected_accuracy"]) == (status, None)
    assert pd.read_csv("matched/pairs.csv").b.isna().all()
    assert "matched" not in Page("matched").columns["status"]


@pytest.mark.parametrize(
    ("line", "known", "message"),
    [
        ("match genetic.csv survey.csv --out matched", "", "give some pairs with --known"),
        ("match genetic.csv --out matched", "", "takes two views, and the files hold 1"),
        (MATCH, "site01,plot01\nsite02,plot99\n", "view 'survey' has no object 'plot99'"),
        (MATCH, "plot01,site01\nplot02,site02\n", "belongs in the first column"),
        (MATCH, "site01,plot01\nsite01,plot02\n", "site01"),
        (MATCH, "site01\nsite02\n", "should have two columns"),
    ],
)
def test_an_error_is_one_line_and_writes_nothing(jofc, line, known, message):
    Path("known.csv").write_text(known)
    result = jofc(line)
    assert result.status == 1 and message in result.err and result.err.count("\n") == 1
    assert not Path("matched").exists()
