import csv
import re
import shutil
import tarfile
from pathlib import Path
from urllib.parse import unquote

import pytest

from jofc.io import write_table
from jofc_experiments.claims import TOPICS
from jofc_experiments.files import write_json
from jofc_experiments.report.build import build
from jofc_experiments.report.findings import closing_lines
from jofc_experiments.report.holdings import asked_for_again, mark_asked
from jofc_experiments.report.parameters import of_point
from tests.experiments.report.made_up import store_run, store_sweep
from tests.experiments.support import TINY, compute, summary_of


def follow_links(page, seen):
    """Every link and image is a file of the folder, so the report works offline."""
    for link in re.findall(r'(?:src|href)="([^"]*)"', page.read_text()):
        if link.startswith("#"):
            assert f'id="{link[1:]}"' in page.read_text()
            continue
        target = (page.parent / unquote(link)).resolve()
        assert target.is_file(), f"{page} links to {link}"
        if target.suffix == ".html" and target not in seen:
            seen.add(target)
            follow_links(target, seen)
    return seen


def test_the_index_keeps_earlier_results_and_all_links_hold():
    first = compute("suite=tiny", "study=out_of_sample", "page_dir=page")
    plan = compute(*TINY, "study.peers=[]", "study.matched_too=false", "method.w=0.1,300")
    index = plan.report.read_text()
    assert "sweep over method.w" in index
    assert summary_of(first)["answer"][:30] in index
    pages = follow_links(plan.report, set())
    assert pages == {path.resolve() for path in Path("results").glob("**/*.html")}
    assert len(pages) == 1 + 1 + 2 + 1 + 3  # The index, the claims, studies, sweeps and runs.
    columns = re.findall("<th>(.*?)</th>", Path("results/report/study-comparison.html").read_text())
    assert [column for column in columns if "." in column] == ["method.w"]
    assert summary_of(first)["claims"][0]["claim"][:15] in Path("page/claims.md").read_text()
    assert "(out_of_sample.md)" in Path("page/README.md").read_text()
    for page in Path("page").glob("*.md"):
        for link in re.findall(r"\]\(([^#]+?)\)", page.read_text()):
            assert Path("page", link).exists(), f"{page} links to {link}"


def built_index():
    build(Path("results"), command="jofc run", folders=[], missing=[], page_dir=None)
    return Path("results/report.html").read_text()


def test_the_index_opens_with_the_findings_and_follows_the_papers_order():
    store_run("comparison", 1)
    store_run("out_of_sample", 2, verdict="reproduced")
    store_run("timing", 3)
    store_run("audit", 4)
    store_run("comparison", 5, config="b", user=["method.w"])
    index = built_index()
    order = ["Short 2.", "Evidence 2.", *(f"Answer {ended}." for ended in (1, 3, 2, 4, 5))]
    assert sorted(order, key=index.index) == order
    assert "Its single claims: 1 reproduced." in index
    assert index.index("Answer 4.") < index.index("Your runs") < index.index("Answer 5.")


def test_a_page_follows_its_studys_order_and_puts_a_table_before_its_definitions():
    run = store_run("leaderboard", 1)
    ranks = {"name": "ranks", "caption": "The ranks. Ties share one.", "latex": True}
    ranks |= {"columns": ["method"], "rows": [["a cell"]], "definitions": [["<mine>", "Yours."]]}
    other = {"name": "other", "caption": "Another table.", "columns": [], "rows": []}
    summary = run.summary | {"tables": [other, ranks], "order": ["ranks"]}
    write_json(run.folder / "result.json", {"result": summary})
    for name in ("ranks.csv", "ranks.tex", "other.csv"):
        (run.folder / name).touch()
    (run.folder / "scores.csv").write_text("data,method,replicate,score,value")
    build(Path("results"), command="", folders=[run.place], missing=[], page_dir="page")
    follow_links(Path("results/report.html"), set())
    order = ["The ranks.", "ranks.tex", "a cell", "Ties share", "Yours.", "Another table.", "Text."]
    for page in ("results/report/run-leaderboard-1.html", "page/leaderboard.md"):
        text = Path(page).read_text()
        assert sorted(order, key=text.index) == order
        assert "/scores.csv" in text
        assert not re.search(r"[^\\]<mine>", text)
    assert {"ranks.tex", "scores.csv"} <= {path.name for path in Path("page").glob("*/*")}


def test_a_full_run_leads_a_finding_whatever_its_verdict():
    small = store_run("out_of_sample", 2, verdict="reproduced", notes=["This is a small run."])
    full = store_run("out_of_sample", 1, config="b", verdict="differs")
    assert closing_lines([small, full])[1:] == [f"  differs  {TOPICS['placing']} Short 1."]
    assert "small" in closing_lines([small])[-1]
    assert closing_lines([store_run("audit", 3)]) == []
    assert "Short 2." in built_index().partition("Another run")[2]


def test_only_the_newest_result_of_a_config_is_listed_and_older_code_is_marked():
    store_run("comparison", 1)
    store_run("comparison", 2, config="b")
    assert "older code</span>" not in built_index()
    store_run("comparison", 3, code="edited")
    index = built_index()
    assert "Answer 1." not in index
    assert "This result is outdated" in Path("results/report/run-comparison-1.html").read_text()
    for page in (index, Path("results/report/study-comparison.html").read_text()):
        marked = re.findall(r'run-comparison-(\d).html"[^>]*>[^<]*</a>\s*<span class="mark"', page)
        assert marked == ["2"]


def test_runs_of_one_command_are_named_by_what_an_edit_changed_and_the_earlier_is_marked():
    words = {"name": "comparison none mine", "command": "jofc run", "overrides": ["method=mine"]}
    first = store_run("comparison", 1, method={"w": 20, "d": 2}, **words)
    store_run("comparison", 2, config="b", method={"w": 100, "d": 2}, **words)

    def listed():
        built_index()
        page = Path("results/report/study-comparison.html").read_text()
        return re.findall(r">([^<]*) \(comparison none mine\)</a>(?: <span[^>]*>([^<]*))?", page)

    assert listed() == [("method.w=20", "older config"), ("method.w=100", "")]
    assert asked_for_again(Path("results"), [first.place], "jofc run --from-run x") == []
    mark_asked(Path("results"), asked_for_again(Path("results"), [first.place], "jofc run"))
    assert listed() == [("method.w=20", ""), ("method.w=100", "older config")]


def test_sweeps_over_one_key_are_named_by_what_differs():
    for d in (2, 3):
        runs = [
            store_run("weights", w * d, config=f"{w}{d}", method={"w": w, "d": d}) for w in (1, 10)
        ]
        store_sweep(40 + d, runs)
    names = re.findall(r">(sweep over [^<]*)<", built_index())
    assert names == [f"sweep over method.w with method.d={d} (weights)" for d in (3, 2)]


def test_a_runs_page_gives_commands_that_fit_its_folder():
    run = store_run("timing", 1)
    logged = {run.place: {"making": run.making, "url": "http://127.0.0.1:5000/"}}
    write_json(Path("results/tracking.json"), {"store": "mlflow.db", "runs": logged})
    build(Path("results").rename("far"), command="", folders=[], missing=[], page_dir=None)
    commands = re.findall("<code>(jofc .*?)<", Path("far/report/run-timing-1.html").read_text())
    assert commands == [
        "jofc ui results_dir=far",
        "jofc run --from-run far/studies/timing-1/config.yaml results_dir=again",
    ]


@pytest.mark.parametrize(("set_by_user", "count"), [([], 0), (["method.w"], 1)])
def test_a_value_that_did_not_run_is_mentioned_only_if_the_user_set_it(set_by_user, count):
    config = {"method.w": 3, "method.solver": "lbfgs", "method.idle": 1}
    taken = [{"method.w": [10], "method.solver": ["guttman"]}]
    ran = of_point(config, taken, taken, {}, whole=True, set_by_user=set_by_user)
    assert ran.parameters == {"method.w": "10", "method.solver": "guttman"}
    assert ran.notes == ["method.w=3 does not apply here; it ran with 10."][:count]


def test_a_folder_of_the_first_release_is_reported_even_with_a_broken_point():
    with tarfile.open(Path(__file__).parents[2] / "promises/fc53334/results.tar.xz") as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)  # Since 3.11.4.
        archive.extractall()
    points = sorted(Path("results/studies").iterdir())
    broken = shutil.copytree(points[0], points[0].with_name("comparison-0"))
    (broken / "result.json").write_text("{")
    build(Path("results"), command="jofc <run>", folders=[], missing=[], page_dir=None)
    pages = {page.stem for page in follow_links(Path("results/report.html"), set())}
    assert {f"run-{point.name}" for point in points} <= pages
    index = Path("results/report.html").read_text()
    assert "left out: studies/comparison-0" in index
    assert "jofc &lt;run&gt;" in index


def test_the_page_does_not_replace_a_users_readme():
    Path("README.md").write_text("mine")
    folders = [store_run("timing", 1).place]
    with pytest.raises(ValueError, match="not written by jofc"):
        build(Path("results"), command="", folders=folders, missing=[], page_dir=".")
    assert Path("README.md").read_text() == "mine"


def test_text_stays_text_in_a_spreadsheet():
    write_table(Path("t.csv"), [{"=a": "=1+1", "b": "-1e-05", "c": -2.5, "d": "@x"}])
    with Path("t.csv").open() as file:
        assert list(csv.reader(file)) == [
            ["'=a", "b", "c", "d"],
            ["'=1+1", "-1e-05", "-2.5", "'@x"],
        ]
