"""The benchmark's arithmetic and baselines. No assertion rests on a time."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import pdist
from sklearn.datasets import load_digits

from jofc import JOFC
from jofc_experiments.studies.benchmarks import baselines, rows
from tests.experiments.support import compute, summary_of
from tests.jofc import reference as ref


def test_a_speedup_is_their_time_over_ours_turn_by_turn():
    found = rows.speedup("a", "b", ours=[1, 2, 0.5], theirs=[10, 4, 2])
    assert (found["least"], found["median"], found["most"]) == (2, 4, 10)
    assert found["note"] == "1 s against 4 s"


def test_the_numpy_baseline_makes_the_papers_updates():
    views, start = ref.noisy_views(20), ref.clouds(20, p=2, seed=1)
    iterates = baselines.numpy_iterates(views, start, 10)
    assert next(iterates)[1] == pytest.approx(ref.stress(start, views, 10))
    assert_allclose(next(iterates)[0], ref.guttman_transform(start, views, 10), atol=1e-12)


def test_the_benchmark_reports_the_fits_that_it_names(monkeypatch):
    home = "jofc_experiments.studies.benchmarks"
    monkeypatch.setattr(f"{home}.processes._FIRST_FIT", "print(1.5)")
    monkeypatch.setattr(f"{home}.peers.installed", list)
    sizes = ["pass_objects", "thread_objects", "digits_objects", "fitted", "placed"]
    words = [f"study.{name}=40" for name in (*sizes, "memory_objects", "csv_objects")]
    words += [f"study.sweep_{name}=[3,12]" for name in ("objects", "views", "dimensions")]
    words += ["study.small_objects=25", "study.sparse_objects=400", "study.replicates=1"]
    summary = summary_of(
        compute("study=benchmark", "data=gaussian", "data.n=40", "method.w=7", *words)
    )

    metrics = {name: x for values in summary["metrics"].values() for name, x in values.items()}
    wanted = ["pass_d2", "float32_d10", "threads_m3", "workload", "transform", "memory", "csv"]
    assert all(np.isfinite(metrics[f"{name}_median"]) for name in wanted)
    assert metrics["compile_median"] == metrics["cached_median"] == 1.5
    assert summary["variants"]["workload"]["parameters"]["method.w"] == [7]
    assert "Not installed: s_gd2, PyMDE" in summary["text"]
    assert "scikit-learn" in summary["answer"]

    def figures(measure):
        (note,) = [row[-1] for row in summary["tables"][0]["rows"] if measure in row[0]]
        return [float(x) for x in re.findall(r"\d\.[\de-]+|\de-\d+", note.partition("tress")[2])]

    for n in (25, 40):
        ours, theirs = figures(f"digits, n = {n},")
        assert ours == pytest.approx(JOFC().fit([pdist(load_digits().data[:n])]).stress1_, rel=1e-5)
        assert ours != theirs == pytest.approx(ours, rel=0.1)
    ours, theirs = figures("fJOFC in NumPy")
    assert ours == pytest.approx(theirs, rel=0.1)
    assert 0.999 < figures("transform of 40")[0] < 1.1
    assert figures("30 random pairs")[0] < 0.02
    assert [(row[0], row[1:4]) for row in summary["tables"][1]["rows"]][3] == (
        "m",
        ["40", "12", "2"],
    )
