"""The benchmark's arithmetic, baselines and page. No assertion rests on a time."""

import re
import time

import numpy as np
import pytest
from scipy.spatial.distance import cdist, pdist
from sklearn.datasets import load_digits

from jofc import JOFC
from jofc_experiments.studies.benchmark import (
    commands,
    findings,
    fits,
    isolation,
    ordinal,
    page,
    rivals,
    vegan,
)
from tests.experiments.support import compute, summary_of
from tests.jofc import reference as ref

HOME = "jofc_experiments.studies.benchmark"
UNRELIABLE = f"""
import time
from {HOME}.findings import Row

def measurement(hangs):
    yield Row("first", "The first row", [1.0], "s")
    if hangs:
        time.sleep(600)
    raise ValueError("no second row")
"""


def test_a_speedup_is_their_time_over_ours_turn_by_turn():
    found = findings.speedup("a", "b", "c", ours=[1, 2, 0.5], theirs=[10, 4, 2])
    assert (found.values, found.note) == ([10, 2, 4], "1 s against 4 s")
    found = findings.speedup("a", "b", "c", ours=[1, 2], theirs=[10])
    assert (found.values, found.note) == ([10, 5], "1.5 s against 10 s (one run)")


def test_growth_is_taken_at_the_largest_tenfold_step():
    times = {10: 1, 100: 2, 300: 5, 1000: 30}
    usages = [findings.Usage("a", "work", n, seconds, 1, power=2) for n, seconds in times.items()]
    (line,) = page.growth_lines(usages, [])
    assert (line["size"], line["factor"], line["predicted"]) == ("100 to 1,000 objects", 15, 100)


def test_the_numpy_baselines_do_what_the_library_does():
    clouds = ref.clouds(45, p=2, noise=0.1)
    views, new = ref.distances(clouds[:, :40]), [cdist(x[40:], x[:40]) for x in clouds]
    model = JOFC(solver="guttman", stop="paper").fit(views)
    curve = fits.fjofc_in_numpy("", views, 2, 10.0)[1]
    assert curve.stress1 == pytest.approx(findings.curve_of("", "", model).stress1, rel=1e-4)
    assert fits.place_in_numpy(model, new, 200) == pytest.approx(model.transform(new), abs=1e-3)


def test_kruskals_stress_lets_ties_take_any_order():
    points = np.array([[0.0], [1], [3]])  # The distances are 1, 3 and 2.
    assert ordinal.kruskal_stress1(points, np.array([1, 2, 2])) == 0
    assert ordinal.kruskal_stress1(points, np.array([1, 2, 3])) == pytest.approx((0.5 / 14) ** 0.5)


def test_vegan_reports_the_stress_that_we_compute_from_its_points():
    if reason := rivals.absent().get("vegan"):
        pytest.skip(reason)
    view = pdist(load_digits().data[:40] >= 8, "jaccard")
    fit = vegan.mono_mds(view, ref.clouds(m=1, p=2)[0])
    assert fit.stress1 == pytest.approx(ordinal.kruskal_stress1(fit.points, view), abs=1e-6)


def test_a_rival_that_is_missing_or_broken_gets_one_plain_sentence(tmp_path, monkeypatch):
    (tmp_path / "sound.py").touch()
    (tmp_path / "broken.py").write_text("raise RuntimeError('operator nms does not exist')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(rivals, "MODULES", {"A": "sound", "B": "broken", "C": "nowhere"})
    assert rivals.absent.__wrapped__() == {
        "B": "B is left out, because it is installed but Python fails to import broken.",
        "C": "C is left out, because it is not installed.",
        "vegan": "vegan is left out, because R is not installed, or Rscript is not on the path.",
    }


@pytest.mark.parametrize(
    ("hangs", "failure"), [(False, "ValueError: no second row"), (True, "stopped after")]
)
def test_a_measurement_that_fails_or_hangs_keeps_its_rows(hangs, failure, tmp_path, monkeypatch):
    (tmp_path / "unreliable.py").write_text(UNRELIABLE)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    real_wait = isolation.subprocess.Popen.wait

    def wait(child, timeout=None):
        """The limit is passed once the first row is stored, however slow this machine is."""
        stored = isolation.Path(child.args[-1], "findings.json")
        while timeout and child.poll() is None and not stored.exists():
            time.sleep(0.05)
        return real_wait(child, 0.01 if timeout and hangs else None)

    monkeypatch.setattr(isolation.subprocess.Popen, "wait", wait)
    result = isolation.measure(tmp_path, "unreliable:measurement", {"hangs": hangs}, 100)
    assert [row["name"] for row in result["rows"]] == ["first"]
    assert failure in result["failure"]


def test_a_command_reports_its_own_memory_or_its_error(tmp_path):
    assert 5 < commands.run_command(tmp_path, "--help").megabytes < 100
    with pytest.raises(RuntimeError, match="jofc embed ended with"):
        commands.run_command(tmp_path, "embed")


def measure_here(out, function, arguments, limit):
    """`isolation.measure` without a new process for each measurement, which takes seconds."""
    found = findings.Findings()
    if function.endswith("three_way"):
        found.failure = "It was stopped."
    else:
        for finding in isolation.findings_of(function, arguments):
            found.add(finding)
    return found.model_dump()


def command_here(folder, *words, **_):
    from jofc.cli import main

    if words != ("--help",):
        with pytest.MonkeyPatch.context() as patch:
            patch.chdir(folder)
            assert not main(list(words))
    return commands.Spent(1.5, 100)


@pytest.mark.filterwarnings("ignore")
def test_the_benchmark_reports_the_fits_that_it_names(monkeypatch):
    monkeypatch.setattr(measure_here, "__module__", isolation.__name__)
    monkeypatch.setattr(measure_here, "__name__", "measure")
    monkeypatch.setattr(isolation, "measure", measure_here)
    monkeypatch.setattr(commands, "run_command", command_here)
    absent = {name: f"{name} is left out." for name in ("s_gd2", "PyMDE", "vegan")}
    monkeypatch.setattr(rivals, "absent", lambda: absent)
    kinds = ["pass", "thread", "digits", "memory", "csv", "non_metric"]
    words = [f"study.{kind}_objects=40" for kind in kinds]
    words += [f"study.{kind}_objects=300" for kind in ("sparse", "ordinal", "landmark")]
    words += [f"study.sweep_{name}=[3,30]" for name in ("objects", "views", "dimensions")]
    words += ["study.audit_objects=[60]", "study.match_objects=[60]", "study.small_objects=25"]
    words += ["study.fitted=40", "study.placed=40", "study.replicates=1"]
    summary = summary_of(
        compute("study=benchmark", "data=gaussian", "data.n=40", "method.w=7", *words)
    )

    metrics = {name: x for values in summary["metrics"].values() for name, x in values.items()}
    wanted = ["pass_d2", "float32_d10", "threads_m3", "workload", "transform", "memory", "csv"]
    assert all(np.isfinite(metrics[f"{name}_median"]) for name in wanted)
    assert (metrics["embed_40_seconds"], metrics["compile_median"]) == (1.5, 0)
    assert summary["variants"]["workload"]["parameters"]["method.w"] == [7]
    notes = " ".join(summary["notes"])
    assert "s_gd2 is left out. PyMDE is left out. vegan is left out." in notes
    assert "rows on INDSCAL are missing. It was stopped." in notes
    assert "scikit-learn's non-metric MDS" in summary["answer"]
    tables = {table["name"]: table["rows"] for table in summary["tables"]}

    def note(table, measure):
        return [row[-1] for row in tables[table] if measure in row[0]][-1]

    def figures(table, measure):
        after = note(table, measure).partition("tress")[2]
        return [float(x) for x in re.findall(r"\d\.[\de-]+|\de-\d+", after)]

    for n in (25, 40):
        ours, theirs = figures("benchmark", f"digits, n = {n},")
        assert ours == pytest.approx(JOFC().fit([pdist(load_digits().data[:n])]).stress1_, rel=1e-5)
        assert ours != theirs == pytest.approx(ours, rel=0.1)
    for table, measure in [("benchmark", "fJOFC in NumPy"), ("ordinal", "non-metric MDS")]:
        ours, theirs = figures(table, measure)
        assert ours != theirs == pytest.approx(ours, rel=0.3)
    assert 0.999 < figures("benchmark", "Placing 40")[0] < 1.1
    assert figures("usage", "30 random pairs")[0] < 0.02
    assert figures("usage", "landmarks")[0] < 0.2
    assert "found 6 of the 6" in note("usage", "audit of")
    assert int(note("usage", "match of").split()[0]) > 25
    assert ["m", "40", "30", "2"] in [row[:4] for row in tables["sizes"]]
    assert "30 to 300 objects" in [row[1] for row in tables["growth"]]
