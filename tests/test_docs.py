"""The docs' examples run, and their links lead somewhere."""

import re
import shlex
import shutil
import sys
from pathlib import Path

import matplotlib
import pytest

from jofc.cli import main
from tests.experiments.support import compute, plan_of, summary_of

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


def commands(page, name):
    lines = "".join(blocks(page, "sh")).replace("\\\n", "").splitlines()
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith(name)]


@pytest.fixture(autouse=True)
def _beside_the_examples(tmp_path, monkeypatch):
    matplotlib.use("agg")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.name)
def test_python_examples_run(page):
    names = {"__name__": "example"}
    for code in blocks(page, "python"):
        exec(compile(code, str(page), "exec"), names)
    assert names.keys() - {"__name__", "__builtins__"}


def test_the_readmes_own_data_commands_work():
    for words in commands(PAGES[0], ("jofc embed", "jofc match")):
        assert not main(words)
    assert Path("matched/report.html").exists()
    assert Path("fit/report.html").exists()


def test_the_readmes_comparison_is_that_of_the_results():
    table = re.search(r"^\| method .*?\n\n", PAGES[0].read_text(), re.DOTALL | re.MULTILINE)[0]
    assert len(table.strip().splitlines()) == 2 + 6
    assert table in (ROOT / "results" / "paper" / "comparison.md").read_text()


def test_the_readmes_leaderboard_is_that_of_the_results():
    table = re.search(r"^\| method \| mean rank.*?\n\n", PAGES[0].read_text(), re.S | re.M)[0]
    rows, page = table.strip().splitlines()[2:], ROOT / "results" / "paper" / "leaderboard.md"
    assert len(rows) == 8
    assert all(row in page.read_text() for row in rows)


def test_the_readmes_method_joins_the_leaderboard(monkeypatch):
    monkeypatch.syspath_prepend(Path.cwd())
    Path("mine.py").write_text(blocks(PAGES[0], "python")[0])
    Path("my_conf/method").mkdir(parents=True)
    Path("my_conf/method/mine.yaml").write_text(
        re.search(r"`(_target_.*?)`", PAGES[0].read_text())[1]
    )
    (words,) = commands(PAGES[0], "jofc run --config-dir")
    small = ["study.replicates=1", "study.data=[anomaly]", "study.objects=20", "study.scores=top1"]
    plan = compute(*words[3:], *small, "study.tune_for=null", config_dir=words[2])
    del sys.modules["mine"]
    assert summary_of(plan)["metrics"]["MeanMap anomaly"]["top1"] > 0.5


def test_the_sweeps_in_the_docs_plan():
    sweeps = [words[2:] for page in PAGES for words in commands(page, "jofc run -m")]
    assert sweeps
    assert all(len(plan_of(*overrides).runs) > 1 for overrides in sweeps)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]
