"""The tutorial's commands run in order, on small data, and do what it says."""

from pathlib import Path

import pandas as pd

from tests.experiments.support import compute, made, run_here
from tests.test_docs import ROOT, blocks, commands

TUTORIAL = ROOT / "docs" / "tutorial.md"
SMALL = ["study.objects=24", "study.replicates=1", "tracking=none"]


def test_the_tutorial(write):
    first, own, all_three, _, repeat, outdated = (w[1:] for w in commands(TUTORIAL, "jofc run"))
    (method, data, score), (config, ring, tune) = (blocks(TUTORIAL, k) for k in ("python", "yaml"))
    files = {"my_method.py": method, "my_data.py": data, "my_scores.py": score}
    files |= {"my_conf/method/blend.yaml": config, "my_conf/data/ring.yaml": ring}
    for name, text in files.items():
        write(name, text)

    compute(*first, *SMALL)
    before = made("results")
    compute(*own[2:], *SMALL, config_dir=own[1])
    new = [name for name in made("results").keys() - before.keys() if name.startswith("fit")]
    assert new and all("Blend" in name for name in new)

    write("my_conf/method/blend.yaml", config + tune)
    plan = compute(*all_three[2:], *SMALL, config_dir=all_three[1])
    folder = plan.results / plan.runs[0]["folder"]
    rows = pd.read_csv(folder / "scores.csv")
    assert len(rows) == 5 * 2 * 3 and rows["value"].notna().all()
    assert "share = " in (folder / "tuning.tex").read_text()

    # The repeat needs no config folder.
    Path("my_conf").rename("elsewhere")
    run_here(*[folder / "config.yaml" if w == "CONFIG" else w for w in repeat], "tracking=none")
    (again,) = Path("again").glob("studies/*/scores.csv")
    pd.testing.assert_frame_equal(pd.read_csv(again), rows)

    run_here(*outdated)
    assert made("results").items() >= before.items()
