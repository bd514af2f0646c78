"""`%ngql`, and results as Jupyter shows them, in a real kernel."""

import re
from pathlib import Path

import nbformat
import pytest
from jupyter_client import KernelManager
from jupyter_client.kernelspec import KernelSpecManager

TOUR = Path(__file__).parents[2] / "examples" / "tour.ipynb"
ENDLESS = "UNWIND range(1, 100000) AS a UNWIND range(1, 100000) AS b RETURN sum(a % b)"


class Kernel:
    def __init__(self, manager, client):
        self.manager, self.client = manager, client

    def run(self, code, on_output=lambda: None):
        """What the cell shows, as pairs of a kind and a text. The kind is a stream's name, "html" or "error"."""
        shown = []

        def collect(message):
            content = message["content"]
            if message["msg_type"] == "stream":
                # The kernel flushes on a timer, so one print may come in several pieces.
                earlier = shown.pop()[1] if shown and shown[-1][0] == content["name"] else ""
                shown.append((content["name"], earlier + content["text"]))
                on_output()
            elif message["msg_type"] == "error":
                shown.append(("error", "\n".join(content["traceback"])))
            elif "data" in content:
                shown.append(("html", content["data"].get("text/html", content["data"]["text/plain"])))

        self.client.execute_interactive(code, output_hook=collect, timeout=120, stop_on_error=False)
        return shown

    def tables(self, code):
        return [cells_of(text) if kind == "html" else text for kind, text in self.run(code)]


def cells_of(html):
    return re.findall(r"<t[hd] [^>]*>(.*?)</t[hd]>", html)


@pytest.fixture(scope="module")
def running_kernel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("notebook")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("IPYTHONDIR", str(folder))
        # With no folders to search, the kernel is this very Python.
        manager = KernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
        manager.start_kernel(cwd=folder)
    client = manager.client()
    try:
        client.start_channels()
        client.wait_for_ready(120)
        yield Kernel(manager, client)
    finally:
        client.stop_channels()
        manager.shutdown_kernel()


@pytest.fixture
def kernel(running_kernel):
    running_kernel.run("%load_ext ngqlite\n%ngql :exit")
    return running_kernel


def test_the_example_works_twice(kernel):
    cells = [cell.source for cell in nbformat.read(TOUR, 4).cells if cell.cell_type == "code"]
    for _ in range(2):
        shown = [kernel.run(cell) for cell in cells]
        assert [text for outputs in shown for kind, text in outputs if kind == "error"] == []
        _, teams, picture, noted, assigned, most_followed, loaded = shown
        assert cells_of(teams[0][1])[:3] == ["team", "players", "Spurs"]
        assert picture[0][1].startswith("<iframe") and "Tony Parker" in picture[0][1]
        assert [kind for kind, text in noted if "p.player.age" in text] == ["stderr"]
        assert (assigned, most_followed) == ([], [("stdout", "Tim Duncan has the most followers\n")])
        assert "Manu Ginobili" in cells_of(loaded[-1][1])


def test_a_cell_shows_each_table_once_and_in_order(kernel):
    cell = "%%ngql\nYIELD '<b>{x}' AS a;\nCREATE SPACE s(vid_type = INT64);\n:params\nYIELD 2 AS b | YIELD $-.b"
    assert kernel.tables(cell) == [["a", "&lt;b&gt;{x}"], "No parameter is set.\n", ["$-.b", "2"]]
    assert kernel.tables("print(_.rows)") == ["[(2,)]\n"]


def test_a_long_result_shows_its_start(kernel):
    ((_, table),) = kernel.run("%ngql UNWIND range(1, 5000) AS n RETURN n")
    assert (len(cells_of(table)), "The first 100 of 5,000 rows" in table) == (101, True)
    assert kernel.tables("from IPython.lib.pretty import pretty; print(len(pretty(_)) < 1000)") == ["True\n"]


def test_variables_are_parameters_unless_the_cell_sets_them(kernel):
    kernel.run("x, y, rows = 1, 2, object()\n%ngql :param y => 20")
    assert kernel.tables("%ngql $rows = YIELD $x + $y AS n; YIELD $rows.n AS n") == [["n", "21"]]
    assert kernel.tables("x = 2\n%ngql YIELD $x AS n, '$rows' AS t") == [["n", "t", "2", "$rows"]]


def test_an_error_stops_the_cell_without_a_traceback(kernel):
    ((kind, text),) = kernel.run("%%ngql\nCREATE SPACE a(vid_type = INT64);\nYIELD 1 1;\nDROP SPACE a")
    assert (kind, text.splitlines()[1:]) == ("error", ["cell:3:9:", "  YIELD 1 1;", "          ^"])
    assert kernel.tables("%ngql SHOW SPACES") == [["Name", "a"]]


def test_a_note_shows_once_even_if_the_result_does_not(kernel):
    for code in ("result = %ngql ROLLBACK", "%ngql ROLLBACK"):
        assert [kind for kind, text in kernel.run(code) if "nothing was rolled back" in text] == ["stderr"]


def test_the_users_session_is_used_and_never_closed(kernel):
    kernel.run("import ngqlite\nmine = ngqlite.connect()\n%ngql mine\n%ngql CREATE SPACE kept(vid_type = INT64)")
    assert kernel.tables("%ngql :open") == [
        "Opened a scratch database, gone when you leave (:save FILE keeps a copy).\n"
    ]
    assert kernel.tables("mine.execute('SHOW SPACES')") == [["Name", "kept"]]


def test_interrupting_the_kernel_stops_the_statement(kernel):
    shown = kernel.run(f"%%ngql\n:params\n{ENDLESS}", on_output=kernel.manager.interrupt_kernel)
    assert "KeyboardInterrupt" in shown[-1][1]
    assert kernel.tables("%ngql YIELD 1") == [["1", "1"]]
