"""Each test starts a fresh interpreter, since compiling and caching happen once per process."""

import errno
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from llvmlite import binding

import jofc
from jofc.kernels.compiler import compiled
from tests.jofc import reference as ref

SCRIPT = """
import numpy as np, jofc
points = np.random.default_rng(0).normal(size=(2, 300, 3))
model = jofc.JOFC(metric="euclidean", init=points[..., :2]).fit(points)
np.save("embedding.npy", model.embedding_)
print(model.stress_)
print(jofc.__file__)
"""
ONLY_COMPILE = """
import numba
from jofc.kernels import pairs
for narrow, wide in (("f4", "f4"), ("f4", "f8"), ("f8", "f8")):
    given, work = f"{narrow}[:, ::1]", f"{wide}[:, :, ::1]"
    types = f"({given}, {given}, {work}, f8, i8[:, ::1], {work}, f8[::1], {wide}[::1])"
    kernel = numba.njit(types)(pairs.pair_pass.__wrapped__)
    assert "zmm" in kernel.inspect_asm(kernel.signatures[0])
"""
KERNEL_WITH_A_HELPER = """
from .compiler import compiled
from .helper import NUMBER
@compiled
def answer():
    return NUMBER
"""
GENERIC_INSTALL = {
    "PYTHONDONTWRITEBYTECODE": "1",
    "NUMBA_CPU_NAME": "generic",
    "NUMBA_CPU_FEATURES": "",
}
FEATURES = {name for name, present in binding.get_host_cpu_features().items() if present}


def run_python(code, folder, **variables):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")} | variables
    options = {"cwd": folder, "env": environment, "capture_output": True, "text": True}
    done = subprocess.run([sys.executable, "-c", code], check=False, **options)
    assert done.returncode == 0, done.stderr
    return done


def run_fit(folder, **variables):
    """The stress is checked against the plain formula, and the points against the gradient."""
    done = run_python(SCRIPT, folder, **variables)
    stress, origin = done.stdout.splitlines()
    views = ref.distances(np.random.default_rng(0).normal(size=(2, 300, 3)))
    points = np.load(folder / "embedding.npy")
    assert float(stress) == pytest.approx(ref.stress(points, views, 10), rel=1e-12)
    assert ref.stress(ref.guttman_transform(points, views, 10), views, 10) > 0.999 * float(stress)
    return float(stress), Path(origin), done.stderr


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    """A first fit, from a read-only copy of the package, for a processor without AVX.

    Compiling is slow, so this one fit serves several tests. All others take the host's own path.
    """
    folder = tmp_path_factory.mktemp("install")
    copy = folder / "jofc"
    shutil.copytree(Path(jofc.__file__).parent, copy, ignore=shutil.ignore_patterns("__pycache__"))
    paths = {copy, *copy.rglob("*")}
    for path in paths:
        path.chmod(0o555)
    yield folder, paths, run_fit(folder, **GENERIC_INSTALL)
    for path in paths:
        path.chmod(0o755)


def test_the_first_fit_says_that_it_compiles_and_leaves_the_package_alone(first_run):
    folder, paths, (_, origin, messages) = first_run
    assert messages.count("compiling kernels") == 1
    assert origin in paths
    assert set((folder / "jofc").rglob("*")) <= paths


def test_a_later_process_compiles_nothing(first_run):
    folder, _, (stress, origin, _) = first_run
    assert run_fit(folder, **GENERIC_INSTALL) == (stress, origin, "")


@pytest.mark.skipif("avx512f" not in FEATURES, reason="AVX2 is not below this processor's own path")
def test_the_avx2_path_gives_a_right_fit(tmp_path):
    run_fit(tmp_path, NUMBA_CPU_NAME="haswell", NUMBA_CPU_FEATURES="+avx,+avx2,+fma")


@pytest.mark.skipif("avx2" not in FEATURES or "avx512f" in FEATURES, reason="not an AVX2 machine")
def test_the_avx512_path_compiles_where_it_cannot_run(tmp_path):
    features = {"NUMBA_CPU_NAME": "skylake-avx512", "NUMBA_CPU_FEATURES": "+avx,+avx2,+avx512f"}
    assert not run_python(ONLY_COMPILE, tmp_path, **features).stdout


def test_a_change_to_a_helper_in_another_file_is_not_hidden_by_the_cache(tmp_path):
    kernels = tmp_path / "jofc" / "kernels"
    shutil.copytree(
        Path(jofc.__file__).parent, kernels.parent, ignore=shutil.ignore_patterns("__pycache__")
    )
    (kernels / "answer.py").write_text(KERNEL_WITH_A_HELPER)
    for number in (7, 42):
        (kernels / "helper.py").write_text(f"NUMBER = {number}")
        done = run_python("from jofc.kernels.answer import answer; print(answer())", tmp_path)
        assert int(done.stdout) == number


def test_a_kernel_runs_where_no_folder_can_hold_it(monkeypatch, capsys):
    def triple(x):
        return 3 * x

    monkeypatch.setattr("numba.core.caching.CacheImpl._locator_classes", [])
    assert compiled(triple)(14) == 42
    assert "set NUMBA_CACHE_DIR" in capsys.readouterr().err


def test_a_cache_that_cannot_be_written_stops_no_kernel(monkeypatch, capsys):
    def full_disk(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    def double(x):
        return 2 * x

    monkeypatch.setattr("numba.core.caching.IndexDataCacheFile.save", full_disk)
    assert compiled(double)(21) == 42
    assert "No space left" in capsys.readouterr().err
