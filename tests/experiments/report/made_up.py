"""Finished runs and sweeps that take no time to make."""

from pathlib import Path

from jofc_experiments.claims import judged
from jofc_experiments.estimates import Estimate
from jofc_experiments.files import write_json
from jofc_experiments.report.stored import Stored
from jofc_experiments.summary import Summary


def store_run(study, ended, *, code="first", config="a", user=(), verdict=None, notes=(), **more):
    """With a `verdict`, it has a finding on placing. `more` is its `method`, or for its record."""
    folder = Path(f"results/studies/{study}-{ended}")
    summary = Summary(folder, "Title", "Text.", "Made up.")
    summary.answer("Why?", f"Answer {ended}.")
    summary.metrics("JOFC", {"ari": 0.5})
    for note in notes:
        summary.note(note)
    if verdict:
        summary.claim(
            judged("A number", 1, Estimate(1 if verdict == "reproduced" else 9)), "placing"
        )
        summary.finding("placing", f"Short {ended}.", f"Evidence {ended}.", figure="none")
    sections = {"study": {"name": study}, "data": {"name": "none", "module": "none"}}
    sections["method"] = {"name": "mine", **more.pop("method", {})}
    record = {"name": f"run {ended}", "started": ended, "ended": ended, "config": sections}
    record |= {"arguments": {}, "inputs": {}, "commit": "none", "hardware": "none", "versions": {}}
    record |= {"code": {"m:f": code}, "config_key": study + config, "set_by_user": list(user)}
    write_json(folder / "task.json", record | more)
    write_json(folder / "result.json", {"result": summary.content})
    (folder / "config.yaml").touch()
    return Stored.read(folder)


def store_sweep(ended, runs):
    """A sweep of `runs` over method.w."""
    folder = Path(f"results/sweeps/{runs[0].study}-{ended}")
    summary = Summary(folder, "A sweep", "", "Made up.")
    points = [
        {"folder": run.place, "swept": {"method.w": str(run.record["config"]["method"]["w"])}}
        for run in runs
    ]
    record = {"points": points, "started": ended, "ended": ended, "code": {"m:f": "first"}}
    write_json(folder / "task.json", record)
    write_json(folder / "result.json", {"result": summary.content | {"study": runs[0].study}})
    (folder / "sweep.csv").touch()
    return Stored.read(folder)
