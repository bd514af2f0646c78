"""The `:graph` page, in a real browser."""

import os
import shutil

import pytest
from selenium import webdriver
from selenium.webdriver.common.actions.wheel_input import ScrollOrigin
from selenium.webdriver.common.by import By

from ngqlite import Edge, Result, Vertex
from support.command import run_ngqlite

FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --window-size=1280,800"
)
MARKUP = "</script><img src=x onerror=\"document.title='ran'\"><!-- $graph"


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    chromium, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (chromium and driver):
        pytest.skip("needs chromium and chromedriver on PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    for flag in (*FLAGS.split(), f"--user-data-dir={tmp_path_factory.mktemp('profile')}"):
        options.add_argument(flag)
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as browser:
        yield browser


@pytest.fixture
def show(browser, tmp_path):
    def show(*values):
        Result(["p"], [values]).graph().save(tmp_path / "page.html")
        browser.get((tmp_path / "page.html").as_uri())

    yield show
    assert browser.get_log("browser") == []


def find(browser, selector):
    return browser.find_elements(By.CSS_SELECTOR, selector)


def texts(browser, selector):
    return [element.get_attribute("textContent") for element in find(browser, selector)]


def test_the_command_draws_the_next_result(browser, tmp_path):
    query = 'MATCH p = (v)-[:serve]->() WHERE id(v) == "player100" RETURN p'
    done = run_ngqlite(script=f":play basketballplayer\n:graph page.html\n{query}\n", cwd=tmp_path)
    assert done.returncode == 0, done.stdout
    browser.get((tmp_path / "page.html").as_uri())
    assert texts(browser, ".vertex text") == ["Tim Duncan", "Spurs"]
    assert texts(browser, "#legend span") == ["player", "team"]
    assert len({circle.get_attribute("fill") for circle in find(browser, "circle")}) == 2
    assert browser.execute_script("return performance.getEntriesByType('resource')") == []


def test_a_click_shows_properties_with_every_digit(browser, show):
    show(Vertex(2**63 - 1, {"person": {"age": 30}}), Edge(2**63 - 1, 7, "knows", 2, {"since": 2020}))
    find(browser, "circle")[0].click()
    assert texts(browser, "#details :is(h2, h3, dt, dd)") == [str(2**63 - 1), "person", "age", "30"]
    find(browser, ".edge text")[0].click()
    assert texts(browser, "#details :is(h3, dt, dd)") == ["knows", "since", "2020"]


def test_markup_in_names_stays_text(browser, show):
    show(Vertex(MARKUP, {MARKUP: {MARKUP: MARKUP}}), Edge(MARKUP, "b", MARKUP, 0, {}))
    find(browser, "circle")[0].click()
    assert texts(browser, "#details :is(h2, h3, dt, dd)") == [f'"{MARKUP}"', MARKUP, MARKUP, f'"{MARKUP}"']
    assert (browser.title, find(browser, "img")) == ("p", [])


def test_pan_zoom_and_fit(browser, show):
    show(Edge("a", "b", "e", 0, {}))
    (canvas,), circle = find(browser, "#canvas"), find(browser, "circle")[0]
    start = circle.rect
    actions = webdriver.ActionChains(browser, duration=0)
    actions.move_to_element_with_offset(canvas, -300, -200).click_and_hold().move_by_offset(50, 0).release().perform()
    assert circle.rect["x"] == pytest.approx(start["x"] + 50, abs=1)
    actions.scroll_from_origin(ScrollOrigin.from_element(canvas), 0, -300).perform()
    assert circle.rect["width"] > start["width"] * 1.5
    find(browser, "#fit")[0].click()
    assert circle.rect == pytest.approx(start, abs=2)


def test_repeats_are_merged_and_parallel_edges_are_kept_apart(browser, show):
    edges = [Edge(src, dst, "e", rank, {}) for src, dst in ("ab", "ba", "aa") for rank in (0, 1)]
    show(edges, {"again": edges}, Vertex("a", {"t": {}}), Vertex("a", {"u": {}}))
    assert texts(browser, "#summary") == ["2 vertices, 6 edges"]
    assert len({label.get_attribute("transform") for label in find(browser, ".edge text")}) == 6
    assert texts(browser, "#legend span") == ["t", "u", "no tag in the result"]


def test_search_finds_a_vertex(browser, show):
    show(Vertex(1, {"t": {"name": "Ann"}}), Vertex(2, {"t": {"name": "Bob"}}))
    find(browser, "#search")[0].send_keys("bo")
    assert (texts(browser, ".chosen text"), texts(browser, ".faded text")) == (["Bob"], ["Ann"])


def test_a_result_without_a_graph_says_so(browser, show):
    show(1, "a")
    assert "no vertex, edge or path" in texts(browser, "#details")[0]
