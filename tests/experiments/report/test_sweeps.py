"""Sweeps of made-up points, whose best setting is known."""

from itertools import product
from pathlib import Path

import pytest

from jofc_experiments.estimates import Estimate, leader, mean
from jofc_experiments.figures import method_style
from jofc_experiments.files import write_json
from jofc_experiments.report.sweeps import summarise_sweep
from jofc_experiments.summary import Summary
from tests.experiments.report.made_up import store_run

AXES = {"method.w": [1, 10, 100], "data.n": [20, 40], "method.d": [2, 3], "data.m": [4, 5]}


@pytest.fixture
def figures(monkeypatch):
    drawn = {}
    save = lambda figure, folder, name, note: drawn.update({name: figure})  # noqa: E731
    monkeypatch.setattr("jofc_experiments.summary.save_figure", save)
    return drawn


def sweep(axes, **more):
    """JOFC's ARI peaks at w = 10, and that of Procrustes is 0.5 throughout."""
    points = []
    for index, values in enumerate(product(*axes.values())):
        at, folder = dict(zip(axes, values, strict=True)), f"studies/made_up-{index}"
        ari = {1: 0.3, 10: 0.9, 100: 0.6}[at["method.w"]] + at.get("seed", 0) / 100
        metrics = {
            name: {"ari": value, "ari_se": 0.01, "copy": value, "flat": 1.0}
            for name, value in (("JOFC", ari), ("Procrustes", 0.5))
        }
        variants = {name: {"label": name, "parameters": {}, "datasets": []} for name in metrics}
        summary = {"title": "T", "data": "Made up.", "metrics": metrics, "variants": variants}
        summary |= more
        write_json(Path(folder, "result.json"), {"result": summary})
        config = {"study": {"name": "made_up"}, "data": {"module": "none"}}
        write_json(Path(folder, "task.json"), {"config": config})
        points.append({"folder": folder, "swept": {key: str(value) for key, value in at.items()}})
    return summarise_sweep(Path(), Path(), points, "jofc run", [])


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


@pytest.mark.parametrize(
    ("count", "panels", "lines"),
    [
        (1, 1, ["accelerated fJOFC", "Procrustes"]),
        (2, 2, ["accelerated fJOFC", "Procrustes"]),
        (3, 2, ["data.n=20", "data.n=40"]),
        (4, 2, ["data.n=20", "data.n=40"]),
    ],
)
def test_a_figure_has_few_lines_with_names_and_repeats_no_panel(count, panels, lines, figures):
    summary = sweep(dict(list(AXES.items())[:count]))
    figure, caption = figures["sweep"], summary["figures"][0]["caption"]
    assert (len(figure.axes), legend(figure)) == (panels, lines)
    line, _, (bars,) = figure.axes[0].containers[0]
    assert line.get_xydata().tolist() == [[1, 0.3], [10, 0.9], [100, 0.6]]
    assert bars.get_segments()[1][:, 1] == pytest.approx([0.88, 0.92])
    by_method = figures.get("variants", figure)
    assert legend(by_method) == ["accelerated fJOFC", "Procrustes"]
    assert by_method.axes[0].containers[0][0].get_color() == method_style("JOFC")["color"]
    assert "copy equals ARI" in caption
    assert "flat is 1 throughout" in caption
    assert ("Only the runs with data.m=4" in caption) == (count == 4)
    assert "JOFC at w=10" in summary["answer"].partition("highest")[0]
    assert "w=100" not in summary["answer"].partition("highest")[0]


def test_times_are_on_a_log_axis_and_a_method_keeps_its_look(figures):
    metrics = {f"m{number}": {"seconds": 2.0**number} for number in range(12)}
    plain = {"parameters": {}, "datasets": [], "look": ["#123456", None]}
    variants = {name: {"label": name, **plain} for name in metrics}
    sweep({"method.w": [1, 10]}, metrics=metrics, variants=variants)
    (ax,) = figures["sweep"].axes
    assert (ax.get_yscale(), len(legend(figures["sweep"]))) == ("log", 12)
    assert {line.get_color() for line in ax.get_lines()} == {"#123456"}


def test_seeds_are_pooled_as_replicates(figures):
    answer = sweep({"method.w": [1, 10], "seed": [0, 2, 4]})["answer"]
    assert answer == (
        "On these data, accelerated fJOFC at w=10 has the highest ARI "
        "(0.92 ± 0.012, against 0.5 for Procrustes)."
    )


@pytest.mark.parametrize(
    ("weights", "trend"),
    [
        ([1, 10], "rises from 0.3 ± 0.01 to 0.9 ± 0.01."),
        ([100, 10], "falls from 0.9 ± 0.01 to 0.6 ± 0.01."),
        ([1, 10, 100], "rises from 0.3 ± 0.01 to 0.9 ± 0.01 at method.w=10, and then falls to 0.6"),
    ],
)
def test_a_trade_off_has_no_winner_but_says_what_rises_and_falls(weights, trend, figures):
    summary = sweep({"method.w": weights}, tradeoff=["ari", "copy"])
    assert summary["question"] == "What changes with method.w?"
    assert f"Its ARI {trend}" in summary["answer"]
    assert "Its flat stays at 1." in summary["answer"]
    assert "highest" not in summary["answer"]
    assert [table["name"] for table in summary["tables"]] == ["headline"]


def test_a_key_that_a_run_lacks_is_left_out_and_the_data_are_described_once(figures):
    points = []
    for index, (swept, n) in enumerate(
        [({"method.w": "1"}, 90), ({"method.w": "2"}, 100), ({}, 90)]
    ):
        run = store_run("made_up", index)
        summary = run.summary | {"data": f"Real data: {n} digits.", "notes": []}
        summary["metrics"] = {"JOFC": {"ari": index / 2, "ari_se": 0.01}}
        write_json(run.folder / "result.json", {"result": summary})
        points.append({"folder": run.place, "swept": {"study.part": str(not swept), **swept}})
    summary = summarise_sweep(Path(), Path("results"), points, "jofc run", [])
    assert "accelerated fJOFC at study.part=True has the highest ARI" in summary["answer"]
    assert summary["data"] == "Real data: 90 or 100 digits."
    assert Path("sweep.csv").read_text().splitlines()[1].endswith('"accelerated fJOFC"')


@pytest.mark.parametrize(("count", "words"), [(1, "1 replicate is"), (2, "2 replicates are")])
def test_a_trend_says_when_its_replicates_are_too_few(count, words, figures):
    points = []
    for w, sample in ((1, [0.3, 0.82]), (2, [0.9, 0.94])):
        run = store_run("made_up", w)
        made = Summary(run.folder, "Title", "", "Made up.")
        made.metrics("JOFC", {"spread": mean(sample[:count])})
        write_json(run.folder / "result.json", {"result": made.content})
        points.append({"folder": run.place, "swept": {"method.w": str(w)}})
    assert f"{words} too few" in summarise_sweep(Path(), Path("results"), points, "", [])["answer"]


def test_no_winner_is_named_within_the_noise():
    found = {"a": Estimate(0.50, 0.03), "b": Estimate(0.55, 0.03), "c": Estimate(0.1, 0.03)}
    assert leader("ari", found) == (
        "no winner is clear: b has the highest ARI (0.55), but it is not clearly ahead of a (0.5)"
    )
    assert leader("seconds", found).startswith("c has the lowest seconds")
    assert "1 replicate is too few" in leader("ari", {"a": Estimate(0.5), "b": Estimate(0.55)})
