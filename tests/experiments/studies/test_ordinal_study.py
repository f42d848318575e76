"""The study of when an ordinal fit helps, and its real data."""

import runpy
import shutil
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.distance import cosine, pdist, squareform

from jofc import JOFC, load
from jofc.cli import main
from jofc_experiments.data.dataset import load_dataset
from jofc_experiments.engine.contests import contests
from jofc_experiments.engine.parts import Named, measures
from jofc_experiments.engine.table import Table
from jofc_experiments.estimates import mean
from jofc_experiments.studies import ordinal
from tests.experiments.support import compute, plan_of, summary_of
from tests.jofc import reference as ref
from tests.test_docs import ROOT, commands

VIEWS = ref.noisy_views(40)


@pytest.mark.parametrize("distortion", ["same", "different", "ratings"])
def test_a_distortion_keeps_the_order_and_bends_the_values(distortion):
    for view, bent in zip(VIEWS, ordinal.distorted(VIEWS, distortion), strict=True):
        given, bent = squareform(view), squareform(bent)
        assert (np.diff(bent[given.argsort()]) >= 0).all()
        assert cosine(bent, given) > 0.005
        assert len(set(bent)) == (5 if distortion == "ratings" else len(given))


def test_swaps_are_disjoint_and_stay_within_reach():
    line = squareform(pdist(np.arange(100.0)[:, None]))
    order = ordinal.exchanged(line, 5, 0.04, np.random.default_rng(0))
    assert (order != np.arange(100)).sum() == 10
    assert (order[order] == np.arange(100)).all()
    assert abs(order - np.arange(100)).max() <= 4


def test_the_answer_names_wins_and_losses_against_the_best_rival():
    def scores(auc, error):
        values = {"anomaly_auc": auc, "map_error": error, "neighbours_kept": 0.5}
        return {key: mean([value] * 10) for key, value in values.items()}

    methods = {"ordinal": scores(0.8, 0.1), "weak": scores(0.6, 0.3), "strong": scores(0.9, 0.2)}
    table, (first, *rivals) = Table(), [Named(name=k, label=k, definition="") for k in methods]
    for name, found in methods.items():
        table.add("data", name, found)
    tested = contests(table, ["data"], first, rivals, measures(methods["ordinal"]))
    answer = ordinal._answer(first, tested, {"data": "no distortion"})
    assert "AUC, it loses under no distortion (0.8 against 0.9 for “strong”)." in answer
    assert "error, it wins under no distortion (0.1 against 0.2 for “strong”)." in answer
    assert "kept, no difference is clear." in answer


def test_only_the_ordinal_fit_undoes_unknown_curves():
    words = ["data=gaussian", "data.n=40", "data.jitter=0.001", "method.n_components=2"]
    words += ["study.replicates=1", "study.distortions=[different]"]
    summary = summary_of(compute("study=ordinal", *words))
    errors = {name: scores.get("map_error") for name, scores in summary["metrics"].items()}
    assert errors["ordinal, a curve for each view"] < 0.01
    assert errors["metric, ranks, a curve for each view"] > 0.02
    assert errors["metric, one scale, a curve for each view"] > 0.1
    assert summary["metrics"]["ordinal, a curve for each view"]["anomaly_auc"] > 0.95
    ran = summary["variants"]["metric, ranks, a curve for each view"]["parameters"]
    assert (ran["method.normalize"], ran["method.ordinal"]) == (["rank"], [False])


def test_one_view_is_refused_before_any_job_runs():
    with pytest.raises(Exception, match="needs two views"):
        plan_of("study=ordinal", "data.m=1")


def test_the_mites_are_read_as_vegan_reads_them(data_file):
    folder = data_file("mite/mite.rda").parents[1]
    words = ["study.replicates=1", "study.distortions=[none]", f"data_dir={folder}"]
    plan = compute("study=ordinal", "data=mite", *words)
    (made,) = plan.results.glob("data/*mite*")
    dataset = load_dataset(made)
    assert dataset.names == ["species", "substrate", "position"]
    # From R: the means of vegdist(mite), cluster::daisy(mite.env) and dist(mite.xy).
    means = [0.625930, 0.413662, 3.424466]
    assert [view.mean() for view in dataset.arrays] == pytest.approx(means, abs=1e-6)
    # From R: monoMDS(vegdist(mite), cmdscale(vegdist(mite)))$stress.
    assert JOFC(ordinal=True).fit(dataset.arrays[:1]).stress1_ == pytest.approx(0.14944, abs=1e-3)


def test_the_manuals_command_maps_the_example_counts():
    shutil.copytree(ROOT / "examples", "examples")
    runpy.run_path("examples/simulate_counts.py")["write_counts"](Path("examples"))
    assert Path("examples/counts.csv").read_text() == (ROOT / "examples/counts.csv").read_text()
    (words,) = commands(ROOT / "docs/ordinal.md", "jofc embed")
    assert not main(words)
    model = load("nmds/model.npz")
    assert model.ordinal and model.stress1_ < 0.1 and model.n_best_starts_ > 1
