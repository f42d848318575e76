"""The report and `jofc ui` in a real browser, and logging to a real server: make test-pages."""

import os
import re
import shlex
import signal
import socket
from contextlib import chdir, suppress
from pathlib import Path
from types import SimpleNamespace
from urllib.request import urlopen

import pytest
from playwright.sync_api import expect

from jofc_experiments.files import read_json, write_json
from jofc_experiments.report.stored import Stored
from tests.chromium import browser as browser
from tests.experiments.support import TINY, compute, log, run_here, start, wait_until
from tests.experiments.tracking.test_shared_store import *  # noqa: F403 (they run on the server)

SWEEP = [*TINY, "study.peers=[dense_JOFC,3-RSMDS]", "study.matched_too=false", "method.w=1,10,100"]
PATIENCE = 120_000  # In milliseconds. The dashboard is slow on a busy machine.
expect.set_options(timeout=PATIENCE)


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """A sweep in `other`, one of whose runs was made again after it had been logged."""
    with chdir(tmp_path_factory.mktemp("project")):
        plan = compute(*SWEEP, "results_dir=other")
        log("other")
        folder = plan.results / plan.runs[1]["folder"]
        record, result = read_json(folder / "task.json"), read_json(folder / "result.json")
        result["result"]["notes"].append("A made-up caveat.")
        write_json(folder / "task.json", record | {"ended": record["ended"] + 0.001})
        write_json(folder / "result.json", result)
        return SimpleNamespace(home=Path.cwd(), remade=Stored.read(folder.resolve()))


@pytest.fixture(scope="module")
def dashboard(project):
    """The address of `jofc ui`, and the links that it prints."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    address = f"http://127.0.0.1:{port}"

    def answers():
        with suppress(OSError), urlopen(f"{address}/health"):
            return True

    words = ["--port", str(port), "results_dir=other"]
    server = start(project.home, *words, command=("jofc", "ui"), MLFLOW_TRACKING_URI="")
    try:
        wait_until(answers, server)
        printed = os.read(server.stdout.fileno(), 100_000).decode()
        study, sweep = re.findall(r"http://\S+#\S+", printed)
        yield SimpleNamespace(address=address, printed=printed, study=study, sweep=sweep)
    finally:
        os.killpg(server.pid, signal.SIGKILL)
        server.communicate()


@pytest.fixture
def uri(dashboard):
    return dashboard.address


@pytest.fixture
def page(browser):
    """A first visit, which can reach no other machine."""
    context = browser.new_context(viewport={"width": 2200, "height": 1200})
    context.set_default_timeout(PATIENCE)
    context.route(re.compile(r"^https?://(?!127\.0\.0\.1:)"), lambda route: route.abort())
    yield context.new_page()
    context.close()


def link_to_run(page, w):
    return page.get_by_role("link", name=re.compile(rf"^method\.w={w} "))


def follow(page, name):
    """A description's link would open a new tab."""
    address = page.get_by_role("link", name=name).evaluate("link => link.href")
    page.goto("about:blank")
    page.goto(address)


def test_the_two_clicks_that_it_advises_keep_the_columns_and_the_view(page, dashboard):
    on_a_table, on_the_left = re.findall(r'"(.*?)"', " ".join(dashboard.printed.split()))
    column = page.get_by_role("columnheader", name="fidelity_error").first
    genai = page.get_by_text("Evaluation runs")
    page.goto(dashboard.study)
    expect(column).to_be_visible()
    page.get_by_role("button", name=on_a_table).click()
    page.reload()
    expect(column).to_be_visible()
    link_to_run(page, 1).click()
    expect(genai).to_be_visible()  # If MLflow mends this, the advice can go.
    page.get_by_role("button", name=on_the_left).click()
    link_to_run(page, 1).click()
    expect(page.get_by_text("To repeat this run")).to_be_attached()
    expect(genai).to_have_count(0)
    page.go_back()
    expect(column).to_be_visible()


def test_a_sweep_lists_each_run_once_and_leads_to_its_metrics_against_its_key(page, dashboard):
    page.goto(dashboard.study)
    page.get_by_role("link", name="sweep over method.w").click()
    follow(page, "Its metrics against what it sweeps")
    chart = page.locator(".js-plotly-plot").first
    expect(chart.locator(".xtitle")).to_have_text("method.w")
    expect(chart.locator(".scatterlayer .point")).to_have_count(3)
    expect(page.get_by_text("3 matching runs")).to_be_visible()


def test_a_superseded_run_leads_to_a_run_with_its_caveats_and_its_command(page, dashboard, project):
    page.goto(dashboard.study.partition("&viewState")[0])
    page.get_by_role("link", name="superseded: method.w=10 ").click()
    follow(page, "a newer run")
    expect(page.locator("em", has_text="A made-up caveat.")).to_be_in_viewport()
    command = shlex.split(page.get_by_text("jofc run --from-run").text_content())
    shown = run_here(*command[2:], "--cfg", "job")
    assert shown.startswith(f"# {project.remade.name}\n")


@pytest.mark.parametrize("width", [390, 1280])
def test_the_reports_sentences_fit_the_screen(page, project, width):
    page.set_viewport_size({"width": width, "height": 900})
    pages = sorted(project.home.glob("other/**/*.html"))
    assert len(pages) == 7
    for path in pages:
        page.goto(path.as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") <= width, path.name
        for text in page.locator("p, figcaption, .in-view").all():
            box = text.bounding_box()
            assert box["x"] + box["width"] <= width, text.text_content()
    page.goto((project.home / "other/report.html").as_uri())
    assert page.locator(".findings td:last-child").first.bounding_box()["width"] > 300
