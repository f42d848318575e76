import shutil
from pathlib import Path

import numpy as np
import pytest

from jofc_experiments.files import write_json
from jofc_experiments.report.findings import is_changed
from jofc_experiments.report.stored import Stored
from jofc_experiments.tracking.repeat import logged_runs
from tests.experiments.support import plan_of, run_job


def logged_folder(*overrides, **options):
    """The folder of a run, with what repeats it but without its numbers."""
    plan = plan_of(*overrides, **options)
    job = plan.job_of(plan.runs[0]["folder"])
    job.function, job.arguments = f"{__name__}:no_summary", {}
    run_job(plan, job)
    return plan.results / job.folder


def no_summary(out: Path) -> dict:
    return {}


def repeat(config, *overrides):
    """What the repeated run's record would say."""
    plan = plan_of(*overrides, logged=logged_runs(str(config), []))
    return plan.job_of(plan.runs[0]["folder"]).about


def test_a_repeat_keeps_its_name_and_stays_among_the_users_runs():
    folder = logged_folder("study=comparison", "method.w=3", "data.n=30")
    alone = shutil.copy(folder / "config.yaml", ".")
    about = repeat(alone, "results_dir=again")
    assert about["name"] == "method.w=3 data.n=30 (comparison anomaly)"
    assert is_changed(Stored(folder, about, {}))
    changed = repeat(alone, "method.w=5", "seed=1")
    assert changed["name"] == "method.w=5 data.n=30 seed=1 (comparison anomaly)"

    # A release logged the name only in the record.
    (folder / "config.yaml").write_text(Path(alone).read_text().partition("\nname:")[0])
    write_json(folder / "task.json", {"name": "seed=0 (old one)", "set_by_user": ["seed"]})
    assert repeat(folder / "config.yaml")["name"] == "seed=0 (old one)"


def test_a_co_author_repeats_a_run_on_their_own_copy_of_the_data(tmp_path, monkeypatch):
    monkeypatch.delenv("JOFC_DATA_DIR", raising=False)
    (authors := tmp_path / "author").mkdir()
    np.save(authors / "a.npy", 1 - np.eye(9))
    shutil.copytree(authors, "mine")
    words = ["study=custom", "data.paths=['${data_dir}/a.npy']", f"data_dir={authors}"]
    config = logged_folder(*words) / "config.yaml"
    assert str(authors) not in config.read_text()
    assert repeat(config, "data_dir=mine")["config"]["data"]["paths"] == ["mine/a.npy"]
    assert list(repeat(config)["inputs"]) == [f"{authors}/a.npy"]
    with pytest.raises(ValueError, match="add data_dir=DIR"):
        repeat(shutil.copy(config, "."))


def test_a_missing_module_is_traced_to_the_runs_source_folder(write):
    write("gone.py", "class Gone:\n    def fit_transform(self, views):\n        return views\n")
    write("conf/method/gone.yaml", "_target_: gone.Gone")
    folder = logged_folder("study=comparison", "method=gone", config_dir="conf")
    write("gone.py", "")  # It is then forgotten.
    Path("gone.py").unlink()
    with pytest.raises(ValueError, match=f"used gone, .* in {folder}/source"):
        repeat(folder / "config.yaml")
    assert (folder / "source/gone.py").exists()
