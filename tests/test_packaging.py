"""The wheel works outside the checkout, and the lock file agrees with the project."""

import re
import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

from packaging.requirements import Requirement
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

    guide = ROOT / "docs" / "architecture.md"
    (work / "my_conf" / "study").mkdir(parents=True)
    (work / "dimensions.py").write_text(blocks(guide, "python")[0])
    (work / "my_conf" / "study" / "dimensions.yaml").write_text(blocks(guide, "yaml")[0])
    words = ["--config-dir", "my_conf", "study=dimensions", "data.n=30", "tracking=none"]
    words += ["study.replicates=1", "--cores", "1"]
    run(work, *words, PYTHONPATH=str(site))
    (page,) = work.glob("results/report/run-*.html")
    assert page.name in (work / "results" / "report.html").read_text()
    assert "Stress against dimension" in page.read_text()
    # Only the installed copy knows no commit.
    assert "Commit unknown" in page.read_text()


def test_the_lock_file_satisfies_the_project_and_names_no_host():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    lock, extras = (ROOT / "requirements.lock").read_text(), project["optional-dependencies"]
    pins = re.findall(r"^([\w.-]+)==(\S+)", lock, re.MULTILINE)
    for wanted in map(Requirement, project["dependencies"] + extras["dev"] + extras["slurm"]):
        versions = [version for name, version in pins if name == canonicalize_name(wanted.name)]
        assert versions, wanted
        assert all(version in wanted.specifier for version in versions), wanted
    assert "://" not in lock
    assert "-r requirements.lock" in Path(ROOT, "environment.yml").read_text()


def test_the_library_imports_nothing_of_the_workflow():
    code = "import sys; from jofc import *; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    packages = {name.partition(".")[0] for name in loaded.stdout.split()}
    assert "numba" in packages
    assert not packages & {"hydra", "snakemake", "mlflow", "jofc_experiments"}
