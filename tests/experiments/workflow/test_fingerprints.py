"""An edit makes stale what it can change, and nothing else."""

import re
from pathlib import Path

import pytest

from jofc_experiments.files import ROOT
from jofc_experiments.workflow.fingerprints import Sources
from tests.experiments.support import TINY, made, plan_of, run_job, tasks_of

FITS = {"fit", "score", "comparison"}
OWN_METHOD = """
import numpy as np
from helpers.sizes import D

class Zeros:
    def fit_transform(self, views):
        return np.zeros((len(views), len(views[0]), D))
"""
NEW_METHOD = b"""
class Newer(_Options):
    estimator: Literal["NEWER"]

Method = Jofc | Indscal | Newer
"""


def stale(before, after):
    return {Path(folder).name.removeprefix("run-").partition("-")[0] for folder in after - before}


@pytest.fixture(scope="module")
def unedited():
    return tasks_of(plan_of(*TINY))


@pytest.mark.parametrize(
    ("edited", "added", "rerun"),
    [
        ("jofc/plots.py", b"print()", {"comparison"}),
        ("studies/shared/evaluation.py", b"print()", {"score", "comparison"}),
        ("jofc/kernels/blocks.py", b"print()", FITS),
        ("data/gaussian.py", b"print()", {"generate", *FITS}),
        ("studies/timing.py", b"print()", set()),
        ("jofc/dissimilarity.py", b"print()", set()),
        ("jofc/kernels/blocks.py", b"# A comment.", set()),
        ("experiments/methods.py", NEW_METHOD, set()),
        ("experiments/methods.py", b"class Indscal: ...", FITS),
        ("jofc/__init__.py", b"from .newer import Newer", set()),
    ],
)
def test_an_edited_source_file_reruns_what_uses_it(edited, added, rerun, unedited, monkeypatch):
    real, hits = Path.read_bytes, []

    def read(path):
        hits.append(path.match(edited))
        return real(path) + b"\n" + added if hits[-1] else real(path)

    monkeypatch.setattr(Path, "read_bytes", read)
    assert stale(unedited, tasks_of(plan_of(*TINY, sources=Sources()))) == rerun
    assert any(hits) or not rerun


def test_words_are_not_code(unedited, monkeypatch):
    real = Path.read_bytes
    reworded = lambda path: re.sub(rb'(?m)^( *)"""(?=[A-Z])', rb'\1"""Now: ', real(path))  # noqa: E731
    assert reworded(ROOT / "jofc/estimator.py") != real(ROOT / "jofc/estimator.py")
    monkeypatch.setattr(Path, "read_bytes", reworded)
    assert tasks_of(plan_of(*TINY, sources=Sources())) == unedited


def test_a_users_study_follows_its_helpers_and_a_caption_reruns_no_fit(write):
    def digests(caption, scale, helper):
        write("my_helper.py", f"VALUE = {helper}")
        write(
            "my_study.py",
            f"from my_helper import VALUE\nSCALE = {scale}\ndef plan(): pass\n"
            f"def fit(): return SCALE * VALUE\ndef summarise(): return {caption!r}\n",
        )
        return [Sources().behind(f"my_study:{name}").digests for name in ("fit", "summarise")]

    first = digests("a", 1, 1)
    changes = [digests("b", 1, 1), digests("a", 2, 1), digests("a", 1, 2)]
    same = [[new == old for new, old in zip(found, first, strict=True)] for found in changes]
    assert same == [[True, False], [False, True], [False, True]]


@pytest.mark.parametrize(
    "user",
    [
        "from loose.deep import helper\ndef fit(): return helper.VALUE",
        "import loose.deep.helper\ndef fit(): return loose.deep.helper.VALUE",
        "from loose.deep.helper import *\ndef fit(): return VALUE",
        "def fit():\n from loose.deep.helper import VALUE\n return VALUE",
        "try: from loose.deep.helper import VALUE\nexcept ImportError: import absent\n"
        "def fit(): return VALUE",
        "from loose.deep.helper import VALUE\nT = {}\nT['a'] = VALUE\ndef fit(): return T",
        "from loose.deep.helper import VALUE\nT = []\n@T.append\ndef f(): return VALUE\n"
        "def fit(): return T",
        "from loose.deep.helper import VALUE\nif VALUE: A = 1\ndef fit(): return A",
        "from loose.deep.helper import VALUE\ndef fit(): return globals()['VALUE']",
    ],
)
def test_a_helper_is_followed_into_a_folder_without_init(user, write):
    write("user.py", user)
    found = set()
    for value in (0, 1):
        write("loose/deep/helper.py", f"VALUE = {value}")
        found.add(Sources().behind("user:fit").digests["user:fit"])
    assert len(found) == 2


def test_a_package_of_another_environment_is_not_followed(write, monkeypatch):
    write("other/site-packages/borrowed/__init__.py", "raise RuntimeError('imported')")
    write("other/site-packages/borrowed/part.py", "VALUE = 1")
    write("user.py", "def fit():\n    from borrowed.part import VALUE\n    return VALUE")
    monkeypatch.syspath_prepend("other/site-packages")
    assert [Path(file).name for file in Sources().behind("user:fit").stamps] == ["user.py"]


def test_a_users_method_reruns_its_own_fits_alone(write):
    write("mine/method/zeros.yaml", "_target_: zeros.Zeros")
    write("zeros.py", OWN_METHOD)
    plans = []
    for d in (2, 3):
        write("helpers/sizes.py", f"D = {d}")
        plans.append(plan_of(*TINY, "method=zeros", config_dir="mine"))
    fits = [job for job in plans[0].jobs.values() if ":fit" in job.function]
    outcomes = {
        ("_target_" in job.arguments["method"], job.folder in tasks_of(plans[1])) for job in fits
    }
    assert outcomes == {(True, False), (False, True)}


@pytest.mark.parametrize("when", ["before", "during"])
def test_a_module_edited_under_way_leaves_no_result(when, write):
    edit = "open('helpers/sizes.py', 'a').write('D = 3'); " if when == "during" else ""
    write("mine/method/zeros.yaml", "_target_: zeros.Zeros")
    write("zeros.py", OWN_METHOD.replace("return", edit + "return"))
    write("helpers/sizes.py", "D = 2\n")
    plan = plan_of(*TINY, "method=zeros", config_dir="mine")
    if when == "before":
        write("helpers/sizes.py", "D = 30\n")
    with pytest.raises(RuntimeError, match=r"sizes\.py was changed during the run"):
        for job in plan.jobs.values():
            run_job(plan, job)
    assert "_target_" in job.arguments["method"]
    assert job.name not in made("results")
