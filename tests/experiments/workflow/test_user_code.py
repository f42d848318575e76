"""Code that misbehaves, or is merely ordinary, in one real run: it harms nothing but itself."""

import os
import py_compile
import re
import sys
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest

from jofc_experiments.files import read_result
from tests.experiments.support import made, run_here

SPOILER = """
import os
import sys

import numpy as np

import jofc
import jofc_experiments.workflow.console
import jofc_experiments.workflow.graph

sys.path.insert(0, os.path.abspath("first_repository"))
import utils

assert utils.NAME == "first"
jofc.JOFC.fit = None
jofc_experiments.workflow.console._paths = None
jofc_experiments.workflow.graph._folder_name = lambda *_: "spoiled"
os.environ["SPOILED"] = "yes"
np.random.seed(7)
os.chdir("first_repository")


def spoil(out):
    return {"draw": np.random.rand()}
"""
STEPS = """
import errno
import importlib
import os
import random
import subprocess
import sys
from pathlib import Path

import joblib
import numpy as np
from hydra.utils import instantiate

import edited
import jofc


class Picky:
    def __init__(self):
        {}["alpha"]


def look(out, after, replicate):
    spoiled = [jofc.JOFC.fit is None, "SPOILED" in os.environ, "utils" in sys.modules]
    threads = os.environ["VECLIB_MAXIMUM_THREADS"]
    return {"spoiled": spoiled, "draws": [np.random.rand(), random.random()], "threads": threads}


def wander(out: Path, data: Path):
    os.chdir("tool")
    (out / "kept.txt").write_text(str(data.exists()))


def script(out):
    return {"said": subprocess.check_output([sys.executable, "tool/main.py"], text=True)}


def parallel(out):
    return {"pids": joblib.Parallel(2)(joblib.delayed(os.getpid)() for _ in range(2))}


def compiled(out):
    return {"value": edited.VALUE}


def computed(out):
    importlib.import_module("plug" + "in")


def key_error(out: Path):
    (out / "half").touch()
    instantiate({"_target_": "steps.Picky"})


def leave(out):
    sys.exit(3)


def vanish(out):
    os._exit(4)


def crash(out):
    os.kill(os.getpid(), 9)


def killed(out):
    if Path("no_memory").exists():
        crash(out)


def memory(out):
    if Path("no_memory").exists():
        np.empty(2**59)


def full_disk(out):
    raise OSError(errno.ENOSPC, "No space left on device")
"""
STUDY = """
from importlib import import_module
from pathlib import Path

import steps
from jofc_experiments.files import read_result
from jofc_experiments.settings import Section
from jofc_experiments.summary import Summary
from jofc_experiments.tasks import Task


class Settings(Section):
    broken: str | None


def plan(study, data, method, seed):
    if study.broken:
        return Task("summarise", getattr(steps, study.broken), may_fail=study.broken == "full_disk")
    # As with the modules of two methods: planning imports both, and a job only its own.
    spoiler, _ = import_module("spoiler"), import_module("second")
    spoiled = Task("split", spoiler.spoil)
    tasks = [Task("score", steps.look, after=spoiled, replicate=k) for k in (0, 1)]
    tasks += [Task("run", steps.wander, data=data.task(seed))]
    ordinary = (steps.script, steps.parallel, steps.compiled, steps.computed)
    tasks += [Task("run", f) for f in ordinary]
    failing = (steps.key_error, steps.leave, steps.vanish, steps.killed, steps.memory)
    tasks += [Task("fit", f, may_fail=True) for f in failing]
    return Task("summarise", summarise, tasks=tasks)


def summarise(out: Path, tasks: list[Path]):
    summary = Summary(out, "Steps", "", "No data.")
    summary.metrics("mine", {"accuracy": sum("failure" in read_result(one) for one in tasks)})
    return summary.content
"""
FILES = {
    "mine/study/own.yaml": "# @package _global_\ndefaults: [{override /data: gaussian}]\n"
    "study: {module: own, broken: null}",
    "own.py": STUDY,
    "steps.py": STEPS,
    "spoiler.py": SPOILER,
    "second.py": "import sys\nsys.path.insert(0, 'second_repository')\nfrom utils import SECOND",
    "first_repository/utils.py": "NAME = 'first'",
    "second_repository/utils.py": "SECOND = True",
    "tool/main.py": "import sibling",
    "tool/sibling.py": "print('found', end='')",
    "plugin.py": "",
    "edited.py": "VALUE = 1",
    "no_memory": "",
}
COMMAND = ["--config-dir", "mine", "study=own", "data.n=20", "tracking=none", "--cores", "1"]


def results_of(name):
    return [read_result(folder) for folder in sorted(Path("results/runs").glob(f"*{name}-*"))]


def edit_within_the_second(file, text):
    py_compile.compile(str(file), invalidation_mode=py_compile.PycInvalidationMode.TIMESTAMP)
    before = file.stat()
    file.write_text(text)
    os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))


@pytest.fixture(scope="module")
def commands(tmp_path_factory):
    """The second command has memory again, and three runs that fail."""
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder := tmp_path_factory.mktemp("user"))
        patch.syspath_prepend(folder)
        for name, text in FILES.items():
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            Path(name).write_text(text)
        edit_within_the_second(Path("edited.py"), "VALUE = 2")
        first = run_here(*COMMAND)
        made_first, looks = made("results"), results_of("look")
        Path("no_memory").unlink()
        for look in Path("results/runs").glob("*look-*"):
            (look / "result.json").unlink()
        second = run_here("-m", *COMMAND, "study.broken=null,key_error,full_disk,crash", status=1)
    return SimpleNamespace(folder=folder, first=first, second=second, made=made_first, looks=looks)


@pytest.fixture(autouse=True)
def _in_its_folder(commands, _own_folder, monkeypatch):
    monkeypatch.chdir(commands.folder)


def test_what_an_import_does_reaches_no_other_job_and_not_the_command(commands):
    assert [look["spoiled"] for look in commands.looks] == [[False] * 3] * 2
    assert not any("spoiled" in name for name in commands.made)
    assert "Report:" in commands.first
    assert "SPOILED" not in os.environ
    assert not {"spoiler", "own", "steps"} & set(sys.modules)


def test_the_global_generators_repeat_for_a_job_and_differ_between_jobs(commands):
    assert len({draw for look in commands.looks for draw in look["draws"]}) == 4
    assert results_of("look") == commands.looks
    assert {look["threads"] for look in commands.looks} == {"1"}


def test_a_task_runs_under_its_own_rule():
    for rule, function in {
        "split": "spoil",
        "fit": "leave",
        "score": "look",
        "run": "script",
    }.items():
        assert list(Path("results/logs", rule).glob(f"*{function}-*.log"))


def test_ordinary_methods_work():
    (kept,) = Path("results/runs").glob("wander-*/kept.txt")
    assert kept.read_text() == "True"
    assert results_of("script") == [{"said": "found"}]
    assert results_of("compiled") == [{"value": 2}]


def test_the_processes_of_joblib_end_with_their_job():
    for pid in results_of("parallel")[0]["pids"]:
        assert not psutil.pid_exists(pid) or psutil.Process(pid).status() == "zombie"


def test_a_module_that_no_digest_covers_is_named_by_each_command(commands):
    for output in (commands.first, commands.second):
        assert "jobs imported first_repository/utils.py, plugin.py in a way" in output


def line_of(text):
    return STEPS[: STEPS.index(text)].count("\n") + 1


def test_a_task_that_may_fail_files_its_reason():
    line = line_of('{}["alpha"]')
    assert results_of("key_error") == [{"failure": f"KeyError: 'alpha' (steps.py, line {line})"}]
    assert not list(Path("results").rglob("half"))
    (log,) = Path("results/logs/fit").glob("fit-key_error-*")
    assert "Traceback" in log.read_text()
    line = line_of("sys.exit(3)")
    assert results_of("leave") == [{"failure": f"SystemExit: 3 (steps.py, line {line})"}]
    assert results_of("vanish") == [{"failure": "the worker crashed (exit status 4)"}]


def test_only_a_lack_of_memory_is_tried_again(commands):
    for name, reason in (("killed", "the worker crashed (SIGKILL)"), ("memory", "MemoryError: ")):
        mended, failed = sorted(results_of(name), key=len)
        assert (mended, failed["failure"].startswith(reason)) == ({}, True)
    failures = [re.search(r" mine +(\d)", out)[1] for out in (commands.first, commands.second)]
    assert failures == ["5", "3"]


def test_a_failed_run_gives_the_type_and_the_line_and_a_full_disk_is_no_result(commands):
    line = line_of('{}["alpha"]')
    assert f"\n  KeyError: 'alpha' (steps.py, line {line})\n" in commands.second
    assert re.search(r"Failed: study.broken=full_disk.*\n.*No space left", commands.second)


def test_a_worker_that_crashes_fails_its_own_run_alone(commands):
    assert re.search(
        r"Failed: study.broken=crash.*\n  the worker crashed \(SIGKILL", commands.second
    )
    assert len(list(Path().glob("results/studies/*"))) == 2  # One of each command.


@pytest.mark.parametrize(
    ("code", "reason"),
    [
        ("{}['alpha']", ": KeyError: 'alpha' (bad.py, line 1)"),
        ("import os; os._exit(4)", "planning ended with exit status 4"),
    ],
)
def test_a_module_that_fails_while_planning_gives_one_line(code, reason, monkeypatch):
    monkeypatch.syspath_prepend(Path.cwd())
    Path("bad.py").write_text(code)
    (line,) = run_here(*COMMAND, "study.module=bad", status=2).splitlines()
    assert reason in line
