"""Intervals hold their level although replicates overlap, and p-values are corrected."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from jofc_experiments.estimates import difference, holm, leader, margin, mean, p_value
from jofc_experiments.summary import Summary


def test_an_interval_covers_the_truth_when_replicates_share_their_objects():
    random, covered = np.random.default_rng(0), {0.0: 0, 0.5: 0}
    for _ in range(300):
        objects = random.normal(size=40)
        values = [random.permutation(objects)[:20].mean() for _ in range(10)]
        for overlap in covered:
            found = difference(mean(values, overlap), mean(np.zeros(10)))
            covered[overlap] += abs(found.value) <= margin(found)
    assert covered[0.5] / 300 == pytest.approx(0.95, abs=0.03)
    assert covered[0.0] / 300 < 0.6


def test_a_p_value_is_the_paired_t_tests_and_needs_three_replicates():
    one, other = np.random.default_rng(0).normal(size=(2, 6))
    gap = difference(mean(one), mean(other))
    assert p_value(gap) == pytest.approx(stats.ttest_rel(one, other).pvalue)
    assert np.isnan(p_value(difference(mean(one[:2]), mean(other[:2]))))
    assert p_value(difference(mean([1, 1, 1]), mean([0.5] * 3))) == 0


def test_an_aligned_column_keeps_a_small_time(tmp_path):
    summary = Summary(tmp_path, "", "", "")
    rows = [{"seconds": mean([value, 1.5 * value])} for value in (20, 2, 0.002)]
    summary.table("t", "", rows, aligned=True)
    assert summary.content["tables"][0]["rows"] == [
        ["25.0 ± 5.0"],
        ["2.5 ± 0.5"],
        ["0.0025 ± 0.0005"],
    ]


def test_holms_correction_is_rs():
    # p.adjust(c(0.01, 0.04, NA, 0.03, 0.005), "holm")
    expected = [0.03, 0.06, np.nan, 0.06, 0.02]
    assert holm([0.01, 0.04, np.nan, 0.03, 0.005]) == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize("count", [1, 2])
def test_few_replicates_name_no_winner(count):
    found = {"a": mean([0.92, 0.93][:count]), "b": mean([0.56, 0.57][:count])}
    assert "too few to tell it from b (0.56" in leader("ari", found)


def test_a_table_for_a_paper_escapes_a_users_names(tmp_path):
    name = r"[x] a_b & 5% #1 $\input{z} ~^<|> é δ"
    rows = [{"method": name, "s_1": mean([-1.0, -2.0])}, {"method": "*", "s_1": mean([3.0, 3.0])}]
    Summary(tmp_path, "", "", "Simulated data.").table("t", "100% of it.", rows)
    text = (tmp_path / "t.tex").read_text()
    assert r"{[}x{]} a\_b \& 5\% \#1 \$\textbackslash{}input\{z\}" in text
    assert r"& $-$1.5 $\pm$ 0.5 \\" in text
    assert r"\caption{100\% of it. Simulated data.}" in text
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not installed, so the table was not compiled")
    for packages in ("booktabs", "booktabs,graphicx"):
        body = r"\begin{document}\input{t}\end{document}"
        Path("paper.tex").write_text(rf"\documentclass{{article}}\usepackage{{{packages}}}{body}")
        subprocess.run(["pdflatex", "-halt-on-error", "paper"], check=True, capture_output=True)
