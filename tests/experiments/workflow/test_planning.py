from graphlib import TopologicalSorter
from pathlib import Path

import pytest

from jofc_experiments.tasks import Task
from tests.experiments.support import TINY, compute, made, plan_of, run_job, summary_of, tasks_of


def new_work(before, after):
    return tasks_of(after) - tasks_of(before)


def kinds(folders):
    return {Path(folder).name.removeprefix("run-").rpartition("-")[0] for folder in folders}


def test_a_new_value_shares_the_data_and_the_peer():
    new = new_work(plan_of(*TINY, "method.w=1"), plan_of(*TINY, "method.w=1,10"))
    assert kinds(new) == {"fit-fJOFC-gaussian", "score-fJOFC-gaussian", "comparison-anomaly-fjofc"}
    assert len(new) == 2 * (2 + 1) + 1  # For each setting, two fits and their scores; the summary.


def test_another_replicate_adds_only_its_own_tasks():
    new = new_work(plan_of(*TINY), plan_of(*TINY[:-1], "study.replicates=3"))
    assert len(new) == 2 * (1 + 3 * 2) + 1  # Settings x (data, methods x (fit, score)), summary.


def test_where_results_go_changes_no_task():
    elsewhere = plan_of(*TINY, "results_dir=other", "data_dir=data", "tracking=none")
    assert tasks_of(elsewhere) == tasks_of(plan_of(*TINY))


def test_a_job_serves_only_runs_that_need_all_of_it():
    plan = plan_of(*TINY, "method.w=1,10")
    alone = [tasks_of(plan_of(*TINY, f"method.w={w}")) for w in (1, 10)]
    users = {}
    for job in plan.jobs.values():
        assert all(job.folder in alone[run] for run in job.runs)
        assert job.group is None or users.setdefault(job.group, job.runs) == job.runs


def test_a_clusters_groups_form_no_cycle_and_hold_no_timing():
    jobs = {job.folder: job for job in plan_of(*TINY, "method.w=1,10").jobs.values()}
    after = {}
    for job in jobs.values():
        needs = {jobs[need].group or need for need in job.needs}
        after.setdefault(job.group or job.folder, set()).update(needs - {job.group})
    assert len(list(TopologicalSorter(after).static_order())) < len(jobs)
    assert {job.group for job in jobs.values() if job.rule == "time"} == {None}


def test_resources_grow_with_the_problem():
    small, large = (plan_of("study=weights", f"data.n={n}").jobs.values() for n in (100, 20000))
    for resource in ("threads", "mem_mb", "minutes"):
        assert max(getattr(j, resource) for j in large) > max(getattr(j, resource) for j in small)
    assert max(job.mem_mb for job in large) > 3 * 8e-6 * 20000**2 / 2


def test_a_failed_write_keeps_the_earlier_result_whole(monkeypatch):
    plan = compute(*TINY, "study.peers=[]", "study.matched_too=false")
    before = made("results")
    job = next(job for job in plan.jobs.values() if job.rule == "summarise")

    def full_disk(self, path, **options):
        path.write_bytes(b"half")
        raise OSError("No space left on device")

    monkeypatch.setattr("matplotlib.figure.Figure.savefig", full_disk)
    with pytest.raises(OSError, match="No space"):
        run_job(plan, job)
    assert made("results") == before
    assert not [path for path in Path("results").rglob("*.png") if path.read_bytes() == b"half"]


def test_figures_of_a_sweeps_runs_can_be_left_for_later():
    sweep = [*TINY, "study.peers=[]", "study.matched_too=false", "method.w=1,10"]
    plan = compute(*sweep, "figures=sweep")
    assert {path.parts[1] for path in Path("results").rglob("*.png")} == {"sweeps"}
    assert summary_of(plan)["metrics"]
    assert kinds(new_work(plan, plan_of(*sweep))) == {"comparison-anomaly-fjofc"}
    assert all(job.draws_figures for job in plan_of(*TINY, "figures=sweep").jobs.values())


@pytest.mark.parametrize("files", [["t.csv"], "t.csv", (Path("t.csv"),)])
def test_a_task_takes_its_files_as_text_too(files):
    assert Task("run", print, files=files).files == [Path("t.csv")]


def test_shared_timings_do_not_stand_in_for_exclusive_ones():
    assert "fit-fJOFC-gaussian" in kinds(
        new_work(plan_of(*TINY, "exclusive_timing=false"), plan_of(*TINY))
    )
