import importlib
from pathlib import Path

import pytest

from jofc_experiments.workflow import planning, sources
from jofc_experiments.workflow.worker import run_job
from tests.experiments.support import TINY, compute, made, plan_of, tasks_of


def new_work(before, after):
    return [
        folder for folder, mark in tasks_of(after).items() if tasks_of(before).get(folder) != mark
    ]


def kinds(folders):
    return {Path(folder).name.rpartition("-")[0] for folder in folders}


def test_a_new_value_shares_the_data_and_the_peer():
    new = new_work(plan_of(*TINY, "method.w=1"), plan_of(*TINY, "method.w=1,10"))
    assert kinds(new) == {"methods.fit", "evaluation.score", "comparison"}
    assert len(new) == 2 * 2 * 2 + 1  # Settings x replicates x (fit, score), and the summary.


def test_another_replicate_adds_only_its_own_tasks():
    new = new_work(plan_of(*TINY), plan_of(*TINY[:-1], "study.replicates=3"))
    assert len(new) == 2 * (1 + 2 * 2) + 1


def test_where_results_go_changes_no_task():
    elsewhere = plan_of(*TINY, "results_dir=other", "data_dir=data", "tracking=none")
    assert tasks_of(elsewhere) == tasks_of(plan_of(*TINY))


@pytest.mark.parametrize(
    ("edited", "rerun"),
    [
        ("jofc/plots.py", {"comparison"}),
        ("experiments/studies/shared/evaluation.py", {"evaluation.score", "comparison"}),
        ("jofc/kernels/blocks.py", {"methods.fit", "evaluation.score", "comparison"}),
        (
            "data/gaussian.py",
            {"gaussian.generate", "methods.fit", "evaluation.score", "comparison"},
        ),
        ("studies/timing.py", set()),
        ("jofc/dissimilarity.py", set()),
    ],
)
def test_an_edited_source_file_reruns_what_uses_it(edited, rerun, monkeypatch):
    before, real = plan_of(*TINY), sources.file_digest
    monkeypatch.setattr(sources, "file_digest", lambda p: real(p) + "!" * p.match(edited))
    monkeypatch.setattr(planning, "source_digest", sources.source_digest.__wrapped__)
    assert kinds(new_work(before, plan_of(*TINY))) == rerun


def test_a_job_serves_only_points_that_need_all_of_it():
    plan = plan_of(*TINY, "method.w=1,10")
    alone = [tasks_of(plan_of(*TINY, f"method.w={w}")) for w in (1, 10)]
    for job in plan.jobs.values():
        assert all(task["folder"] in alone[point] for point in job.points for task in job.tasks)


def test_resources_grow_with_the_problem():
    small, large = (plan_of("study=weights", f"data.n={n}").jobs.values() for n in (100, 20000))
    for resource in ("threads", "mem_mb", "minutes"):
        assert max(getattr(j, resource) for j in large) > max(getattr(j, resource) for j in small)
    assert max(job.mem_mb for job in large) > 3 * 8e-6 * 20000**2 / 2


def test_a_failed_write_keeps_the_earlier_result_whole(monkeypatch):
    plan = compute(*TINY)
    before = made("results")
    job = next(job for job in plan.jobs.values() if job.rule == "summarise")
    job.force = True

    def full_disk(self, path, **options):
        path.write_bytes(b"half")
        raise OSError("No space left on device")

    monkeypatch.setattr("matplotlib.figure.Figure.savefig", full_disk)
    with pytest.raises(OSError, match="No space"):
        run_job(plan, job)
    assert made("results") == before
    assert not [path for path in Path("results").rglob("*.png") if path.read_bytes() == b"half"]


def test_a_deleted_figure_makes_its_point_stale():
    plan = compute(*TINY)
    assert plan.is_done(plan.points[0])
    next(Path("results/studies").rglob("*.pdf")).unlink()
    assert not plan.is_done(plan.points[0])


def test_a_deleted_table_makes_the_report_stale():
    plan = compute(*TINY, "study.peers=[]", "seed=1,2")
    assert plan.report_is_done()
    next(Path("results/sweeps").rglob("sweep.csv")).unlink()
    assert not plan.report_is_done()


def test_shared_timings_do_not_stand_in_for_exclusive_ones():
    assert "methods.fit" in kinds(
        new_work(plan_of(*TINY, "exclusive_timing=false"), plan_of(*TINY))
    )


def test_a_users_study_follows_its_helpers_and_a_caption_reruns_no_fit(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)

    def digests(caption, scale, helper):
        Path("my_helper.py").write_text(f"VALUE = {helper}")
        Path("my_study.py").write_text(
            f"from my_helper import VALUE\nSCALE = {scale}\ndef plan(): pass\n"
            f"def fit(): return SCALE * VALUE\ndef summarise(): return {caption!r}\n"
        )
        importlib.invalidate_caches()
        sources._read.cache_clear()
        return [sources.source_digest.__wrapped__(f"my_study:{f}") for f in ("fit", "summarise")]

    first = digests("a", 1, 1)
    changes = [digests("b", 1, 1), digests("a", 2, 1), digests("a", 1, 2)]
    same = [[new == old for new, old in zip(found, first, strict=True)] for found in changes]
    assert same == [[True, False], [False, False], [False, True]]
