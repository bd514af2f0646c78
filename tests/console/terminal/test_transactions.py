"""The prompt shows an open transaction, and never ends one in silence."""

from support.command import SPACE
from support.server import ENDLESS, ServerProcess
from support.terminal import Terminal

CTRL_C, CTRL_D = "\x03", "\x04"
INSERT = 'INSERT VERTEX t(a) VALUES "v":(7)'
FETCH = 'FETCH PROP ON t "v" YIELD t.a AS a'


def test_the_prompt_follows_the_transaction_and_leaving_rolls_back(console, tmp_path):
    console("graph.db", "-e", SPACE)
    with Terminal(tmp_path, "graph.db") as terminal:
        terminal.run("BEGIN", "transaction open")
        assert terminal.cursor_line == "nebula*>"
        terminal.run("COMMIT", "Execution succeeded")
        assert terminal.cursor_line == "nebula>" and "transaction open" not in terminal.text

        terminal.run(f"BEGIN; {INSERT}", "Execution succeeded")
        terminal.run("YIELD nonsense", "[ERROR")
        terminal.paste(f"YIELD 40 + 2;\r{ENDLESS}")
        terminal.type("\r")
        terminal.wait_for("| 42 ")
        terminal.type(CTRL_C)
        terminal.wait_for("Interrupted.")
        terminal.run(FETCH, "| 7 |")
        assert terminal.cursor_line == "nebula*>"

        terminal.type(CTRL_D)
        terminal.wait_for("its open transaction was rolled back.")
        assert terminal.wait_for_exit() == 0
    assert "Empty set" in console("graph.db", "--space", "s", "-e", FETCH).stdout


def test_completion_does_not_swallow_the_news_of_an_idle_rollback(tmp_path):
    with ServerProcess("--transaction-idle-timeout", "0.5") as server, Terminal(tmp_path, *server.flags) as terminal:
        terminal.run(SPACE.strip(), "Execution succeeded")
        terminal.run("BEGIN", "transaction open")
        with server.connect(password="nebula", space="s") as other:
            other.execute("CREATE TAG waited()")  # It gets its turn once the server has rolled back.
            terminal.type("INSERT VERTEX t\t")
            terminal.wait_for("INSERT VERTEX t")
            terminal.type("\x15" + f"{INSERT}\r")
            terminal.wait_for("rolled back")
            terminal.wait_for_prompt()
            assert (terminal.cursor_line, other.execute(FETCH).rows) == ("nebula>", [])
