"""Each of the paper's studies runs, finds what its data hold, and says only what it found."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import ortho_group

from jofc_experiments.claims import TOPICS
from jofc_experiments.studies.out_of_sample.trials import residual
from tests.experiments.support import compute, made, plan_of, summary_of

pytestmark = pytest.mark.filterwarnings("ignore:the views' scales")

STILL = """
import numpy as np

class Still:
    "Still draws nothing."

    def __init__(self, n_components):
        self.n_components = n_components

    def fit_transform(self, views):
        shape = len(views), len(views[0]), self.n_components
        return 1e-14 * np.random.default_rng(0).random(shape)
"""
MOVED = """
import numpy as np
from jofc_experiments.data.dataset import ViewData, save_dataset
from jofc_experiments.tasks import Task

class Data(ViewData):
    @property
    def description(self):
        return "Simulated: points on a line, of which one moves to the far end."

    @property
    def shape(self):
        return 40, 2

    def task(self, seed):
        return Task("generate", generate)

def generate(out):
    text = np.arange(40.0)[:, None]
    links = np.where(text == 7, 45, text)
    return save_dataset(
        out,
        {"text": text, "links": links},
        "euclidean",
        labels=[f"paper{index}" for index in range(40)],
        classes=[int(index == 7) for index in range(40)],
        class_names=["usual", "moved"],
        anomalies=[7],
    )
"""


@pytest.fixture(autouse=True)
def figures(monkeypatch):
    """The figures that were drawn, by name. Saving them is slow, and test_verdicts.py tests it."""
    drawn = {}
    monkeypatch.setattr(
        "jofc_experiments.summary.save_figure",
        lambda figure, folder, name, note: drawn.update({name: figure}),
    )
    return drawn


def tiny(study, *overrides):
    summary = summary_of(compute("suite=tiny", f"study={study}", *overrides))
    for finding in summary["findings"]:
        assert finding["topic"] in TOPICS
        assert finding["figure"] in [figure["name"] for figure in summary["figures"]]
        assert finding["table"] in [table["name"] for table in summary["tables"]]
    claims = [claim["claim"] for claim in summary["claims"]]
    assert len(set(claims)) == len(claims)
    return summary


def table(summary, name):
    (found,) = (one for one in summary["tables"] if one["name"] == name)
    return [dict(zip(found["columns"], row, strict=True)) for row in found["rows"]]


def verdicts(summary, kind="claims", key="claim"):
    return {one[key]: one["verdict"] for one in summary[kind]}


def test_table_1_at_the_papers_size(figures):
    summary = tiny("comparison", "data.n=400", "study.peers=[3-RSMDS]", "study.other_w=[10]")
    metrics, judged = summary["metrics"], verdicts(summary)
    assert metrics["fJOFC matched"]["stress1"] == pytest.approx(0.03, abs=0.007)
    assert metrics["3-RSMDS matched"]["stress1"] == pytest.approx(0.042, abs=0.007)
    assert metrics["3-RSMDS matched"]["ari_random_starts"] == pytest.approx(0.69, abs=0.05)
    assert metrics["3-RSMDS matched"]["ari"] > 0.95
    assert metrics["fJOFC anomaly"]["anomaly_auc"] > 0.99
    assert judged["Table 1: fJOFC, anomaly, confusion ratio"] == "differs"
    assert judged["Table 1: fJOFC, matched, seconds"] == "not counted"
    assert verdicts(summary, "findings", "topic").keys() == {"matched", "anomalies"}
    rows = [row["method"] for row in table(summary, "paper_table1")]
    assert rows[-3:-1] == ["fJOFC, w = 10 (the library's default)", "fJOFC, w = 100"]
    assert rows[-1] == "fJOFC, w = 100, views scaled as by its authors"
    assert metrics["scaled anomaly"]["stress1"] < metrics["fJOFC anomaly"]["stress1"]
    assert "has ARI 0.6" in summary["answer"] and "2 replicates are too few" in summary["answer"]
    assert "This is a small run, with 2 replicates where the paper has 25." in summary["notes"]
    panels = figures["embeddings"].axes
    assert len(panels) == 4
    assert len({(ax.get_xlim(), ax.get_ylim()) for ax in panels}) == 1


def test_dense_jofc_ends_where_fjofc_does():
    summary = tiny("comparison", "study.matched_too=false", "study.replicates=4")
    dense, fast = (summary["metrics"][f"{name} anomaly"] for name in ("dense JOFC", "fJOFC"))
    for metric in ("stress1", "n_iter", "ari", "ari_random_starts"):
        assert dense[metric] == pytest.approx(fast[metric], abs=1e-9)
    assert fast["speedup"] == pytest.approx(dense["seconds"] / fast["seconds"])
    assert verdicts(summary, "findings", "topic") == {"same_iterates": "reproduced"}
    methods = [row["method"] for row in table(summary, "overview")]
    assert methods == [
        "dense JOFC",
        "fJOFC",
        "accelerated fJOFC",
        "3-RSMDS",
        "Procrustes",
        "robust JOFC (ours)",
    ]

    # The answer and the table of differences come from one comparison.
    rows = [row for row in table(summary, "differences") if row["rival"] == "Procrustes"]
    assert {row["score"]: row["fJOFC is"] for row in rows}["fidelity error"] == "worse"
    assert "loses to Procrustes in fidelity error" in summary["answer"]


@pytest.mark.parametrize(
    ("setting", "why"),
    [("study.dense_max_points=50", "too long on 120 points"), ("method.ordinal=true", "ordinal")],
)
def test_a_page_says_why_dense_jofc_is_left_out(setting, why):
    words = ["study.peers=[JOFC]", "study.replicates=1", "study.matched_too=false"]
    summary = tiny("comparison", *words, setting)
    assert list(summary["metrics"]) == ["fJOFC anomaly"]
    assert any(why in note for note in summary["notes"])


def test_a_new_rival_is_one_file(write):
    write("still.py", STILL)
    write("mine/method/still.yaml", "_target_: still.Still\nn_components: 1")
    words = ["suite=tiny", "study=comparison", "study.peers=[still]", "study.matched_too=false"]
    summary = summary_of(compute(*words, "study.replicates=1", config_dir="mine"))
    assert summary["metrics"]["Still anomaly"]["fidelity_error"] == 1
    assert ["Still", "Still draws nothing."] in summary["tables"][0]["definitions"]
    assert "beats" not in summary["answer"] and "1 replicate is too few" in summary["answer"]


def test_a_timing_of_dense_jofc_is_refused_for_an_ordinal_fit():
    with pytest.raises(ValueError, match=r"study\.dense_iterations=0"):
        plan_of("study=digits", "method.ordinal=true")


def test_w_trades_fidelity_for_commensurability(figures):
    words = ["data.n=40", "study.replicates=1", "study.peers=[Procrustes]", "method.w=0.1,10,1000"]
    plan = compute("study=weights", *words)
    ours = [summary_of(plan, point)["metrics"]["fJOFC anomaly"] for point in range(3)]
    assert (np.diff([found["fidelity_error"] for found in ours]) > 0).all()
    assert (np.diff([found["incommensurability"] for found in ours]) < 0).all()
    assert summary_of(plan)["metrics"]["Procrustes anomaly"]["fidelity_error"] < 1e-6
    assert summary_of(plan)["tradeoff"] == ["incommensurability", "fidelity_error"]
    assert "tradeoff" in figures


def test_early_stopping_at_the_papers_size():
    summary = tiny("early_stopping", "data.n=400", "study.views=[4]")
    matched, anomaly = (summary["metrics"][f"{setting} m 4"] for setting in ("matched", "anomaly"))
    assert matched["error_at_1"] > matched["error_at_25"] == 0
    assert anomaly["spectral_error_at_25"] == pytest.approx(0.05, abs=0.03)
    (finding,) = summary["findings"]
    assert f"{anomaly['spectral_error_at_25']:.1%}" in finding["short"]


def test_the_timed_solvers_make_the_same_iterates_and_trends_are_judged():
    summary = tiny("timing")
    metrics = summary["metrics"]
    assert max(metrics[size]["disagreement"] for size in ("n 30 m 2", "n 40 m 3")) < 1e-9
    assert verdicts(summary, "findings", "topic").keys() == {"faster_with_m", "faster_with_n"}
    slopes = [claim for claim in verdicts(summary) if "slope" in claim]
    assert len(slopes) == 4  # For both orders of the product, along m and along n.


def test_the_held_out_object_lands_near_its_fitted_place(figures):
    summary = tiny("out_of_sample")
    found = summary["metrics"]["n 40 m 2"]
    assert 0 < found["residual_rigid"] < min(0.05, found["residual_rotation"])
    assert 0 < found["three_way_residual_rigid"] < 0.1
    assert [finding["figure"] for finding in summary["findings"]] == ["residuals"]
    refitted, placed = (one.get_offsets() for one in figures["residuals"].axes[3].collections)
    assert len(placed) == 4
    assert 0 < np.abs(placed - refitted).max() < 0.05


def test_the_residual_undoes_a_rotation_and_only_the_rigid_one_a_shift():
    full = np.random.default_rng(0).normal(size=(3, 20, 2))
    turned = full @ ortho_group.rvs(2, random_state=0)
    shifted = turned + 1
    assert residual(full, turned[:, :-1], turned[:, -1:], shift=False) < 1e-12
    assert residual(full, shifted[:, :-1], shifted[:, -1:], shift=True) < 1e-12
    assert residual(full, shifted[:, :-1], shifted[:, -1:], shift=False) > 1


def test_the_dendrogram_study_labels_its_stand_in_and_its_extrapolation(figures):
    summary = tiny("digits")
    assert summary["metrics"]["ward.D"]["best_ari"] > 0.3
    assert table(summary, "timing")[1]["that total is"] == "extrapolated"
    assert list(figures) == ["merge_heights", "ari", "branch"]
    (finding,) = summary["findings"]
    assert (finding["verdict"], "stand-in" in finding["short"]) == ("not checkable", True)


def test_the_dendrogram_study_names_the_object_that_was_moved(write):
    write("mine/data/moved.yaml", "module: moved_data")
    write("moved_data.py", MOVED)
    words = ["study=wikipedia", "data=moved", "method.n_components=2", "study.dense_iterations=0"]
    summary = summary_of(compute(*words, config_dir="mine"))
    least = next(row for row in table(summary, "examples") if row["the views agree"] == "least")
    assert (least["object"], least["class"]) == ("paper7", "moved")
    assert "least about paper7 (class moved)" in summary["answer"]
    assert not summary["findings"]  # These data say nothing about Wikipedia.


def test_data_with_anomalies_of_their_own_are_not_called_matched(write):
    write("mine/data/moved.yaml", "module: moved_data")
    write("moved_data.py", MOVED)
    words = ["study=comparison", "data=moved", "study.peers=[consensus]"]
    summary = summary_of(compute(*words, config_dir="mine"))
    assert list(summary["metrics"]) == ["fJOFC anomaly", "consensus anomaly"]
    assert "ARI" not in summary["answer"]  # Fitted points of real data cannot be judged by it.


def test_the_scan_finds_a_planted_event_wherever_it_is():
    summary = tiny("calcium", "data.event_start=400", "study.windows=12")
    found = summary["metrics"]["scan"]
    assert found["window"] == 9
    assert summary["metrics"]["w 10"]["farthest_window"] in (8, 9, 10)  # They overlap the event.
    assert summary["metrics"]["robust JOFC"]["farthest_window"] in (8, 9, 10)
    assert min(found["precision"], found["recall"]) > 0.8
    assert summary["data"].startswith("Simulated")
    assert verdicts(summary, "findings", "topic") == {"zebrafish": "not checkable"}


def test_a_users_recording_may_hold_a_constant_trace():
    random = np.random.default_rng(0)
    traces = random.normal(size=(40, 2000))
    traces[0] = 1
    traces[10:30, 200:300] += 3 * random.normal(size=100)
    np.savetxt("mine.txt", traces)
    summary = tiny("calcium", "data=traces", "data.path=mine.txt")
    assert summary["metrics"]["scan"] == {"window": 5, "neurons": 20}
    assert not summary["findings"]


def test_chunks_cover_every_object():
    metrics = tiny("scale", "data.n=450")["metrics"]
    assert metrics["chunks"]["objects"] == 450
    assert metrics["simulated"]["excess"] < 0.5
    placed = np.hstack([np.load(path) for path in Path("results/runs").glob("*place*/*.npy")])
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
