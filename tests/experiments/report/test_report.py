import csv
import re
import shutil
import tarfile
from pathlib import Path
from urllib.parse import unquote

import pytest

from jofc.io import write_table
from jofc_experiments.report.build import build
from tests.experiments.support import TINY, compute, summary_of


def follow_links(page, seen):
    """Every link and image is a file of the folder, so the report works offline."""
    for link in re.findall(r'(?:src|href)="([^"]*)"', page.read_text()):
        target = (page.parent / unquote(link)).resolve()
        assert target.is_file(), f"{page} links to {link}"
        if target.suffix == ".html" and target not in seen:
            seen.add(target)
            follow_links(target, seen)
    return seen


def test_the_index_keeps_earlier_results_newest_first_and_all_links_hold():
    first = compute("suite=tiny", "study=out_of_sample", "page_dir=page")
    plan = compute(*TINY, "study.peers=[]", "study.matched_too=false", "method.w=0.1,300")
    index = plan.report.read_text()
    assert index.index("sweep over method.w") < index.index(summary_of(first)["answer"][:30])
    assert "fJOFC anomaly at w=300 has the highest ARI" in index
    pages = follow_links(plan.report, set())
    assert pages == {path.resolve() for path in Path("results").glob("**/*.html")}
    assert len(pages) == 1 + 1 + 2 + 1 + 3  # The index, the claims, studies, sweeps and points.
    columns = re.findall("<th>(.*?)</th>", Path("results/report/study-comparison.html").read_text())
    assert [column for column in columns if "." in column] == ["method.w"]
    assert "is quadratic in m" in Path("results/report/claims.html").read_text()
    links = re.findall(r"\]\((.+?)\)", Path("page/README.md").read_text())
    assert len(links) == 2
    assert all(Path("page", link).exists() for link in links)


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
    with pytest.raises(ValueError, match="not written by jofc"):
        compute(*TINY, "page_dir=.")
    assert Path("README.md").read_text() == "mine"


def test_text_stays_text_in_a_spreadsheet():
    write_table(Path("t.csv"), [{"=a": "=1+1", "b": "-1e-05", "c": -2.5, "d": "@x"}])
    with Path("t.csv").open() as file:
        assert list(csv.reader(file)) == [
            ["'=a", "b", "c", "d"],
            ["'=1+1", "-1e-05", "-2.5", "'@x"],
        ]
