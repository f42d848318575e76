"""The tutorial's commands run in order, on small data, and do what it says."""

from pathlib import Path

from tests.experiments.support import logged, made, numbers, run_here
from tests.test_docs import ROOT, blocks, commands

TUTORIAL = ROOT / "docs" / "tutorial.md"
SMALL = ["data.n=30", "study.replicates=1", "study.peers=[]", "study.matched_too=false"]


def test_the_tutorial(write, store):
    first, changed, sweep, own, repeat, outdated = (
        words[1:] for words in commands(TUTORIAL, "jofc run")
    )

    assert "results/report.html" in run_here(*first, *SMALL)
    assert "Your runs" in Path("results/report.html").read_text()
    run_here(*[word for word in changed if not word.startswith("data.n=")], *SMALL)
    run_here(*sweep, *SMALL, "figures=sweep")
    assert len(list(Path("results/studies").iterdir())) == 1 + 1 + 7

    write("my_method.py", blocks(TUTORIAL, "python")[0])
    write("my_conf/method/rotated.yaml", blocks(TUTORIAL, "yaml")[0])
    before = made("results")
    run_here(*own, *SMALL)
    assert any("RotatedScaling" in name for name in made("results").keys() - before.keys())

    _, parents, _ = logged("results")
    run_id = next(run.info.run_id for run in parents if run.data.params.get("method.w") == "10")
    run_here(*[run_id if word == "RUN_ID" else word for word in repeat], "tracking=none")
    (repeated,) = numbers("again").values()
    assert repeated in numbers("results").values()

    run_here(*outdated)
    assert made("results").items() >= before.items()
