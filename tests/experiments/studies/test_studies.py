"""Each study runs, and finds what its data hold."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.distance import pdist
from scipy.stats import ortho_group

from jofc_experiments.studies.benchmarks import baselines
from jofc_experiments.studies.out_of_sample_trials import residual
from tests.experiments.support import compute, made, summary_of

pytestmark = pytest.mark.filterwarnings("ignore:the views' scales")


def tiny(study, *overrides):
    plan = compute("suite=tiny", f"study={study}", *overrides)
    summary, folder = summary_of(plan), plan.results / plan.points[0]["folder"]
    assert summary["figures"]
    for figure in summary["figures"]:
        assert (folder / f"{figure['name']}.pdf").read_bytes().startswith(b"%PDF")
    return summary


def test_table_1_at_the_papers_size():
    summary = tiny("comparison", "data.n=400", "study.peers=[3-RSMDS]", "study.other_w=[]")
    metrics, verdicts = summary["metrics"], {c["claim"]: c["verdict"] for c in summary["claims"]}
    assert metrics["fJOFC matched"]["stress1"] == pytest.approx(0.03, abs=0.007)
    assert metrics["3-RSMDS matched"]["stress1"] == pytest.approx(0.042, abs=0.007)
    assert metrics["fJOFC anomaly"]["anomaly_auc"] > 0.99
    assert verdicts["Table 1: fJOFC, anomaly, confusion ratio"] == "differs"
    assert verdicts["Table 1: fJOFC, matched, seconds"] == "not counted"


def test_w_trades_fidelity_for_commensurability():
    plan = compute("study=weights", "data.n=40", "study.replicates=1", "method.w=0.1,10,1000")
    ours = [summary_of(plan, point)["metrics"]["fJOFC anomaly"] for point in range(3)]
    assert (np.diff([found["fidelity_error"] for found in ours]) > 0).all()
    assert (np.diff([found["incommensurability"] for found in ours]) < 0).all()
    assert summary_of(plan)["metrics"]["Procrustes anomaly"]["fidelity_error"] < 1e-6
    assert list(Path("results/sweeps").glob("*/tradeoff.png"))


def test_early_stopping_error_falls():
    found = tiny("early_stopping")["metrics"]["matched m 3"]
    assert found["error_at_1"] > found["error_at_25"] >= 0


def test_both_timed_solvers_make_the_same_iterates():
    metrics = tiny("timing")["metrics"]
    assert max(metrics[size]["disagreement"] for size in ("n 30 m 2", "n 40 m 3")) < 1e-9


def test_the_held_out_object_lands_near_its_fitted_place():
    found = tiny("out_of_sample")["metrics"]["n 40 m 2"]
    assert found["residual_rigid"] < min(0.05, found["residual_rotation"])


def test_the_residual_undoes_a_rotation_and_only_the_rigid_one_a_shift():
    full, turn = (
        np.random.default_rng(0).normal(size=(3, 20, 2)),
        ortho_group.rvs(2, random_state=0),
    )
    turned, shifted = full @ turn, full @ turn + 1
    assert residual(full, turned[:, :-1], turned[:, -1:], shift=False) < 1e-12
    assert residual(full, shifted[:, :-1], shifted[:, -1:], shift=True) < 1e-12
    assert residual(full, shifted[:, :-1], shifted[:, -1:], shift=False) > 1


def test_the_dendrogram_study_labels_its_extrapolation():
    summary = tiny("digits")
    assert summary["metrics"]["ward.D"]["best_ari"] > 0.3
    assert summary["tables"][-1]["rows"][1][-1] == "extrapolated"
    assert [figure["name"] for figure in summary["figures"]] == ["merge_heights", "ari", "branch"]


def test_the_scan_finds_a_planted_event_wherever_it_is():
    summary = tiny("calcium", "data.event_start=400", "study.windows=12")
    found = summary["metrics"]["scan"]
    assert found["window"] == 9
    assert summary["metrics"]["w 10"]["farthest_window"] in (8, 9, 10)  # They overlap the event.
    assert min(found["precision"], found["recall"]) > 0.8
    assert summary["data"].startswith("Simulated")


def test_a_users_recording_may_hold_a_constant_trace():
    random = np.random.default_rng(0)
    traces = random.normal(size=(40, 2000))
    traces[0] = 1
    traces[10:30, 200:300] += 3 * random.normal(size=100)
    np.savetxt("mine.txt", traces)
    summary = tiny("calcium", "data=traces", "data.path=mine.txt")
    assert summary["metrics"]["scan"] == {"window": 5, "neurons": 20}


def test_the_automatic_w_is_near_the_best():
    assert 0 <= tiny("auto_w")["metrics"]["JOFC_auto"]["shortfall"] < 0.05


def test_chunks_cover_every_object():
    metrics = tiny("scale", "data.n=450")["metrics"]
    assert metrics["chunks"]["objects"] == 450
    assert metrics["simulated"]["excess"] < 0.5
    placed = np.hstack([np.load(path) for path in Path("results/runs").glob("scale.place*/*.npy")])
    assert placed.shape == (3, 450, 2)


def test_custom_files_are_embedded_and_an_edit_reruns_them():
    points = np.random.default_rng(0).normal(size=(20, 2))
    labels = ["<b>=1+1</b>", *(f"o{j}" for j in range(1, 20))]

    def write(name, table):
        rows = (f"{label},{x},{y}" for label, (x, y) in zip(labels, table, strict=True))
        Path(name).write_text("\n".join(["id,x,y", *rows]))

    write("a.csv", points)
    write("b.csv", points + 4 * (np.arange(20) == 0)[:, None])
    given = ["study=custom", "data.paths=[a.csv,b.csv]", "data.metric=euclidean"]
    plan = compute(*given)
    assert summary_of(plan)["tables"][0]["rows"][0][0] == labels[0]
    assert "&lt;b&gt;=1+1" in next(Path("results/report").glob("run-*")).read_text()
    before = made("results")
    Path("a.csv").touch()
    compute(*given)
    assert made("results") == before
    shutil.copy("a.csv", "b.csv")
    assert summary_of(compute(*given))["metrics"]["fit"]["incommensurability"] < 1e-6
    assert summary_of(compute(*given, "method=indscal"))["metrics"]["fit"]["stress1"] < 1e-3


def test_the_numpy_baselines_do_what_the_library_does():
    from scipy.spatial.distance import cdist, squareform

    from jofc import JOFC

    random = np.random.default_rng(0)
    clouds = random.normal(size=(45, 2)) + random.normal(0, 0.1, (3, 45, 2))
    views = [squareform(pdist(points[:40])) for points in clouds]
    model = JOFC(solver="guttman", stop="paper").fit(views)
    history = baselines.numpy_fjofc(views, 2, 10.0)[1]
    assert [stress for _, stress in history] == pytest.approx(model.history_["stress"], 1e-4)
    new = [cdist(points[40:], points[:40]) for points in clouds]
    placed = baselines.numpy_transform(model.embedding_, new, 10.0, 200)
    assert placed == pytest.approx(model.transform(new), abs=1e-3)
