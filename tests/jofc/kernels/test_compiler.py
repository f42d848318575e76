"""Each test starts a fresh interpreter, since compiling and caching happen once per process."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import jofc

SCRIPT = """
import numpy as np, jofc
points = np.random.default_rng(0).normal(size=(2, 70, 3))
print(jofc.JOFC(metric="euclidean", solver="guttman", tol=0, max_iter=5).fit(points).stress_)
print(jofc.__file__)
"""


def run_fit(folder, **variables):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")} | variables
    options = {"cwd": folder, "env": environment, "capture_output": True, "text": True}
    done = subprocess.run([sys.executable, "-c", SCRIPT], check=True, **options)
    stress, origin = done.stdout.splitlines()
    return float(stress), Path(origin), done.stderr


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    """A first fit, from a read-only copy of the package."""
    folder = tmp_path_factory.mktemp("install")
    copy = folder / "jofc"
    shutil.copytree(Path(jofc.__file__).parent, copy, ignore=shutil.ignore_patterns("__pycache__"))
    paths = {copy, *copy.rglob("*")}
    for path in paths:
        path.chmod(0o555)
    yield folder, paths, run_fit(folder, PYTHONDONTWRITEBYTECODE="1")
    for path in paths:
        path.chmod(0o755)


def test_the_first_fit_says_that_it_compiles_and_leaves_the_package_alone(first_run):
    folder, paths, (_, origin, messages) = first_run
    assert messages.count("compiling kernels") == 1
    assert origin in paths
    assert set((folder / "jofc").rglob("*")) <= paths


def test_a_later_process_compiles_nothing(first_run):
    folder, _, (stress, origin, _) = first_run
    assert run_fit(folder, PYTHONDONTWRITEBYTECODE="1") == (stress, origin, "")


def test_a_generic_processor_gives_the_same_fit(first_run, tmp_path):
    stress = run_fit(tmp_path, NUMBA_CPU_NAME="generic", NUMBA_CPU_FEATURES="")[0]
    assert stress == pytest.approx(first_run[2][0], rel=1e-12)
