"""The wheel works outside the checkout, and the lock file agrees with the project."""

import re
import shutil
import subprocess
import sys
import tomllib
import zipfile
from contextlib import nullcontext
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

from tests.experiments.support import run
from tests.test_docs import ROOT, blocks


def test_the_wheel_runs_the_docs_own_study_in_an_empty_folder(tmp_path):
    source, site, work = (tmp_path / name for name in ("source", "site", "work"))
    ignored = shutil.ignore_patterns(".*", "results", "build", "*.egg-info", "__pycache__")
    shutil.copytree(ROOT, source, ignore=ignored)
    build = "from setuptools.build_meta import build_wheel; build_wheel('dist')"
    subprocess.run([sys.executable, "-c", build], cwd=source, check=True, capture_output=True)
    with zipfile.ZipFile(next(source.glob("dist/*.whl"))) as wheel:
        wheel.extractall(site)
    assert all(path.name.startswith("jofc") for path in site.iterdir())
    homes = {
        "jofc": "jofc",
        "experiments": "jofc_experiments",
        "conf": "jofc_experiments/bundled/conf",
        "profiles": "jofc_experiments/bundled/profiles",
    }
    for ours, installed in homes.items():
        for path in (source / ours).rglob("*.*"):
            assert (site / installed / path.relative_to(source / ours)).exists()

    guide = ROOT / "docs" / "extending.md"
    (work / "my_conf" / "study").mkdir(parents=True)
    (work / "dimensions.py").write_text(blocks(guide, "python")[0])
    (work / "my_conf" / "study" / "dimensions.yaml").write_text(blocks(guide, "yaml")[-1])
    words = ["--config-dir", "my_conf", "study=dimensions", "data.n=30", "tracking=none"]
    words += ["study.replicates=1", "--cores", "1"]
    run(work, *words, PYTHONPATH=str(site))
    (page,) = work.glob("results/report/run-*.html")
    assert page.name in (work / "results" / "report.html").read_text()
    assert "Stress against dimension" in page.read_text()
    # Only the installed copy knows no commit.
    assert "Commit unknown" in page.read_text()


@pytest.mark.parametrize("python", ["3.11.0", "3.13.0"])
@pytest.mark.parametrize(
    ("system", "processor"),
    [("linux", "x86_64"), ("darwin", "x86_64"), ("darwin", "arm64"), ("win32", "AMD64")],
)
def test_the_lock_file_satisfies_the_project_and_names_no_host(system, processor, python):
    machine = {"sys_platform": system, "platform_machine": processor, "python_full_version": python}

    def needed(lines):
        every = map(Requirement, lines)
        return [one for one in every if not one.marker or one.marker.evaluate(machine)]

    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    lock, extras = (ROOT / "requirements.lock").read_text(), project["optional-dependencies"]
    pins = needed(lock.splitlines())
    for wanted in needed(project["dependencies"] + extras["dev"] + extras["slurm"]):
        (pin,) = [pin for pin in pins if pin.name == canonicalize_name(wanted.name)]
        assert str(pin.specifier).removeprefix("==") in wanted.specifier, wanted
    assert "://" not in lock
    assert "-r requirements.lock" in Path(ROOT, "environment.yml").read_text()


@pytest.mark.parametrize("minor", range(10, 15))
def test_make_refuses_the_pythons_that_the_project_refuses(minor, monkeypatch):
    allowed = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["requires-python"]
    (check,) = re.findall(r"-c '(.*version_info.*)'", (ROOT / "Makefile").read_text())
    refusal = pytest.raises(SystemExit, match=f"this is 3.{minor}")
    with monkeypatch.context() as patch:
        patch.setattr(sys, "version_info", (3, minor, 0))
        with nullcontext() if f"3.{minor}" in SpecifierSet(allowed) else refusal:
            exec(check)


def test_the_library_imports_nothing_of_the_workflow():
    code = "import sys; from jofc import *; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    packages = {name.partition(".")[0] for name in loaded.stdout.split()}
    assert "numba" in packages
    assert not packages & {"hydra", "snakemake", "mlflow", "jofc_experiments"}
