import re
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

from jofc import JOFC
from jofc.cli.outputs import write_fit
from jofc.views.arguments import as_views


class Page(HTMLParser):
    def __init__(self, folder):
        super().__init__()
        self.tags, self.attributes, self.text = set(), set(), ""
        self.feed(Path(folder, "report.html").read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes.update(name for name, _ in attributes)

    def handle_data(self, data):
        self.text += data


def test_labels_stay_text_in_the_page_and_in_a_spreadsheet(tmp_path):
    labels = ["<script>x()</script>", "=1+1", '"><img src=x>', "@a", "-1", "007", "{{ 1 }}", "é"]
    points = np.random.default_rng(0).normal(size=(2, 8, 2))
    one, two = (pd.DataFrame(cdist(x, x), labels, labels) for x in points)
    views = as_views({"<b>one": one, "+two": two})
    write_fit(JOFC().fit(views), views, tmp_path, ["<u>warned"])
    page = Page(tmp_path)
    assert not page.tags & {"script", "img", "b", "u", "link"}
    assert not page.attributes & {"src", "href"}
    assert all(f"{label} (rank " in page.text for label in labels) and "<u>warned" in page.text
    table = pd.read_csv(tmp_path / "embedding.csv", dtype=str)
    assert list(table.object[:8]) == [labels[0], "'=1+1", labels[2], "'@a", *labels[4:]]
    assert set(table.view) == {"<b>one", "'+two"}


def test_shepard_diagrams_compare_with_the_normalized_dissimilarities(tmp_path):
    points = np.random.default_rng(0).normal(size=(20, 2))
    views = as_views([cdist(points, points), 100 * cdist(points, points)])
    write_fit(JOFC(normalize=True).fit(views), views, tmp_path)
    misfits = re.findall(r"stress-1 (\S+) on 190 pairs", Page(tmp_path).text)
    assert [float(misfit) for misfit in misfits] == pytest.approx([0, 0], abs=1e-4)


def test_the_choice_of_w_is_drawn_only_when_it_was_made(jofc):
    for w, is_drawn in (("auto", True), ("5", False)):
        jofc(f"embed genetic.csv diet.csv --w {w} --out fit")
        assert ("held-out AUC" in Page("fit").text) == is_drawn


def test_the_page_stays_light_and_shows_the_outlier_among_many_objects(tmp_path):
    tables = np.repeat(np.random.default_rng(0).normal(size=(1, 8000, 2)), 3, axis=0)
    tables[2, 7777] += 5
    views = as_views(list(tables), "euclidean")
    write_fit(JOFC(n_landmarks=50, random_state=0).fit(views), views, tmp_path)
    assert (tmp_path / "report.html").stat().st_size < 1.5e6
    assert "7777 (rank 1)" in Page(tmp_path).text
