"""The page of `:graph` and `Result.graph`, in a real browser."""

import os
import shutil
from itertools import combinations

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
    assert len({line.get_attribute("d") for line in find(browser, ".edge .line")}) == 6
    assert texts(browser, "#legend span") == ["t", "u", "no tag in the result"]


def test_search_finds_a_vertex(browser, show):
    show(Vertex(1, {"t": {"name": "Ann"}}), Vertex(2, {"t": {"name": "Bob"}}))
    find(browser, "#search")[0].send_keys("bo")
    assert (texts(browser, ".chosen text"), texts(browser, ".faded text")) == (["Bob"], ["Ann"])


def test_a_result_without_a_graph_says_so(browser, show):
    show(1, "a")
    assert "no vertex, edge or path" in find(browser, "#empty")[0].text


def test_the_command_says_when_there_is_nothing_to_draw(tmp_path):
    done = run_ngqlite(script=":graph page.html\nYIELD 1\n", cwd=tmp_path)
    assert done.returncode == 0 and done.stderr.startswith("Nothing to draw.")


def shown_labels(browser):
    """The text and box of each label on the screen. None may overlap another, or be too small to read."""
    labels = browser.execute_script("""
        return [...document.querySelectorAll("text")]
            .map((label) => ({ text: label.textContent, ...label.getBoundingClientRect().toJSON() }))
            .filter((label) => label.width > 0)""")
    for one, other in combinations(labels, 2):
        across = min(one["right"], other["right"]) - max(one["left"], other["left"])
        down = min(one["bottom"], other["bottom"]) - max(one["top"], other["top"])
        assert across < 1 or down < 1, (one, other)
    assert all(label["height"] >= 10 for label in labels)
    return {label["text"] for label in labels}


def test_a_small_picture_labels_every_vertex_without_overlaps(browser, show):
    names = [f"A rather long name {number}" for number in range(12)]
    show([Edge(src, dst, "knows_well", 0, {}) for src, dst in combinations(names, 2)])
    assert shown_labels(browser) == {*names, "knows_well"}


def test_a_large_picture_labels_its_hubs_and_what_is_found(browser, show):
    hubs = ["north", "south", "west"]
    show([Edge(f"leaf{n}.", hubs[n % 3] if n % 2 else f"leaf{n - 1}.", "e", 0, {}) for n in range(2, 900)])
    assert set(hubs) <= shown_labels(browser)
    assert len(shown_labels(browser)) < 100
    find(browser, "#search")[0].send_keys("f444.")
    assert "leaf444." in shown_labels(browser)


def test_a_notebook_shows_the_page_in_a_frame_and_the_table_as_text(browser, tmp_path):
    result = Result([MARKUP], [(Vertex(MARKUP, {}),), (MARKUP,)], comment=MARKUP, notes=[MARKUP])
    (tmp_path / "cell.html").write_text(result.graph()._repr_html_() + result._repr_html_(), encoding="utf-8-sig")
    browser.get((tmp_path / "cell.html").as_uri())
    assert texts(browser, "th, td") == [MARKUP, f'("{MARKUP}")', MARKUP]
    assert texts(browser, "p") == ["2 rows", f"Warning: {MARKUP}", f"Note: {MARKUP}"]
    browser.switch_to.frame(find(browser, "iframe")[0])
    assert (texts(browser, ".vertex title"), find(browser, "img")) == ([MARKUP], [])
    browser.switch_to.default_content()
