"""An edit makes stale what it can change, and nothing else."""

import re
from pathlib import Path

import pytest

from jofc_experiments.files import ROOT
from jofc_experiments.workflow.fingerprints import Sources
from tests.experiments.support import TINY, made, our_sources, plan_of, run_job, tasks_of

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
        ("jofc/plots/embedding.py", b"print()", {"comparison"}),
        ("scores/fidelity.py", b"print()", {"score", "comparison"}),
        ("jofc/kernels/blocks.py", b"print()", FITS),
        ("data/gaussian.py", b"print()", {"generate", *FITS}),
        ("studies/timing.py", b"print()", set()),
        ("jofc/dissimilarity.py", b"print()", set()),
        ("jofc/kernels/blocks.py", b"# A comment.", set()),
        ("methods/sections.py", NEW_METHOD, set()),
        ("methods/sections.py", b"class Indscal: ...", FITS),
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


@pytest.mark.parametrize(
    "module",
    [
        "class Base:\n def __init_subclass__(cls): Base.found = cls\n"
        "class Mine(Base): value = {}\ndef fit(): return Base.found.value",
        "import sys\ndef step(): return {}\n"
        "def fit(): return getattr(sys.modules[__name__], 'step')()",
        "T = []\ndef configure(k): T.append(k)\ncfg = configure({})\ndef fit(): return T",
    ],
)
def test_all_of_a_users_module_counts_but_its_words(module, write):
    def digest_of(text):
        write("user.py", text)
        return Sources().behind("user:fit").digests["user:fit"]

    assert digest_of(module.format(1)) != digest_of(module.format(2))
    assert digest_of(module.format(1)) == digest_of(f'"""Words."""\n{module.format(1)}  # More.')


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
        "from hydra.utils import get_method\ndef fit(): return get_method('loose.deep.helper.f')",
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


def test_installed_packages_count_by_their_distributions(write, monkeypatch):
    def install(name, package, version, more=""):
        write(f"site-packages/{package}/__init__.py", "raise RuntimeError('imported')")
        write(f"site-packages/{name}.dist-info/top_level.txt", package)
        write(
            f"site-packages/{name}.dist-info/METADATA", f"Name: {name}\nVersion: {version}\n{more}"
        )

    def changed():
        before = dict(last)
        last.update(Sources().behind("user:fit", "rival:Rival", "copied:Copy", pymde).digests)
        return {name.partition(":")[2] for name in before if before[name] != last[name]}

    last, pymde = {}, "jofc_experiments.studies.benchmark.peers:against_pymde"
    requires = "Requires-Dist: solver>=1\nRequires-Dist: pymde; extra == 'all'"
    write("user.py", "def fit():\n    import rival.part")
    write("site-packages/copied/__init__.py", "")
    install("the_rival", "rival", 1, requires)
    install("solver", "solver", 1)
    monkeypatch.syspath_prepend("site-packages")
    changed()
    install("the_rival", "rival", 2, requires)
    assert changed() == {"fit", "Rival"}
    install("solver", "solver", 2)
    assert changed() == {"fit", "Rival"}
    write("site-packages/copied/part.py", "VALUE = 1")
    install("pymde", "pymde", 1)
    assert changed() == {"Copy", "against_pymde"}
    write("site-packages/solver.dist-info/direct_url.json", "{}")
    changed()
    write("site-packages/solver.dist-info/RECORD", "solver/part.py,sha256=new,1")
    install("pymde", "pymde", 2)
    assert changed() == {"fit", "Rival", "against_pymde"}


def test_the_benchmarks_commands_count_as_its_code():
    code = our_sources().behind("jofc_experiments.studies.benchmark.commands:start_up")
    for name in ("cli/parser", "cli/embed", "cli/match", "io/formats/text"):
        assert str(ROOT / f"jofc/{name}.py") in code.stamps


def test_the_files_and_functions_that_a_methods_config_names_count(write):
    config = """
    _target_: zeros.Zeros
    table: {path: weights.csv}
    step: {_target_: hydra.utils.get_method, path: steps.first}
    _files_: [listed.txt, folder]
    """
    write("mine/method/zeros.yaml", config)
    write("zeros.py", OWN_METHOD.replace("Zeros:", "Zeros:\n    def __init__(self, **_): pass"))
    files = ["helpers/sizes.py", "weights.csv", "steps.py", "listed.txt", "folder/deep/file"]
    for name in files:
        write(name, "D = 2")
    found = [tasks_of(plan_of(*TINY, "method=zeros", config_dir="mine"))]
    for name in files:
        write(name, "D = 3")
        found.append(tasks_of(plan_of(*TINY, "method=zeros", config_dir="mine")))
        assert stale(*found[-2:]) >= {"score", "comparison"}, name
    Path("listed.txt").unlink()
    with pytest.raises(ValueError, match=r"cannot read listed\.txt: No such file"):
        plan_of(*TINY, "method=zeros", config_dir="mine")


def test_a_users_method_reruns_its_own_fits_alone(write):
    write("mine/method/zeros.yaml", "_target_: zeros.Zeros")
    write("zeros.py", OWN_METHOD)
    plans = []
    for d in (2, 3):
        write("helpers/sizes.py", f"D = {d}")
        plans.append(plan_of(*TINY, "method=zeros", config_dir="mine"))
    fits = [job for job in plans[0].jobs.values() if ":fit" in job.function]
    outcomes = {("Zeros" in job.name, job.folder in tasks_of(plans[1])) for job in fits}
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
