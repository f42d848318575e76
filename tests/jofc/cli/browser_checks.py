"""The pages in a real browser with the network off: make test-pages."""

import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect
from scipy.spatial.distance import cdist, pdist

from jofc import INDSCAL, JOFC, bootstrap, load
from jofc.reports import write_fit
from jofc.resampling import confidence_shapes
from jofc.views.arguments import as_views
from tests.chromium import browser as browser

EMBED = "embed genetic.csv habitat.csv diet.csv --metadata sites.csv --dim 3 --out fit"
MATCH = "match genetic.csv survey.csv --known known.csv --metadata sites.csv --out matched"
PATIENCE = 120_000
"""Milliseconds. On a busy machine a page can take most of a minute to open."""
expect.set_options(timeout=PATIENCE / 4)


@pytest.fixture
def visit(browser):
    """Open a folder's report. A script's error or a request for anything else fails the test."""
    context, faults = browser.new_context(offline=True), []
    context.set_default_timeout(PATIENCE)

    def opened(folder, width=1100, height=1300):
        page, address = context.new_page(), Path(folder, "report.html").resolve().as_uri()
        page.set_viewport_size({"width": width, "height": height})
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda said: said.type == "error" and faults.append(said.text))
        own = (address, "about:", "blob:", "data:")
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


def texts_of(svg):
    return set(ElementTree.parse(svg).getroot().itertext())


def trace(page, **wanted):
    """The (x, y) of each corner of the plot's trace with this `name` or `meta`, or None."""
    for one in page.evaluate("plot.data.map(({ x, y, name, meta }) => ({ x, y, name, meta }))"):
        if wanted.items() <= one.items():
            return np.array([one["x"], one["y"]], dtype=float).T
    return None


def simulate(folder, names, labels, model=None, **options):
    """Write the report of some noisy views of one cloud, and return the model and the views."""
    random, n = np.random.default_rng(0), len(labels)
    clouds = random.normal(size=(n, 2)) + 0.2 * random.normal(size=(len(names), n, 2))
    frames = [pd.DataFrame(cdist(cloud, cloud), labels, labels) for cloud in clouds]
    views = as_views(dict(zip(names, frames, strict=True)))
    model = (model or JOFC()).fit(views)
    write_fit(model, views, folder, fdr=None, **options)
    return model, views


def numbered(prefix, count):
    return [f"{prefix}{number:02}" for number in range(count)]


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
    expect(page.locator("#objects tbody tr")).to_have_count(10)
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
    assert {*labels, "<sub>kind</sub>"} <= texts_of(saved(page, "svg"))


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
    page.fill("#step", "0")
    expect(page.locator("#plot .gtitle")).to_contain_text(
        re.compile(r"w = 0. A sample of 5\d\d of 10,000")
    )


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


def test_the_slider_goes_from_separate_maps_to_one_point_on_axes_that_stay(tmp_path, visit):
    model, views = simulate(tmp_path, "abc", numbered("o", 12))
    page, gaps, ranges = visit(tmp_path), [], set()
    expect(page.locator("#about-step")).to_contain_text("w = 10 (your fit)")
    expect(page.locator("#about-map")).to_contain_text("use --w 0.1")
    for step in range(5):
        page.fill("#step", str(step))
        gaps.append(drawn(page).groupby("label").x.std().mean())
        ranges.add(str(page.evaluate("plot.layout.xaxis.range")))
    assert gaps == sorted(gaps, reverse=True) and gaps[-1] < gaps[0] / 50 and len(ranges) == 1
    page.fill("#step", "0")
    for view in "bc":
        page.get_by_label(view, exact=True).uncheck()
    points, alone = drawn(page).sort_values("label")[["x", "y"]], JOFC().fit([views[0]])
    np.testing.assert_allclose(pdist(points), pdist(alone.embedding_[0]), atol=0.02)
    np.testing.assert_allclose(points, model.embedding_[0], atol=0.6)
    assert "w = 0" in texts_of(saved(page, "svg"))


def test_mean_points_have_their_ellipses_in_any_two_dimensions(tmp_path, visit):
    model, views = simulate(tmp_path, "abcdefgh", numbered("o", 9), JOFC(3))
    resamples = bootstrap(model, views, n_resamples=20, random_state=0)
    write_fit(model, views, tmp_path, fdr=None, resamples=resamples)
    page = visit(tmp_path)
    page.select_option("#across", "dimension 3")
    centres = model.embedding_.mean(axis=0)[:, [2, 1]]
    np.testing.assert_allclose(drawn(page).sort_values("label")[["x", "y"]], centres, atol=1e-3)
    corners = trace(page, name="95% ellipse")
    offsets = corners[~np.isnan(corners[:, 0]), None] - centres
    inverses = np.linalg.inv(confidence_shapes(resamples[..., [2, 1]], 8))
    is_on = np.isclose(np.einsum("cjk,jkl,cjl->cj", offsets, inverses, offsets), 1, atol=0.01)
    assert is_on.any(axis=1).all() and is_on.any(axis=0).all()
    page.uncheck("#ellipses")
    assert "95% ellipse" not in legend(page)


def test_lines_follow_the_views_in_order_or_are_left_out(tmp_path, visit):
    model, _ = simulate(tmp_path, numbered("window", 5), numbered("o", 6), JOFC(w=0.1))
    page = visit(tmp_path)
    page.select_option("#lines", "path through the views")
    paths = trace(page, meta="joins").reshape(6, 6, 2)[:, :5]
    by_rank = np.argsort(-model.incommensurability_)
    np.testing.assert_allclose(paths, model.embedding_[:, by_rank].swapaxes(0, 1), atol=1e-3)
    assert "js-line" in Path(saved(page, "svg")).read_text()
    page.select_option("#lines", "none")
    assert "js-line" not in Path(saved(page, "svg")).read_text()


def test_released_points_are_marked(jofc, visit):
    jofc(f"{EMBED} --robust --dim 2")
    page, model = visit("fit"), load("fit/model.npz")
    marked, expected = trace(page, name="released"), model.embedding_[model.released_]
    np.testing.assert_allclose(np.sort(marked, axis=0), np.sort(expected, axis=0), atol=1e-3)
    expect(page.locator(".answer")).to_contain_text("Being released is no test")


def test_long_names_keep_the_part_that_differs(tmp_path, visit):
    start = "Longitudinal_cohort_of_the_northern_clinics_"
    labels = [
        f"{start}{site}_and_its_many_outpatient_wards_visit{j}" for site in "AB" for j in "12"
    ]
    classes = [f"{start}{kind}" for kind in ("ill", "well") * 2]
    names = [f"{start}{view}" for view in ("gut", "skin")]
    simulate(tmp_path, names, labels, INDSCAL(), metadata={"kind": classes})
    page = visit(tmp_path)
    assert sorted(re.sub(r".*…([AB])_.*visit", r"\1", text) for text in column(page)) == [
        "A1",
        "A2",
        "B1",
        "B2",
    ]
    in_figure = texts_of(saved(page, "svg"))
    assert len({text for text in in_figure if "visit" in text}) == 4
    for texts in (legend(page), in_figure):
        assert {"gut", "skin", "ill", "well"} <= {text.split("…")[-1] for text in texts}
        assert max(map(len, texts)) < 32
    page.locator("#weights").scroll_into_view_if_needed()
    expect(page.locator("#weights .annotation-text")).to_contain_text(["gut", "skin"])


def test_numbers_can_be_classes_and_classes_are_not_merged(jofc, visit):
    sites = pd.read_csv("sites.csv", index_col=0)
    table = pd.DataFrame({"digit": np.arange(60) % 10, "clade": ["1.1", "1.10"] * 30}, sites.index)
    table.to_csv("sites.csv")
    jofc(f"{EMBED} --no-audit")
    page = visit("fit")
    page.select_option("#shape", "digit")
    points = drawn(page)
    styles = points.groupby(points.label.map(table.digit))[["colour", "shape"]]
    assert (styles.nunique() == 1).all(axis=None) and list(styles.first().nunique()) == [10, 10]
    page.select_option("#colour", "digit, as a scale")
    expect(page.locator("#plot .cbtitle")).to_have_text("digit")
    page.select_option("#colour", "clade")
    assert {"1.1", "1.10"} <= set(legend(page)) and drawn(page).colour.nunique() == 2


def test_the_ticked_views_differ_in_colour_and_are_alone_in_the_legend(tmp_path, visit):
    names = numbered("judge", 16)
    simulate(tmp_path, names, numbered("o", 5))
    page = visit(tmp_path)
    for pair in (names[0:8:7], names[0:13:12]):
        page.click("#none")
        assert drawn(page).empty
        for name in pair:
            page.get_by_label(name).check()
        assert legend(page) == ["view", *pair] and drawn(page).colour.nunique() == 2
    page.click("#all")
    assert legend(page)[1:] == names and page.locator("#views :checked").count() == 16


def test_a_search_shows_the_exact_hit_first_whatever_was_selected_or_sorted(tmp_path, visit):
    simulate(tmp_path, "ab", ["Zürich Nord", "Zürich", "Alt-Zürich", "Łódź", "Bern", "Basel"])
    page = visit(tmp_path)
    page.locator("#objects td", has_text="Bern").click()
    page.locator("th button", has_text="object").click()
    cells = page.locator("#objects td:first-child")
    page.fill("#search", "zurich")
    expect(cells).to_have_text(["Zürich", "Alt-Zürich", "Zürich Nord"])
    page.fill("#search", "lodz")
    expect(cells).to_have_text(["Łódź"])


def test_a_clicked_points_row_comes_into_view_below_the_proposed_labels(jofc, visit):
    jofc(EMBED)
    page = visit("fit", height=720)
    expect(page.locator("#relabelling")).to_be_visible()
    hover(page, column(page)[-1]).wait_for()
    page.mouse.down()
    page.mouse.up()
    expect(page.locator("#objects .selected")).to_be_in_viewport(ratio=0.5)


def test_after_back_the_controls_agree_with_the_plot(tmp_path, visit):
    simulate(tmp_path, "abc", numbered("o", 8), JOFC(3))
    page = visit(tmp_path)
    page.select_option("#across", "dimension 3")
    page.get_by_label("b", exact=True).uncheck()
    page.fill("#step", "0")
    page.fill("#search", "o03")
    page.goto("about:blank")
    page.go_back()
    page.wait_for_selector("body.ready")
    expect(page.locator("#plot .xtitle")).to_have_text(page.input_value("#across"))
    assert len(drawn(page)) == 8 * page.locator("#views :checked").count()
    assert (len(column(page)) == 8) == (page.input_value("#search") == "")
    assert (page.input_value("#step") == "0") == ("separate" in page.inner_text("#about-step"))


def test_a_saved_figure_holds_every_object(tmp_path, visit):
    views = as_views([np.random.default_rng(0).normal(size=(1200, 2))] * 3, "euclidean")
    write_fit(JOFC(n_landmarks=30, random_state=0).fit(views), views, tmp_path, fdr=None)
    page = visit(tmp_path)
    expect(page.locator("#drawn")).to_contain_text("1,000 of 1,200")
    picture = Path(saved(page, "svg")).read_text()
    assert picture.count("plotly-customdata") == 3 * 1200 and "A sample" not in picture


def test_a_shepard_diagram_is_saved_and_has_the_headlines_stress(jofc, visit):
    np.save("deep", np.random.default_rng(0).normal(size=(400, 3)))
    jofc("embed deep.npy --metric euclidean --out fit")
    page = visit("fit")
    figure = page.locator("figure").first
    headline = re.search(r"Stress-1 is (\S+),", page.inner_text(".answer"))[1]
    expect(figure).to_contain_text(f"Stress-1 is {headline} on 79,800 pairs")
    figure.scroll_into_view_if_needed()
    expect(figure.locator(".trace").first).to_be_attached()
    with page.expect_download() as download:
        figure.get_by_text("SVG").click()
    assert {"deep", "dissimilarity in the view"} <= texts_of(download.value.path())


def test_a_folders_page_always_belongs_to_its_other_files(jofc, visit):
    jofc(MATCH)
    assert jofc(f"{EMBED} --no-audit --out matched").status == 0
    expect(visit("matched/earlier-match").locator("h1")).to_have_text("Which object is which?")
    assert visit("matched").inner_text("h1") != "Which object is which?"
    assert Path("matched/embedding.csv").exists()
    assert not Path("matched/earlier-match/embedding.csv").exists()
