import csv
import re
from pathlib import Path

import pytest

from jofc.io import write_table
from tests.experiments.support import TINY, compute


def test_the_report_stands_alone_and_the_page_links_hold():
    plan = compute("suite=tiny", "study=out_of_sample", "page_dir=page")
    html = plan.report.read_text()
    assert html.index("claims</h2>") < html.index("Studies</h2>")
    assert {link[:5] for link in re.findall(r'(?:src|href)="([^#"][^"]*)"', html)} == {"data:"}
    links = re.findall(r"\]\((.+?)\)", Path("page/README.md").read_text())
    assert len(links) == 2
    assert all(Path("page", link).exists() for link in links)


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
