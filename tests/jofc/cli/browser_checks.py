"""The pages in a real browser with the network off: make test-pages."""

import re
import shutil
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect, sync_playwright
from scipy.spatial.distance import cdist

from jofc import JOFC, load
from jofc.reports import write_fit
from jofc.views.arguments import as_views

EMBED = "embed genetic.csv habitat.csv diet.csv --metadata sites.csv --dim 3 --out fit"
MATCH = "match genetic.csv survey.csv --known known.csv --metadata sites.csv --out matched"
QUIET = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
QUIET += ["--disable-component-update", "--disable-sync"]


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, ["chromium", "google-chrome"])), None)
    assert path, "these tests need chromium or google-chrome on the PATH"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def visit(browser):
    """Open a folder's report. A script's error or a request for anything else fails the test."""
    context, faults = browser.new_context(offline=True), []

    def opened(folder, width=1100):
        page, address = context.new_page(), Path(folder, "report.html").resolve().as_uri()
        page.set_viewport_size({"width": width, "height": 1300})
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda said: said.type == "error" and faults.append(said.text))
        own = (address, "blob:", "data:")
        page.on("request", lambda asked: asked.url.startswith(own) or faults.append(asked.url))
        page.goto(address)
        page.wait_for_selector("body.ready")
        return page

    yield opened
    context.close()
    assert not faults


def drawn(page):
    """Each point that is drawn: its object's label, its place and its style."""
    return pd.DataFrame(
        page.evaluate("""() => [...document.querySelectorAll("#plot .point")]
            .filter((node) => node.__data__.data !== undefined)
            .map((node) => ({
                label: data.labels[node.__data__.data], x: node.__data__.x, y: node.__data__.y,
                colour: node.style.fill, shape: node.getAttribute("d"),
                left: node.getBoundingClientRect().x + node.getBoundingClientRect().width / 2,
                top: node.getBoundingClientRect().y + node.getBoundingClientRect().height / 2,
            }))""")
    )


def column(page, number=1):
    return page.locator(f"#objects td:nth-child({number})").all_text_contents()


def legend(page):
    return page.locator("#plot .legendtext").all_text_contents()


def hover(page, label):
    page.evaluate('plot.scrollIntoView({ block: "center" })')
    point = drawn(page).set_index("label").loc[[label]].iloc[-1]
    page.mouse.move(point.left, point.top)
    return page.locator("#plot .hovertext")


def zoom(page):
    box = page.locator("#plot .nsewdrag").bounding_box()
    for share, act in ((0.45, page.mouse.down), (0.55, page.mouse.up)):
        page.mouse.move(box["x"] + share * box["width"], box["y"] + share * box["height"], steps=3)
        act()
    page.wait_for_function("() => state.zoom")


def saved(page, kind):
    with page.expect_download() as download:
        page.click(f"#{kind}")
    return download.value.path()


def test_colour_and_shape_follow_the_metadata(jofc, visit):
    jofc(EMBED)
    page, regions = visit("fit"), pd.read_csv("sites.csv", index_col=0).region
    points = drawn(page)
    by_region = points.groupby(points.label.map(regions))
    assert len(points) == 180 and points.colour.nunique() == 3
    assert set(by_region.colour.nunique()) == {1} and set(by_region["shape"].nunique()) == {3}
    assert {"west", "diet", "flagged", "looks like"} <= set(legend(page))
    page.select_option("#shape", "region")
    page.select_option("#colour", "altitude")
    points = drawn(page)
    assert set(points.groupby(points.label.map(regions))["shape"].nunique()) == {1}
    assert points.colour.nunique() > 20
    expect(page.locator("#plot .cbtitle")).to_have_text("altitude")


def test_any_two_dimensions_and_any_views_are_drawn(jofc, visit):
    jofc(EMBED)
    page = visit("fit")
    page.select_option("#across", "dimension 3")
    page.select_option("#up", "dimension 1")
    for view in ("genetic", "habitat"):
        page.get_by_label(view, exact=True).uncheck()
    points = drawn(page).sort_values("label")[["x", "y"]]
    np.testing.assert_allclose(points, load("fit/model.npz").embedding_[2][:, [2, 0]], atol=1e-3)
    page.get_by_label("diet", exact=True).uncheck()
    assert drawn(page).empty


def test_the_table_sorts_and_is_tied_to_the_plot(jofc, visit):
    jofc(EMBED)
    page = visit("fit")
    assert set(column(page)[:3]) == {"site07", "site19", "site42"}
    altitudes = pd.read_csv("sites.csv", index_col=0).altitude
    for is_descending in (False, True):
        page.locator("th button", has_text="altitude").click()
        assert list(altitudes[column(page)]) == sorted(altitudes, reverse=is_descending)
    page.locator("#objects td", has_text="site33").click()
    expect(page.locator("#plot .annotation-text").first).to_have_text("site33")
    expect(hover(page, "site42")).to_contain_text("site42")
    page.mouse.down()
    page.mouse.up()
    expect(page.locator("#objects .selected td").first).to_have_text("site42")
    page.fill("#search", "SITE1")
    expect(page.locator("#objects tbody tr:not(.selected)")).to_have_count(10)
    assert "found" in legend(page)


def test_the_plot_is_exported_as_vectors_and_at_print_size(jofc, visit):
    jofc(EMBED)
    page = visit("fit")
    picture = ElementTree.parse(saved(page, "svg")).getroot()
    assert {"site07", "dimension 1", "west"} <= set(picture.itertext())
    assert len(picture.findall(".//{*}path")) > 180 and not picture.findall(".//{*}image")
    assert Image.open(saved(page, "png")).size == (2700, 1860)


def test_labels_stay_text_in_the_table_the_hover_box_the_legend_and_the_export(tmp_path, visit):
    labels = ["<b>x</b>", "a<br>b", "&amp; %{x}", "$5 to $10", "</script><i>", "<a href='y'>z</a>"]
    points = np.random.default_rng(0).normal(size=(6, 2))
    frame = pd.DataFrame(cdist(points, points), labels, labels)
    views = as_views({"<i>one</i>": frame, "two": frame})
    write_fit(JOFC().fit(views), views, tmp_path, metadata={"<sub>kind</sub>": labels})
    page = visit(tmp_path)
    assert sorted(column(page)) == sorted(labels)
    assert {*labels, "<i>one</i>"} <= set(legend(page))
    for label in labels:
        expect(hover(page, label)).to_contain_text(f"{label} in ")
    texts = set(ElementTree.parse(saved(page, "svg")).getroot().itertext())
    assert {*labels, "<sub>kind</sub>"} <= texts


def test_many_objects_are_sampled_and_zoom_and_search_reach_the_rest(tmp_path, visit):
    random = np.random.default_rng(0)
    tables = random.uniform(size=(10_000, 2)) + 0.002 * random.normal(size=(3, 10_000, 2))
    views = as_views(list(tables), "euclidean")
    write_fit(JOFC(n_landmarks=100, random_state=0).fit(views), views, tmp_path, fdr=None)
    page = visit(tmp_path)
    painted = "new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"
    seconds = page.evaluate(f"{painted}.then(() => performance.now())") / 1000
    print(f"10,000 objects opened in {seconds:.1f} s")
    expect(page.locator("#drawn")).to_contain_text("A sample of 1,000 of 10,000")
    first = set(drawn(page).label)
    hidden = next(str(j) for j in range(9999, 0, -1) if str(j) not in first)
    page.fill("#search", hidden)
    expect(page.locator("#plot .annotation-text").first).to_have_text(hidden)
    page.evaluate("scrollTo(0, 0)")
    zoom(page)
    expect(page.locator("#drawn")).to_be_empty()
    assert len(set(drawn(page).label) - first) > 50
    page.click("#reset")
    expect(page.locator("#drawn")).to_contain_text("of 10,000")


def test_the_matching_is_explored_in_the_same_way(jofc, visit):
    jofc(MATCH)
    page, pairs = visit("matched"), pd.read_csv("matched/pairs.csv").dropna(subset="b")
    assert len(drawn(page)) == 60 + 59
    assert (column(page)[0], column(page, 2)[0]) in zip(pairs.a, pairs.b, strict=True)
    page.select_option("#colour", "status")
    assert {"known", "matched"} <= set(legend(page))
    page.fill("#search", pairs.b.iloc[0])
    expect(page.locator("#objects td:first-child")).to_have_text([pairs.a.iloc[0]])


def test_a_matching_without_a_picture_still_has_its_table(jofc, visit):
    pd.read_csv("known.csv")[:2].to_csv("known.csv", index=False)
    jofc(MATCH)
    page = visit("matched")
    expect(page.locator("#plot")).to_be_hidden()
    expect(page.locator("#listed")).to_have_text(re.compile("100 of 117 rows"))
    page.click("#more")
    assert len(column(page)) == 117


@pytest.mark.parametrize("line", [EMBED, f"{EMBED} --dim 1 --w auto", MATCH])
def test_a_phone_shows_every_chart_without_scrolling_sideways(jofc, visit, line):
    jofc(line)
    page = visit("matched" if line == MATCH else "fit", width=360)
    area = page.locator("#plot .nsewdrag").bounding_box()
    assert min(area["width"], area["height"]) > 220
    for chart in page.locator(".chart").all():
        chart.scroll_into_view_if_needed()
        expect(chart.locator(".trace").first).to_be_attached()
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
